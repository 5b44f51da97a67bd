"""The settings and numbers of a result as plain JSON data, for `--json` and for run files."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from ..runs.result import Result
from ..runs.run_result import RunResult
from ..sweeps.sweep import SweepResult
from ..theory.fits import Fit

SCALARS = (
    *("np_mean", "np_err", "w_l", "w_l_err", "w_f", "w_f_err", "eta", "eta_err"),
    *("loc_length", "loc_length_err", "w_90", "w_90_err"),
)

WIDTHS = ("np_mean", "np_err", "w_l", "w_l_err", "w_f", "w_f_err", "w_90", "w_90_err")


def summary(result: RunResult | SweepResult) -> dict[str, Any]:
    if isinstance(result, SweepResult):
        data = {
            "b": result.b,
            **result.variant.changes,
            "seed": result.seed,
            **({"precision": result.precision} if result.precision else {}),
            "points": [asdict(point) for point in result.points],
            "fits": {"erfc": _fit(result.erfc_fit), "log": _fit(result.log_fit)},
        }
    else:
        data = {
            **(result.model.settings if result.model else {"n": result._plan.n}),
            "realizations": result.realizations,
            "seed": result.seed,
            **(_widths(result) if isinstance(result, Result) else _fields(result, (int, float))),
            "warnings": result.warnings,
        }
    return without_nan(data)


def curves(result: RunResult) -> dict[str, Any]:
    """The arrays of a quench or of level statistics, as lists."""
    return {name: array.tolist() for name, array in _fields(result, np.ndarray).items()}


def _fields(result: RunResult, kind: Any) -> dict[str, Any]:
    return {name: value for name, value in vars(result).items() if isinstance(value, kind)}


def _widths(result: Result) -> dict[str, Any]:
    data = {name: getattr(result, name) for name in SCALARS}
    if result.in_energy is not result.in_levels:
        data["in_energy"] = {name: getattr(result.in_energy, name) for name in WIDTHS}
    return data


def _fit(fit: Fit | None) -> dict[str, float] | None:
    if fit is None:
        return None
    return {
        **fit.parameters,
        **{f"{name}_err": error for name, error in fit.errors.items()},
        "lam_min": fit.lam_min,
        "lam_max": fit.lam_max,
        "chi2_per_dof": fit.chi2_per_dof,
        "worst_deviation": fit.worst_deviation,
    }


def without_nan(data: Any) -> Any:
    """JSON has no NaN or infinity: they become None."""
    if isinstance(data, dict):
        return {key: without_nan(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [without_nan(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data
