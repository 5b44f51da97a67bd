"""The worked example runs, and saves its figure."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[1] / "examples" / "quspin-to-figure.ipynb"


@pytest.mark.slow
def test_a_quspin_model_becomes_a_figure(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not [output.text for output in outputs if output.get("name") == "stderr"]
    printed = "".join(output.get("text", "") for output in outputs)
    assert printed.count("predicted") == 8 and "not proved" in printed
    figure = (tmp_path / "tilted-chain.pdf").read_bytes()
    assert figure.startswith(b"%PDF") and b"/Type3" not in figure
