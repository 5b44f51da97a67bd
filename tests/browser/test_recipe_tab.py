"""The manual's new tab, really added, has all that the others have."""

import pytest
from playwright.sync_api import expect

import wbrm_core as wbrm
from tests.browser.dashboard import Dashboard
from tests.browser.test_results import choose
from tests.recipes import Copy
from tests.servers import running_server
from wbrm_core.files.runs import loads


def test_a_tab_is_one_file_and_one_line(page, tmp_path):
    copy = Copy(tmp_path, "A tab")
    with running_server("--workers", 1, env=copy.environment, cwd=tmp_path) as server:
        dashboard = Dashboard(page, f"{server.url}?tab=widths&b=1&lam=2&n=60&realizations=9999")
        expect(page.get_by_role("tab", name="Widths")).to_have_attribute("aria-selected", "true")
        dashboard.button("Stop").click()
        expect(dashboard.button("Continue")).to_be_visible()
        dashboard.enter("realizations", 1)
        dashboard.wait_for_setting("realizations", 1)
        dashboard.wait_until_done()
        expected = wbrm.simulate(wbrm.Model(1, 2, 60), 1)
        shown = dashboard.data("widths", "N_p")
        assert shown == pytest.approx(expected.np_distribution.probability)
        expect(page.locator(".chart-widths .plot")).to_be_in_viewport()

        name, content = dashboard.download(lambda: choose(dashboard, "Save the run"))
        assert name == "run-b1-lam2-n60-seed0.wbrm"
        assert loads(content).np_mean == expected.np_mean
        choose(dashboard, "Reproduce this view…")
        expect(page.get_by_role("dialog")).to_be_visible()
        exec(page.get_by_label("Python", exact=True).input_value(), names := {})
        assert names["result"].np_mean == expected.np_mean
        assert "Traceback" not in server.log
