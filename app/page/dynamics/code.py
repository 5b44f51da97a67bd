"""The Python lines and the command that give what the Dynamics tab shows."""

import numpy as np

from wbrm_core.doors.models import BuiltIn, Floats

from ...settings.values import as_text
from ..parts.code import program
from ..subjects.subject import Subject


def for_levels(subject: Subject, plot: str) -> tuple[str, str]:
    lines = [f"found = wbrm.level_statistics({subject.python}{subject.keywords})"]
    return program(lines, f"{plot}(found)"), f"wbrm level-statistics {subject.arguments}\n"


def for_quench(subject: Subject, times: Floats, eta: float) -> tuple[str, str]:
    expression, option = _times(times)
    remark = "" if subject.kind == "model" else ", which the page only estimates"
    lines = [
        f"source = {subject.python}",
        f"found = wbrm.quench(source, {expression}{subject.keywords})",
        f"result = wbrm.simulate(source{subject.keywords})  # for the NPT region{remark}",
    ]
    python = program(lines, f"plot_quench(found, result, eta={as_text(eta)})")
    return python, f"wbrm quench {subject.arguments} {option}\n"


def for_neel_state(subject: Subject, chain: BuiltIn, times: Floats) -> tuple[str, str]:
    expression, option = _times(times)
    sites = dict(chain.values)["sites"]
    lines = [
        f"source = {subject.python}",
        f'neel = wbrm.basis_state("{chain.name}", "{chain.neel}", sites={sites})',
        f"found = wbrm.quench(source, {expression}{subject.keywords}, initial=neel)",
    ]
    command = f"wbrm quench {subject.arguments} --initial {chain.neel} {option}\n"
    return program(lines, "plot_quench(found)"), command


def _times(times: Floats) -> tuple[str, str]:
    ends = as_text(float(times[0])), as_text(float(times[-1])), str(len(times))
    if times.all() and np.array_equal(times, np.geomspace(times[0], times[-1], len(times))):
        return f"np.geomspace({', '.join(ends)})", f"--log-times {':'.join(ends)}"
    if np.array_equal(times, np.linspace(times[0], times[-1], len(times))):
        return f"np.linspace({', '.join(ends)})", f"--times {':'.join(ends)}"
    listed = [as_text(time) for time in times.tolist()]
    return f"[{', '.join(listed)}]", f"--times {','.join(listed)}"
