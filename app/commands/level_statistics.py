"""`wbrm level-statistics`: whether a spectrum is regular or chaotic."""

from dataclasses import dataclass
from typing import Any

from wbrm_core import level_statistics
from wbrm_core.doors.jobs import statistics_run
from wbrm_core.doors.results import csv_text
from wbrm_core.doors.theory import level_laws

from .measurement import Measurement
from .report import Report, curve_columns, sampled
from .runner import Runner
from .source import AnyMatrices
from .states import States

#: The title of each long-range statistic, its axis with that one's symbol, and its laws.
_LONG_RANGE = (
    ("Number variance", "lengths", "ℓ", level_laws.number_variance),
    ("Form factor", "taus", "τ", level_laws.form_factor),
)


@dataclass(frozen=True)
class LevelStatistics(Measurement):
    """Measure the gap ratio ⟨r⟩, the spacings, the number variance and the form factor.

    Without a file or --model, this is for the random band model.
    """

    source: AnyMatrices
    states: States

    @property
    def function(self) -> Any:
        return level_statistics

    @property
    def subject(self) -> Any:
        return self.source.solvable

    @property
    def keywords(self) -> dict[str, Any]:
        return self.states.keywords

    def compute(self, runner: Runner) -> Any:
        return self.averaged(runner, statistics_run)

    def report(self, result: Any) -> Report:
        limits = level_laws.MEAN_GAP_RATIO
        yield from result.overview()
        published = ", ".join(f"{law} {value:.4f}" for law, value in limits.items())
        yield f"⟨r⟩ is from {result.count:,} ratios. Its published limits are {published}."
        for title, axis, symbol, law in _LONG_RANGE:
            if measured := curve_columns(result, axis):
                at = getattr(result, axis)
                laws = {name: [f"{value:.3f}" for value in law(name, at)] for name in limits}
                yield from sampled(title, {symbol: [f"{x:.4g}" for x in at]} | measured | laws, 10)
            else:
                yield f"{title}: too few levels. Take larger matrices, or more of their states."

    def main_table(self, result: Any) -> str:
        """Both distributions, one below the other."""
        return csv_text(
            {
                "quantity": ["spacing"] * len(result.spacings) + ["ratio"] * len(result.ratios),
                "value": [*result.spacings, *result.ratios],
                "density": [*result.spacing_density, *result.ratio_density],
                "density_err": [*result.spacing_density_err, *result.ratio_density_err],
            }
        )
