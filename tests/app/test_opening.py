"""What keeps the way from the command to the first page short."""

import subprocess
import sys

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
        "wbrm_app.page.explore.tab",
        SELDOM_NEEDED | OTHER_TABS | {"numba", "matplotlib.figure", "holoviews"},
    ),
]


def test_each_step_to_the_first_page_imports_only_what_it_needs():
    program = "import sys\n" + "".join(f"{step}\nprint(*sys.modules)\n" for step, _ in STEPS)
    lines = subprocess.check_output([sys.executable, "-c", program], text=True).splitlines()
    for (step, unwanted), line in zip(STEPS, lines, strict=True):
        assert not unwanted.intersection(line.split()), step
