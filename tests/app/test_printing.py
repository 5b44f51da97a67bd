import csv
import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from wbrm_app.drawing.chart import Axis, Band, Chart, Heatmap, Line, Notes, Points, Rules, Spans
from wbrm_app.drawing.printing import to_bytes, to_figure
from wbrm_app.drawing.table import to_csv
from wbrm_core import InputError

CHART = Chart(
    "all",
    r"Every layer at $\lambda = 5$",
    Axis(r"$\varepsilon$"),
    Axis(r"$\langle N_p\rangle$", log=True),
    (
        Heatmap("map", [0, 1, 2], [1, 2], [[0.25, np.nan]], (0, 1), label=r"$\eta$"),
        Spans("region", [0.5], [1.5], role="npt", label="NPT"),
        Band("band", [0, 1], [-1, 1], [2, 3]),
        Line("curve", [0, 1, 2], [1 / 3, 0, np.nan], label="curve"),
        Line("empty", [], [], label="absent"),
        Points("points", [1], [2], error=[np.nan], label="points"),
        Rules("rule", [2], vertical=False),
        Notes("note", [1], [1], ("=cmd|'x'!A1 $^$",)),
    ),
)


def test_csv_keeps_every_digit_and_text_stays_text():
    rows = list(csv.DictReader(io.StringIO(to_csv(CHART))))
    by_series = {row["series"]: row for row in reversed(rows)}
    assert len(rows) == 11
    assert float(by_series["curve"]["y"]) == 1 / 3
    assert by_series["points"]["error"] == ""
    assert by_series["rule"]["y"] == "2.0"
    assert by_series["note"]["text"].startswith("'=")
    assert [rows[0][name] for name in ("x_low", "x_high", "value")] == ["0.0", "1.0", "0.25"]
    assert (rows[0]["x_axis"], rows[0]["y_axis"]) == ("epsilon", "<N_p>")


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize(
    ("kind", "start"), [("pdf", b"%PDF"), ("svg", b"<?xml"), ("png", b"\x89PNG")]
)
def test_each_format_prints_even_with_a_title_that_is_not_tex(kind, start):
    assert to_bytes(replace(CHART, title=r"my $\oops_$ 行列.csv"), kind, dpi=50).startswith(start)


def test_the_legend_lists_what_is_drawn():
    (legend,) = to_figure(CHART).legends
    assert [text.get_text() for text in legend.get_texts()] == ["NPT", "curve", "points"]


def test_threads_print_the_same_bytes():
    with ThreadPoolExecutor(3) as pool:
        assert len(set(pool.map(lambda _: to_bytes(CHART, "svg"), range(3)))) == 1


def test_an_unknown_format_is_refused():
    with pytest.raises(InputError, match="pdf, svg or png"):
        to_bytes(CHART, "exe")


def test_a_long_line_of_settings_is_broken_between_settings_and_stays_in_the_figure():
    settings = r"$b$ = 8, $\lambda$ = 5, symmetry = unitary, decay = 0.75, levels = poisson"
    figure = to_figure(replace(CHART, title=f"Title\n{settings}, {settings}"))
    figure.draw_without_rendering()
    title = figure.axes[0].title
    assert figure.bbox.count_contains(title.get_window_extent().corners()) == 4
    assert title.get_text().replace(",\n", ", ") == f"Title\n{settings}, {settings}"
