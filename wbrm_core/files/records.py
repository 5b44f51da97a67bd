"""A run or a sweep as JSON data and named arrays, and back."""

from collections.abc import Callable
from dataclasses import asdict, fields, replace
from itertools import pairwise
from typing import Any

import numpy as np

from ..arrays import Floats
from ..ensembles.ensemble import MAX_REALIZATIONS, MAX_SEED
from ..ensembles.model import Model
from ..ensembles.variant import Variant
from ..errors import InputError, real_number, whole_number
from ..matrices.hamiltonian import Units
from ..observables.observable import Observable
from ..runs.plan import Plan
from ..runs.run_result import GROUPS, RunResult, summarize
from ..sweeps.points import Sampling
from ..sweeps.precision import checked_precision
from ..sweeps.sweep import SweepResult
from .format_2 import coded
from .summary import summary

Saved = RunResult | SweepResult
Header = dict[str, Any]
#: Gives the array of this name, which must have this shape.
ReadArray = Callable[[str, tuple[int, ...]], Floats]


def to_record(result: Saved) -> tuple[Header, dict[str, Floats]]:
    if isinstance(result, SweepResult):
        points = result._widths
        done = [[how.model.lam, len(widths)] for how, widths in points.items()]
        sampling = [
            {"n": how.model.n, "states": _listed(how.states), "exact_energies": how.exact_energies}
            for how in points
        ]
        header = {"kind": "sweep", "done": done, "sampling": sampling, **summary(result)}
        return header, {"mean_widths": np.concatenate(list(points.values()))}
    if not isinstance(result, RunResult):
        raise InputError(
            "Only a result of simulate, sweep, quench or level_statistics can be saved, "
            f"not {type(result)}."
        )
    if not result.realizations:
        raise InputError("There is nothing to save yet. Wait for the first whole realization.")
    plan = result._plan
    recorded = {
        "observables": {each.name: _numbers(each) for each in plan.observables},
        "bulk": _listed(plan.averaged) if isinstance(plan.averaged, range) else None,
        "energy_range": result.energy_range,
        "searched": _listed(plan.searched),
        "units": asdict(plan.units),
        "cautions": plan.cautions,
    }
    return {"kind": plan.kind, "plan": recorded, **summary(result)}, result._groups


def from_record(header: Header, array: ReadArray) -> Saved:
    if header["kind"] not in (*RunResult.kinds, "sweep"):
        raise ValueError("it holds neither a run nor a sweep")
    seed = whole_number("seed", header["seed"], 0, MAX_SEED)
    return (_sweep if header["kind"] == "sweep" else _run)(header, array, seed)


def _run(header: Header, array: ReadArray, seed: int) -> RunResult:
    settings = {each.name: header[each.name] for each in fields(Model) if each.name in header}
    model = Model(**settings) if "lam" in header else None
    realizations = whole_number("realizations", header["realizations"], 1, MAX_REALIZATIONS)
    plan = _plan(header["kind"], header["plan"], whole_number("n", header["n"], 1), model)
    groups = {
        name: array(name, (min(realizations, GROUPS), size))
        for observable in plan.observables
        for name, size in observable.sizes.items()
    }
    for observable in plan.observables:
        observable.check(groups, plan.n)
    return summarize(model, plan, seed, realizations, groups)


def _plan(kind: str, recorded: Header, n: int, model: Model | None) -> Plan:
    observables = tuple(
        Observable.kinds[name](**{key: _setting(key, value) for key, value in numbers.items()})
        for name, numbers in recorded["observables"].items()
    )
    averaged: range | tuple[float, float]
    if recorded["bulk"]:
        averaged = _rows(recorded["bulk"], n)
    else:
        low, high = (real_number("energy_range", end) for end in recorded["energy_range"])
        averaged = low, high
    units = Units(**{name: real_number(name, v) for name, v in recorded.get("units", {}).items()})
    searched, cautions = _rows(recorded["searched"], n), recorded.get("cautions", ())
    plan = Plan(n, observables, averaged, searched, units, tuple(map(coded, cautions)), kind=kind)
    return replace(plan, schedule=RunResult.kinds[kind].schedule(model, plan)) if model else plan


def _sweep(header: Header, array: ReadArray, seed: int) -> SweepResult:
    counts = [whole_number("realizations", count, 0) for _, count in header["done"]]
    points = []
    for (lam, _), how in zip(header["done"], header["sampling"], strict=True):
        model = Model(header["b"], lam, how["n"], **Variant.of(header).changes)
        points.append(Sampling(model, _rows(how["states"], model.n), bool(how["exact_energies"])))
    if any(first.model.lam >= second.model.lam for first, second in pairwise(points)):
        raise ValueError("its values of λ are out of order")
    widths = np.split(array("mean_widths", (sum(counts),)), np.cumsum(counts)[:-1])
    found, precision = dict(zip(points, widths, strict=True)), header.get("precision")
    result = SweepResult(points[0].model.b, seed, found, checked_precision(precision))
    result.job()  # holds the settings to the limits of a new sweep
    return result


def _numbers(observable: Observable) -> Header:
    return {name: value for name, value in vars(observable).items() if value is not None}


def _listed(rows: range) -> list[int]:
    return [int(rows.start), int(rows.stop), int(rows.step)]


def _rows(listed: list[Any], n: int) -> range:
    start, stop, step = (whole_number("a row", number, 0, n) for number in listed)
    if not (rows := range(start, stop, step)):
        raise ValueError("it averages over no state")
    return rows


def _setting(name: str, value: Any) -> Any:
    """A positive number, or a list, such as of times, that its observable checks."""
    if isinstance(value, list):
        return tuple(real_number(name, each, 0) for each in value)
    real_number(name, value, 1e-307, 1e307)
    return value
