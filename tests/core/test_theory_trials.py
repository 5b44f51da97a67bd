import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from wbrm_core import Model
from wbrm_core.npt.definition import region_by_definition
from wbrm_core.npt.elimination import region_by_elimination
from wbrm_core.theory import trials

seeds = st.integers(0, 2**32)


@given(b=st.integers(1, 6), lam=st.floats(0.1, 3), energy=st.floats(5, 25), seed=seeds)
def test_trying_every_radius_is_the_definition(b, lam, energy, seed):
    h = Model(b, lam, 30).sample(seed)
    assert trials.region_by_radii(h, energy) == region_by_definition(h, energy)


def test_the_printed_steps_are_right_at_b_one_and_too_narrow_beyond():
    def shortfalls(b):
        samples = (Model(b, 5, 200).sample(index=index) for index in range(20))
        methods = region_by_elimination, trials.region_as_printed
        widths = np.array([[method(h, 100.4).width for method in methods] for h in samples])
        return widths[:, 0] - widths[:, 1]

    assert not shortfalls(1).any()
    assert shortfalls(4).min() >= 0
    assert np.mean(shortfalls(4) > 0) > 0.5


def test_the_series_converges_for_the_npt_region_and_no_narrower_window():
    trial = trials.try_series(Model(8, 3, 200), seed=0, index=0, orders=5000)
    assert trial.narrower[-1] > 1e3
    assert trial.region[-1] < 1e-3 * trial.region[0]
    assert trial.wider[100] < 0.1 * trial.region[100]
    assert np.isnan(trials.try_series(Model(2, 0.01, 40), seed=0, index=0).narrower).all()


@pytest.mark.parametrize("index", range(3))
def test_a_state_lies_under_both_bounds(index):
    trial = trials.try_decay(Model(3, 4, 200), 0, index)
    tails = ~np.isnan(trial.bound) & (trial.weights > 1e-22)
    assert tails.sum() > 30
    assert (trial.weights <= trial.stepwise_bound)[tails].all()
    assert (trial.stepwise_bound <= 1.0001 * trial.bound)[tails].all()


def test_the_sketch_and_the_error_come_from_the_same_u():
    model = Model(2, 6, 150)
    trial = trials.try_blocks(model, 7, 0, 0)
    assert np.abs(np.linalg.eigvals(trial.u)).max() == pytest.approx(trial.radius)
    assert 0.8 < trial.radius < 1
    error = trials.try_truncation(model, 7, 0, 0)
    assert error == pytest.approx(trial.radius - trial.block_radii.max())
