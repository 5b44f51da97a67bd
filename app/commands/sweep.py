"""`wbrm sweep`: ⟨N_p⟩ over λ, with the two fitted laws, or the same for a family of matrices."""

import math
from dataclasses import dataclass, replace
from typing import Annotated, Any, Self

import typer

from wbrm_core import FamilySweep, Fit, SweepResult, sweep, sweep_family
from wbrm_core.doors.jobs import (
    checked_range,
    default_lams,
    even_lams,
    family_sweep_job,
    point_seconds,
    prepare,
    sweep_job,
    with_points,
)
from wbrm_core.doors.models import PAPER, Disordered, usual_lams
from wbrm_core.doors.results import duration, rounded
from wbrm_core.doors.theory import LOOSE, ROUGHLY, STRONG_FROM, WEAK_UP_TO

from ..settings.commas import may_hold_decimal_commas, unclear_list
from .flags import flag
from .lists import numbers
from .measurement import Eta, Measurement
from .report import Report, relation, widened
from .runner import WORTH_WORKERS_SECONDS, Runner
from .source import BAND, MATRIX, BandWidth, Options
from .states import Search, States


@dataclass(frozen=True)
class Sweep(Measurement):
    """Measure ⟨N_p⟩ over λ, and fit the weak- and strong-coupling laws.

    With a file, two files or --model, compare w_L with N_p + 2b for that H₀ + λV.
    """

    states: Annotated[States, MATRIX]
    search: Annotated[Search, MATRIX]
    lam: Annotated[
        str | None,
        flag(
            "--lam",
            "Values of λ, such as 0.5,1,2,10, or FIRST:LAST:COUNT.",
            show_default="0.2 to 100; for a file, 0.125 to 1.5; a built-in model's own",
        ),
    ] = None
    eta: Annotated[Eta, MATRIX] = 1.0
    b: BandWidth = 8
    variant: Options = PAPER
    precision: Annotated[
        float | None,
        flag("--precision", "Stop a point early at this relative error, such as 0.005."),
        BAND,
    ] = None

    @property
    def function(self) -> Any:
        return sweep_family if self.source.is_given else sweep

    @property
    def subject(self) -> Any:
        self.source.check_size()
        return self.source.family() if self.source.is_given else self.b

    @property
    def keywords(self) -> dict[str, Any]:
        lams = Sweep._usual_lams if self.lam is None else numbers("--lam", self.lam)
        if not self.source.is_given:
            return {"lams": lams, "precision": self.precision, **self.variant.changes}
        return {"lams": lams, "regions": self.search.chosen("auto"), **self.states.keywords}

    def _usual_lams(self) -> tuple[float, ...]:
        if self.source.is_given:
            return even_lams(usual_lams(self.source.built_in or self.subject)[1])
        return default_lams(self.b)

    @property
    def parameters(self) -> dict[str, Any]:
        return super().parameters if self.source.is_given else {"b": self.b}

    def moved(self, point: dict[str, Any]) -> Self:
        return super().moved(point) if self.source.is_given else replace(self, **point)

    def compute(self, runner: Runner) -> Any:
        if may_hold_decimal_commas(self.lam or ""):  # not refused, since scripts may rely on it
            typer.echo(f"{unclear_list('--lam')} Here each comma parts two values.", err=True)
        family, given = self.subject, self.arguments
        count, seed = self.source.count, self.source.seed
        if not self.source.is_given:
            job = sweep_job(self.b, given["lams"], count, seed, self.variant, self.precision)
            return runner.resume(job, None)
        first = family_sweep_job(family, **given, seed=seed)
        if isinstance(family, Disordered):
            begun = runner.run(first, "Planning")
            return with_points(runner.resume(begun.job(count), family) if begun._runs else begun)
        runner.start_anew()
        matrices = (prepare(family.at(lam)) for lam in set(given["lams"]))
        ends = checked_range(given["energy_range"])
        first.seconds = sum(point_seconds(matrix, ends, given["regions"]) for matrix in matrices)
        if first.seconds > WORTH_WORKERS_SECONDS:
            typer.echo(f"Estimated time on one core: roughly {duration(first.seconds)}.", err=True)
        return with_points(runner.run(first, "Couplings"))

    def report(self, result: Any) -> Report:
        return _laws(result) if isinstance(result, SweepResult) else _verdicts(result, self.eta)

    def more_json(self, result: Any) -> dict[str, Any]:
        if self.eta == 1:
            return {}
        points = [relation(point, self.eta) for point in result.points]
        return {"relation": {"eta": self.eta, "points": points}}


def _verdicts(result: FamilySweep, eta: float) -> Report:
    points = result.points
    scales = result._in_reading_order(("levels", "energy"))
    for scale, table in zip(scales, result.overview(), strict=True):
        judged = [relation(point, eta)[f"in_{scale}"] for point in points]
        columns: dict[str, list[Any]] = {"b": [point.b for point in points]}
        if eta != 1:
            columns["N_p + 2ηb"] = [rounded(each["predicted_width"]) for each in judged]
        columns["Relation"] = [each["verdict"] for each in judged]
        columns["Windows"] = [point.regions for point in points]
        yield widened(table, columns)
    yield (
        f"At η = {eta:g}, w_L ≈ N_p + 2ηb holds within {LOOSE:.0%}, and roughly within "
        f"{ROUGHLY * LOOSE:.0%}."
    )


def _laws(result: SweepResult) -> Report:
    table, *fitted = result.overview()
    sizes, counts = zip(*((point.n, point.realizations) for point in result.points), strict=True)
    yield widened(table, {"N": sizes, "Realizations": counts})
    yield from fitted
    weak_needs = f"three points with 0 < λ ≤ {WEAK_UP_TO:g}, two of them above N_p = 1"
    yield _fit("weak", result.erfc_fit, weak_needs)
    yield _fit("strong", result.log_fit, f"two points with λ ≥ {STRONG_FROM:g}")


def _fit(coupling: str, fit: Fit | None, needs: str) -> str:
    if fit is None:
        return f"The {coupling}-coupling law is not fitted: it needs {needs}."
    chi2 = "" if math.isnan(fit.chi2_per_dof) else f"χ²/dof = {fit.chi2_per_dof:.1f}, "
    return (
        f"The {coupling}-coupling law is fitted for λ from {fit.lam_min:g} to {fit.lam_max:g}: "
        f"{chi2}at worst {fit.worst_deviation:.1%} off."
    )
