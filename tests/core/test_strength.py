"""The two fits to a strength function."""

import numpy as np
import pytest
from scipy import stats

from wbrm_core.observables.strength import fit_strength

SHAPES = {"gaussian": stats.norm(0.7, 3 / 2.35482), "breit_wigner": stats.cauchy(0.7, 3 / 2)}


@pytest.mark.parametrize("unit", [1, 1e-150])
@pytest.mark.parametrize("name", SHAPES)
def test_each_shape_is_recovered_and_the_other_rejected(name, unit):
    epsilon = np.linspace(-900, 900, 36001)
    fits = vars(fit_strength(unit * epsilon, SHAPES[name].pdf(epsilon) / unit))
    own, (other,) = fits.pop(name), fits.values()
    assert (own.centre / unit, own.width / unit) == pytest.approx((0.7, 3), rel=5e-3)
    assert own.curve.density * unit == pytest.approx(SHAPES[name].pdf(epsilon), abs=1e-3)
    assert own.misfit < 0.002 and other.misfit > 0.03


def test_a_comb_of_lines_is_fitted_by_its_envelope():
    epsilon = np.linspace(-10, 10, 2001)
    comb = np.where(np.arange(2001) % 20, 0, 20 * SHAPES["gaussian"].pdf(epsilon))
    assert fit_strength(epsilon, comb).gaussian.width == pytest.approx(3, rel=0.03)
