"""Disorder averages of a family, and what is said where the band is too wide for the relation."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import wbrm_core as wbrm
from wbrm_core.cautions import codes
from wbrm_core.ensembles.disorder import Disordered, has_disorder
from wbrm_core.ensembles.ensemble import generator
from wbrm_core.ensembles.physical import BuiltIn
from wbrm_core.jobs.job import complete
from wbrm_core.runs.run import simulate_run
from wbrm_core.sweeps.family_sweep import family_sweep_job


def chain(rng, sites=6, field=2):
    return wbrm.builtin("xxz", sites=sites, field=field, seed=rng.integers(2**31))


def quspin_chain(seed, lam, sites=8, field=2):
    from quspin.basis import spin_basis_1d
    from quspin.operators import hamiltonian

    fields = np.random.default_rng(seed).uniform(-field, field, sites)
    bonds = range(sites - 1)
    flips = [[lam / 2, i, i + 1] for i in bonds]
    terms = [
        ["zz", [[1, i, i + 1] for i in bonds]],
        ["z", list(zip(fields, range(sites), strict=True))],
    ]
    terms += [["+-", flips], ["-+", flips]]
    basis = spin_basis_1d(sites, Nup=sites // 2, pauli=False)
    unchecked = {"check_herm": False, "check_symm": False, "check_pcon": False}
    return hamiltonian(terms, [], basis=basis, dtype=np.float64, **unchecked)


def test_the_averages_and_their_errors_are_those_of_a_loop_over_quspin():
    swept = wbrm.sweep_family(
        lambda rng: chain(rng, 8), [0.5, 1], realizations=12, seed=3, regions="none"
    )
    for point in swept.points:
        lengths, offsets, weights = [], [], []
        for index in range(12):
            h = quspin_chain(generator(3, index).integers(2**31), point.lam)
            (energies, vectors), levels = h.eigh(), h.diagonal()
            central = energies[17:53]
            lengths.append(np.mean(1 / (vectors[:, 17:53] ** 4).sum(axis=0)))
            among = (levels >= central[0]) & (levels <= central[-1])
            offsets.append(np.ravel(energies - levels[among, None]))
            weights.append(np.ravel(vectors[among] ** 2))
        assert point.loc_length == pytest.approx(np.mean(lengths))
        assert point.loc_length_err == pytest.approx(np.std(lengths, ddof=1) / np.sqrt(12))
        offsets, weights = np.concatenate(offsets), np.concatenate(weights)
        order = offsets.argsort()
        low, high = np.interp([0.05, 0.95], weights[order].cumsum() / weights.sum(), offsets[order])
        assert point.in_energy.w_90 == pytest.approx(high - low, rel=0.02)
        assert not point.proved and np.isnan(point.in_levels.np_mean)


def test_each_point_is_the_run_at_its_coupling_and_every_value_has_an_error():
    swept = wbrm.sweep_family(chain, [1, 0.4], realizations=4, seed=2, share=(0.3, 0.6))
    for point in swept.points:
        run = wbrm.simulate(lambda rng, lam=point.lam: chain(rng).at(lam), 4, 2, share=(0.3, 0.6))
        assert point.values.keys() == run.values.keys()
        for key, found in point.values.items():
            assert (found.value, found.error) == (run.values[key].value, run.values[key].error)
            assert found.error > 0


def test_a_sweep_is_refined_spread_over_workers_saved_and_resumed(tmp_path):
    whole = wbrm.sweep_family(chain, [0.4, 1], realizations=4).to_json()
    with ThreadPoolExecutor(2) as executor:
        begun = wbrm.sweep_family(chain, [0.4, 1], None, executor, realizations=2)
        assert begun.refine(4, executor).to_json() == whole
    wbrm.save(begun, path := tmp_path / "sweep.wbrm")
    assert wbrm.load(path).to_json() == begun.to_json()
    assert wbrm.load(path, chain).refine(4).to_json() == whole
    with pytest.raises(wbrm.InputError, match="give your function again"):
        wbrm.load(path).refine(4)
    with pytest.raises(wbrm.InputError, match="other matrices"):
        wbrm.load(path, lambda rng: chain(rng, field=3))


def test_a_sweep_that_is_stopped_at_its_first_point_goes_on_with_all(tmp_path):
    families = Disordered(BuiltIn.of("xxz", sites=6))
    job = complete(family_sweep_job(families, [0.4, 1])).job(3)
    job.absorb(next(job.tasks())())
    assert len(job.result().points) == 1
    wbrm.save(job.result(), path := tmp_path / "sweep.wbrm")
    assert wbrm.load(path, families).refine(3).to_json() == complete(job).to_json()


def test_a_coupling_whose_range_is_empty_is_left_out():
    def draw(rng):
        return wbrm.Family(rng.random(2), [[0, 1], [1, 0]])

    swept = wbrm.sweep_family(draw, [0.1, 5], (3, None), realizations=2)
    assert [point.lam for point in swept.points] == [5]
    assert codes(swept.warnings) == {"point_left_out"}


def test_quick_windows_give_the_exact_mean_within_their_error():
    def draw(rng):
        return chain(rng, 8).at(0.5)

    exact, quick = (wbrm.simulate(draw, 4, regions=way) for way in ("exact", "quick"))
    assert quick.np_mean == pytest.approx(exact.np_mean, rel=0.08) and quick.w_l == exact.w_l
    assert quick._groups["widths"].sum() == 4 * 9
    assert exact.proved and not quick.proved and "not_proved" in codes(quick.warnings)


def test_a_built_in_ensemble_begins_with_its_seeds_matrix_and_its_tasks_are_cached():
    built_in = BuiltIn.of("xxz", sites=6, seed=7)
    ensemble = pickle.loads(pickle.dumps(Disordered(built_in).at(0.5)))
    assert np.array_equal(ensemble.sample().to_dense(), built_in.at(0.5).to_dense())
    assert not np.allclose(ensemble.sample(0, 1).levels, ensemble.sample().levels)
    first, again = (next(simulate_run(ensemble, 2).tasks()).key for _ in range(2))
    assert first == again is not None
    assert next(simulate_run(lambda rng: chain(rng).at(1), 2).tasks()).key is None
    assert not has_disorder(BuiltIn.of("xxz", field=0))
    with pytest.raises(wbrm.InputError, match="xxz, bose-hubbard"):
        Disordered(BuiltIn.of("lipkin"))


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"family": lambda rng: np.eye(2)}, "return a Family"),
        ({"family": lambda rng: chain(rng, rng.integers(2, 7))}, "one size"),
        ({"family": lambda _: chain(np.random.default_rng())}, "from its argument"),
        ({"share": (0.6, 0.4)}, "must be lower"),
        ({"share": (25, 75)}, "share"),
        ({"share": 0.5}, "a pair"),
        ({"share": (0, 1), "energy_range": (0, 1)}, "not both"),
        ({"realizations": 0}, "realizations"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_input_is_refused_by_name(wrong, message):
    with pytest.raises(wbrm.InputError, match=message):
        wbrm.sweep_family(**{"family": chain, "lams": [1]} | wrong)


def test_the_verdict_is_undecided_exactly_where_the_shoulders_do_not_fit():
    verdicts = set()
    for b in 10, 20, 26, 40:
        analysis = wbrm.analyze(wbrm.Model(b, 1.5, 70).sample(), regions="quick")
        fits = analysis.in_levels.np_mean + 2 * b <= 70
        verdicts.add(fits)
        for units in "levels", "energy":
            assert (analysis.verdict(units) != "undecided") == fits
        assert ("band_too_wide" not in codes(analysis.warnings)) == fits
        scale = analysis.in_levels
        assert scale.width_ratio == scale.w_l / scale.np_mean
        assert scale.width_ratio_err == pytest.approx(
            scale.width_ratio * scale.np_err / scale.np_mean
        )
    assert verdicts == {True, False}


@pytest.mark.parametrize("h", [chain(generator(0, 0), 8).at(0.5), wbrm.Model(5, 2, 40).sample()])
def test_the_band_profile_is_the_mean_over_the_averaged_levels(h):
    analysis = wbrm.analyze(h, share=(0.05, 0.6), regions="none")
    low, high = analysis.energy_range
    rows = np.flatnonzero((h.levels >= low) & (h.levels <= high))
    distances, squares = np.abs(rows[:, None] - np.arange(h.n)), h.to_dense()[rows] ** 2
    profile = analysis.band_profile
    assert profile.distance[-1] == distances[squares > 0].max()
    assert profile.variance == pytest.approx(
        [squares[distances == d].mean() for d in profile.distance]
    )


def test_a_models_band_profile_is_its_variance():
    model = wbrm.Model(6, 2, 300, decay=1, fill=0.5)
    profile = wbrm.simulate(model, 16, regions="none").band_profile
    assert list(profile.distance) == [1, 2, 3, 4, 5, 6]
    assert np.all(np.abs(profile.variance - 4 * 0.5 / profile.distance) < 4 * profile.error)
    assert np.all(profile.error < 0.06 * profile.variance)


@pytest.mark.parametrize("draw", [lambda: np.eye(4), lambda sites, field: np.eye(4)])
def test_a_function_that_takes_no_generator_is_told_so(draw):
    with pytest.raises(wbrm.InputError, match="must take one argument"):
        wbrm.level_statistics(draw)
    with pytest.raises(wbrm.InputError, match="must take one argument"):
        wbrm.sweep_family(draw, [1])


def test_a_mean_of_estimates_is_refined_like_a_run():
    model = wbrm.Model(2, 2, 60)
    refined = wbrm.estimate_ensemble(model, 30.5, 2).refine(3)
    assert refined.to_json() == wbrm.estimate_ensemble(model, 30.5, 3).to_json()
    with pytest.raises(wbrm.InputError, match="already holds 3"):
        refined.refine(2)
