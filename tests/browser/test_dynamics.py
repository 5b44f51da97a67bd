"""The Dynamics tab, in one visit."""

import numpy as np
from playwright.sync_api import expect

import wbrm_core as wbrm
from tests.browser.test_results import choose
from wbrm_core.runs.dynamics.quench import times_for

MODEL = wbrm.Model(2, 3, 200)


def test_a_level_decays_its_packet_plays_and_the_result_is_saved(visit, tmp_path):
    dashboard = visit("tab=dynamics&b=2&lam=3&n=200&realizations=3")
    page, expected = dashboard.page, wbrm.quench(MODEL, times_for(MODEL), 3)
    dashboard.wait_for_run()
    np.testing.assert_allclose(dashboard.data("survival", "survival"), expected.survival)
    expect(page.locator(".dynamics .verdict")).to_contain_text("gives the decay's time scale")
    dashboard.button("Linear t").click()
    dashboard.wait_for_setting("time_scale", "linear")

    dashboard.button("Spreading packet").click()
    caption = page.locator(".control-time .caption")
    expect(caption).to_have_text(first := f"t = {expected.packet_times[30]:.3g}")
    dashboard.button("Play").click()
    expect(caption).not_to_have_text(first)
    dashboard.button("Pause").click()
    page.get_by_role("slider", name="Time").press("End")
    expect(caption).to_have_text("t = 30")
    expect(dashboard.button("Play")).to_be_visible()
    assert dashboard.data("profile", "profile").max() == expected.packet[-1].max()

    name, content = dashboard.download(lambda: choose(dashboard, "Save the quench"))
    (tmp_path / name).write_bytes(content)
    assert wbrm.load(tmp_path / name).plateau == expected.plateau
    expect(dashboard.messages).to_have_count(0)


def test_the_chain_decays_from_the_neel_state_and_has_long_range_statistics(visit):
    dashboard = visit("tab=dynamics&subject=matrix&model=xxz&model_lam=1")
    h, neel = wbrm.builtin("xxz").at(1), wbrm.basis_state("xxz", "neel")
    dashboard.button("From the Néel state").click()
    dashboard.wait_for_setting("start", "neel")
    expected = wbrm.quench(h, times_for(h, chosen=True), initial=neel)
    np.testing.assert_allclose(dashboard.data("strength", "strength"), expected.strength.density)
    np.testing.assert_allclose(dashboard.data("survival", "survival"), expected.survival)

    dashboard.button("Long range").click()
    expect(dashboard.button("From the Néel state")).to_be_hidden()
    form_factor = wbrm.level_statistics(h).form_factor
    np.testing.assert_allclose(dashboard.data("form-factor", "measured"), form_factor)
    expect(dashboard.messages).to_have_count(0)
