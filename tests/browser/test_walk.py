"""Every tab, with each kind of subject, shows the library's numbers however it is reached."""

import csv
import io
import zipfile
from dataclasses import dataclass
from typing import Any

import numpy as np
import pytest
from playwright.sync_api import expect

import wbrm_core as wbrm
from tests.browser.test_results import choose
from tests.browser.test_your_matrix import enter, upload
from wbrm_app.drawing.typeset import plain
from wbrm_app.paper.catalogue import FIGURES
from wbrm_app.settings.page import TABS
from wbrm_core.files.runs import loads
from wbrm_core.jobs.job import complete
from wbrm_core.runs.dynamics.quench import times_for

pytestmark = pytest.mark.slow

MODEL, COUNTS, STATE = wbrm.Model(2, 3, 120), {"realizations": 2, "seed": 4}, 9
OWN = wbrm.Model(3, 2, 40).sample(seed=1).to_dense()
RANGE = {"energy_range": (5, None)}
FIGURE = FIGURES["eigenfunction"](b=2, lam=2, n=120, realizations=2)


@dataclass
class Subject:
    #: What the library takes for the subject, and its one matrix.
    source: Any
    keywords: dict
    h: wbrm.Hamiltonian
    tabs: tuple[str, ...]
    #: Part of the name of every file that is saved.
    in_names: str


def of_matrix(h, in_names):
    return Subject(h, RANGE, h, ("matrix", "state", "dynamics"), in_names)


SUBJECTS = {
    "model": Subject(
        MODEL, COUNTS, MODEL.sample(4), ("explore", "state", "dynamics", "paper"), "b2-lam"
    ),
    "built-in": of_matrix(wbrm.builtin("lipkin", particles=12).at(0.7), "particles12-lam0.7"),
    "upload": of_matrix(wbrm.Family(OWN).at(0.7), "own-lam0.7"),
}


@dataclass
class Expected:
    """A number of the library, and where the page, a saved file and the code on show have it."""

    value: Any
    is_on_page: Any
    save: str
    in_file: Any
    in_code: str


def card(tab, result, key):
    def is_on_page(dashboard):
        text = dashboard.page.locator(f"#{tab} .number-{key} .estimate")
        expect(text).to_have_text(result.values[key].text)

    return getattr(result, key), is_on_page


def curve(pane, chart, layer, values):
    def is_on_page(dashboard):
        expect(dashboard.page.locator(f".chart-{pane} .legend li").first).to_be_visible()
        assert np.nanmax(dashboard.data(chart, layer)) == pytest.approx(values.max())

    return values.max(), is_on_page


def peak_in_archive(layer):
    def read(content):
        archive = zipfile.ZipFile(io.BytesIO(content))
        tables = (
            io.StringIO(archive.read(name).decode("utf-8-sig")) for name in archive.namelist()
        )
        rows = (row for table in tables for row in csv.DictReader(table))
        return max(float(row["y"] or 0) for row in rows if row["series"] == layer)

    return read


def expected_on(tab, subject):
    def field(key):
        return lambda content: getattr(loads(content), key)

    if tab == "explore":
        shown = card(tab, wbrm.simulate(MODEL, **COUNTS), "loc_length")
        return Expected(*shown, "run", field("loc_length"), "result.loc_length")
    if tab == "matrix":
        shown = card(tab, wbrm.analyze(subject.h, **RANGE), "loc_length")
        return Expected(*shown, "analysis", field("loc_length"), "analysis.loc_length")
    if tab == "dynamics":
        quench = wbrm.quench(subject.source, times_for(subject.source), **subject.keywords)
        return Expected(*card(tab, quench, "plateau"), "quench", field("plateau"), "found.plateau")
    if tab == "state":
        weights = abs(np.linalg.eigh(subject.h.to_dense())[1][:, STATE - 1]) ** 2
        code = "(abs(wbrm.eigenstates(h, state, state).vectors) ** 2).max()"
        shown = curve("state", "state", "state", weights)
        return Expected(*shown, "plots' data", peak_in_archive("state"), code)
    chart = complete(FIGURE.job()).charts[0]
    (layer,) = (each for each in chart.layers if each.name == "eigenfunction")
    code = f"next(x.range(1)[1] for x in plot.traverse() if x.label == {plain(layer.label)!r})"
    shown = curve("paper-1", chart.name, layer.name, layer.y)
    return Expected(*shown, "plots' data", peak_in_archive(layer.name), code)


