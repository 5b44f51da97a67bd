import csv
import re

import pytest
from typer.testing import CliRunner

from wbrm_app.cli import cli
from wbrm_app.paper import catalogue
from wbrm_app.paper.report import claimed_folder
from wbrm_core import InputError


def figures(*flags):
    return CliRunner().invoke(cli, ["figures", *map(str, flags)], catch_exceptions=False)


def test_it_writes_each_plot_three_ways_and_a_report_that_needs_no_other_file(
    tmp_path, monkeypatch
):
    # The whole catalogue takes minutes. Two figures go the same way.
    chosen = {
        catalogue.FIGURES["elimination"](b=3, realizations=6): "",
        catalogue.FIGURES["wigner"](realizations=8): "-b8-lam5",
    }
    monkeypatch.setattr(catalogue, "printed_figures", lambda quick: chosen)
    out = tmp_path / "new" / "figures"
    printed = figures("--out", out, "--quick", "--workers", 1).output

    stems = "elimination", "elimination-errors", "wigner-b8-lam5"
    expected = {f"{stem}.{suffix}" for stem in stems for suffix in ("pdf", "png", "csv")}
    assert {path.name for path in out.iterdir()} == expected | {"report.html"}
    assert (out / "elimination.pdf").read_bytes().startswith(b"%PDF")
    with (out / "wigner-b8-lam5.csv").open(encoding="utf-8") as file:
        ldos = [float(row["y"]) for row in csv.DictReader(file) if row["series"] == "ldos"]
    assert sum(ldos) == pytest.approx(1)

    report = (out / "report.html").read_text("utf-8")
    rows = re.findall(r'<td><span class="verdict (\w+)"', report)
    assert rows == ["holds", "fails", "holds"]  # elimination, the misprint, Wigner's equation
    assert "Holds: 2" in printed
    assert report.count('src="data:image/png') == len(stems)
    assert not re.findall(r'(?:src|href)="(?!data:|#)|url\(|<script', report)

    with claimed_folder(out, chosen, force=False):  # its own files may be written again
        pass
    (out / "elimination-errors.csv").write_text("1,0\n0,1\n")
    with pytest.raises(InputError, match=r"errors.csv exists.*--force"):
        figures("--out", out, "--workers", 1)


def test_a_folder_that_cannot_be_made_is_refused_before_any_work(tmp_path):
    (tmp_path / "taken").write_text("kept")
    with pytest.raises(InputError, match="Give --out another place"):
        figures("--out", tmp_path / "taken")
    assert (tmp_path / "taken").read_text() == "kept"
