"""The LDOS without simulation: Wigner's equation and its two limits. No parameter is fitted.

Each is a density over ε that integrates to 1. At λ = 0 that is a δ function, which no array can
hold, and all three return zeros.
"""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import fft

from ..arrays import Floats
from ..ensembles.model import MAX_LAM, shell_radius
from ..ensembles.variant import PAPER, Variant
from ..errors import InputError, real_number, whole_number
from ..matrices.conversion import check_unmasked
from ..observables.bins import Bins, near_coupling, peak_bins, spliced
from ..observables.estimates import Curve

Complexes = NDArray[np.complex128]

MAX_LEVELS = 200_000
_NEGLIGIBLE_LAM = 1e-12  # the peak is then 10⁻²³ wide: a δ function too
_TOLERANCE = 1e-7


def wigner_ldos(
    b: int, lam: float, epsilon: ArrayLike, *, decay: float = 0, fill: float = 1
) -> Floats:
    """ρ_L(ε) = −Im g(ε)/π, where g(z) = 1/(z − λ² Σ v_d g(z − d)), summed over 1 ≤ |d| ≤ b.

    v_d is the variance of V at distance d, which is 1 in the paper. The levels are a ladder.
    The equation leaves out crossed diagrams, so it is good for b ≫ 1 and only rough at b = 1.
    Below λ ≈ 0.5 the density is a comb of narrow bands around whole ε. Tails under about 10⁻⁹ of
    the peak may be returned as 0. The equation is Wigner's, and is not in the paper.

    Parameters
    ----------
    b : int
    lam : float
        As in `Model`.
    epsilon : array_like
        Distances from the level, in level spacings.
    decay, fill : float
        As in `Model`: v_d = fill · |d|^(−decay).

    Returns
    -------
    ndarray
        The density at each `epsilon`. It integrates to 1.

    Examples
    --------
    >>> wbrm.wigner_ldos(8, 5, [0, 100]).round(3)
    array([0.016, 0.   ])
    """
    return _density(b, lam, epsilon, Variant(decay=decay, fill=fill))


def _density(b: int, lam: float, epsilon: ArrayLike, variant: Variant) -> Floats:
    b, lam, distance = _checked(b, lam, epsilon)
    if lam < _NEGLIGIBLE_LAM:
        return np.zeros_like(distance)
    squared = _squared_density(b, lam, variant)(distance)
    return np.sqrt(np.fmax(squared, 0))  # fmax: NaN beyond the table


def breit_wigner(lam: float, epsilon: ArrayLike, variant: Variant = PAPER) -> Floats:
    """The Lorentzian of full width Γ = 2πλ²: the limit 1 ≪ Γ ≪ b."""
    _, lam, distance = _checked(1, lam, epsilon)
    if lam < _NEGLIGIBLE_LAM:
        return np.zeros_like(distance)
    gamma = golden_rule_width(lam, variant)
    return gamma / (2 * math.pi) / (distance**2 + gamma**2 / 4)


def semicircle(b: int, lam: float, epsilon: ArrayLike, variant: Variant = PAPER) -> Floats:
    """The semicircle of radius R = 2λ√(2b): the limit R ≫ b ≫ 1."""
    b, lam, distance = _checked(b, lam, epsilon)
    if lam < _NEGLIGIBLE_LAM:
        return np.zeros_like(distance)
    radius = shell_radius(b, lam, variant)
    return 2 / (math.pi * radius**2) * np.sqrt(np.maximum(radius**2 - distance**2, 0))


def _checked(b: int, lam: float, epsilon: ArrayLike) -> tuple[int, float, Floats]:
    check_unmasked(epsilon, "epsilon")
    try:
        distance = np.abs(np.asarray(epsilon, dtype=float))
    except (TypeError, ValueError):
        raise InputError("epsilon must be a real number or an array of them.") from None
    if np.isnan(distance).any():
        raise InputError("epsilon holds NaN. Give a number at every point.")
    return whole_number("b", b, 1), real_number("λ (lam)", lam, 0, MAX_LAM), distance


@lru_cache(maxsize=16)
def _squared_density(b: int, lam: float, variant: Variant) -> Callable[[ArrayLike], Floats]:
    """ρ² against |ε|. Unlike ρ it is straight at a band's edge, so it interpolates well."""
    from scipy.interpolate import PchipInterpolator  # slow to import, and seldom needed

    reach = math.ceil(1.25 * shell_radius(b, lam, variant)) + 4 * b + 15
    if 2 * reach > MAX_LEVELS:
        raise InputError(
            f"Wigner's equation at b = {b:,}, λ = {lam:g} spans more than the limit of "
            f"{MAX_LEVELS:,} levels. Lower b or λ, or use the semicircle."
        )
    # The largest variance counts as part of λ.
    variances = variant.variances(b)
    lam, variances = lam * math.sqrt(variances.max()), variances / variances.max()
    # The equation links ε only to ε + d, so each offset from whole numbers is its own problem.
    # Weak coupling makes bands that reach less than 4λ² from each level.
    offsets = np.linspace(0, min(0.5, 4 * lam**2), 25 if lam < 1 else 9 if lam < 4 else 3)
    whole = np.arange(-reach, reach + 1.0)[:, None]
    g = _green_function(lam, variances, whole + offsets)
    edge = np.count_nonzero(g[reach].imag / g[reach, 0].imag > 0.01)
    if edge < len(offsets):
        near_edge = np.linspace(offsets[edge - 1], offsets[edge], 12)[1:-1]
        g = np.hstack([g, _green_function(lam, variances, whole + near_edge)])
        offsets = np.r_[offsets, near_edge]
    distances, first = np.unique(np.abs(whole + offsets), return_index=True)
    squared = (g.imag.ravel()[first] / math.pi) ** 2
    # What the iteration leaves in the gaps between bands would overflow the slopes.
    return PchipInterpolator(distances, np.where(squared > 1e-100, squared, 0), extrapolate=False)


