import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wbrm_core import InputError, Model
from wbrm_core.npt.definition import Region, u_matrix
from wbrm_core.theory import weak

seeds = st.integers(0, 2**32)


@given(b=st.integers(1, 4), seed=seeds)
def test_the_truncated_block_is_a_corner_of_u(b, seed):
    h, energy, p1 = Model(b, 0.7, 60).sample(seed), 30.3, 30
    rows = slice(p1 - 1 - 5 * b, p1 - 1)
    v = (h.to_dense() - np.diag(h.levels))[rows, rows] / 0.7
    block = weak.truncated_block(0.7, v, f=energy - p1 + 1)
    assert block == pytest.approx(u_matrix(h, energy, Region(p1, p1 + 1))[rows, rows])
    radius = np.abs(np.linalg.eigvals(block)).max()
    assert 0.7**2 * weak.exact_x_variable(v, 1.3) == pytest.approx(radius**2)
    assert 0.7**2 * weak.x_variable(v, 1.3) == pytest.approx(np.poly(block)[2].real * -1)


@given(lam=st.floats(0.1, 4), f=st.floats(1, 2), seed=seeds)
def test_a_and_b_are_the_characteristic_polynomial(lam, f, seed):
    links = np.random.default_rng(seed).standard_normal(4)
    block = weak.truncated_block(lam, np.diag(links, 1) + np.diag(links, -1), f)
    a, b = weak.coefficient_a(lam, links, f), weak.coefficient_b(lam, links, f)
    assert np.poly(block) == pytest.approx([1, 0, -a, 0, b, 0], abs=1e-9)
    radius = np.abs(np.linalg.eigvals(block)).max()
    assert weak.block_radius(a, b) == pytest.approx(radius)
    assert weak.block_diverges(a, b) == (radius > 1)


def test_the_fit_recovers_a_known_law():
    x = np.random.default_rng(0).gamma(0.5, 1 / 0.8, 200_000)
    law = weak.fit_x_law(x, 1)
    assert (law.c, law.beta) == pytest.approx((np.sqrt(0.8 / np.pi), 0.8), rel=0.03)


def test_the_distribution_of_x_gives_the_published_constants_and_the_exact_x_does_not():
    x, exact = weak.sample_x(1, 100_000)
    law = weak.fit_x_law(x, weak.tail_start(x))
    assert (law.c, law.beta, law.x_min) == pytest.approx((1.91, 1.52, 1), rel=0.04)
    assert weak.fit_x_law(exact, 1).c < 1.7
    assert (exact <= x + 1e-12).all()
    # The simulated ⟨N_p⟩ at λ = 1 is 1.191. Dropping B overshoots it.
    assert weak.width_from_samples(exact, 1) == pytest.approx(1.191, abs=0.012)
    assert weak.width_from_samples(x, 1) > 1.21


def test_too_few_samples_are_refused():
    with pytest.raises(InputError, match="more samples"):
        weak.fit_x_law(weak.sample_x(1, 10)[0], 1)
