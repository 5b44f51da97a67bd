"""Taking results away from the page, and bringing them back."""

import csv
import io
import json
import shlex
import subprocess

import holoviews as hv
import numpy as np
import pytest
from playwright.sync_api import expect

import wbrm_core as wbrm
from tests.servers import WBRM
from wbrm_core.files.runs import dumps, loads

QUICK = "b=2&lam=3&n=200&realizations=3"


def choose(dashboard, item):
    dashboard.page.get_by_label("Results", exact=True).click()
    dashboard.button(item).click()


def open_file(dashboard, name, content):
    with dashboard.page.expect_file_chooser() as chooser:
        choose(dashboard, "Open a saved file…")
    chooser.value.set_files({"name": name, "mimeType": "application/zip", "buffer": content})


def test_every_plot_downloads_its_data_and_a_figure(visit):
    dashboard = visit(QUICK)
    dashboard.wait_until_done()

    def download(chart, item):
        pane = dashboard.page.locator(f".chart-{chart}")
        pane.locator("summary").click()
        return dashboard.download(pane.get_by_role("button", name=item).click)

    for chart, layer, suffix, signature in (
        ("eigenfunction", "eigenfunction", "pdf", b"%PDF"),
        ("ldos", "ldos", "svg", b"<svg"),
        ("sweep", "simulation", "png", b"\x89PNG"),
    ):
        name, figure = download(chart, suffix.upper())
        assert name == f"{chart}-b2-lam3-n200-seed0-realizations3.{suffix}"
        assert signature in figure[:500]
        rows = csv.DictReader(io.StringIO(download(chart, "CSV")[1].decode("utf-8-sig")))
        saved = np.array([float(row["y"] or "nan") for row in rows if row["series"] == layer])
        shown = dashboard.data(chart, layer)
        assert saved[saved > 0] == pytest.approx(shown[shown > 0], rel=1e-9, abs=0)


def test_a_saved_run_reopens_and_takes_more_realizations(visit):
    dashboard = visit(f"{QUICK}&seed=5")
    dashboard.wait_for_run()
    name, content = dashboard.download(lambda: choose(dashboard, "Save the run"))
    assert name == "run-b2-lam3-n200-seed5-realizations3.wbrm"

    dashboard.button("Reset").click()
    dashboard.wait_for_setting("b", 8)
    open_file(dashboard, "<b>cut</b>.wbrm", content[:200])
    expect(dashboard.messages).to_contain_text("<b>cut</b>.wbrm is damaged")
    open_file(dashboard, name, content)
    dashboard.wait_for_setting("seed", 5)
    dashboard.enter("realizations", 7)
    dashboard.wait_for_setting("realizations", 7)
    dashboard.wait_for_run()
    unbroken = wbrm.simulate(wbrm.Model(2, 3, 200), realizations=7, seed=5)
    np.testing.assert_array_equal(dashboard.data("ldos", "ldos"), unbroken.ldos.density)


def test_a_saved_sweep_reopens_with_its_own_points(visit):
    dashboard = visit(QUICK)
    sweep = wbrm.sweep(1, [0.5, 1.5, 6], realizations=2, seed=3)
    open_file(dashboard, "mine.wbrm", dumps(sweep))
    dashboard.wait_for_setting("b", 1)
    dashboard.enter("realizations", 4)
    dashboard.wait_for_setting("realizations", 4)
    dashboard.wait_until_done()
    _, content = dashboard.download(lambda: choose(dashboard, "Save the sweep"))
    assert loads(content).points == sweep.refine(4).points


def test_the_code_on_show_reproduces_the_view(visit):
    dashboard = visit(f"{QUICK}&seed=4&scale=linear&centre=edges&semicircle=1&eta=0.7")
    dashboard.wait_until_done()
    choose(dashboard, "Reproduce this view…")
    dialog = dashboard.page.get_by_role("dialog")
    expect(dialog.get_by_label("Link", exact=True)).to_have_value(dashboard.page.url)

    names = {}
    exec(dialog.get_by_label("Python", exact=True).input_value(), names)
    curves = names["plots"].traverse(lambda curve: curve.dimension_values(1), [hv.Curve])
    for layer in ("eigenfunction", "eigenfunction"), ("ldos", "ldos"), ("ldos", "semicircle"):
        assert any(np.array_equal(dashboard.data(*layer), curve) for curve in curves), layer

    run, sweep = (
        json.loads(
            subprocess.check_output([*WBRM, *shlex.split(line)[1:], "--json", "--workers=1"])
        )
        for line in dialog.get_by_label("Command line", exact=True).input_value().splitlines()
    )
    assert run["w_l"] == np.ptp(dashboard.data("ldos", "w_L", "x"))
    widths = [point["np_mean"] for point in sweep["points"]]
    assert widths == dashboard.data("sweep", "simulation").tolist()
