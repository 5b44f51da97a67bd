import numpy as np
import pytest

from wbrm_core import InputError
from wbrm_core.ensembles.model import shell_radius
from wbrm_core.theory.ldos import breit_wigner, semicircle, wigner_ldos


def fine_grid(b, lam):
    reach = 1.5 * shell_radius(b, lam) + 4 * b + 15
    return np.linspace(-reach, reach, 400_001)


@pytest.mark.parametrize(
    ("b", "lam"),
    [(1, 0.1), (1, 1), (1, 100), (2, 5), (8, 0.3), (8, 0.5), (8, 1), (8, 5), (50, 1), (100, 100)],
)
def test_wigner_ldos_is_normalized_with_the_exact_second_moment(b, lam):
    epsilon = fine_grid(b, lam)
    density = wigner_ldos(b, lam, epsilon)
    assert np.trapezoid(density, epsilon) == pytest.approx(1, rel=1e-3)
    assert np.trapezoid(density * epsilon**2, epsilon) == pytest.approx(2 * b * lam**2, rel=2e-3)


@pytest.mark.parametrize(("b", "lam"), [(2, 1.5), (8, 5)])
def test_the_fourth_moment_lacks_only_the_crossed_diagram(b, lam):
    epsilon = fine_grid(b, lam)
    exact = lam**2 * b * (b + 1) * (2 * b + 1) / 3 + lam**4 * (8 * b**2 + 2 * b)
    moment = np.trapezoid(wigner_ldos(b, lam, epsilon) * epsilon**4, epsilon)
    assert moment == pytest.approx(exact - 2 * b * lam**4, rel=1e-3)


def test_each_limit_holds_in_its_own_regime_only():
    def distances(b, lam):
        epsilon = fine_grid(b, lam)
        limits = np.array([breit_wigner(lam, epsilon), semicircle(b, lam, epsilon)])
        return np.trapezoid(np.abs(limits - wigner_ldos(b, lam, epsilon)), epsilon)

    lorentzian, circle = distances(1000, 2)
    assert lorentzian < 0.03 < 0.5 < circle
    lorentzian, circle = distances(20, 100)
    assert circle < 0.01 < 0.5 < lorentzian


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("lam", [0, 1e-300, 1e-12, 1e-9, 1e-3, 0.999, 3])
def test_any_array_gives_finite_densities_of_its_shape(lam):
    epsilon = np.array([[0, 1e-7, -0.5], [3, 1e9, -np.inf]])
    for density in (
        wigner_ldos(3, lam, epsilon),
        breit_wigner(lam, epsilon),
        semicircle(3, lam, epsilon),
    ):
        assert density.shape == (2, 3)
        assert (np.isfinite(density) & (density >= 0)).all()
    assert wigner_ldos(3, lam, []).shape == (0,)
    assert wigner_ldos(3, lam, 0.25) == wigner_ldos(3, lam, [-0.25])[0]


@pytest.mark.parametrize(
    ("b", "lam", "epsilon", "cause"),
    [
        (0, 1, 0, "b must"),
        (1, -1, 0, "lam"),
        (1, 1, "x", "real number"),
        (1, 1, [np.nan], "NaN"),
        (100, 1e6, 0, "limit"),
    ],
)
def test_bad_input_is_named(b, lam, epsilon, cause):
    with pytest.raises(InputError, match=cause):
        wigner_ldos(b, lam, epsilon)
