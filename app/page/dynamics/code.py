"""The Python lines and the command that give what the Dynamics tab shows."""

import numpy as np

from wbrm_core.arrays import Floats
from wbrm_core.ensembles.physical import BuiltIn

from ...settings.values import as_text
from ..subjects.subject import Subject


def for_levels(subject: Subject, plot: str) -> tuple[str, str]:
    lines = f"found = wbrm.level_statistics(source{subject.keywords})"
    python = _program(subject, lines, plot, "found")
    return python, f"wbrm level-statistics {subject.arguments}\n"


def for_quench(subject: Subject, times: Floats, eta: float) -> tuple[str, str]:
    expression, option = _times(times)
    lines = (
        f"found = wbrm.quench(source, {expression}{subject.keywords})\n"
        f"result = wbrm.simulate(source{subject.keywords})  # for the NPT region"
    )
    python = _program(subject, lines, "plot_quench", f"found, result, eta={as_text(eta)}")
    return python, f"wbrm quench {subject.arguments} {option}\n"


def for_neel_state(subject: Subject, chain: BuiltIn, times: Floats) -> tuple[str, str]:
    expression, option = _times(times)
    sites = dict(chain.values)["sites"]
    lines = (
        f'neel = wbrm.basis_state("{chain.name}", "{chain.neel}", sites={sites})\n'
        f"found = wbrm.quench(source, {expression}{subject.keywords}, initial=neel)"
    )
    command = f"wbrm quench {subject.arguments} --initial {chain.neel} {option}\n"
    return _program(subject, lines, "plot_quench", "found"), command


def _program(subject: Subject, lines: str, plot: str, shown: str) -> str:
    return f"""\
import holoviews as hv
import numpy as np
import wbrm_core as wbrm
from wbrm_app.plots import {plot}
{subject.imports}
source = {subject.python}
{lines}

hv.extension("bokeh")
{plot}({shown})
"""


def _times(times: Floats) -> tuple[str, str]:
    ends = as_text(float(times[0])), as_text(float(times[-1])), str(len(times))
    if times.all() and np.array_equal(times, np.geomspace(times[0], times[-1], len(times))):
        return f"np.geomspace({', '.join(ends)})", f"--log-times {':'.join(ends)}"
    if np.array_equal(times, np.linspace(times[0], times[-1], len(times))):
        return f"np.linspace({', '.join(ends)})", f"--times {':'.join(ends)}"
    listed = [as_text(time) for time in times.tolist()]
    return f"[{', '.join(listed)}]", f"--times {','.join(listed)}"
