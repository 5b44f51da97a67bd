from pathlib import Path

import nbformat
from nbclient import NotebookClient
from playwright.sync_api import expect

import wbrm_core as wbrm

NOTEBOOK = Path(__file__).parents[2] / "examples" / "model-to-sweep.ipynb"


def test_the_example_notebook_runs_and_its_plots_draw_offline(tmp_path, browser):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    fit = wbrm.load(tmp_path / "sweep.wbrm").log_fit
    assert 2.2 < fit.parameters["c"] < 2.8  # on its way to 2√2
    assert f"c = {fit.parameters['c']:.2f}" in outputs[-1].text

    # What a notebook's page does with the outputs: it runs their scripts and shows their HTML.
    page = browser.new_page(offline=True)
    page.route("**/*", lambda route: route.abort())
    bundles = [output.get("data", {}) for output in outputs]
    for bundle in bundles:
        if script := bundle.get("application/javascript"):
            page.add_script_tag(content=script)
    page.wait_for_function("window.Bokeh?.Panel")
    page.set_content("".join(bundle.get("text/html", "") for bundle in bundles))
    expect(page.locator(".bk-Figure")).to_have_count(3)