def wait(dashboard, tab):
    where = ".paper" if tab == "paper" else ".progress"
    expect(dashboard.page.locator(where)).to_have_attribute("data-state", "done")


def choose_subject(dashboard, kind, content):
    """By hand, as far as the page has controls for it."""
    page = dashboard.page
    if kind == "model":
        return
    page.get_by_role("tab", name="Your matrix").click()
    if kind == "upload":
        upload(page, "own.npy", content)
        dashboard.wait_for_setting("file", "own.npy")
    else:
        enter(page, "Particles Ω", "12")
    dashboard.enter("model_lam", 0.7)
    dashboard.wait_for_setting("model_lam", 0.7)
    dashboard.button("All states").click()
    expect(page.locator(".chosen")).to_contain_text(f"{SUBJECTS[kind].h.n} states")
    dashboard.open(page.url.replace("all_states=1", "emin=5"))
    if kind == "upload":
        open_again(dashboard, content)
    dashboard.button(f"Open state {STATE}").click()
    dashboard.wait_for_setting("subject", "matrix")


def open_again(dashboard, content):
    notice = dashboard.page.locator(".faults")
    expect(notice).to_contain_text("This view was of own.npy: open it again.")
    upload(dashboard.page, "own.npy", content, "Open it…")
    expect(notice).to_be_hidden()


def test_the_walk_takes_in_every_tab():
    assert {tab for subject in SUBJECTS.values() for tab in subject.tabs} == set(TABS)


@pytest.mark.parametrize("kind", SUBJECTS)
def test_reload_back_a_link_save_and_reproduce(kind, visit, new_page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("own.npy", OWN)
    content, subject = (tmp_path / "own.npy").read_bytes(), SUBJECTS[kind]
    figure = "figure_settings=b:2,lam:2,n:120,realizations:2"
    state = f"state={STATE}" if kind == "model" else ""
    dashboard = visit(f"b=2&lam=3&n=120&realizations=2&seed=4&model_particles=4&{figure}&{state}")
    page, other = dashboard.page, new_page()
    choose_subject(dashboard, kind, content)

    for tab in subject.tabs:
        expected = expected_on(tab, subject)
        page.get_by_role("tab", name=TABS[tab]).click()
        expect(page.locator(f"#tab-{tab}")).to_have_attribute("aria-selected", "true")
        wait(dashboard, tab)
        expected.is_on_page(dashboard)
        link = page.evaluate("location.href")

        def go_back():
            page.goto("about:blank")
            page.go_back()

        for arrive in page.reload, go_back, None:
            if arrive:
                arrive()
                page.wait_for_selector("html.loaded", state="attached")
            arrived = dashboard if arrive else visit(link.partition("?")[2], other)
            if kind == "upload":
                open_again(arrived, content)
            wait(arrived, tab)
            expected.is_on_page(arrived)
            expect(arrived.messages).to_have_count(0)
        other.goto("about:blank")

        item = f"Save the {expected.save}"
        name, saved = dashboard.download(lambda item=item: choose(dashboard, item))
        assert expected.in_file(saved) == pytest.approx(expected.value)
        assert subject.in_names in name

        choose(dashboard, "Reproduce this view…")
        expect(page.get_by_role("dialog")).to_be_visible()
        lines, _, last = page.get_by_label("Python", exact=True).input_value().rpartition("\n")
        exec(f"{lines}\nplot = {last}", names := {})
        assert eval(expected.in_code, names) == pytest.approx(expected.value)
        page.keyboard.press("Escape")
