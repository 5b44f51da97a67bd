"""The Python lines and the command that give what the Dynamics tab shows."""

from typing import TYPE_CHECKING

import numpy as np

from wbrm_core.arrays import Floats
from wbrm_core.runs.spectrum import EnergyRange

from ...settings.page import Settings
from ...settings.values import as_text

if TYPE_CHECKING:
    from ..matrix.source import Member


def for_model(settings: Settings, times: Floats) -> tuple[str, str]:
    counts = {"realizations": settings.realizations, "seed": settings.seed}
    keywords = "".join(f", {name}={value}" for name, value in counts.items())
    run = settings.model.settings | counts
    flags = " ".join(f"--{name} {as_text(value)}" for name, value in run.items())
    return _code(settings, f"wbrm.{settings.model!r}", keywords, flags, times)


def for_matrix(
    settings: Settings, member: "Member", ends: EnergyRange, times: Floats
) -> tuple[str, str]:
    keywords = f", energy_range={ends!r}" * (ends != (None, None))
    given = zip(("emin", "emax"), ends, strict=True)
    flags = "".join(f" --{name} {as_text(end)}" for name, end in given if end is not None)
    return _code(settings, member.python, keywords, member.arguments + flags, times)


def _code(
    settings: Settings, source: str, keywords: str, flags: str, times: Floats
) -> tuple[str, str]:
    if settings.dynamics == "levels":
        plot, command = "plot_level_statistics", f"wbrm level-statistics {flags}"
        lines, shown = f"found = wbrm.level_statistics(source{keywords})", "found"
    else:
        python, option = _times(times)
        plot, command = "plot_quench", f"wbrm quench {flags} {option}"
        lines = (
            f"found = wbrm.quench(source, {python}{keywords})\n"
            f"result = wbrm.simulate(source{keywords})  # for the NPT region"
        )
        shown = f"found, result, eta={as_text(settings.eta)}"
    return (
        f"import holoviews as hv\nimport numpy as np\nimport wbrm_core as wbrm\n"
        f"from wbrm_app.plots import {plot}\n\nsource = {source}\n{lines}\n\n"
        f'hv.extension("bokeh")\n{plot}({shown})\n',
        command + "\n",
    )


def _times(times: Floats) -> tuple[str, str]:
    ends = as_text(float(times[0])), as_text(float(times[-1])), str(len(times))
    if times.all() and np.array_equal(times, np.geomspace(times[0], times[-1], len(times))):
        return f"np.geomspace({', '.join(ends)})", f"--log-times {':'.join(ends)}"
    if np.array_equal(times, np.linspace(times[0], times[-1], len(times))):
        return f"np.linspace({', '.join(ends)})", f"--times {':'.join(ends)}"
    listed = [as_text(time) for time in times.tolist()]
    return f"[{', '.join(listed)}]", f"--times {','.join(listed)}"
