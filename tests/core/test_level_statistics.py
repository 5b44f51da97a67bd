"""Level statistics against the published limits, the definitions and the reference table."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, linalg

import wbrm_core as wbrm
from wbrm_core.cautions import codes
from wbrm_core.jobs.job import complete
from wbrm_core.runs.dynamics.blocks import StateBlock
from wbrm_core.runs.dynamics.level_statistics import RATIO_SCATTER, gap_ratio_sweep, statistics_run
from wbrm_core.runs.pipeline import Run
from wbrm_core.runs.plan import Schedule
from wbrm_core.states import eigenvalues
from wbrm_core.theory import level_laws


def gaussian(beta, n=120):
    """Dumitriu and Edelman's tridiagonal matrices, which have the GOE's or the GUE's spectrum."""

    def draw(rng):
        beside = np.sqrt(rng.chisquare(beta * np.arange(n - 1, 0, -1)) / 2)
        return np.diag(rng.normal(size=n)) + np.diag(beside, 1) + np.diag(beside, -1)

    return draw


def in_three_blocks(model):
    schedule = Schedule(tuple(StateBlock(place, 3, 50) for place in range(3)), 1.0)
    return complete(Run(model, replace(statistics_run(model, 1).plan, schedule=schedule), 1))


def mean_ratio(energies, states):
    gaps = np.diff(energies)
    return np.mean([min(gaps[k - 1], gaps[k]) / max(gaps[k - 1], gaps[k]) for k in states])


@pytest.mark.parametrize(
    "law, source, realizations",
    [
        ("Poisson", wbrm.Model(1, 0, 2000, levels="poisson"), 16),
        ("GOE", gaussian(1), 250),
        ("GUE", gaussian(2), 250),
    ],
)
def test_the_three_published_limits_and_no_other(law, source, realizations):
    found = wbrm.level_statistics(source, realizations)
    published = {"Poisson": 0.3863, "GOE": 0.5307, "GUE": 0.5996}
    assert pytest.approx(published, abs=1e-4) == level_laws.MEAN_GAP_RATIO
    assert abs(found.gap_ratio - published[law]) < 0.01 and found.gap_ratio_err < 0.003
    for other in published:
        spacings = found.spacing_density - level_laws.spacing_density(other, found.spacings)
        ratios = found.ratio_density - level_laws.ratio_density(other, found.ratios)
        distances = np.abs(spacings).sum() * 2 * found.spacings[0], np.abs(ratios).mean()
        assert [distance < 0.07 for distance in distances] == [other == law] * 2
    assert not found.warnings
    counting = level_laws.counting_error(found.ratio_density, found.count, 2 * found.ratios[0])
    assert np.mean(counting) == pytest.approx(np.mean(found.ratio_density_err), rel=0.2)
    assert RATIO_SCATTER / np.sqrt(found.count) == pytest.approx(found.gap_ratio_err, rel=0.4)


@pytest.mark.parametrize("law", level_laws.MEAN_GAP_RATIO)
def test_the_laws_are_densities_with_a_mean_spacing_of_one(law):
    assert integrate.quad(lambda r: level_laws.ratio_density(law, r), 0, 1)[0] == pytest.approx(1)
    for power in 0, 1:
        moment = integrate.quad(lambda s, p=power: s**p * level_laws.spacing_density(law, s), 0, 40)
        assert moment[0] == pytest.approx(1)


@pytest.mark.parametrize(
    "b, lam, symmetry, expected",
    [
        (8, 0.3, "orthogonal", 0.734),
        (8, 1, "orthogonal", 0.530),
        (8, 5, "orthogonal", 0.511),
        (1, 10, "orthogonal", 0.411),
        (30, 2, "orthogonal", 0.531),
        (30, 2, "unitary", 0.611),
    ],
)
def test_the_reference_table(b, lam, symmetry, expected):
    model = wbrm.Model(b, lam, wbrm.Model(b, lam, 100).needed_n + 150, symmetry=symmetry)
    found = wbrm.level_statistics(model, 12)
    assert abs(found.gap_ratio - expected) < 3 * np.hypot(found.gap_ratio_err, 0.007) < 0.04


