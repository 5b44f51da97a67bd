"""The options of `Model`, against exact moments and dense diagonalization."""

import numpy as np
import pytest

import wbrm_core as wbrm
from tests.matrices import density_in_bins
from tests.runs import shapes_only, summary
from wbrm_core.npt.definition import region_by_definition
from wbrm_core.theory.ldos import wigner_distance

EACH = [{"symmetry": "unitary"}, {"decay": 1}, {"fill": 0.4}, {"levels": "poisson"}]
ALL = {name: value for options in EACH for name, value in options.items()}
B, LAM, N = 4, 2.5, 240


def drawn(random, symmetry="orthogonal", decay=0, fill=1, levels="ladder"):
    """From the definitions, with nothing of `Model`."""
    distance = -np.subtract.outer(np.arange(N), np.arange(N))
    v = random.normal(size=(N, N))
    if symmetry == "unitary":
        v = (v + 1j * random.normal(size=(N, N))) / np.sqrt(2)
    present = (distance >= 1) & (distance <= B) & (random.random((N, N)) < fill)
    v = v * present / np.maximum(distance, 1) ** (decay / 2)
    spacings = random.exponential(size=N) if levels == "poisson" else np.ones(N)
    return np.diag(spacings.cumsum()) + LAM * (v + v.conj().T)


def moment(curve, power):
    return curve.epsilon**power @ (curve.density * curve.bin_widths)


@pytest.mark.parametrize("options", [*EACH, ALL], ids=str)
def test_one_realization_equals_dense_diagonalization(options):
    model = wbrm.Model(B, LAM, 400, **options)
    result, h = wbrm.simulate(model, 1), model.sample()
    energies, vectors = np.linalg.eigh(h.to_dense())
    weights, bulk = np.abs(vectors.T) ** 2, model.bulk
    epsilon, ldos = np.subtract.outer(energies, h.levels), result.in_energy.ldos
    plain = density_in_bins(ldos, epsilon[:, bulk], weights[:, bulk])
    assert ldos.density == pytest.approx(plain, 1e-3, 1e-15)
    assert result.loc_length == pytest.approx(np.mean(1 / (weights[bulk] ** 2).sum(axis=1)))


@pytest.mark.parametrize("options", [*EACH, ALL], ids=str)
def test_the_regions_are_those_of_the_definition(options):
    h = wbrm.Model(3, 1.5, 36, **options).sample()
    for energy in np.linalg.eigvalsh(h.to_dense())[12:24:4]:
        assert wbrm.npt_region(h, energy) == region_by_definition(h, energy)


@pytest.mark.parametrize("options", EACH, ids=str)
def test_averages_agree_with_independent_matrices_and_not_with_the_papers(options):
    model, random, rows = wbrm.Model(B, LAM, N, **options), np.random.default_rng(1), []
    for _ in range(16):
        matrix = drawn(random, **options)
        energies, vectors = np.linalg.eigh(matrix)
        h = wbrm.Hamiltonian(matrix)
        widths = [wbrm.npt_region(h, energy).width for energy in energies[model.bulk][::16]]
        rows.append([np.mean(1 / (np.abs(vectors[:, model.bulk]) ** 4).sum(0)), np.mean(widths)])
    mean, error = np.mean(rows, axis=0), np.std(rows, axis=0, ddof=1) / 4

    def deviations(result):
        errors = np.hypot(error, [result.loc_length_err, result.np_err])
        return np.abs(mean - [result.loc_length, result.np_mean]) / errors

    assert deviations(wbrm.simulate(model, 16)).max() < 3.5
    # Random spacings move these averages by less than their errors.
    if "levels" not in options:
        assert deviations(wbrm.simulate(wbrm.Model(B, LAM, N), 16)).max() > 5


@pytest.mark.parametrize("options", [*EACH, ALL], ids=str)
def test_the_ldos_has_the_exact_moments(options):
    model = wbrm.Model(B, LAM, 1500, **options)
    ldos, d = shapes_only(model, 6).in_energy.ldos, np.arange(1.0, B + 1)
    v = model.fill * LAM**2 * d**-model.decay
    gaps = d**2 + d * (model.levels == "poisson")
    kurtosis = (2 if model.symmetry == "unitary" else 3) / model.fill
    # Paths of four steps: two that rest on a level between, two excursions, or one that goes on.
    fourth = 2 * v @ gaps + 2 * (2 * v.sum()) ** 2 + 2 * (kurtosis - 2) * v @ v
    assert abs(moment(ldos, 1)) < 0.02 * model.shell_radius
    assert moment(ldos, 2) == pytest.approx(2 * v.sum(), rel=0.05)
    assert moment(ldos, 4) == pytest.approx(fourth, rel=0.1)


@pytest.mark.parametrize("options", [{"decay": 0.5}, {"fill": 0.6}], ids=str)
def test_wigners_equation_takes_the_weights(options):
    model = wbrm.Model(16, 3, 700, **options)
    ldos = shapes_only(model, 6).ldos
    assert wigner_distance(16, 3, ldos, model.variant)[0] < 0.07
    assert wigner_distance(16, 3, ldos)[0] > 0.15


def test_files_keep_the_options_and_resume(tmp_path):
    model, path = wbrm.Model(2, 0.5, 120, **ALL), tmp_path / "saved.wbrm"
    for run in (lambda n: wbrm.simulate(model, n)), (lambda n: wbrm.sweep(2, [1, 6], n, **ALL)):
        wbrm.save(run(2), path)
        resumed = summary(wbrm.load(path).refine(3))
        assert resumed == summary(run(3))
        assert all(resumed[name] == value for name, value in ALL.items())


@pytest.mark.parametrize(
    "bad",
    [{"symmetry": "GUE"}, {"decay": -1}, {"decay": np.nan}, {"fill": 0}, {"levels": None}],
    ids=str,
)
def test_bad_options_are_refused_by_name(bad):
    (name,) = bad
    with pytest.raises(wbrm.InputError, match=f"{name} must be"):
        wbrm.Model(8, 5, 500, **bad)
    with pytest.raises(wbrm.InputError, match=f"{name} must be"):
        wbrm.sweep(8, [1], **bad)
