"""No file of the project depends on itself through others, however the imports are written."""

from graphlib import CycleError, TopologicalSorter

import grimp
import pytest


def test_no_files_import_each_other():
    """grimp also sees imports inside functions and under TYPE_CHECKING."""
    graph = grimp.build_graph("wbrm_core", "wbrm_app", cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert "wbrm_core.runs.run" in imports["wbrm_core"]
    try:
        TopologicalSorter(imports).prepare()
    except CycleError as error:
        pytest.fail(" is imported by ".join(error.args[1]))
