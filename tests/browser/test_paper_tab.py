import csv
import io

import numpy as np
import pytest
from playwright.sync_api import expect

from wbrm_app.paper.catalogue import FIGURES
from wbrm_core.jobs.job import complete


def wait_for_figure(page, name, state="done"):
    page.wait_for_selector(f'.paper[data-figure="{name}"][data-state="{state}"]')


def enter(page, name, text):
    field = page.locator(f'.paper input[name="{name}"]')
    field.fill(text)
    field.press("Enter")
    return field


def test_a_figure_follows_its_controls_and_the_address(visit, page):
    dashboard = visit("tab=paper&figure=h&figure_settings=samples:5000")
    wait_for_figure(page, "h")
    expected = complete(FIGURES["h"](samples=5000).job()).charts[0]
    shown = dashboard.data("h-linear", "h")
    assert shown == pytest.approx(next(layer.y for layer in expected.layers if layer.name == "h"))
    expect(page.locator(".claims tr", has_text="published mean")).to_contain_text("Holds")
    expect(page.locator(".paper .credit")).to_contain_text("Zou")

    download = page.locator(".chart-paper-1 .menu")
    download.locator("summary").click()
    name, content = dashboard.download(download.get_by_text("Data as CSV").click)
    rows = list(csv.DictReader(io.StringIO(content.decode())))
    assert name == "h-linear-b1-m5-samples5000-seed0.csv"
    assert [float(row["y"]) for row in rows if row["series"] == "h"] == pytest.approx(shown)

    legend = page.locator(".chart-paper-1 .legend")
    expect(legend).to_contain_text("Zou")
    page.get_by_label("The authors' values").uncheck()
    expect(legend).not_to_contain_text("Zou")

    field = enter(page, "b", "<b>2</b>")
    expect(dashboard.messages).to_contain_text("not '<b>2</b>'")
    expect(field).to_have_value("1")
    enter(page, "b", "2")
    dashboard.wait_for_setting("figure_settings", "b:2,m:10,samples:5000,seed:0")
    page.wait_for_function("Math.max(...columnsOf('h-linear', 'h').x) > 5")

    dashboard.button("Path summation").click()
    wait_for_figure(page, "paths")
    assert dashboard.data("paths", "paths") == pytest.approx(dashboard.data("paths", "pivots"))
    expect(page.locator(".chart-paper-2")).to_be_hidden()
    page.locator('nav button[value="h"]').click()
    expect(page.locator('.paper input[name="m"]')).to_have_value("10")


def test_the_map_fills_in_stops_and_opens_a_model(visit, page):
    dashboard = visit("tab=paper&figure=map&figure_settings=b:100,lam:50,realizations:8")
    assert len(dashboard.data("eta-map", "eta", "color")) < 88
    dashboard.button("Stop").click()
    wait_for_figure(page, "map", "stopped")
    cells = len(dashboard.data("eta-map", "eta", "color"))
    dashboard.button("Continue").click()
    page.wait_for_function(f"columnsOf('eta-map', 'eta').color.length > {cells}")

    left, top = page.evaluate("""() => {
      const view = Bokeh.index.find_one(figureOf("eta-map"))
      const {left, top} = view.el.getBoundingClientRect()
      return [left + view.frame.x_scale.compute(0.5), top + view.frame.y_scale.compute(2)]
    }""")
    page.mouse.click(left, top)
    dashboard.wait_for_setting("lam", "0.5")
    assert dashboard.query["b"] == "2"
    expect(page.get_by_role("tab", name="Explore")).to_have_attribute("aria-selected", "true")
    assert np.isfinite(dashboard.data("ldos", "ldos")).any()
