"""The base of every result. A kind declares its settings and facts, and the table does the rest."""

from collections.abc import Container, Iterator, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Self

from ..cautions import Caution, codes
from ..errors import InputError
from ..version import __version__
from .values import Record, Value, cells
from .views import TextTable, as_html, as_plain_text, setting_text, settings_text
from .writers import Table, csv_text, table_of

if TYPE_CHECKING:
    import pandas


class BaseResult(Record):
    """A subclass names its `kind`, by which the table of quantities and a run file ask for it."""

    kinds: ClassVar[dict[str, Any]] = {}
    #: The public function that makes it.
    made_by: ClassVar[str]
    #: The one of its `tables` that `to_frame` and `to_csv` give unasked.
    main_table: ClassVar[str] = "values"

    if TYPE_CHECKING:  # each kind has it as a field or a property

        @property
        def warnings(self) -> tuple[Caution, ...]: ...

    def __init_subclass__(cls, kind: str = "") -> None:
        if kind:
            cls.kind, cls.kinds[kind] = kind, cls
        # `dataclass` writes its own repr unless the class itself has one.
        cls.__repr__ = BaseResult.__repr__  # type: ignore[method-assign]

    @property
    def settings(self) -> dict[str, Any]:
        """What was chosen to make this result, by name."""
        raise NotImplementedError

    @property
    def notes(self) -> list[str]:
        """All that a reader should be told: the warnings, with those of a sweep's points."""
        return list(self.warnings)

    @property
    def tables(self) -> dict[str, Table]:
        """Columns by name, for each table: "values" has one row, and each curve one a point."""
        return {"values": table_of([self.row()]), **self._curve_tables()}

    def row(self) -> dict[str, Any]:
        return cells(self.settings) | super().row() | cells({"warnings": self.warnings})

    def to_frame(self, table: str | None = None) -> "pandas.DataFrame":
        """One of the `tables` for pandas, with each value beside its ``…_err``.

        Parameters
        ----------
        table : str, optional
            By default the points of a sweep or a scan, the states of an analysis, the survival
            probability of a quench, and otherwise the values.

        Returns
        -------
        pandas.DataFrame
            Its `attrs` hold the settings, the warnings and wbrm's version.
        """
        import pandas

        frame = pandas.DataFrame(self._table(table))
        frame.attrs = self.settings | {"warnings": self.notes, "version": __version__}
        return frame

    def to_csv(self, table: str | None = None) -> str:
        """The same table as `to_frame`, as the text of a CSV file with every digit.

        Parameters
        ----------
        table : str, optional

        Returns
        -------
        str
        """
        return csv_text(self._table(table))

    def _with_source(self, source: Any) -> Self:
        """A result from a file, given the user's function again."""
        raise InputError(f"A result of {self.made_by} takes no function. Give load only the path.")

    def _table(self, name: str | None) -> Table:
        tables, name = self.tables, name or self.main_table
        if name not in tables:
            raise InputError(f"This result has no table {name!r}. Choose from {', '.join(tables)}.")
        return tables[name]

    def _data(self, curves: bool) -> dict[str, Any]:
        return {
            **self.settings,
            **super()._data(curves),
            "warnings": self.warnings,
            "warning_codes": [caution.code for caution in self.warnings],
            "version": __version__,
        }

    def overview(self, by_key: bool = False) -> list[TextTable]:
        """The values ± errors. Each has its symbol and meaning, or only its key."""
        scales = self._in_reading_order(self._scales())
        titles = [f"In {scale}" for scale in scales] if len(scales) == 2 else ["Value"]
        rows: dict[str, list[str]] = {}
        for each in self.values.values():
            quantity = each.quantity
            blank = [quantity.symbol, *("" for _ in scales), quantity.meaning]
            rows.setdefault(quantity.key, blank)[1 + scales.index(each.scale)] = each.text
        if not rows:
            return []
        if "several_peaks" in codes(self.warnings) and "w_90" in rows:  # w_L then says little
            rows = {"w_90": rows["w_90"]} | rows
        if by_key:
            header = ["", *titles] if len(scales) == 2 else []
            return [TextTable("", header, [[key, *row[1:-1]] for key, row in rows.items()])]
        return [TextTable("", ["Quantity", *titles, "Meaning"], list(rows.values()))]

    def _in_reading_order(self, scales: Container[str]) -> list[str]:
        """Widths in levels mean little where many levels are equal, so those in energy lead."""
        leads = getattr(self, "many_equal_levels", False)
        order = ("energy", "levels") if leads else ("levels", "energy")
        return [scale for scale in order if scale in scales]

    @property
    def _heading(self) -> str:
        return f"{type(self).__name__}({settings_text(self.settings)})"

    def __repr__(self) -> str:
        return as_plain_text(self._heading, self.overview(by_key=True), self.notes)

    def _repr_html_(self) -> str:
        return as_html(self._heading, self.overview(), self.notes)


class PointsResult(BaseResult):
    """A result that is a list of points, each a `Record`."""

    main_table = "points"

    if TYPE_CHECKING:

        @property
        def points(self) -> Sequence[Any]: ...

    def _placed(self) -> Iterator[tuple[dict[str, Any], Any]]:
        """Each point, after what tells it from the others."""
        return (({"lam": point.lam}, point) for point in self.points)

    @property
    def tables(self) -> dict[str, Table]:
        return {"points": table_of(point.row() for point in self.points), **super().tables}

    def _data(self, curves: bool) -> dict[str, Any]:
        points = [point._data(curves=False) for point in self.points]
        return super()._data(curves) | {"points": points}

    @property
    def notes(self) -> list[str]:
        """Each kind of warning stands once, in the words of the first point that has it."""
        found: dict[str, list[tuple[str, Caution]]] = {}
        placed = list(self._placed())
        for place, point in placed:
            for caution in getattr(point, "warnings", ()):
                found.setdefault(caution.code, []).append((settings_text(place), caution))
        return [*self.warnings, *(_where(cases, len(placed)) for cases in found.values())]

    def overview(self, by_key: bool = False) -> list[TextTable]:
        """A table of the points for each scale, and then the values of the whole."""
        placed = list(self._placed())
        places = table_of(place for place, _ in placed)
        values: list[dict[str, Value]] = [point.values for _, point in placed]
        columns = {key: each for row in values for key, each in row.items()}
        scales = self._in_reading_order({each.scale for each in columns.values()})
        tables = []
        for scale in scales:
            shown = [each for each in columns.values() if each.scale == scale]
            names = [each.quantity.key if by_key else each.quantity.symbol for each in shown]
            rows = [
                [setting_text(place.get(name, "")) for name in places]
                + [row[each.key].text if each.key in row else "" for each in shown]
                for (place, _), row in zip(placed, values, strict=True)
            ]
            title = f"In {scale}" if len(scales) == 2 else ""
            tables.append(TextTable(title, [*places, *names], rows))
        return [*tables, *super().overview(by_key)]


def _where(cases: list[tuple[str, Caution]], points: int) -> str:
    (place, caution), others = cases[0], len(cases) - 1
    if any(other != caution for _, other in cases):
        return f"At {place}, and likewise at {others} more: {caution}"
    if len(cases) == points:
        return caution
    places = [place for place, _ in cases]
    more = f" and {others - 3} more" if others > 3 else ""
    return f"At {'; '.join(places[:4])}{more}: {caution}"
