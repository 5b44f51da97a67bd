"""A result as JSON data and named arrays, and back.

A run and a sweep are stored as their sums, from which the numbers are formed anew. Any other kind
is stored field by field, and a field may hold a result in turn.
"""

from dataclasses import asdict, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import Floats
from ..ensembles.absent import Absent, AbsentMatrix
from ..ensembles.ensemble import MAX_REALIZATIONS, MAX_SEED, Ensemble, Single
from ..ensembles.model import Model
from ..ensembles.variant import Variant
from ..errors import real_number, whole_number
from ..matrices.hamiltonian import Units
from ..observables.observable import Observable
from ..results.base import BaseResult
from ..runs.pipeline import GROUPS
from ..runs.plan import Plan
from ..runs.prepared import PreparedMatrix, prepare
from ..runs.run_result import RunResult
from ..sweeps.points import Sampling
from ..sweeps.precision import checked_precision
from ..sweeps.sweep import SweepResult
from .packing import Packer, Unpacker

Header = dict[str, Any]
#: The numbers of an observable that the compiled loops divide by, or size their arrays with.
_POSITIVE = ("bin_width", "side_bins", "width_limit", "spacing", "unit")
#: The keys of a plan's record that have a form of their own. Its other fields are packed.
_SPELT_OUT = ("observables", "bulk", "energy_range", "searched", "units")


class UnknownObservableError(Exception):
    pass


class Writer(Packer):
    def __init__(self) -> None:
        super().__init__()
        self._nested = 0

    def record(self, result: BaseResult, folder: str = "") -> Header:
        """`folder` keeps the sums of a nested result apart."""
        if isinstance(result, RunResult):
            own = self._run(result, folder)
        elif isinstance(result, SweepResult):
            own = self._sweep(result, folder)
        else:
            own = {"fields": self.fields_of(result)}
        return {"kind": result.kind, **own}

    def pack(self, value: Any) -> Any:
        match value:
            case BaseResult():
                self._nested += 1
                folder = f"results/{self._nested}/"
                return {"type": "result", "folder": folder, **self.record(value, folder)}
            case PreparedMatrix():  # the rest is tuning, which a later release does its own way
                return {"type": "prepared", "value": self.pack(value.given)}
            case Model():
                return {"type": "model", **value.settings}
            case Single():
                return {"type": "matrix", "value": self.pack((value.sketch, value.n, value.b))}
            case Ensemble():
                return {"type": "function", "value": self.pack((value.sketch, value.settings))}
        return super().pack(value)

    def _run(self, result: RunResult, folder: str) -> Header:
        plan, model = result._plan, result.model
        self.arrays |= {folder + name: rows for name, rows in result._groups.items()}
        averaged = plan.averaged
        recorded = {
            "observables": {each.name: self.fields_of(each) for each in plan.observables},
            "bulk": _listed(averaged) if isinstance(averaged, range) else None,
            "energy_range": None if isinstance(averaged, range) else averaged,
            "searched": _listed(plan.searched),
            "units": asdict(plan.units),
            **self.fields_of(plan, without=("n", "kind", "averaged", *_SPELT_OUT)),
        }
        source = model.settings if model else {"n": plan.n, "source": self.pack(result._ensemble)}
        return {
            **source,
            "realizations": result.realizations,
            "seed": result.seed,
            "plan": recorded,
        }

    def _sweep(self, result: SweepResult, folder: str) -> Header:
        points = result._widths
        self.arrays[f"{folder}mean_widths"] = np.concatenate(list(points.values()))
        done = [[how.model.lam, len(widths)] for how, widths in points.items()]
        sampling = [
            {"n": how.model.n, "states": _listed(how.states), "exact_energies": how.exact_energies}
            for how in points
        ]
        return {**result.settings, "done": done, "sampling": sampling}


