"""The Python lines and the commands that give the numbers and plots of Explore."""

from typing import Any

from wbrm_core import Result

from ...settings.page import Settings, model_of, pinned_run
from ...settings.values import as_text
from ..parts.code import flags, keywords
from ..subjects.model_runs import ModelRuns
from ..subjects.subject import RandomModel


def reproduce(settings: Settings, runs: ModelRuns) -> tuple[str, str]:
    """After a stop, with the counts that were reached."""
    shown = {"result": _as_shown(settings.run, runs.run.value)}
    if settings.pin:
        shown["pinned"] = _as_shown(pinned_run(settings.pin), runs.pinned.value)
    python = commands = ""
    for name, subject in shown.items():
        python += f"{name} = wbrm.simulate({subject.python}{subject.keywords})\n"
        commands += f"wbrm run {subject.arguments}{flags(_changed(settings, 'eta'))}\n"

    sweep, lams = runs.sweep.value, [as_text(lam) for lam in runs.sweep_lams]
    swept = runs.sweep_arguments | settings.model.variant.changes
    if sweep and sweep.realizations and runs.sweep.pending:
        swept["realizations"] = sweep.realizations
    commands += f"wbrm sweep --b {settings.b} --lam {','.join(lams)}{flags(swept)}\n"

    def options(*names: str) -> str:
        return keywords(_changed(settings, *names)) + (", pinned=pinned" if settings.pin else "")

    python = f"""\
import holoviews as hv
import wbrm_core as wbrm
from wbrm_app.plots import plot_eigenfunction, plot_ldos, plot_sweep

{python}lams = [{", ".join(lams)}]
sweep = wbrm.sweep({settings.b}, lams{keywords(swept)})

hv.extension("bokeh")
plots = (
    plot_eigenfunction(result{options("scale", "centre")})
    + plot_ldos(result{options("eta", "wigner", "breit_wigner", "semicircle")})
    + plot_sweep(sweep{options("regime")})
)
plots.opts(shared_axes=False).cols(1)
"""
    return python, commands


def _as_shown(run: dict[str, Any], result: Result | None) -> RandomModel:
    reached = result.realizations if result else 0
    return RandomModel(model_of(run), reached or run["realizations"], run["seed"])


def _changed(settings: Settings, *names: str) -> dict[str, Any]:
    values = {name: getattr(settings, name) for name in names}
    return {name: value for name, value in values.items() if value != Settings.param[name].default}
