"""Reading the table's quantities off a result, or off one point of a sweep."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from ..observables.estimates import Jackknife
from ..quantities import Quantity, quantities_of
from .digits import with_error
from .writers import Table, json_data


@dataclass(frozen=True, eq=False)
class Value:
    """What was measured of one quantity."""

    quantity: Quantity
    value: Any
    #: None if the quantity has no error here, and NaN if that is not known.
    error: Any
    #: "levels", or "energy" for the second value of a scaled quantity.
    scale: str = "levels"

    @property
    def text(self) -> str:
        """Such as "51.1 ± 0.3"."""
        if math.isnan(self.value):
            return "undefined"
        if isinstance(self.value, int):
            return str(self.value)
        error = math.nan if self.error is None else self.error
        return with_error(self.value, error, self.quantity.digits)

    @property
    def key(self) -> str:
        return self.quantity.key + ("_in_energy" if self.scale == "energy" else "")

    def named(self, key: str = "") -> dict[str, Any]:
        """The value beside its error."""
        key = key or self.key
        error_key = self.quantity.error_key if key == self.quantity.key else f"{key}_err"
        return {key: self.value} | ({} if self.error is None else {error_key: self.error})


class Record:
    """A result, or one point of a sweep. It reports the table's quantities of its `kind`."""

    kind: ClassVar[str]
    #: The attributes that are reported beside the quantities, such as "n" or "proved".
    facts: ClassVar[tuple[str, ...]] = ()

    @property
    def values(self) -> dict[str, Value]:
        """The numbers with their errors, by key. Those in energy end in ``_in_energy``."""
        return {each.key: each for each in self._read() if not each.quantity.over}

    @property
    def curves(self) -> dict[str, Value]:
        """The same for the curves."""
        return {each.key: each for each in self._read() if each.quantity.over}

    def row(self) -> dict[str, Any]:
        """The facts and the values, one in each cell."""
        row = cells(self._facts())
        for value in self.values.values():
            row |= value.named()
        return row

    def _facts(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.facts}

    def _scales(self) -> dict[str, Any]:
        """What holds the scaled quantities. In the paper's model, the two scales are one."""
        in_levels = getattr(self, "in_levels", self)
        in_energy = getattr(self, "in_energy", in_levels)
        return {"levels": in_levels} | ({} if in_energy is in_levels else {"energy": in_energy})

    def _read(self) -> Iterator[Value]:
        for quantity in quantities_of(self.kind):
            holders = self._scales() if quantity.scaled else {"levels": self}
            for scale, holder in holders.items():
                if (value := _follow(holder, quantity.value_from or quantity.key)) is not None:
                    error = _follow(holder, quantity.error_from or quantity.error_key)
                    yield Value(quantity, value, error, scale)

    def _data(self, curves: bool) -> dict[str, Any]:
        """For JSON. The numbers in levels also stand at the top, where there are two scales."""
        data, has_two_scales = self._facts(), len(self._scales()) == 2
        for each in self._read():
            quantity, is_curve = each.quantity, bool(each.quantity.over)
            if is_curve and not curves:
                continue
            named = self._axes(each) | each.named(quantity.key)
            is_nested = quantity.scaled and has_two_scales
            if is_nested:
                data.setdefault(f"in_{each.scale}", {}).update(named)
            if not is_nested or (each.scale == "levels" and not is_curve):
                data |= named
        return data

    def to_json(self, curves: bool = True) -> dict[str, Any]:
        """The settings, the values with their errors, and the warnings, as ``--json`` prints them.

        Parameters
        ----------
        curves : bool
            Whether to include the curves, and the states of an analysis.

        Returns
        -------
        dict
            Plain data for `json.dumps`. A number that is not known is None.
        """
        return json_data(self._data(curves))

    def _axes(self, value: Value) -> dict[str, Any]:
        own = () if is_dataclass(value.value) else value.quantity.over
        return {axis: getattr(self, axis) for axis in own}

    def _curve_tables(self) -> dict[str, Table]:
        """Curves over the same axes share a table, which is named after the first."""
        tables: dict[str, Table] = {}
        names: dict[tuple[str, ...], str] = {}
        for key, curve in self.curves.items():
            if is_dataclass(curve.value):
                tables[key] = _columns(curve.value)
                continue
            axes = self._axes(curve)
            name = names.setdefault(curve.quantity.over, key)
            columns = dict(zip(axes, np.meshgrid(*axes.values(), indexing="ij"), strict=True))
            for title, array in (columns | curve.named()).items():
                tables.setdefault(name, {})["time" if title == "times" else title] = np.ravel(array)
        return tables

    if not TYPE_CHECKING:  # mypy would accept any misspelt name

        def __getattr__(self, name: str) -> Any:
            """A quantity needs no field of its own: it is looked up among the `_estimates`.

            It is None in a file from before its observable existed.
            """
            for quantity in quantities_of(self.kind):
                is_its = name in (quantity.key, quantity.error_key, *quantity.over)
                if is_its and not quantity.scaled and hasattr(self, "_estimates"):
                    key = quantity.key if name == quantity.error_key else name
                    if isinstance(found := self._estimates.get(key), Jackknife):
                        return found.value if name == key else found.error
                    return found if name == key else None
            return object.__getattribute__(self, name)


def cells(facts: Mapping[str, Any]) -> dict[str, Any]:
    """A pair, such as a range, takes two cells, and an object one for each of its fields."""
    row = {}
    for name, fact in facts.items():
        if name == "warnings":
            row[name] = " ".join(caution.code for caution in fact)
        elif is_dataclass(fact):
            row |= {f"{name}_{field}": value for field, value in vars(fact).items()}
        elif isinstance(fact, tuple | list) and len(fact) == 2:
            row |= {f"{name}_low": fact[0], f"{name}_high": fact[1]}
        else:
            row[name] = fact
    return row


def _follow(holder: Any, path: str) -> Any:
    for name in path.split("."):
        holder = holder.get(name) if isinstance(holder, dict) else getattr(holder, name, None)
    return holder() if callable(holder) else holder


def _columns(curve: Any) -> Table:
    """Of an object such as a `Curve`, whose `error` is that of the field before it."""
    table: Table = {}
    for field in fields(curve):
        if isinstance(array := getattr(curve, field.name), np.ndarray):
            table[f"{list(table)[-1]}_err" if field.name == "error" else field.name] = array
    return table
