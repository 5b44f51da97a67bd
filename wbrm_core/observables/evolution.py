"""A quench: the state that starts in one level k of H₀, and evolves under H with ħ = 1.

Its amplitude on level j is ψ_j(t) = Σ_α C_αj C*_αk exp(−iE_α t), so any time costs the same.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Ints, Numbers, product, squared_moduli
from ..errors import InputError, whole_number
from ..matrices.conversion import check_unmasked
from ..matrices.hamiltonian import Hamiltonian, coupling_on
from ..states.dense import States
from ..states.eigenvalues import is_new_energy, rounding_of
from .estimates import Jackknife, ratio
from .observable import Observable, SolvedStates, Sums

MAX_TIMES = 2000
#: The packet is kept at this many of the times, at most.
PACKET_TIMES = 101
#: States and rows that the packets reach with less than this share of their weight are left out.
UNREACHED = 1e-15
#: Between times that differ by a larger factor, a straight line misses τ by over 1%.
LARGEST_STEP = 1.3


def checked_times(times: Any) -> tuple[float, ...]:
    """One time or several, in any order."""
    check_unmasked(times, "times")
    wanted = "times must be a list of real numbers, such as numpy.linspace(0, 1, 50)"
    try:
        values = np.atleast_1d(times)
    except ValueError:
        raise InputError(f"{wanted}.") from None
    if values.ndim != 1 or values.dtype.kind not in "iuf":
        raise InputError(f"{wanted}, not {str(times)[:40]!r}.")
    if not 1 <= len(values) <= MAX_TIMES:
        raise InputError(f"A quench takes 1 to {MAX_TIMES:,} times, not {len(values):,}.")
    values = values.astype(float) + 0.0
    if len(bad := values[~(np.isfinite(values) & (values >= 0))]):
        raise InputError(f"Each time must be finite and at least 0, not {bad[0]:g}.")
    return tuple(values.tolist())


@dataclass(frozen=True)
class Evolution(Observable, name="evolution"):
    """F(t) and δE(t) from every level of a block, and the dearer packet P_j(t) from some."""

    times: tuple[float, ...]
    #: Packets start at level `anchor`, counted from 1, and at every `stride`th on either side.
    anchor: int
    stride: int
    #: Of j − k. An odd number of levels in each bin centres it.
    bin_width: int
    side_bins: int
    #: The solvers' unit of energy.
    unit: float = 1.0

    def __post_init__(self) -> None:
        checked_times(self.times)
        for name in "anchor", "stride", "bin_width", "side_bins":
            object.__setattr__(self, name, whole_number(name, getattr(self, name), 1))

    @property
    def packet_places(self) -> Ints:
        """Which of the times the packet is kept at: evenly chosen, with the first and the last."""
        count = len(self.times)
        return np.linspace(0, count - 1, min(count, PACKET_TIMES)).round().astype(np.int64)

    @property
    def sizes(self) -> dict[str, int]:
        count = len(self.times)
        return {
            "starts": 1,
            "survival": count,
            "amplitude": 2 * count,
            "squared_spread": count,
            "limits": 4,
            "packets": 1,
            "packet": len(self.packet_places) * (2 * self.side_bins + 1),
        }

    def add(self, sums: Sums, solved: SolvedStates) -> None:
        if not solved.levels:
            return
        h, states = solved.h, solved.states
        coupled = (coupling_on(h, states.rows) @ states.vectors.T).T  # λV acting on each state
        kept, reached = _reached(states, coupled, solved.levels)
        vectors, coupled = (
            each[kept].compress(reached, axis=1) for each in (states.vectors, coupled)
        )
        rows = np.array(states.rows)[reached]
        starts = np.flatnonzero((rows >= solved.levels.start) & (rows < solved.levels.stop))
        # Energies count from a level nearby, so that the phases keep their digits.
        zero = h.levels[solved.levels[len(solved.levels) // 2]]
        energies, levels = states.energies[kept] - zero, h.levels[rows] - zero
        times = np.array(self.times) * self.unit
        changes = np.expm1(-1j * np.outer(energies, times))  # of each phase factor since t = 0

        weights = squared_moduli(vectors[:, starts])
        amplitudes = 1 + product(weights.T, changes)
        sums["starts"] += len(solved.levels)
        sums["survival"] += np.sum(squared_moduli(amplitudes), axis=0)
        # Without the level's own phase, each is the Fourier transform of its LDOS in E_α − E_k.
        transforms = np.sum(amplitudes * np.exp(1j * np.outer(levels[starts], times)), axis=0)
        sums["amplitude"] += np.maximum(len(solved.levels) + transforms.view(float), 0)

        form = spread_form(vectors, coupled, levels, starts)
        squares = np.sum(changes.conj() * product(form, changes), axis=0).real
        sums["squared_spread"] += np.maximum(squares, 0)

        # Over long times only equal energies stay in phase.
        equal = np.flatnonzero(is_new_energy(states.energies[kept], rounding_of(h, states)[kept]))
        blocks = np.add.reduceat(np.add.reduceat(form.real, equal, axis=1), equal)
        limits = (
            *_short_times(h, solved.levels),
            np.sum(np.add.reduceat(weights, equal) ** 2),
            blocks.trace(),
        )
        sums["limits"] += np.maximum(limits, 0)
        self._add_packets(sums, vectors, rows, starts, 1 + changes[:, self.packet_places])

    def _add_packets(
        self, sums: Sums, vectors: Numbers, rows: Ints, starts: Ints, phases: Numbers
    ) -> None:
        bins = sums["packet"].reshape(phases.shape[1], -1).T
        for start in starts[(rows[starts] + 1 - self.anchor) % self.stride == 0]:
            near, filled, firsts = self._packet_bins(rows - rows[start])
            packet = product(vectors[:, near].T, vectors[:, start, None].conj() * phases)
            bins[filled] += np.add.reduceat(squared_moduli(packet), firsts)
            sums["packets"] += 1

    def _packet_bins(self, offsets: Ints) -> tuple[slice, Ints, Ints]:
        """Those of the ascending j − k that the bins hold, their bins, and the first in each."""
        places = (offsets + self.bin_width // 2) // self.bin_width + self.side_bins
        near = slice(*places.searchsorted([0, 2 * self.side_bins + 1]))
        return near, *np.unique(places[near], return_index=True)

    def check(self, sums: Sums, n: int) -> None:
        if not sums["starts"].all():
            raise ValueError("some of its sums are empty")

    def estimates(self, sums: Sums, whole: bool) -> dict[str, Any]:
        def mean(name: str) -> Floats:
            return ratio(sums[name], sums["starts"])

        times, transform = np.array(self.times), mean("amplitude") - 1
        variance, squared_speed, plateau, saturation = mean("limits").T
        packet = ratio(sums["packet"], self.bin_width * sums["packets"])
        return {
            "times": times,
            "survival": Jackknife(mean("survival")),
            "smooth": Jackknife(transform[:, ::2] ** 2 + transform[:, 1::2] ** 2),
            "decay_time": Jackknife(np.array([decay_time(times, row) for row in mean("survival")])),
            "plateau": Jackknife(plateau),
            "sigma": Jackknife(np.sqrt(variance), self.unit),
            "spread": Jackknife(np.sqrt(mean("squared_spread")), self.unit),
            "speed": Jackknife(np.sqrt(squared_speed), self.unit * self.unit),
            "saturation": Jackknife(np.sqrt(saturation), self.unit),
            "packet_times": times[self.packet_places],
            "packet_offsets": np.arange(-self.side_bins, self.side_bins + 1) * self.bin_width,
            "packet": Jackknife(packet.reshape(len(packet), -1, 2 * self.side_bins + 1)),
        }


def decay_time(times: Floats, survival: Floats) -> float:
    """When F first falls to 1/e, if that is between two close times. Else NaN."""
    order = times.argsort()
    below = np.flatnonzero(survival[order] <= 1 / math.e)
    if not len(below) or below[0] == 0:
        return np.nan
    around = order[[below[0], below[0] - 1]]
    if times[around[0]] / LARGEST_STEP > times[around[1]]:
        return np.nan
    return float(np.interp(1 / math.e, survival[around], times[around]))


def _short_times(h: Hamiltonian, starts: range) -> tuple[float, float]:
    """The sums of σ² and of speed² over these levels. Both follow from the elements alone."""
    rows = range(max(starts.start - h.b, 0), min(starts.stop + h.b, h.n))
    elements = coupling_on(h, rows)[starts.start - rows.start : starts.stop - rows.start].tocoo()
    squares = squared_moduli(elements.data)
    distances = h.levels[elements.col + rows.start] - h.levels[elements.row + starts.start]
    return squares.sum(), squares @ distances**2


def spread_form(vectors: Numbers, coupled: Numbers, levels: Floats, starts: Ints) -> Numbers:
    """The matrix M for which Σ_k δE_k(t)² = u†Mu, where u_α = exp(−iE_α t).

    That sum is Σ_jk |Σ_α a_αjk u_α|², with a_αjk = C_αj C*_αk (E_j − E_k). In terms of
    W_αj = (e_α − E_j)C_αj, a_αjk = C_αj W*_αk − W_αj C*_αk, so the sums over j and k separate.
    That holds for any e_α, and the least digits cancel where W is smallest. With e_α = E_α, W is
    `coupled`, λV acting on state α, which suits weak coupling. With e_α = 0 it suits strong.
    Since δE(0) = 0, u − 1 may stand for u, which keeps the digits of short times.
    """
    is_weak = np.linalg.norm(coupled, axis=1) < np.abs(levels).max()
    c, w = vectors, np.where(is_weak[:, None], coupled, -levels * vectors)
    c_k, w_k = c[:, starts], w[:, starts]
    mixed = (c.conj() @ w.T) * (w_k @ c_k.conj().T)
    form = (w.conj() @ w.T) * (c_k @ c_k.conj().T) - mixed - mixed.conj().T
    form[np.diag_indices_from(form)] += np.sum(squared_moduli(w_k), axis=1)  # the C are orthonormal
    return form


def _reached(
    states: States, coupled: Numbers, starts: range
) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which of the states, and which of their rows, matter to packets from these levels.

    However weak the coupling is, the spread lies wholly in what it reaches. So that counts too.
    """
    own = slice(starts.start - states.rows.start, starts.stop - states.rows.start)
    moved = squared_moduli(coupled)
    both = states.weights + moved / (moved[:, own].mean(axis=1).sum() or 1.0)
    shares = both[:, own].sum(axis=1)
    return shares > UNREACHED, shares @ both > UNREACHED
