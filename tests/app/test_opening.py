"""What keeps the way from the command to the first page short."""

import subprocess
import sys

import pytest
from bokeh import models
from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.themes import Theme

from wbrm_app.serving.bokeh_defaults import remember_defaults

OF_THE_PAGE = {"panel", "bokeh", "holoviews", "matplotlib", "pandas"}
SELDOM_NEEDED = {"h5py", "openpyxl", "distributed"} | {
    f"scipy.{part}" for part in ("integrate", "interpolate", "io", "optimize", "signal", "stats")
}
OTHER_TABS = {f"wbrm_app.page.{tab}" for tab in ("state", "dynamics", "paper", "matrix", "lessons")}

#: One process takes these steps in turn. After each, the modules beside it must be absent.
STEPS = [
    ("import wbrm_app.workers.inside_worker", {"numpy", "wbrm_core"}),
    ("import wbrm_app.cli, wbrm_app.serving.server", OF_THE_PAGE | SELDOM_NEEDED | {"numba"}),
    (
        "import wbrm_app.serving.login, wbrm_app.serving.routes, wbrm_app.page.shell, "
        "wbrm_app.page.explore, wbrm_app.page.computations",
        SELDOM_NEEDED | OTHER_TABS | {"numba", "matplotlib.figure"},
    ),
]


def test_each_step_to_the_first_page_imports_only_what_it_needs():
    program = "import sys\n" + "".join(f"{step}\nprint(*sys.modules)\n" for step, _ in STEPS)
    lines = subprocess.check_output([sys.executable, "-c", program], text=True).splitlines()
    for (step, unwanted), line in zip(STEPS, lines, strict=True):
        assert not unwanted.intersection(line.split()), step


@pytest.fixture
def remember(monkeypatch):
    """`remember_defaults`, until the test ends."""
    for name in "_get_default", "has_unstable_default":
        monkeypatch.setattr(PropertyDescriptor, name, vars(PropertyDescriptor)[name])
    monkeypatch.setattr(HasProps, "_overridden_defaults", vars(HasProps)["_overridden_defaults"])
    return remember_defaults.__wrapped__


def test_remembered_defaults_are_bokehs_own(remember):
    def defaults():
        kinds = models.Line, models.Scatter, models.Text, models.Grid, models.DataRange1d
        return [repr(kind().properties_with_values()) for kind in kinds]

    expected = defaults()
    remember()
    assert defaults() == defaults() == expected


def test_models_share_no_list_and_still_follow_a_theme(remember):
    remember()
    first, second = models.Grid(), models.Grid()
    assert first.grid_line_width == 1
    first.tags.append("mine")
    Theme(json={"attrs": {"Grid": {"grid_line_width": 7}}}).apply_to_model(first)
    assert (first.tags, first.grid_line_width) == (["mine"], 7)
    assert (second.tags, second.grid_line_width) == ([], 1)