def _green_function(lam: float, variances: Floats, z: Floats) -> Complexes:
    """Iterate Wigner's equation. Half steps keep Im g < 0, and so find the physical branch."""
    g = 1 / (z + 1j * min(lam * math.sqrt(2 * variances.sum()), 2 * lam**2))
    b, is_flat = len(variances), (variances == 1).all()
    # Only a point on a band's very edge uses up the steps, and its density is then nearly 0.
    for step in range(300 + int(3000 / variances.sum())):
        sums = _neighbour_sum(g, b) if is_flat else _weighted_neighbour_sum(g, variances)
        change = 1 / (z - lam**2 * sums) - g
        g += change / 2
        # The first guess has fat tails, which halve with each step.
        if step > 60 and np.abs(change).max() < _TOLERANCE * np.abs(g).max():
            break
    return g


def _neighbour_sum(g: Complexes, b: int) -> Complexes:
    """Σ g[k − d] over 1 ≤ |d| ≤ b, at a cost that does not grow with b.

    Cut into blocks of b rows, any b rows in a run are the end of one block and the start of the
    next. Nothing is subtracted, so the tails keep their digits.
    """
    n, columns = g.shape
    padded = np.zeros(((n // b + 4) * b, columns), complex)
    padded[b : b + n] = g
    blocks = padded.reshape(-1, b, columns)
    runs = np.cumsum(blocks[:, ::-1], axis=1)[:, ::-1]
    runs[:-1, 1:] += np.cumsum(blocks[1:, :-1], axis=1)
    from_row = runs.reshape(-1, columns)
    return from_row[:n] + from_row[b + 1 : b + 1 + n]


def _weighted_neighbour_sum(g: Complexes, variances: Floats) -> Complexes:
    """Σ v_d g[k − d] over 1 ≤ |d| ≤ b, as a convolution. It rounds at 10⁻¹⁶ of the largest g."""
    b, size = len(variances), fft.next_fast_len(len(g) + 2 * len(variances))
    weights = fft.fft(np.r_[variances[::-1], 0, variances], size)
    return np.asarray(fft.ifft(fft.fft(g, size, axis=0) * weights[:, None], axis=0)[b : b + len(g)])


def wigner_curve(b: int, lam: float, variant: Variant = PAPER) -> tuple[Floats, Floats]:
    """ε and the solution of Wigner's equation. At weak coupling, its mean in the LDOS's bins."""
    reach = math.ceil(1.25 * shell_radius(b, lam, variant)) + 2 * b + 5
    bins = Bins(1, reach)
    peak = peak_bins(bins, lam**2 * near_coupling(variant.variances(b)))
    if peak is None:
        epsilon = np.linspace(-reach, reach, 801)
        return epsilon, _density(b, lam, epsilon, variant)
    grid = spliced(bins, peak, np.zeros((1, bins.count)), np.zeros((1, peak.count)))
    return grid.epsilon, _means(b, lam, variant, grid.epsilon, grid.bin_widths)


def _means(b: int, lam: float, variant: Variant, epsilon: Floats, widths: Floats) -> Floats:
    """The solution's mean in each bin, integrated over the bands around the levels."""
    levels = np.arange(math.floor(epsilon[0] - widths[0]), epsilon[-1] + widths[-1] + 1)
    offsets = min(0.5, 4 * variant.variances(b).max() * lam**2) * np.linspace(-1, 1, 201)
    points = (levels[:, None] + offsets).ravel()
    density = _density(b, lam, points, variant)
    steps = np.diff(points) * (density[1:] + density[:-1]) / 2
    edges = np.r_[epsilon[0] - widths[0] / 2, epsilon + widths / 2]
    return np.asarray(np.diff(np.interp(edges, points, np.r_[0, steps.cumsum()])) / widths)


def wigner_distance(
    b: int, lam: float, ldos: Curve, variant: Variant = PAPER
) -> tuple[float, float]:
    """The L¹ distance of a histogram from Wigner's equation, and the size of its noise."""
    widths = ldos.bin_widths
    gaps = ldos.density - _means(b, lam, variant, ldos.epsilon, widths)
    return float(widths @ np.abs(gaps)), float(np.linalg.norm(widths * ldos.error))


def golden_rule_width(lam: float, variant: Variant = PAPER) -> float:
    """Γ = 2πλ², times the mean of |V|² between neighbouring levels."""
    return 2 * math.pi * lam**2 * variant.effective_band(1)


def filled_shell_length(b: int, lam: float, variant: Variant = PAPER) -> float:
    """L of a state with Gaussian components under the semicircle: 1/L = 3∫ρ² = 16/π²R.

    Complex components have 2 in place of the 3.
    """
    kurtosis = 2 if variant.symmetry == "unitary" else 3
    return 3 * math.pi**2 * shell_radius(b, lam, variant) / (16 * kurtosis)
