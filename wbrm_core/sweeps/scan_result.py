"""What a scan over a grid of parameters gives: a result for each point, and one table of all."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ..cautions import Caution
from ..ensembles.sketch import Sketch
from ..errors import InputError
from ..results.base import BaseResult, PointsResult
from ..results.values import Record
from ..results.views import settings_text
from ..results.writers import Table, json_data, table_of


@dataclass(frozen=True, eq=False)
class ScanPoint:
    """One point of a `Scan`.

    Attributes
    ----------
    parameters : dict
        What the source was called with.
    result : a result, or None
        What the measurement gives there. None if it was refused, or is still to come.
    refusal : str
        Why it was refused. Empty otherwise.

    Examples
    --------
    >>> table = wbrm.scan(wbrm.level_statistics, wbrm.Model, {"b": 8, "lam": 0, "n": [5, 100]}, 2)
    >>> table.points[0].refusal, table.points[1].result.gap_ratio
    ('b = 8 must be less than N = 5. Lower b or raise N.', 1.0)
    """

    parameters: dict[str, Any]
    refusal: str = ""
    #: It outlives the refusal of a further realization.
    _result: BaseResult | None = field(default=None, repr=False)
    #: Of what the measurement was given, by name: the source's matrices, and each keyword.
    _sketches: dict[str, Sketch] = field(default_factory=dict, repr=False)
    #: The realizations that were asked for, once the result has all that it will get for those.
    _finished_for: int | None = field(default=None, repr=False)

    @property
    def result(self) -> Any:
        return None if self.refusal else self._result

    @property
    def _is_unfinished(self) -> bool:
        return self._finished_for is None and not self.refusal


class _NoResult(Record):
    kind = ""

    def __init__(self, refusal: str) -> None:
        self.warnings = (Caution("refused", f"Refused. {refusal}"),) if refusal else ()


@dataclass(frozen=True, eq=False)
class Scan(PointsResult, kind="scan"):
    """What `scan` returns. ``table["gap_ratio"]`` is one column of its table, as a list.

    The table has a row for each point, and for a sweep one for each of its couplings. The columns
    are the parameters, the result's own keys, and `refused`. Where a parameter has the name of a
    key but other values, that key begins with ``result_``. Each other table of the results, such
    as ``to_frame("survival")``, is there too, with the points one below the other.

    Attributes
    ----------
    points : tuple of ScanPoint
        In the grid's order: its last parameter changes fastest.
    measurement : str
        The name of the function that was called at each.
    keywords : dict
        What else it was given, as far as that is short and the same at every point.

    Examples
    --------
    >>> table = wbrm.scan(wbrm.analyze, lambda n: np.diag(np.arange(n)), {"n": [4, 8]})
    >>> table["n"], table["loc_length"]
    ([4, 8], [1.0, 1.0])
    """

    made_by = "scan"

    measurement: str
    keywords: dict[str, Any]
    points: tuple[ScanPoint, ...]

    @property
    def settings(self) -> dict[str, Any]:
        return {"measurement": self.measurement, **self.keywords}

    @property
    def warnings(self) -> tuple[Caution, ...]:
        refused = sum(bool(point.refusal) for point in self.points)
        unfinished = sum(point._is_unfinished for point in self.points)
        of_all = f"of the {len(self.points)} points"
        counts = {
            Caution(
                "points_refused", f"Refused: {refused} {of_all}. The column `refused` says why."
            ): refused,
            Caution(
                "unfinished",
                f"Unfinished: {unfinished} {of_all}. The same call to scan goes on from here.",
            ): unfinished,
        }
        return tuple(caution for caution in counts if counts[caution])

    @property
    def notes(self) -> list[str]:
        sweeps = (point for point in self.points if isinstance(point.result, PointsResult))
        return super().notes + [
            f"At {settings_text(point.parameters)}: {caution}"
            for point in sweeps
            for caution in point.result.warnings
        ]

    def _placed(self) -> Iterator[tuple[dict[str, Any], Any]]:
        for point in self.points:
            if isinstance(point.result, PointsResult):
                for place, record in point.result._placed():
                    yield point.parameters | place, record
            else:
                yield point.parameters, point.result or _NoResult(point.refusal)

    def _with_source(self, source: Any) -> "Scan":
        raise InputError("To add to a saved scan, call scan again, with its file as out=.")

    def __getitem__(self, column: str) -> list[Any]:
        if column not in (table := self._table("points")):
            raise InputError(f"This scan has no column {column!r}. Choose from {', '.join(table)}.")
        return table[column]

    @property
    def tables(self) -> dict[str, Table]:
        rows: dict[str, list[tuple[ScanPoint, dict[str, Any]]]] = {}
        empty: dict[str, Table] = {}  # for a curve that is too short at every point
        for point in self.points:
            for name, table in point.result.tables.items() if point.result else ():
                empty[name] = {column: [] for column in (*point.parameters, *table)}
                for line in zip(*table.values(), strict=True):
                    rows.setdefault(name, []).append((point, dict(zip(table, line, strict=True))))
        stacked = empty | {name: table_of(_beside_parameters(rows[name])) for name in rows}
        return stacked | {"points": self._table("points")}

    def _table(self, name: str | None) -> Table:
        """The main one does not wait for all the curves to be stacked."""
        if name not in (None, "points"):
            return super()._table(name)
        rows = [(point, row) for point in self.points for row in _rows(point.result)]
        refusals = [point.refusal or None for point, _ in rows]
        return table_of(_beside_parameters(rows)) | {"refused": refusals}

    def _data(self, curves: bool) -> dict[str, Any]:
        found = [
            (point, (point.result._data(curves) if point.result else {}) | _reason(point))
            for point in self.points
        ]
        return BaseResult._data(self, curves) | {"points": _beside_parameters(found)}


def _reason(point: ScanPoint) -> dict[str, Any]:
    return {"refused": point.refusal or None}


def _rows(result: BaseResult | None) -> list[dict[str, Any]]:
    if isinstance(result, PointsResult):
        return [point.row() for point in result.points]
    return [result.row() if result else {}]


def _beside_parameters(rows: list[tuple[ScanPoint, dict[str, Any]]]) -> list[dict[str, Any]]:
    clashes = {
        name
        for point, row in rows
        for name, value in point.parameters.items()
        if name in row and json_data(row[name]) != json_data(value)
    }
    return [
        point.parameters
        | {f"result_{k}" if k in clashes else k: v for k, v in row.items()}
        | point.parameters
        for point, row in rows
    ]