@pytest.mark.parametrize(
    "options",
    [{}, {"symmetry": "unitary"}, {"decay": 1}, {"fill": 0.4}, {"levels": "poisson"}],
    ids=str,
)
def test_blocks_lose_no_gap(options):
    model = wbrm.Model(2, 2, 880, **options)
    found = in_three_blocks(model)
    energies = linalg.eigvals_banded(model.sample().bands.T, lower=True)
    assert found.count == len(model.bulk)
    assert found.gap_ratio == pytest.approx(mean_ratio(energies, model.bulk), abs=1e-9)
    whole = wbrm.level_statistics(model, 1)
    assert found.number_variance == pytest.approx(whole.number_variance)
    assert found.form_factor == pytest.approx(whole.form_factor)


def test_one_matrix_over_a_range_of_energies():
    matrix = 1e-30 * gaussian(1)(np.random.default_rng(0))
    energies = np.linalg.eigvalsh(matrix)
    found = wbrm.level_statistics(matrix, energy_range=(energies[20], energies[50]))
    assert found.gap_ratio == pytest.approx(mean_ratio(energies, range(20, 51)))
    assert np.isnan(found.gap_ratio_err) and "only an estimate" in found.warnings[0]
    assert wbrm.level_statistics(matrix, energy_range=(energies[100], None)).count == 19
    with pytest.raises(wbrm.InputError, match="No state"):
        wbrm.level_statistics(matrix, energy_range=(1, 2))


def test_degenerate_levels_count_once_and_are_named():
    block = gaussian(1)(np.random.default_rng(1))
    doubled = wbrm.level_statistics(linalg.block_diag(block, block))
    assert doubled.gap_ratio == pytest.approx(wbrm.level_statistics(block).gap_ratio)
    assert "2 blocks" in doubled.warnings[0] and "degenerate: 50%" in doubled.warnings[1]


@pytest.mark.parametrize("matrix", [np.zeros((9, 9)), np.ones((9, 9)), [[1]], [[0, 1], [1, 0]]])
def test_an_undefined_ratio_has_a_reason(matrix):
    found = wbrm.level_statistics(matrix)
    assert np.isnan(found.gap_ratio) and "⟨r⟩ is undefined" in found.warnings[-1]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("n", [3, 6, 20, 40])
def test_a_short_spectrum_is_unfolded_by_its_own_mean_gap(n):
    found = wbrm.level_statistics(np.diag(np.arange(n) * 0.3))
    assert found.spacings[found.spacing_density > 0] == pytest.approx([1])
    assert codes(found.warnings) == {"estimated_error"}


def test_a_hidden_symmetry_is_suspected():
    def draw(rng):
        a, b = (m + m.T for m in rng.normal(size=(2, 40, 40)))
        return np.block([[a, b], [b, a]])

    found = wbrm.level_statistics(draw, 30)
    assert found.gap_ratio < 0.46 and "symmetry sectors" in found.warnings[0]


def test_the_sweep_goes_from_the_ladder_to_poisson_within_its_limit():
    found = complete(gap_ratio_sweep(wbrm.Model(1, 1, 20), [0.1, 10, 100], max_n=400))
    assert sorted(found) == [0.1, 10]
    assert found[0.1].gap_ratio > 0.9 and found[10].gap_ratio < 0.45


@pytest.mark.parametrize("max_n", [400, 50])
def test_a_limit_that_leaves_no_coupling_gives_an_empty_sweep(max_n):
    job = gap_ratio_sweep(wbrm.Model(100, 1, 400), [0.1, 10], max_n=max_n)
    assert complete(job) == {} and job.progress == 1


def test_a_wide_band_is_solved_once_and_for_no_state(monkeypatch):
    h, calls, eigvalsh = wbrm.builtin("xxz").at(1), [], np.linalg.eigvalsh
    monkeypatch.setattr(np.linalg, "eigvalsh", lambda a: calls.append(1) or eigvalsh(a))
    monkeypatch.setattr(eigenvalues, "states_by_index", None)
    monkeypatch.setattr(eigenvalues, "count_below", None)
    found = wbrm.level_statistics(h, share=(0.1, 0.5))
    assert len(calls) == 1
    assert found.gap_ratio == pytest.approx(mean_ratio(eigvalsh(h.to_dense()), range(25, 126)))


def test_the_rounding_of_many_zero_modes_is_not_taken_for_a_spectrum():
    columns = np.random.default_rng(0).normal(size=(200, 10))
    found = wbrm.level_statistics(columns @ columns.T)
    assert np.isnan(found.gap_ratio) and "degenerate: 100%" in found.warnings[0]
