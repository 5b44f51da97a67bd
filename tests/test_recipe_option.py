"""The manual's new option of the model, really added, appears wherever an option should."""

import json
import shlex

import numpy as np
import pytest

from tests.recipes import ROOT, Copy

PROGRAM = f"""
import json, sys, numpy as np, wbrm_core as wbrm
sys.path.append({str(ROOT)!r})
from tests.app.test_page_session import opened
from wbrm_app.page.controls import Controls
from wbrm_app.settings.page import pinned_run
from wbrm_core.theory.ldos import wigner_curve

model = wbrm.Model(3, 2, 100, taper=0.5)
result = wbrm.simulate(model, 2)
wbrm.save(result, "run.wbrm")
wbrm.save(wbrm.sweep(1, [1], 2, taper=0.5), "sweep.wbrm")
epsilon, density = wigner_curve(3, 2, model.variant)
session, run, _ = opened(dict(b="3", lam="2", n="100", realizations="2", taper="0.5"))
run.finish()
session.runs.toggle_pin()
python, commands = session.explore.reproduce()
print(json.dumps(dict(
    ratios=(model.sample().bands[0] / wbrm.Model(3, 2, 100).sample().bands[0]).tolist(),
    variances=[(model.shell_radius / 2) ** 2, np.trapezoid(epsilon**2 * density, epsilon)],
    w_l=[result.w_l, session.runs.run.value.w_l],
    files=[wbrm.load(name).settings["taper"] for name in ("run.wbrm", "sweep.wbrm")],
    address=session.browser.query,
    controls=str(Controls._constants),
    pin=pinned_run(session.settings.pin)["taper"],
    old_pin=pinned_run("3,2,100,2,0,unitary,0,1,ladder")["symmetry"],
    python=python,
    command=commands.splitlines()[0],
)))
"""


def test_an_option_is_one_file_and_two_lines(tmp_path):
    copy = Copy(tmp_path, "An option of the model")
    found = copy.run(PROGRAM)
    variances = np.exp(-0.5 * np.arange(3))
    assert found["ratios"][1:] == pytest.approx(np.sqrt(variances))
    assert found["variances"] == pytest.approx([2 * 2**2 * variances.sum()] * 2, rel=0.02)
    assert found["files"] == [0.5, 0.5] and found["w_l"][0] == found["w_l"][1]
    assert "taper=0.5" in found["address"] and "taper=0.5" in found["python"]
    assert "Taper" in found["controls"]
    assert (found["pin"], found["old_pin"]) == (0.5, "unitary")
    printed = json.loads(copy.wbrm(*shlex.split(found["command"])[1:], "--json"))
    assert (printed["taper"], printed["w_l"]) == (0.5, found["w_l"][0])
