import shlex

import numpy as np
import pytest

import wbrm_core as wbrm
from wbrm_app.drawing.export import export
from wbrm_app.page import matrix_texts
from wbrm_app.plots.matrix import UNITS, matrix_charts

EXAMPLE = wbrm.lipkin(12).to_dense()
ODD_MATRICES = {
    "one number": [[0.0]],
    "diagonal": np.diag([1.0, 1, 5]),
    "no diagonal": np.ones((6, 6)) - np.eye(6),
    "tiny": EXAMPLE * 1e-200,
    "huge": EXAMPLE * 1e200,
    "shifted": EXAMPLE + 1e12 * np.eye(len(EXAMPLE)),
}


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", ODD_MATRICES)
def test_any_matrix_has_plots_with_usable_axes(name):
    analysis = wbrm.analyze(ODD_MATRICES[name])
    for units, scale in zip(UNITS, ("linear", "log"), strict=True):
        charts = matrix_charts(analysis, units, scale, 1.0)
        for low, high in (axis.limits for chart in charts[:2] for axis in (chart.x, chart.y)):
            assert -np.inf < low < high < np.inf
    assert all(export(chart, "png").startswith(b"\x89PNG") for chart in charts)


def test_the_table_tells_the_states_of_a_shifted_matrix_apart():
    analysis = wbrm.analyze(EXAMPLE + 1e9 * np.eye(len(EXAMPLE)))
    shown = [float(row[1]) for row in matrix_texts.table_cells(analysis, slice(None))]
    assert shown == pytest.approx(analysis.energies, rel=0, abs=1e-3)


def test_a_files_name_stays_a_name_in_the_command():
    command = matrix_texts.commands("-a b'; $(x).csv", (-1e-5, None))
    assert shlex.split(command) == ["wbrm", "analyze", "./-a b'; $(x).csv", "--emin", "-1e-05"]
