import io
import json
import zipfile
from functools import cache, partial
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from packaging.version import Version

import wbrm_core as wbrm
from tests.release.compare import differences, is_meant
from tests.runs import summary
from wbrm_core.files import format_1, runs
from wbrm_core.jobs.job import complete
from wbrm_core.results.base import BaseResult
from wbrm_core.runs import sample_sizes, schedule
from wbrm_core.sweeps import points as sweep_points

DATA = Path(__file__).parents[1] / "data"


@cache
def example(kind):
    if kind == "run":
        return wbrm.simulate(wbrm.Model(2, 1.5, 80), 5, seed=9)
    return wbrm.sweep(1, [0.8, 1, 2, 5, 10], 4, seed=9)


def rewritten(data, header=(), members=()):
    """The file with some keys of its header, or some members, replaced."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        content = {name: archive.read(name) for name in archive.namelist()}
    content["run.json"] = json.dumps(json.loads(content["run.json"]) | dict(header))
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in (content | dict(members)).items():
            if member is not None:
                archive.writestr(name, member)
    return buffer.getvalue()


def header_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return json.loads(archive.read("run.json"))


def npy(array):
    buffer = io.BytesIO()
    np.save(buffer, array)
    return buffer.getvalue()


@settings(max_examples=15)
@given(st.integers(1, 5), st.floats(0, 30), st.integers(6, 90), st.integers(1, 40))
def test_a_run_reads_back_equal_and_goes_on_like_an_unbroken_one(b, lam, n, realizations):
    model, seed = wbrm.Model(b, lam, n), 2**63 - n
    result = wbrm.simulate(model, realizations, seed)
    reopened = runs.loads(runs.dumps(result))
    assert summary(reopened) == summary(result)
    assert np.array_equal(reopened.ldos.density, result.ldos.density)
    assert summary(reopened.refine(41)) == summary(wbrm.simulate(model, 41, seed))


def test_a_sweep_reads_back_equal_and_goes_on(tmp_path):
    wbrm.save(example("sweep"), tmp_path / "λ sweep.wbrm")
    reopened = wbrm.load(tmp_path / "λ sweep.wbrm")
    assert summary(reopened) == summary(example("sweep"))
    assert summary(reopened.refine(7)) == summary(example("sweep").refine(7))


@pytest.mark.parametrize("kind", ["run", "sweep"])
def test_files_of_format_1_open_whole_and_go_on(kind):
    path = DATA / f"format-1-{kind}.wbrm"
    header = header_of(path.read_bytes())
    assert (header["format"], header["software"]) == (1, "wbrm 1.0.0")
    result = wbrm.load(path)
    found, more = summary(result), summary(result.refine(8))
    if kind == "run":
        names = ["b", "lam", "n", "seed", "realizations", "np_mean", "np_err", "w_l", "loc_length"]
        assert [found[name] for name in names] == pytest.approx([header[name] for name in names])
        assert more["np_mean"] == pytest.approx(summary(example(kind).refine(8))["np_mean"])
    else:
        assert found["points"] == [pytest.approx(point) for point in header["points"]]
        fresh = summary(example(kind).refine(8))
        assert more["points"] == [pytest.approx(point) for point in fresh["points"]]


#: How each sample of format 2 was computed, with 3 realizations.
FORMAT_2 = {
    "run": partial(wbrm.simulate, wbrm.Model(2, 0.5, 80, "unitary", levels="poisson")),
    "sweep": partial(wbrm.sweep, 2, [0.8, 2, 5], precision=0.01),
    "quench": partial(wbrm.quench, wbrm.Model(2, 1.5, 80), [0, 0.5, 4]),
    "level-statistics": partial(wbrm.level_statistics, wbrm.Model(2, 1.5, 80)),
}


#: Of run.json. Its other keys are those of `--json`.
FILE_KEYS = {"format", "software", "kind", "plan", "source", "done", "sampling", "fields"}


def check_same(saved, result):
    """No key is gone, none is new unless it is listed, and only the wording may have changed."""
    data = {key: saved[key] for key in saved.keys() - FILE_KEYS}
    found = differences(data, result.to_json(curves=False), "/json")
    assert not [each for each in found if not is_meant(*each)]


def test_the_keys_are_compared_both_ways():
    saved = example("run").to_json(curves=False)
    check_same(saved, example("run"))
    for other in (
        saved | {"gone": 1},
        saved | {"w_l": 0.1},
        {k: saved[k] for k in saved if k != "eta"},
    ):
        with pytest.raises(AssertionError):
            check_same(other, example("run"))


@pytest.mark.parametrize("kind", FORMAT_2)
def test_files_of_format_2_open_whole_and_go_on(kind):
    path = DATA / f"format-2-{kind}.wbrm"
    header, result = header_of(path.read_bytes()), wbrm.load(path)
    assert header["format"] == 2
    check_same(header, result)
    check_same(FORMAT_2[kind](5).to_json(curves=False), result.refine(5))


def draw(rng):
    """The function of the samples of format 3. Never change it."""
    v = np.triu(np.tril(rng.normal(size=(24, 24)), 2), 1)
    return np.diag(0.5 * np.arange(24)) + v + v.T


def families(rng):
    return wbrm.Family(draw(rng))


#: By name: what a sample needs to go on, and the values that its release then gave.
FORMAT_3 = json.loads((DATA / "format-3-resumed.json").read_text(encoding="utf-8"))


def test_the_present_format_has_a_sample_of_every_kind():
    headers = [header_of(path.read_bytes()) for path in DATA.glob(f"format-{runs.FORMAT}-*.wbrm")]
    assert {header["kind"] for header in headers} == set(BaseResult.kinds)


@pytest.mark.parametrize("name", FORMAT_3)
def test_files_of_format_3_open_whole_and_go_on(name):
    path, resumed = DATA / f"format-3-{name}.wbrm", FORMAT_3[name]
    check_same(header_of(path.read_bytes()), wbrm.load(path))
    if resumed:
        result = wbrm.load(path, {"draw": draw, "families": families}.get(resumed["source"]))
        check_same(resumed["values"], complete(result.job(3)))


def test_numpy_alone_reads_the_sums(tmp_path):
    wbrm.save(example("run"), tmp_path / "run.wbrm")
    with np.load(tmp_path / "run.wbrm") as arrays:
        ldos = arrays["ldos"].sum(axis=0)
    assert ldos / ldos.sum() == pytest.approx(example("run").ldos.density)


def test_a_new_format_comes_with_a_new_version():
    """Formats 1 and 2 shared a version, so that a file's `software` did not tell them apart."""
    versions = [Version(runs.FIRST_WRITTEN_BY[form]) for form in range(2, runs.FORMAT + 1)]
    assert all(earlier < later for earlier, later in pairwise(versions))
    assert versions[-1] <= Version(wbrm.__version__)
    assert f"version: {wbrm.__version__}\n" in (DATA.parents[1] / "CITATION.cff").read_text()