class Reader(Unpacker):
    def result(self, header: Header, folder: str = "") -> BaseResult:
        kind = BaseResult.kinds[header["kind"]]
        if issubclass(kind, RunResult):
            return self._run(header, folder)
        if kind is SweepResult:
            return self._sweep(header, folder)
        return kind(**self.fields_in(header["fields"]))

    def unpack(self, data: Any) -> Any:
        match data:
            case {"type": "result"}:
                return self.result(data, data["folder"])
            case {"type": "prepared"}:
                return prepare(self.unpack(data["value"]))
            case {"type": "model"}:
                return _model(data)
            case {"type": "matrix"}:
                return AbsentMatrix(*self.unpack(data["value"]))
            case {"type": "function"}:
                return Absent(*self.unpack(data["value"]))
        return super().unpack(data)

    def _sums(self, name: str, shape: tuple[int, ...]) -> Floats:
        array = self.array(name)
        if array.dtype != float or array.shape != shape:
            raise ValueError(f"{name}.npy is not a float array of shape {shape}")
        if not (np.abs(array) < 1e100).all():
            raise ValueError(f"{name}.npy holds impossible values")
        return array

    def _run(self, header: Header, folder: str) -> RunResult:
        ensemble = self.unpack(header["source"]) if "source" in header else _model(header)
        realizations = whole_number("realizations", header["realizations"], 1, MAX_REALIZATIONS)
        plan = self._plan(header["kind"], header["plan"], whole_number("n", header["n"], 1))
        if isinstance(ensemble, Model):  # a server's limits must not go by a file's own word
            plan = replace(plan, schedule=RunResult.kinds[plan.kind].schedule(ensemble, plan))
        groups = {
            name: self._sums(folder + name, (min(realizations, GROUPS), size))
            for observable in plan.observables
            for name, size in observable.sizes.items()
        }
        for observable in plan.observables:
            observable.check(groups, plan.n)
        return RunResult.kinds[plan.kind].from_sums(
            ensemble, plan, _seed(header), realizations, groups
        )

    def _plan(self, kind: str, recorded: Header, n: int) -> Plan:
        observables = tuple(self._observable(*each) for each in recorded["observables"].items())
        averaged: range | tuple[float, float]
        if recorded["bulk"]:
            averaged = _rows(recorded["bulk"], n)
        else:
            low, high = (real_number("energy_range", end) for end in recorded["energy_range"])
            averaged = low, high
        units = {name: real_number(name, v) for name, v in recorded.get("units", {}).items()}
        searched = _rows(recorded["searched"], n, may_be_empty=True)
        rest = self.fields_in(recorded, without=_SPELT_OUT)
        return Plan(n, observables, averaged, searched, Units(**units), kind=kind, **rest)

    def _observable(self, name: str, recorded: Header) -> Observable:
        if name not in Observable.kinds:
            raise UnknownObservableError(name)
        numbers = self.fields_in(recorded)
        for key, number in numbers.items():
            if key.endswith(_POSITIVE) and number is not None:
                real_number(key, number, 1e-307, 1e307)
        return Observable.kinds[name](**numbers)

    def _sweep(self, header: Header, folder: str) -> SweepResult:
        counts = [whole_number("realizations", count, 0) for _, count in header["done"]]
        points = []
        for (lam, _), how in zip(header["done"], header["sampling"], strict=True):
            model = Model(header["b"], lam, how["n"], **Variant.of(header).changes)
            states = _rows(how["states"], model.n)
            points.append(Sampling(model, states, bool(how["exact_energies"])))
        if any(first.model.lam >= second.model.lam for first, second in pairwise(points)):
            raise ValueError("its values of λ are out of order")
        widths = np.split(
            self._sums(f"{folder}mean_widths", (sum(counts),)), np.cumsum(counts)[:-1]
        )
        found, precision = dict(zip(points, widths, strict=True)), header.get("precision")
        result = SweepResult(points[0].model.b, _seed(header), found, checked_precision(precision))
        result.job()  # holds the settings to the limits of a new sweep
        return result


def _model(header: Header) -> Model:
    size = whole_number("n", header["n"], 1)
    return Model(header["b"], header["lam"], size, **Variant.of(header).changes)


def _seed(header: Header) -> int:
    return whole_number("seed", header["seed"], 0, MAX_SEED)


def _listed(rows: range) -> list[int]:
    return [int(rows.start), int(rows.stop), int(rows.step)]


def _rows(listed: list[Any], n: int, may_be_empty: bool = False) -> range:
    rows = range(*(whole_number("a row", number, 0, n) for number in listed))
    if not (rows or may_be_empty):
        raise ValueError("it averages over no state")
    return rows
