"""Writing a file loses nothing: not another file, a mode, a link, a pipe or a second result."""

import os
import stat
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import wbrm_core as wbrm
from wbrm_core.files import atomic
from wbrm_core.files.atomic import locked, write_atomically
from wbrm_core.files.targets import RUN_FILE, TABLE

DATA = Path(__file__).parents[1] / "data"
posix = pytest.mark.skipif(os.name != "posix", reason="needs modes, links and named pipes")


@pytest.fixture(scope="module")
def result():
    return wbrm.sweep(1, [1], 2)


def test_save_replaces_a_run_or_an_empty_file_but_no_matrix_unless_forced(result, tmp_path):
    matrix, empty = tmp_path / "h.npy", tmp_path / "empty"
    np.save(matrix, np.eye(3))
    with pytest.raises(wbrm.InputError, match=r"not a run file.*force=True"):
        wbrm.save(result, matrix)
    assert np.load(matrix).shape == (3, 3)
    wbrm.save(result, matrix, force=True)
    empty.touch()
    for path in matrix, empty:
        wbrm.save(result, path)
        assert wbrm.load(path).points == result.points
    assert sorted(tmp_path.iterdir()) == [empty, matrix]


def test_every_stored_run_is_known_as_one_and_no_matrix_as_a_run_or_a_table():
    assert all(map(RUN_FILE.describes, DATA.glob("*.wbrm")))
    matrices = [path for path in (DATA / "inputs").rglob("*") if path.is_file()]
    assert len(matrices) > 25
    assert not [path for path in matrices if TABLE.describes(path) or RUN_FILE.describes(path)]


def test_every_table_of_ours_is_known_as_one_and_no_measured_data(tmp_path):
    path = tmp_path / "table.csv"
    for result in map(wbrm.load, DATA.glob("*.wbrm")):
        for name in result.tables:
            path.write_text(result.to_csv(name), encoding="utf-8")
            assert TABLE.describes(path), (result.kind, name)
    for names in "energy,energy_err", "field,my_w_l_err", "disorder,loc_length":
        path.write_text(f"{names}\n1,2\n", encoding="utf-8")
        assert not TABLE.describes(path), names


@posix
def test_a_link_and_a_mode_are_kept(result, tmp_path):
    private, link = tmp_path / "private.wbrm", tmp_path / "link.wbrm"
    private.touch(0o600)
    link.symlink_to(private)
    wbrm.save(result, link)
    assert link.is_symlink() and stat.S_IMODE(private.stat().st_mode) == 0o600
    assert wbrm.load(private).points == result.points


@posix
def test_a_pipe_stays_a_pipe_and_carries_the_run(result, tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        wbrm.save(result, pipe)
        (tmp_path / "copy").write_bytes(reader.read())
    assert pipe.is_fifo() and wbrm.load(tmp_path / "copy").points == result.points


@posix
def test_a_log_behind_a_descriptor_is_added_to(tmp_path):
    (log := tmp_path / "log").write_bytes(b"before ")
    with log.open("ab", buffering=0) as file:
        write_atomically(Path(f"/dev/fd/{file.fileno()}"), b"table")
        file.write(b" after")
    assert log.read_bytes() == b"before table after"


def test_a_file_that_is_held_for_a_moment_is_replaced_in_the_end(tmp_path, monkeypatch):
    refusals, replace = [PermissionError(13, "Access is denied")] * 5, Path.replace

    def as_on_windows(draft, target):
        if refusals:
            raise refusals.pop()
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    monkeypatch.setattr(atomic, "_RETRY_SECONDS", (0, 0))
    with pytest.raises(wbrm.InputError, match="Access is denied"):
        write_atomically(tmp_path / "file", b"first")
    write_atomically(tmp_path / "file", b"second")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"second"]


def test_a_lock_nests_and_keeps_out_threads_and_processes_until_it_ends(result, tmp_path):
    path = tmp_path / "run.wbrm"
    program = "import sys, filelock; filelock.FileLock(sys.argv[1]).acquire(timeout=0)"

    def lock_again():
        with locked(path):
            return True

    with ThreadPoolExecutor(1) as other:
        with locked(path):
            wbrm.save(result, path)
            with pytest.raises(wbrm.InputError, match="Another program is writing"):
                other.submit(lock_again).result()
            (marker,) = tmp_path.glob("*.lock")
            second = subprocess.run([sys.executable, "-c", program, marker], capture_output=True)
            assert b"Timeout" in second.stderr
        assert other.submit(lock_again).result()
    assert list(tmp_path.iterdir()) == [path]
