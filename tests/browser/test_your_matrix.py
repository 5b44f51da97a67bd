import csv
import gzip
import io
import re

import numpy as np
import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect
from scipy.io import mmwrite

import wbrm_core as wbrm
from tests.browser.dashboard import Dashboard
from tests.servers import running_server
from wbrm_app.page.matrix import texts as matrix_texts
from wbrm_app.plots.parts import drawn_curve

BANNER = b"%%MatrixMarket matrix coordinate real symmetric\n"


def upload(page, name, content, button="Open a file…"):
    with page.expect_file_chooser() as chooser:
        page.get_by_role("button", name=button).click()
    chooser.value.set_files({"name": name, "mimeType": "text/plain", "buffer": content})


def wait_for_analysis(page, terms="Σ εᵢKᵢᵢ"):
    """The sweep may still be running."""
    expect(page.locator(".source .terms")).to_contain_text(terms)
    expect(page.locator(".progress .count")).to_have_text("All states analysed")


def expect_numbers(page, analysis, eta=1.0, units="levels"):
    shown = matrix_texts.numbers(analysis, None, units, eta)
    for name, remark in shown["remarks"].items():
        card = page.get_by_role("tabpanel", name="Your matrix").locator(f".number-{name}")
        expect(card.locator(".estimate")).to_have_text(shown["values"][name])
        expect(card.locator(".remark")).to_have_text(remark)


def enter(page, label, text):
    field = page.get_by_role("textbox", name=label, exact=True)
    field.fill(text)
    field.press("Enter")


def test_upload_analyse_download_and_open_a_state(visit, page):
    matrix = wbrm.Model(b=3, lam=2.0, n=230).sample(seed=4).to_dense()[::-1, ::-1] * 0.37
    lines = [";".join(f"{x:.17e}".replace(".", ",") for x in row) for row in matrix]
    content = "\r\n".join(["Mon hamiltonien", *lines]).encode("utf-16")
    assert len(content) > 2 * 2**20  # it goes in several pieces
    expected = wbrm.analyze(matrix)

    dashboard = visit("tab=matrix&model_particles=4")
    upload(page, "mine.csv", content)
    wait_for_analysis(page, "mine.csv")
    expect(page.locator(".source .size")).to_contain_text("N = 230, b = 3")
    expect(page.locator(".remarks")).to_contain_text("Read commas as decimal marks")
    expect_numbers(page, expected)

    name, table = dashboard.download(dashboard.button("Download the table as CSV").click)
    rows = list(csv.DictReader(io.StringIO(table.decode())))
    assert name == "states-mine-lam1.csv"
    assert [float(row["energy"]) for row in rows] == pytest.approx(expected.energies)
    assert [int(row["p1"]) for row in rows] == expected.p1.tolist()
    assert [int(row["p2"]) for row in rows] == expected.p2.tolist()

    def download(chart, what):
        page.locator(f".chart-matrix-{chart} summary").click()
        item = page.locator(f".chart-matrix-{chart}").get_by_text(what)
        return dashboard.download(item.click)[1]

    rows = csv.DictReader(io.StringIO(download("ldos", "Data as CSV").decode()))
    ldos = [float(row["y"]) for row in rows if row["series"] == "ldos"]
    assert ldos == pytest.approx(drawn_curve(expected.in_levels, "ldos").density)
    assert download("eigenfunction", "Figure as PDF").startswith(b"%PDF")

    dashboard.button("Later states").click()
    dashboard.button("Open state 117").click()
    state = page.get_by_role("tabpanel", name="One state")
    expect(state).to_contain_text("mine.csv")
    expect(state).to_contain_text(re.compile(f"{expected.p1[116]}\\D+{expected.p2[116]}"))

    page.get_by_role("tab", name="Your matrix").click()
    file = io.BytesIO()
    mmwrite(file, wbrm.lipkin(10).to_sparse())
    upload(page, "again.mtx.gz", gzip.compress(file.getvalue()))
    wait_for_analysis(page, "again.mtx.gz")
    expect(page.locator(".listing .rows")).to_have_text("1–21 of 21")

    # That matrix becomes H₀, and V is one of two in its file.
    file, v = io.BytesIO(), 1j * (np.eye(21, k=1) - np.eye(21, k=-1))
    np.savez(file, V=v, W=np.ones((21, 21)))
    upload(page, "two.npz", file.getvalue(), "Add V…")
    expect(page.locator(".faults")).to_contain_text("holds 2 matrices")
    for name, matrix in ("W", np.ones((21, 21))), ("V", v):
        if name == "V":
            dashboard.button("Reading options…").click()
        page.locator(".reading [name=name]").select_option(name)
        dashboard.button("Read it again").click()
        expect(page.locator(".remarks")).to_contain_text(f"two.npz: Read '{name}'")
        expect_numbers(page, wbrm.analyze(wbrm.Family(wbrm.lipkin(10).to_dense(), matrix).at(1)))


