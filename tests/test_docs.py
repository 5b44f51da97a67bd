"""The manual's links lead somewhere, and its Python runs."""

import pkgutil
import re
from pathlib import Path

import numpy as np
import pytest
from scipy import io
from typer.main import get_command

import wbrm_core as wbrm
from tests.recipes import blocks
from wbrm_app.cli import cli
from wbrm_core.jobs.job import complete

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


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
    assert page == PAGES[0] or f"(docs/{page.name})" in PAGES[0].read_text(encoding="utf-8")


def test_the_library_page_runs_from_top_to_bottom(tmp_path, monkeypatch):
    text = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    names = {}
    try:
        exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names)
    finally:
        if "loky" in names:
            names["loky"].get_reusable_executor().shutdown()
    assert names["result"].np_mean == pytest.approx(51.1, rel=0.015)


@pytest.mark.slow
def test_the_dynamics_page_runs():
    text = (ROOT / "docs" / "dynamics.md").read_text(encoding="utf-8")
    exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names := {})
    assert names["q"].survival[10] == pytest.approx(0.356, abs=0.015)


def test_the_page_on_your_own_matrix_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = (ROOT / "docs" / "your-matrix.md").read_text(encoding="utf-8")
    exec("".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL)), names := {})
    assert names["point"].b == names["analysis"].hamiltonian.b
    assert names["more"].realizations == 24 and (tmp_path / "chain.png").exists()


def test_the_commands_for_your_own_matrix_run(command):
    h = wbrm.Model(2, 1, 50).sample().to_dense()
    np.save("h.npy", h)
    np.savetxt("h0.txt", h.diagonal())
    io.mmwrite("v.mtx", h - np.diag(h.diagonal()))
    text = (ROOT / "docs" / "your-matrix.md").read_text(encoding="utf-8")
    lines = re.findall(r"^wbrm (.*)", "".join(re.findall(r"```sh\n(.*?)```", text, re.S)), re.M)
    assert len(lines) == 4 and all("w_L" in command.text(line) for line in lines)


def test_every_function_in_the_table_of_equations_exists():
    rows = re.findall(r"^\|.*", (ROOT / "docs" / "equations.md").read_text("utf-8"), re.MULTILINE)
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
