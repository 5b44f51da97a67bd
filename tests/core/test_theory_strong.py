import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from wbrm_core import InputError, Model
from wbrm_core.npt.definition import Region, u_matrix
from wbrm_core.theory import strong


@pytest.fixture(scope="module")
def theory():
    return strong.BlockTheory(strong.sample_radius(1, 5, 200_000), 5)


def test_h_has_the_published_mean_and_spread(theory):
    assert theory.samples.mean() == pytest.approx(1.71, abs=0.01)
    assert theory.samples.std() == pytest.approx(0.64, abs=0.01)
    assert strong.sample_radius(1, 6, 20_000).mean() > 1.8  # another block size would be noticed


@pytest.mark.parametrize(("lam", "published"), [(1e2, 2.59), (1e4, 3.93), (1e6, 4.93)])
def test_p_is_a_half_at_the_published_points(theory, lam, published):
    midpoint = theory.midpoint(lam)
    assert midpoint / (2 * lam) == pytest.approx(published, rel=0.05)
    assert theory.p_wider(midpoint, lam) == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize("lam", [3, 100])
def test_the_mean_width_is_the_sum_of_p_from_zero(theory, lam):
    p = theory.p_wider(np.arange(30 * lam), lam)
    assert theory.mean_width(lam) == pytest.approx(p.sum(), abs=0.01)


def test_p_is_the_chance_that_some_block_diverges(theory):
    lam, n = 300, 1800
    distances = n / 2 + 4 * (np.arange(400) + 0.5)
    blocks = np.random.default_rng(1).choice(theory.samples, (4000, 400))
    counted = (lam * blocks > distances).any(axis=1).mean()
    assert 0.2 < counted < 0.8
    assert theory.p_wider(n, lam) == pytest.approx(counted, abs=0.03)


def test_the_tail_is_exact_for_a_two_level_block():
    # There s(M) = |v|, so h is half a Gaussian with a = 1/2.
    theory = strong.BlockTheory(strong.sample_radius(1, 2, 200_000), 2)
    t = np.array([0.5, 1.5, 2.5, 4])
    assert theory.tail.a == pytest.approx(0.5, abs=0.08)
    assert -np.expm1(theory.log_cumulative(t)) == pytest.approx(2 * stats.norm.sf(t), rel=0.15)


@given(b=st.integers(1, 3), m=st.integers(4, 9), seed=st.integers(0, 2**32))
def test_blocks_are_cut_from_u_and_never_overestimate_it(b, m, seed):
    h, energy, p1 = Model(b, 4, 60).sample(seed), 40.4, 30
    u_up = u_matrix(h, energy, Region(p1, 60))

    def radius(rows):
        return np.abs(np.linalg.eigvals(u_up[np.ix_(rows, rows)])).max()

    rows = strong.block_rows(p1, m)
    assert (rows[0].stop, len(rows[0]), rows[1].stop - rows[0].start) == (p1 - 1, m, 1)
    assert rows[-1].start == 0
    radii = [radius(block) for block in rows]
    assert strong.block_radii(h, energy, p1, m) == pytest.approx(radii)
    error = strong.truncation_error(h, energy, p1, m)
    assert error == pytest.approx(radius(range(p1 - 1)) - max(radii), abs=1e-9)
    assert error > -1e-12


def test_bad_input_is_named(theory):
    with pytest.raises(InputError, match="m must"):
        strong.sample_radius(8, 5, 100)
    with pytest.raises(InputError, match="samples"):
        strong.BlockTheory(theory.samples[:10], 5)
    with pytest.raises(InputError, match="lam"):
        theory.midpoint(0)
