from importlib.metadata import version

import numpy as np
import pytest

from wbrm_app.workers import cache as cache_module
from wbrm_app.workers.cache import OutputCache, algorithm_version
from wbrm_app.workers.fingerprint import hash_sources

SIZE = 4_000_000
LARGE = np.arange(10_000.0)  # large enough for a file of its own


@pytest.fixture
def folder(tmp_path):
    cache = OutputCache(tmp_path / "cache", SIZE, "1")
    cache.put("large", LARGE)
    cache.close()
    return tmp_path / "cache"


def test_the_size_is_bounded_and_the_newest_stay(folder):
    cache = OutputCache(folder, SIZE, "1")
    for number in range(200):
        cache.put(str(number), LARGE + number)
    cache.close()
    assert sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) <= SIZE
    assert np.array_equal(cache.get("199"), LARGE + 199)
    with pytest.raises(KeyError):
        cache.get("0")


def flip_a_bit(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("pattern", "damage"),
    [
        ("*.val", flip_a_bit),
        ("*.val", lambda path: path.write_bytes(path.read_bytes()[:100])),
        ("*.val", lambda path: path.unlink()),
        ("*.db", lambda path: path.write_bytes(b"not a database" * 1000)),
        ("*.db", lambda path: path.write_bytes(path.read_bytes()[:5000])),
    ],
)
def test_damage_is_a_miss_and_then_mended(folder, pattern, damage):
    [path] = folder.rglob(pattern)
    damage(path)
    cache = OutputCache(folder, SIZE, "1")
    with pytest.raises(KeyError):
        cache.get("large")
    cache.put("large", LARGE)
    assert np.array_equal(cache.get("large"), LARGE)


def test_an_unwritable_folder_gives_one_warning_and_is_tried_again_later(
    tmp_path, caplog, monkeypatch
):
    obstacle = tmp_path / "file"
    obstacle.touch()  # unlike permissions, this stops root too
    cache = OutputCache(obstacle / "cache", SIZE, "1")
    for _ in range(3):
        cache.put("key", 1)
        with pytest.raises(KeyError):
            cache.get("key")
    assert len(caplog.records) == 1
    obstacle.unlink()
    monkeypatch.setattr(cache_module.time, "monotonic", lambda: float("inf"))
    cache.put("key", 1)
    assert cache.get("key") == 1


def test_a_size_of_zero_writes_nothing(tmp_path):
    OutputCache(tmp_path / "cache", 0, "1").put("key", 1)
    assert not list(tmp_path.iterdir())


def test_the_fingerprint_follows_the_code_and_not_the_line_ends(tmp_path):
    def fingerprint(source):
        (tmp_path / "inner").mkdir(exist_ok=True)
        (tmp_path / "inner" / "kernel.py").write_bytes(source)
        return hash_sources(tmp_path)

    assert fingerprint(b"x = 1\n") == fingerprint(b"x = 1\r\n") != fingerprint(b"x = 2\n")
    assert np.__version__ in algorithm_version()


def test_a_server_without_numba_has_a_version_of_its_own(monkeypatch):
    def without_numba(name):
        return version("not-installed" if name == "numba" else name)

    usual = algorithm_version()
    monkeypatch.setattr("wbrm_app.workers.cache.version", without_numba)
    assert algorithm_version() != usual