def test_a_model_follows_its_controls_and_its_link_and_code_repeat_it(visit, page):
    expected = wbrm.analyze(wbrm.lipkin(20))
    dashboard = visit("tab=matrix&model=xxz&model_sites=6")
    chain = wbrm.builtin("xxz", sites=6)
    page.get_by_role("slider", name="Coupling λ").last.press("End")
    dashboard.wait_for_setting("model_lam", 1.5)
    expect(page.locator(".along i")).to_have_count(12)
    expect_numbers(page, wbrm.analyze(chain.at(1.5)))
    (point,) = wbrm.sweep_family(chain, [1.5]).points
    assert dashboard.data("matrix-sweep", "w_L")[-1] == pytest.approx(point.in_levels.w_l)
    expect(page.locator(".coupling .verdict")).to_have_attribute("data-verdict", point.verdict())

    page.get_by_role("combobox", name="Model").select_option("Lipkin model")
    enter(page, "Particles Ω", "20")
    expect_numbers(page, expected)
    found = Axe().run(page).response["violations"]
    assert [v["id"] for v in found if v["impact"] in ("serious", "critical")] == []

    enter(page, "From energy", "10")
    dashboard.wait_for_setting("emin", "10")
    enter(page, "To energy", "5")
    expect(dashboard.messages).to_contain_text("The range runs from 10 to 5")
    expect(page.get_by_label("To energy")).to_have_value(f"{expected.energy_range[1]:.6g}")
    enter(page, "To energy", "30")
    enter(page, "Chosen η", "0.5")
    dashboard.button("In energy").click()
    dashboard.wait_for_setting("units", "energy")

    dashboard.open(page.url)
    wait_for_analysis(page)
    expected = expected.over((10, 30))
    expect_numbers(page, expected, 0.5, "energy")
    ldos = drawn_curve(expected.in_energy, "ldos").density
    assert dashboard.data("matrix-ldos", "ldos") == pytest.approx(ldos)

    page.get_by_text("Results", exact=True).click()
    dashboard.button("Reproduce this view…").click()
    code = page.locator("textarea#python")
    expect(code).to_have_value(re.compile("wbrm.analyze"))
    exec(code.input_value(), names := {})
    assert names["analysis"].in_energy.w_l == expected.in_energy.w_l


def test_bad_files_are_refused_and_good_ones_stay_private(new_page, tmp_path):
    flags = "--workers", 1, "--max-upload-mb", 1, "--max-n", 600, "--cache-dir", tmp_path
    with running_server(*flags) as server:
        page, other = new_page(), new_page()
        Dashboard(page, f"{server.url}?tab=matrix&model_particles=4")
        wait_for_analysis(page)
        name = "<img src=x onerror=alert(1)>.csv"
        upload(page, name, b"987.654321")
        wait_for_analysis(page, name)

        for content, message in (
            (
                b"1,2\n2,<b>x</b>",
                "row 2, column 2 (line 2 of the file) is not a number: '<b>x</b>'",
            ),
            (b"", "holds no lines of numbers"),
            (b"1" * (2**20 + 1), "over the limit of 1 MB"),
            (gzip.compress(b"1" * 2**21), "Decompressed"),
            (BANNER + b"601 601 0", "limit of 600 rows"),
            (BANNER + b"600 600 1\n600 1 1", "b = 599"),
        ):
            upload(page, "bad.txt", content)
            expect(page.locator(".faults")).to_contain_text(message)
        expect(page.locator(".listing tbody")).to_contain_text("987.654")

        Dashboard(other, page.url)
        expect(other.locator(".faults")).to_contain_text(f"This view was of {name}: open it again")
        expect(other.locator(".listing tbody")).to_be_empty()
        assert "Traceback" not in server.log
    stored = b"".join(path.read_bytes() for path in tmp_path.rglob("*") if path.is_file())
    secret = np.float64(987.654321)
    assert not any(s in stored for s in (b"987.654", secret.tobytes(), secret.byteswap().tobytes()))


def test_a_long_analysis_can_be_stopped_continued_and_replaced(visit, page):
    file = io.BytesIO()
    np.save(file, wbrm.Model(b=399, lam=8.0, n=400).sample().to_dense())
    visit("tab=matrix&model_particles=4")
    upload(page, "full.npy", file.getvalue())
    work = page.locator(".progress")
    expect(page.locator(".source .terms")).to_contain_text("full.npy")
    expect(page.locator(".desk .number-w_l b")).to_have_text(re.compile(r"\d"))
    page.get_by_role("button", name="Exact regions: about").click()
    expect(page.locator(".exact")).to_be_hidden()
    work.get_by_role("button", name="Stop").click()
    expect(work).to_have_attribute("data-state", "stopped")
    work.get_by_role("button", name="Continue").click()
    expect(work).to_have_attribute("data-state", "running")
    page.get_by_role("combobox", name="Model").select_option("Lipkin model")
    wait_for_analysis(page)
    expect_numbers(page, wbrm.analyze(wbrm.lipkin()))


def test_two_dropped_files_are_asked_about_and_a_refusal_comes_into_view(visit, page):
    dashboard = visit("tab=matrix&model_particles=4")
    wait_for_analysis(page)
    drop = """(files) => {
      const dataTransfer = new DataTransfer()
      for (const [name, text] of files) dataTransfer.items.add(new File([text], name))
      document.body.dispatchEvent(new DragEvent("drop", {dataTransfer, bubbles: true}))
    }"""
    page.evaluate(drop, [["v.txt", "0 1 0\n1 0 1\n0 1 0"], ["h0.txt", "1\n2\n4"]])
    dashboard.button("h0.txt").click()
    dashboard.wait_for_setting("v_file", "v.txt")
    chain = wbrm.Family([1, 2, 4], np.eye(3, k=1) + np.eye(3, k=-1))
    expect_numbers(page, wbrm.analyze(chain.at(1)))

    page.locator(".listing tbody").scroll_into_view_if_needed()
    page.evaluate(drop, [["bad.txt", "1 2\n3 x"]])
    expect(page.locator(".faults")).to_contain_text("Still on show: h0.txt + λ v.txt")
    expect(page.locator(".faults")).to_be_in_viewport(ratio=1)
