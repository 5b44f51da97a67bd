"""The peak that is narrower than one level spacing."""

import numpy as np
import pytest

import wbrm_core as wbrm
from tests.runs import shapes_only

#: At b = 8, from dense diagonalization of 4,000 matrices in bins of λ²/5, to about 3%.
FWHM = {0.1: 0.038, 0.2: 0.147, 0.3: 0.304}


@pytest.mark.parametrize("lam", FWHM)
def test_the_half_widths_are_those_of_the_reference(lam):
    result = shapes_only(wbrm.Model(8, lam, 500), 40)
    assert (result.w_l, result.w_f) == pytest.approx([FWHM[lam]] * 2, rel=0.15)
    assert result.eta == pytest.approx((result.w_l - result.np_mean) / 16)
    ldos = result.ldos
    assert np.count_nonzero(ldos.density > result.ldos_half_maximum) >= 5
    assert ldos.density @ ldos.bin_widths == pytest.approx(1)


def test_the_width_that_holds_nine_tenths_is_that_of_unbinned_states():
    model, bulk = wbrm.Model(1, 0.7, 120), slice(30, 90)
    offsets, weights = [], []
    for index in range(100):
        h = model.sample(1, index).to_dense()
        energies, vectors = np.linalg.eigh(h)
        offsets.append(energies - np.diag(h)[bulk, None])
        weights.append(vectors[bulk] ** 2)
    ends = np.quantile(offsets, [0.05, 0.95], weights=np.array(weights), method="inverted_cdf")
    assert shapes_only(model, 100).w_90 == pytest.approx(np.ptp(ends), rel=0.02)


@pytest.mark.parametrize("b", [2, pytest.param(8, marks=pytest.mark.slow)])
def test_the_width_rises_with_the_coupling(b):
    lams = 0.01, 0.1, 0.2, 0.3, 0.45, 0.6, 0.8, 1, 1.3
    widths = [shapes_only(wbrm.Model(b, lam, 300), 16).w_l for lam in lams]
    assert np.all(np.diff(widths) > 0)


def test_no_width_jumps_where_the_fine_bins_end():
    below, at = (shapes_only(wbrm.Model(4, lam, 300), 8) for lam in (0.999, 1))
    assert "ldos_peak" in below._groups and "ldos_peak" not in at._groups
    assert below.w_l == pytest.approx(at.w_l, rel=0.02)


def test_any_ensemble_has_its_peak_resolved_in_its_own_unit_of_energy():
    model = wbrm.Model(8, 0.2, 300)
    result = wbrm.simulate(lambda rng: 1e-3 * model.sample(rng.integers(2**32)).to_sparse(), 30)
    assert (result.w_l, 1e3 * result.in_energy.w_l) == pytest.approx([FWHM[0.2]] * 2, rel=0.2)


def test_a_saved_run_keeps_its_bins_and_says_so(tmp_path):
    model, path = wbrm.Model(3, 0.2, 120), tmp_path / "run.wbrm"
    for fine in False, True:
        wbrm.save(shapes_only(model, 2, fine), path)
        resumed = wbrm.load(path).refine(5)
        assert resumed.w_l == shapes_only(model, 5, fine).w_l
        assert (resumed.w_l < 0.5) == fine
        assert any("saved with" in warning for warning in resumed.warnings) != fine
