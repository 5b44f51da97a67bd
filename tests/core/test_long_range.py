"""The number variance and the form factor, against their laws and against their definitions."""

from functools import cache

import numpy as np
import pytest
from numpy.polynomial import Polynomial
from scipy import linalg

import wbrm_core as wbrm
from wbrm_core.cautions import codes
from wbrm_core.ensembles.ensemble import generator
from wbrm_core.matrices.hamiltonian import from_bands
from wbrm_core.theory import level_laws

LAWS = {"Poisson": 0, "GOE": 1, "GUE": 2}
REALIZATIONS = 300


def spectrum(law, rng, n=400):
    """Dumitriu and Edelman's tridiagonal matrices have the GOE's or the GUE's eigenvalues."""
    if law == "Poisson":
        return np.sort(rng.normal(size=n))
    beside = np.sqrt(rng.chisquare(LAWS[law] * np.arange(n - 1, 0, -1)) / 2)
    return linalg.eigvalsh_tridiagonal(rng.normal(size=n), beside, lapack_driver="sterf")


@cache
def measured(law):
    return wbrm.level_statistics(lambda rng: diagonal(spectrum(law, rng)), REALIZATIONS)


def diagonal(levels):
    return from_bands(levels[:, None])


@pytest.mark.parametrize("law", LAWS)
def test_each_spectrum_follows_its_own_law_and_rejects_the_others(law):
    s = measured(law)
    for other in LAWS:
        # Centring and scaling 400 levels takes up to 10% from Σ², and the windows blur K by 0.01.
        expected = level_laws.number_variance(other, s.lengths)
        allowed = 4 * s.number_variance_err + 0.005 * s.lengths * expected
        assert np.all(np.abs(s.number_variance - expected) < allowed) == (other == law)
        misses = np.abs(s.form_factor - level_laws.form_factor(other, s.taus))
        assert np.all(misses < 4 * s.form_factor_err + 0.01) == (other == law)
    assert np.all(s.number_variance_err < 0.04 * s.number_variance)
    assert s.form_factor_err.max() < 0.025


def test_the_reference_values():
    goe, poisson = measured("GOE"), measured("Poisson")
    variances = np.interp([1, 5, 10], goe.lengths, goe.number_variance)
    assert variances == pytest.approx([0.446, 0.766, 0.903], abs=0.02)
    # The reference has one window a matrix, and so errors of 6%.
    factors = np.interp([0.25, 0.5, 1], goe.taus, goe.form_factor)
    assert factors == pytest.approx([0.390, 0.655, 0.899], rel=0.06)
    assert np.interp(10, poisson.lengths, poisson.number_variance) == pytest.approx(9.7, abs=0.45)


def test_the_sums_give_what_one_fit_to_the_kept_spectra_gives():
    spectra = np.array([spectrum("Poisson", generator(0, i))[50:350] for i in range(REALIZATIONS)])
    y = (spectra - spectra.mean(axis=1, keepdims=True)) / spectra.std(axis=1, keepdims=True)
    x = Polynomial.fit(y.ravel(), np.tile(np.arange(300), REALIZATIONS), 7)(y)
    s, centres = measured("Poisson"), np.arange(50, 250, 0.7)
    for length, found, error in zip(
        s.lengths, s.number_variance, s.number_variance_err, strict=True
    ):
        edges = centres - length / 2, centres + length / 2
        counts = [np.diff(row.searchsorted(edges), axis=0) for row in x]
        assert found == pytest.approx(np.var(counts), abs=1.5 * error)  # other stretches


def test_the_laws_meet_their_limits():
    lengths, taus = np.array([1e-4, 200.5]), np.array([0.5, 1, 1 + 1e-9, 1e3])
    logarithm = (np.log(2 * np.pi * lengths[1]) + np.euler_gamma + 1) / np.pi**2
    for law, large in ("GUE", logarithm), ("GOE", 2 * logarithm - 1 / 4):
        assert level_laws.number_variance(law, lengths) == pytest.approx([1e-4, large], rel=1e-3)
    at_one = 2 - np.log(3)
    assert level_laws.form_factor("GOE", taus) == pytest.approx(
        [1 - np.log(2) / 2, at_one, at_one, 1]
    )


def test_the_models_bulk_needs_no_fit():
    ladder = wbrm.level_statistics(wbrm.Model(1, 0, 500), 1)
    fractions = ladder.lengths % 1
    assert ladder.number_variance == pytest.approx(fractions * (1 - fractions), abs=1e-9)
    assert ladder.form_factor == pytest.approx(0, abs=1e-9)
    s = wbrm.level_statistics(wbrm.Model(1, 0, 2000, levels="poisson"), 40)
    assert np.all(np.abs(s.number_variance - s.lengths) < 4 * s.number_variance_err)
    assert s.number_variance_err[-1] < 0.04 * s.lengths[-1]


def test_one_matrix_is_offered_only_the_lengths_that_it_supports():
    rng = np.random.default_rng(0)
    found = [wbrm.level_statistics(diagonal(spectrum("GOE", rng, n))) for n in (12, 400, 1600)]
    assert [s.lengths.max(initial=0) for s in found] == [0, 3, 12]
    assert [len(s.taus) for s in found] == [0, 40, 40]
    assert len(found[0].to_frame("number_variance")) == 0


def test_a_gap_in_the_spectrum_is_closed_and_named():
    levels = spectrum("GOE", np.random.default_rng(0), 1000)
    whole, broken = (
        wbrm.level_statistics(diagonal(levels + gap * (levels > 3))) for gap in (0, 1e7)
    )
    # The stretches above the gap fall elsewhere, which one spectrum is too short to average out.
    assert broken.number_variance == pytest.approx(whole.number_variance, rel=0.1)
    assert codes(broken.warnings) - codes(whole.warnings) == {"spectrum_breaks"}


@pytest.mark.parametrize("keywords", [{}, {"share": (0.3, 0.7)}, {"energy_range": (50, None)}])
def test_saved_statistics_go_on_bit_for_bit(keywords, tmp_path):
    model = wbrm.Model(2, 1, 200)
    wbrm.save(wbrm.level_statistics(model, 2, **keywords), tmp_path / "levels.wbrm")
    resumed = wbrm.load(tmp_path / "levels.wbrm").refine(4)
    assert resumed.to_json() == wbrm.level_statistics(model, 4, **keywords).to_json()
    assert len(resumed.lengths) and len(resumed.taus)
