"""The Dynamics tab in words: its numbers, its verdicts, and the code that reproduces it."""

import math
from typing import Any

import numpy as np

from wbrm_core import LevelStatistics, Quench
from wbrm_core.arrays import Floats
from wbrm_core.theory.decay import SEMICIRCLE_DECAY_WIDTHS
from wbrm_core.theory.level_laws import MEAN_GAP_RATIO

from ..drawing.formatting import with_error
from ..settings.page import Settings
from ..settings.values import as_text
from .numbers import cards

NUMBER_CARDS = cards(
    {
        "decay_time": (r"$\tau$", "Measured time for $F$ to fall to $1/e$", "eigenfunction"),
        "predicted_time": (r"$1/(N_p + 2\eta b)$", "Time from the NPT region", "shoulder"),
        "sigma": (r"$\sigma$", "Root-mean-square width of the LDOS", "ldos"),
        "plateau": (r"$F(\infty)$", "What stays in the first level", "localization"),
        "saturation": (r"$\delta E(\infty)$", "How far the packet spreads", "localization"),
    }
)


def numbers(quench: Quench | None, predicted_time: float) -> dict[str, str]:
    texts = {"predicted_time": f"{predicted_time:.3g}"} if math.isfinite(predicted_time) else {}
    for name in ("decay_time", "sigma", "plateau", "saturation") if quench else ():
        value, error = getattr(quench, name), getattr(quench, f"{name}_err")
        texts[name] = with_error(value, error) if math.isfinite(value) else "—"
    return texts


def survival_verdict(quench: Quench, predicted_time: float) -> str:
    if not quench.decay_time > 0:
        if np.nanmin(quench.survival, initial=1) < 1 / math.e:
            return "These times begin too late to tell when $F$ falls to $1/e$."
        return f"$F$ does not fall to $1/e$: in the long run {quench.plateau:.0%} stays in place."
    if not predicted_time > 0:
        return rf"$F$ falls to $1/e$ at $\tau$ = {quench.decay_time:.3g}."
    return (
        rf"The decay takes {quench.decay_time / predicted_time:.2g} times $1/(N_p + 2\eta b)$. "
        "Were that exactly $1/w_L$, the factor would be 1 for a Breit–Wigner LDOS and "
        f"{SEMICIRCLE_DECAY_WIDTHS:.2g} for a semicircle."
    )


def packet_verdict(quench: Quench) -> str:
    if not quench.sigma > 0:
        return "Nothing couples the levels, so the packet stays where it starts."
    share = quench.saturation / (math.sqrt(2) * quench.sigma)
    reached = with_error(quench.saturation, quench.saturation_err)
    return (
        rf"The packet stops at $\delta E$ = {reached}, {share:.0%} of the spread in a filled shell"
        + (": the states are localized." if share < 0.5 else ".")
    )


def levels_verdict(found: LevelStatistics) -> str:
    if not found.count:
        return r"There are too few different levels for $\langle r\rangle$."
    limits = ", ".join(f"{law} {value:.4f}" for law, value in MEAN_GAP_RATIO.items())
    return (
        rf"$\langle r\rangle$ = {with_error(found.gap_ratio, found.gap_ratio_err)}, from "
        f"{found.count:,} ratios. The published limits are {limits}; a ladder gives 1."
    )


def reproduction(settings: Settings, member: Any, times: Floats) -> tuple[str, str]:
    """The Python lines and the command. `member` is the user's matrix, or None for the model."""
    if member:
        source, more, flags = member.python, "", member.arguments
    else:
        source = f"wbrm.{settings.model!r}"
        more = f", realizations={settings.realizations}, seed={settings.seed}"
        run = settings.model.settings | {
            "realizations": settings.realizations,
            "seed": settings.seed,
        }
        flags = " ".join(f"--{name} {as_text(value)}" for name, value in run.items())
    if settings.dynamics == "levels":
        plot, command = "plot_level_statistics", f"wbrm level-statistics {flags}"
        lines, shown = f"found = wbrm.level_statistics(source{more})", "found"
    else:
        python, option = _times_texts(times)
        plot, command = "plot_quench", f"wbrm quench {flags} {option}"
        lines = f"found = wbrm.quench(source, {python}{more})\nresult = wbrm.simulate(source{more})"
        shown = f"found, result, eta={as_text(settings.eta)}"
    return (
        f"import holoviews as hv\nimport numpy as np\nimport wbrm_core as wbrm\n"
        f"from wbrm_app.plots import {plot}\n\nsource = {source}\n{lines}\n\n"
        f'hv.extension("bokeh")\n{plot}({shown})\n',
        command + "\n",
    )


def _times_texts(times: Floats) -> tuple[str, str]:
    ends = as_text(float(times[0])), as_text(float(times[-1])), str(len(times))
    if times.all() and np.array_equal(times, np.geomspace(times[0], times[-1], len(times))):
        return f"np.geomspace({', '.join(ends)})", f"--log-times {':'.join(ends)}"
    if np.array_equal(times, np.linspace(times[0], times[-1], len(times))):
        return f"np.linspace({', '.join(ends)})", f"--times {':'.join(ends)}"
    listed = [as_text(time) for time in times.tolist()]
    return f"[{', '.join(listed)}]", f"--times {','.join(listed)}"
