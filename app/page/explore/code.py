"""The Python lines and the commands that give the numbers and plots of Explore."""

from typing import Any

from ...settings.page import Settings, model_of, pinned_run
from ...settings.values import as_text
from ..parts.code import flags, keywords, program
from ..subjects.model_runs import ModelRuns
from ..subjects.subject import RandomModel


def reproduce(settings: Settings, runs: ModelRuns) -> tuple[str, str]:
    """After a stop, with the counts that were reached."""
    shown = {"result": (settings.run, runs.run.value)}
    if settings.pin:
        shown["pinned"] = pinned_run(settings.pin), runs.pinned.value
    lines, commands = [], ""
    for name, (run, result) in shown.items():
        subject = RandomModel(model_of(run), run["realizations"], run["seed"]).as_in(result)
        regions = {"regions": result and result.settings.get("regions")}  # of an opened file
        call = f"wbrm.simulate({subject.python}{subject.keywords}{keywords(regions)})"
        lines.append(f"{name} = {call}")
        commands += f"wbrm run {subject.arguments}{flags(regions | _changed(settings, 'eta'))}\n"

    sweep, lams = runs.sweep.value, [as_text(lam) for lam in runs.sweep_lams]
    swept = runs.sweep_arguments | settings.model.variant.changes
    if sweep and sweep.realizations and runs.sweep.pending:
        swept["realizations"] = sweep.realizations
    lines.append(f"lams = [{', '.join(lams)}]")
    lines.append(f"sweep = wbrm.sweep({settings.b}, lams{keywords(swept)})")
    commands += f"wbrm sweep --b {settings.b} --lam {','.join(lams)}{flags(swept)}\n"

    def options(*names: str) -> str:
        return keywords(_changed(settings, *names)) + (", pinned=pinned" if settings.pin else "")

    python = program(
        lines,
        f"plot_eigenfunction(result{options('scale', 'centre')})",
        f"plot_ldos(result{options('eta', 'wigner', 'breit_wigner', 'semicircle')})",
        f"plot_sweep(sweep{options('regime')})",
    )
    return python, commands


def _changed(settings: Settings, *names: str) -> dict[str, Any]:
    values = {name: getattr(settings, name) for name in names}
    return {name: value for name, value in values.items() if value != Settings.param[name].default}
