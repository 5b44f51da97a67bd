"""The checks of `make image` can fail. A folder stands in for the container's volume."""

import runpy
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from wbrm_app.workers.cache import OutputCache

CHECKS = Path(__file__).parents[1] / ".ci" / "image" / "checks.py"


@pytest.mark.skipif(sys.platform != "linux", reason="`make image` needs Linux")
def test_a_cache_that_was_only_asked_holds_no_work(tmp_path):
    def run(program, *words):
        words = [word.replace("/data", str(tmp_path)) for word in words]
        program = sys.executable if program == "python" else program
        return subprocess.run([program, *words], capture_output=True, text=True)

    has_stored_work = runpy.run_path(str(CHECKS))["_has_stored_work"]
    container = SimpleNamespace(run=run)
    (tmp_path / "kernel.nbi").touch()
    assert not has_stored_work(container)
    cache = OutputCache(tmp_path / "outputs", 2**24, "1")
    with pytest.raises(KeyError):
        cache.get("key")
    assert not has_stored_work(container)
    cache.put("key", 1)
    assert has_stored_work(container)
    cache.close()
    assert has_stored_work(container)
