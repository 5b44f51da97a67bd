"""The manual's links lead somewhere, its examples run, and its reference is complete."""

import pkgutil
import re
import subprocess
import sys
from pathlib import Path
from urllib.parse import parse_qsl

import numpy as np
import pytest
from scipy import io
from typer.main import get_command

import wbrm_core as wbrm
from benchmarks.speed import TARGETS
from docs.extensions import reference
from tests.app.test_state_view import Bench
from tests.recipes import blocks
from wbrm_app.cli import cli
from wbrm_app.page.lessons import LessonPanel
from wbrm_app.page.session import Session
from wbrm_app.settings.page import PRESETS, TABS
from wbrm_core.jobs.job import complete

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def text_of(page):
    return (DOCS / f"{page}.md").read_text(encoding="utf-8")


def code_of(page, language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", text_of(page), re.DOTALL))


def run_python(page):
    """Gives the names that the page's blocks leave behind."""
    exec(code_of(page, "python"), names := {})
    return names


def run_commands(page, command):
    """Gives what each of the page's commands prints."""
    lines = re.findall(r"^wbrm ([^#\n]*)", code_of(page, "sh").replace("\\\n", ""), re.MULTILINE)
    assert lines
    return [command.text(line) for line in lines]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    text = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / name if name else page
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), anchor


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\(docs/([\w-]+)\.md", PAGES[0].read_text(encoding="utf-8")))
    assert linked == {page.stem for page in DOCS.glob("*.md")} - {"index"}


@pytest.mark.slow
def test_the_site_refuses_whatever_is_broken(tmp_path):
    broken = "[a](lost.md)", "[b](other.md#gone)", "[c](lost.ipynb)", "![d](lost.png)", r"$\lost$"
    (tmp_path / "index.md").write_text("\n\n".join(["# Index", *broken]))
    (tmp_path / "other.md").write_text("---\norphan: true\n---\n# Other")
    build = [sys.executable, "-m", "sphinx", "-qW", "-c", DOCS, tmp_path, tmp_path / "site"]
    done = subprocess.run(build, capture_output=True, encoding="utf-8")
    assert done.returncode
    for name in "lost.md", "gone", "lost.ipynb", "lost.png", r"\lost":
        assert name in done.stderr


def test_the_tour_gives_the_numbers_that_it_quotes(command, capsys):
    first = run_python("explore")["result"]
    assert f"# {capsys.readouterr().out}" in text_of("explore")
    assert "51.30" in run_commands("explore", command)[0]

    strong, weak = (
        wbrm.simulate(wbrm.Model(**PRESETS[f"{name} coupling"]), 10) for name in ("Strong", "Weak")
    )
    assert strong.np_mean > 3 * first.np_mean and strong.w_l > 3 * first.w_l
    assert (strong.verdict(), weak.verdict()) == ("holds", "fails")
    assert (round(weak.predicted_width()), round(weak.w_l)) == (19, 7)


@pytest.mark.slow
def test_the_teachers_handout_is_written(command, tmp_path):
    run_commands("teaching", command)
    assert "Week 3" in (tmp_path / "week3.html").read_text(encoding="utf-8")


def test_the_page_on_your_own_matrix_runs(command, tmp_path):
    names = run_python("your-matrix")
    assert names["swept"].realizations == 20 and (tmp_path / "chain.png").exists()

    h = wbrm.Model(2, 1, 50).sample().to_dense()
    np.save("h.npy", h)
    np.savetxt("h0.txt", h.diagonal())
    io.mmwrite("v.mtx", h - np.diag(h.diagonal()))
    assert all("w_L" in printed for printed in run_commands("your-matrix", command))


def test_the_library_page_runs_from_top_to_bottom(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run_python("library")
    names["loky"].get_reusable_executor().shutdown()
    assert names["result"].np_mean == pytest.approx(51.1, rel=0.015)


@pytest.mark.slow
def test_the_examples_of_the_other_pages_run(command):
    assert run_python("dynamics")["q"].survival[10] == pytest.approx(0.356, abs=0.015)
    assert run_python("large-matrices")["found"].in_energy.w_l > 0
    for page in "dynamics", "large-matrices", "run-files", "reference/commands":
        assert all(run_commands(page, command))


def whole_page(query, monkeypatch):
    """With every tab and the lessons. Gives it, and the keys that it keeps in its address."""
    keys, keep = set(), Session._keep_in_address

    def noted(session, owner, names):
        keys.update(names)
        keep(session, owner, names)

    monkeypatch.setattr(Session, "_keep_in_address", noted)
    session = Session(Bench(), query)
    session.shared(LessonPanel)
    for name in TABS:
        session.tab(name)
    return session, keys


def test_the_reference_explains_every_address_key(monkeypatch):
    rows = [line.split(" | ") for line in reference.address() if line.startswith("| `")]
    assert {row[0].strip("|` ") for row in rows} == whole_page({}, monkeypatch)[1]
    assert all(row[1].endswith(".") for row in rows)


def test_the_page_takes_every_address_in_the_manual(monkeypatch):
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    messages = []
    monkeypatch.setattr(Session, "notify", lambda _, message: messages.append(message))
    for address in set(re.findall(r"`/\?(.*?)`", manual)):
        query = dict(parse_qsl(address))
        assert query.keys() <= whole_page(query, monkeypatch)[1] and not messages, address
    whole_page({"lesson": "ldos", "step": "99"}, monkeypatch)
    assert messages


def test_the_reference_has_the_warnings_of_results_and_of_readers():
    table = "\n".join(reference.warnings())
    assert "| `small_n` | N = … is too small" in table and "| `empty_cells` | Read …" in table
    assert "| … |" not in table


def test_every_benchmark_has_its_row():
    rows = re.findall(r"^\| (.*?) \|", text_of("performance"), re.MULTILINE)
    assert rows == ["Work", *(name for name, *_ in TARGETS)]


def test_every_function_in_the_table_of_equations_exists():
    rows = re.findall(r"^\|.*", text_of("equations"), re.MULTILINE)
    names = re.findall(r"`([\w.]+)`", "".join(rows))
    assert len(names) > 40
    for name in names:
        assert pkgutil.resolve_name(f"wbrm_core.{name}")


def test_the_ensemble_and_the_figure_of_the_architecture_page_work():
    code = "".join(blocks("An ensemble", "python") + blocks("A figure", "python"))
    exec(code, names := {"__name__": "sys"})
    assert 1 < names["chain"].loc_length < 2 and names["chain"].loc_length_err > 0
    (chart,) = complete(names["WidthDistribution"]().job()).charts
    assert sum(chart.layers[0].y) == pytest.approx(1)


def test_every_command_takes_a_scheduler_as_the_cluster_page_says():
    commands = dict(get_command(cli).commands)
    for command in *commands.pop("scan").commands.values(), *commands.values():
        assert any("--scheduler" in option.opts for option in command.params), command.name
