import numpy as np
import pytest
from scipy import stats

from wbrm_core.observables.widths import half_width, quantiles, weight_width, width_above

X = np.arange(-3000.0, 3001)


@pytest.mark.parametrize("scale", [8, 20, 60])
@pytest.mark.parametrize(
    ("law", "fwhm"),
    [(stats.cauchy, 2), (stats.norm, np.sqrt(8 * np.log(2))), (stats.semicircular, np.sqrt(3))],
)
def test_it_is_the_ordinary_fwhm_of_the_three_laws(law, fwhm, scale):
    scale *= 2 / fwhm
    assert half_width(X, law.pdf(X, 0.3, scale)) == pytest.approx(fwhm * scale, rel=0.015)


def test_a_spike_leaves_the_bodys_width_and_moves_it_smoothly():
    body, spike = stats.norm.pdf(X, 0, 20), stats.norm.pdf(X, 0, 1.2)
    shapes = [body + share * spike for share in np.linspace(0, 0.12, 60)]
    widths = np.array([half_width(X, shape) for shape in shapes])
    assert widths == pytest.approx(47.1, rel=0.03)
    assert np.abs(np.diff(widths)).max() < 0.1
    assert width_above(X, shapes[-1], shapes[-1].max() / 2) < 5


def test_it_is_continuous_from_one_bin_to_many():
    scales = np.geomspace(0.2, 20, 400)
    widths = np.array([half_width(X, stats.cauchy.pdf(X, 0, scale)) for scale in scales])
    assert np.abs(np.diff(np.log(widths))).max() < 0.03


def test_noise_does_not_narrow_it():
    clean = stats.norm.pdf(X, 0, 25)
    noisy = clean * (1 + 0.15 * np.random.default_rng(0).standard_normal((200, len(X))))
    assert np.mean([half_width(X, row) for row in noisy]) == pytest.approx(58.9, rel=0.015)
    assert np.mean([width_above(X, row, row.max() / 2) for row in noisy]) < 0.9 * 58.9


def test_the_width_that_holds_ninety_percent():
    assert weight_width(X, stats.norm.pdf(X, 0, 30)) == pytest.approx(2 * 1.6449 * 30, rel=1e-3)


def test_a_median_in_a_gap_does_not_depend_on_rounding():
    for rounding in -1e-15, 1e-15:
        (median,) = quantiles(np.arange(5.0), np.array([1 + rounding, 0, 0, 0, 1]), [0.5])
        assert median == pytest.approx(2)
