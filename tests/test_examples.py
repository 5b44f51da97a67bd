"""The worked examples run, and save their figures."""

import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import wbrm_core as wbrm

EXAMPLES = Path(__file__).parents[1] / "examples"
pytestmark = pytest.mark.slow


def printed_by(name, folder):
    notebook = nbformat.read(EXAMPLES / name, as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": folder}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    return "".join(output.get("text", "") for output in outputs)


def test_a_quspin_model_becomes_a_figure(tmp_path):
    printed = printed_by("quspin-to-figure.ipynb", tmp_path)
    assert printed.count("predicted") == 8 and "not proved" in printed
    figure = (tmp_path / "tilted-chain.pdf").read_bytes()
    assert figure.startswith(b"%PDF") and b"/Type3" not in figure


def test_the_chain_goes_from_chaos_to_localization(tmp_path):
    printed = printed_by("localization.ipynb", tmp_path)
    table = wbrm.load(tmp_path / "gap-ratios.wbrm").to_frame().set_index(["sites", "field"])
    assert table.gap_ratio[12, 1] == pytest.approx(0.53, abs=0.015)
    assert table.gap_ratio[12, 8] == pytest.approx(0.39, abs=0.015)
    chaotic, localized = map(float, re.findall(r"F\(50\) = ([\d.]+)", printed))
    assert chaotic < 0.05 and localized > 0.2
    assert (tmp_path / "localization.pdf").read_bytes().startswith(b"%PDF")
