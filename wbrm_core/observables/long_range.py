"""Long-range level statistics: the number variance Σ²(ℓ) and the form factor K(τ).

Both need the smooth part of the count of levels. A fit to each short spectrum alone would remove
the very fluctuations that Σ² measures. So the spectra are centred, scaled and pooled, and one fit
gives the count that is expected in each stretch.

That fit is known only at the end. But the count that it expects is linear in its coefficients, so
the sums of products of the terms are enough, and no spectrum is kept. A spectrum's own cubic only
says where to lay stretches of about the right length, and the short windows of K.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import Polynomial, legendre

from ..arrays import Floats, squared_moduli
from ..quantities import Quantity
from .estimates import Jackknife, ratio
from .observable import Observable, SolvedStates, Sums
from .spacings import without_breaks

LENGTHS = np.array([0.5, 1, 1.5, 2, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20])
TAUS = np.arange(1, 41) / 20
#: Of the pooled fit, and of a spectrum's own.
DEGREE, OWN_DEGREE = 7, 3
TERMS = DEGREE + 1
#: From one stretch to the next. Irrational, so as to sample a ladder evenly.
STRETCH_STEPS = (math.sqrt(5) - 1) / 2 * np.sqrt(LENGTHS / 2)
#: The Gaussian windows of K: their σ, where they are cut off, and the step from one to the next.
WINDOW_SIGMA, WINDOW_REACH, WINDOW_STEP = 5, 15, 10
FEWEST_LEVELS, FEWEST_WINDOWS = 2 * TERMS, 10
#: A length is offered if unfolding would take no more than this share from Poisson's Σ².
MOST_LOSS = 0.1


@dataclass(frozen=True)
class LongRange(Observable, name="long_range"):
    """The stretches and the windows are centred among the chosen eigenvalues."""

    quantities = (
        Quantity(
            "number_variance",
            "Σ²(ℓ)",
            r"\Sigma^2(\ell)",
            "Variance of the count of levels in a stretch of ℓ mean spacings",
            of=("level_statistics",),
            over=("lengths",),
        ),
        Quantity(
            "form_factor",
            "K(τ)",
            r"K(\tau)",
            "Spectral form factor, at the time τ in units of the Heisenberg time",
            of=("level_statistics",),
            over=("taus",),
        ),
    )

    #: How many eigenvalues on each side of the chosen ones the fits take in. None in a model's
    #: bulk, whose mean spacing is 1 and needs no fit.
    margin: int | None

    @property
    def sizes(self) -> dict[str, int]:
        return {
            "spectra": 3,
            "pooled_fit": (TERMS + 1) ** 2,
            "stretches": len(LENGTHS),
            "counts": len(LENGTHS) * TERMS**2,
            "windows": 2,
            "form_amplitude": 2 * len(TAUS),
            "form_power": len(TAUS),
        }

    def add(self, sums: Sums, solved: SolvedStates) -> None:
        energies, chosen = solved.eigenvalues, solved.chosen_places
        if not chosen:
            return
        if self.margin is None:
            x, y = energies, None
        else:
            first = max(chosen.start - self.margin, 0)
            gaps = np.diff(energies[first : chosen.stop + self.margin])
            if len(gaps) < FEWEST_LEVELS:
                return
            chosen = range(chosen.start - first, chosen.stop - first)
            x, y = _pooled(sums, gaps)
        ends = x[chosen.start], x[min(chosen.stop, len(x) - 1)]
        _add_stretches(sums, x, y, ends)
        _add_windows(sums, x, ends)

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        spectra, levels, breaks = sums["spectra"][0]
        longest, earliest = math.inf, 0.0
        if spectra:
            # Centring and scaling pin the count a little, and each term of the fit some more.
            longest = MOST_LOSS * (levels / spectra) / (1.2 + TERMS / spectra)
            earliest = (OWN_DEGREE + 2) / (levels / spectra)
        lengths = (sums["stretches"][0] > 0) & (longest >= LENGTHS)
        taus = (sums["windows"][0, 0] >= FEWEST_WINDOWS) & (earliest <= TAUS)
        return {
            "lengths": LENGTHS[lengths],
            "number_variance": Jackknife(_number_variance(sums)[:, lengths]),
            "taus": TAUS[taus],
            "form_factor": Jackknife(_form_factor(sums)[:, taus]),
            "has_breaks": bool(breaks),
        }


def _pooled(sums: Sums, gaps: Floats) -> tuple[Floats, Floats]:
    """Add a spectrum to the pooled fit. Returns it unfolded (x), and centred and scaled (y)."""
    closed = without_breaks(gaps)
    energies = np.r_[0, closed.cumsum()]
    count, y = len(energies), (energies - energies.mean()) / (math.sqrt(3) * energies.std())
    ranks = np.arange(count) - (count - 1) / 2
    columns = np.column_stack([ranks, count * legendre.legvander(y, DEGREE)])
    sums["pooled_fit"] += (columns.T @ columns).ravel()
    sums["spectra"] += 1, count, int(np.sum(closed != gaps))
    own = Polynomial.fit(y, np.arange(count), OWN_DEGREE)
    return np.maximum.accumulate(own(y)), y


def _centres(x: Floats, ends: tuple[float, float], step: float, reach: float) -> Floats:
    """Multiples of `step`, so that it does not matter where a spectrum is cut into blocks."""
    centres = step * np.arange(math.ceil(ends[0] / step), math.ceil(ends[1] / step))
    return centres[(x[0] < centres - reach) & (centres + reach < x[-1])]


def _add_stretches(sums: Sums, x: Floats, y: Floats | None, ends: tuple[float, float]) -> None:
    """The `terms` of a stretch are its count, and what each term of the fit would expect in it."""
    centres = [_centres(x, ends, *each) for each in zip(STRETCH_STEPS, LENGTHS / 2, strict=True)]
    numbers = list(map(len, centres))
    lengths = LENGTHS.repeat(numbers)
    edges = np.concatenate(centres) + np.outer([-0.5, 0.5], lengths)
    terms = np.diff(x.searchsorted(edges), axis=0).T.astype(float)
    if y is None:
        terms -= lengths[:, None]  # what is expected is known already
    else:
        low, high = legendre.legvander(np.interp(edges, x, y), DEGREE)[..., 1:]
        terms = np.hstack([terms, len(x) * (high - low)])
    sums["stretches"] += numbers
    products = sums["counts"].reshape(-1, TERMS, TERMS)[:, : terms.shape[1], : terms.shape[1]]
    for total, rows in zip(products, np.split(terms, np.cumsum(numbers)[:-1]), strict=True):
        total += rows.T @ rows


def _number_variance(sums: Sums) -> Floats:
    """The mean of (count − the count that the pooled fit expects)², for each replica and length."""
    products = sums["pooled_fit"].reshape(-1, TERMS + 1, TERMS + 1)
    fit = (np.linalg.pinv(products[:, 1:, 1:], hermitian=True) @ products[:, 1:, :1])[..., 0]
    weights = np.column_stack([np.ones(len(fit)), -fit[:, 1:]])  # the constant term cancels
    counts = sums["counts"].reshape(len(fit), -1, TERMS, TERMS)
    squares = np.einsum("ri,rlij,rj->rl", weights, counts, weights)
    return ratio(np.maximum(squares, 0), sums["stretches"])


def _add_windows(sums: Sums, x: Floats, ends: tuple[float, float]) -> None:
    """For each window, Σ w(x)·exp(2πiτx) over its levels, with x counted from its centre."""
    centres = _centres(x, ends, WINDOW_STEP, WINDOW_REACH)
    starts, stops = x.searchsorted([centres - WINDOW_REACH, centres + WINDOW_REACH])
    places = starts[:, None] + np.arange((stops - starts).max(initial=0))
    distances = x.take(places, mode="clip") - centres[:, None]
    weights = np.exp(-((distances / WINDOW_SIGMA) ** 2) / 2) * (places < stops[:, None])
    sums["windows"] += len(centres), np.sum(weights**2)
    turn, terms = np.exp(2j * math.pi * TAUS[0] * distances), weights.astype(complex)
    amplitudes = np.empty((len(TAUS), len(centres)), complex)
    for row in amplitudes:  # each τ is a multiple of the first
        terms *= turn
        terms.sum(axis=1, out=row)
    sums["form_amplitude"] += amplitudes.sum(axis=1).view(float)
    sums["form_power"] += squared_moduli(amplitudes).sum(axis=1)


def _form_factor(sums: Sums) -> Floats:
    """The variance of those sums over the windows, over the mean of Σ w²."""
    windows, squared_weights = sums["windows"][:, :1], sums["windows"][:, 1:]
    total = np.ascontiguousarray(sums["form_amplitude"]).view(complex)
    scatter = np.maximum(sums["form_power"] - ratio(squared_moduli(total), windows), 0)
    return ratio(scatter, squared_weights * ratio(windows - 1, windows))