@pytest.mark.parametrize("name", ["centred", "aligned"])
def test_a_file_from_before_an_observable_opens_and_goes_on_without_it(name):
    data = runs.dumps(example("run"))
    plan = header_of(data)["plan"]
    del plan["observables"][name]
    result = runs.loads(rewritten(data, {"plan": plan})).refine(6)
    assert summary(result) == {
        k: v for k, v in summary(example("run").refine(6)).items() if k != name
    }
    assert name not in result.tables and getattr(result, name) is None


def test_an_observable_from_a_later_version_is_named():
    data = runs.dumps(example("run"))
    plan = header_of(data)["plan"]
    plan["observables"]["entanglement"] = {}
    with pytest.raises(wbrm.InputError, match=r"'entanglement'.*upgrade"):
        runs.loads(rewritten(data, {"plan": plan}))


def test_sums_may_be_negative():
    members = {"loc_length.npy": npy(-example("run")._groups["loc_length"])}
    result = runs.loads(rewritten(runs.dumps(example("run")), members=members))
    assert result.loc_length == -example("run").loc_length


def test_a_warning_is_known_by_its_code_whatever_its_words():
    data = runs.dumps(wbrm.simulate(np.diag(np.arange(30) // 5) + 0.1 * np.ones((30, 30))))
    plan = header_of(data)["plan"]
    coded = [caution | {"sentence": "Reworded."} for caution in plan["cautions"]]
    assert runs.loads(rewritten(data, {"plan": plan | {"cautions": coded}})).many_equal_levels
    sentences = ["Many levels of H₀ are equal, so widths in levels mean little."]
    old = {"format": 2, "plan": plan | {"cautions": sentences}}
    assert runs.loads(rewritten(data, old)).many_equal_levels


def test_a_later_format_asks_for_an_upgrade():
    data = rewritten(runs.dumps(example("run")), {"format": runs.FORMAT + 1, "kind": "new"})
    with pytest.raises(wbrm.InputError, match=r"later version.*upgrade"):
        runs.loads(data)


@pytest.mark.parametrize(
    "members",
    [
        {"run.json": None},
        {"run.json": "[" * 100_000},
        {"run.json": "[]"},
        {"ldos.npy": None},
        {"ldos.npy": b"\0" * 50_000_000},
        {"states.npy": npy(np.full((5, 1), np.nan))},
        {"states.npy": npy(np.zeros((5, 1)))},
        {"states.npy": npy(np.ones((5, 1), dtype=object))},
        {"states.npy": npy(np.ones((5, 1), dtype=np.int64))},
    ],
    ids=range(9),
)
def test_a_damaged_member_is_refused(members):
    with pytest.raises(wbrm.InputError, match=r"damaged.*intact copy"):
        runs.loads(rewritten(runs.dumps(example("run")), members=members))


@pytest.mark.parametrize("value", [None, -1, 1e300, "<b>", [], [[1, 2]], {}, True])
def test_a_wrong_setting_is_refused(value):
    for kind, keys in (
        ("run", ["format", "kind", "b", "lam", "n", "seed", "realizations", "plan"]),
        ("sweep", ["b", "seed", "done", "sampling"]),
    ):
        for key in keys:
            with pytest.raises(wbrm.InputError):
                runs.loads(rewritten(runs.dumps(example(kind)), {key: value}))


@settings(max_examples=300)
@given(st.sampled_from(["run", "sweep"]), st.floats(0, 1), st.binary(max_size=4), st.booleans())
def test_damaged_bytes_give_our_error_or_the_same_numbers(kind, place, noise, cut):
    data = runs.dumps(example(kind))
    at = int(place * len(data))
    try:
        result = runs.loads(data[:at] + noise + (b"" if cut else data[at + len(noise) :]))
    except wbrm.InputError as error:
        assert "damaged" in str(error)
    else:
        assert summary(result) == summary(example(kind))


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "run.wbrm"
    path.write_text("old")
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(wbrm.InputError, match="No space left"):
        wbrm.save(example("run"), path)
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("run.wbrm", "old")]


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path in tmp_path / "none.wbrm", tmp_path:
        with pytest.raises(wbrm.InputError, match="Cannot read"):
            wbrm.load(path)


@pytest.mark.parametrize("name", ["sampled-run", "wide-sweep"])
@pytest.mark.parametrize("form", [1, 2])
def test_retuned_costs_change_nothing_in_a_resumed_run(name, form, monkeypatch):
    """The expected numbers are those of the release that wrote the files."""
    result = wbrm.load(DATA / f"format-1-{name}.wbrm")
    data = runs.dumps(result) if form == 2 else (DATA / f"format-1-{name}.wbrm").read_bytes()
    monkeypatch.setattr(sample_sizes, "_region_effort", lambda *_: 1e-9)
    for module in schedule, sweep_points:
        monkeypatch.setattr(module, "region_seconds", lambda *_, **__: 1e-9)
    sweep_points.sampling.cache_clear()
    try:
        found = summary(runs.loads(data).refine(4))
    finally:
        sweep_points.sampling.cache_clear()
        schedule.schedule_model.cache_clear()
    expected = json.loads((DATA / "format-1-resumed.json").read_text())[name]
    pairs = zip(found.get("points", [found]), expected.get("points", [expected]), strict=True)
    for ours, theirs in pairs:
        assert {key: ours[key] for key in theirs} == pytest.approx(theirs)


def test_the_reach_by_which_format_1_chose_its_states_is_unchanged():
    """To retune `random_reach`, first copy it into format_1.py."""
    found = [format_1.random_reach(*case) for case in [(8, 5, 1e-24), (50, 2, 0.03)]]
    assert found == pytest.approx([146.046792, 87.148691])
