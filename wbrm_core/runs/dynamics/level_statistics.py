"""Whether a spectrum is regular or chaotic, by the gaps between its eigenvalues."""

import math
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from scipy.sparse.csgraph import connected_components

from ...arrays import Floats
from ...cautions import Caution
from ...ensembles import as_ensemble
from ...ensembles.ensemble import MAX_REALIZATIONS, Ensemble, Single
from ...ensembles.model import Model
from ...errors import InputError, whole_number
from ...jobs.job import Job, complete
from ...jobs.together import Together
from ...matrices.hamiltonian import Hamiltonian, Units
from ...matrices.storage import check_band_fits
from ...observables.long_range import LongRange
from ...observables.spacings import NEIGHBOURS, Spacings
from ...states.dense import MAX_DENSE_ROWS
from ...states.eigenvalues import STATES_AT_ONCE, whole_seconds
from ...theory.level_laws import MEAN_GAP_RATIO
from ..costs import TASK_SECONDS
from ..pipeline import Run
from ..plan import Plan, Schedule
from ..prepared import prepare
from ..run_result import RunResult, size_warning
from ..share import EnergyRange, Share, checked_range, checked_share, own_range, ranks
from ..spectrum import check_holds_a_state
from .blocks import MatrixSize, StateBlock, examples, in_blocks

#: The mean of m neighbouring ratios scatters by about this, over √m.
RATIO_SCATTER = 0.3
#: The fits of the long-range statistics take in N over this many more states on each side.
FIT_MARGINS = 8
#: Each point of ⟨r⟩(λ) takes matrices with a bulk of so many states, for an error near 0.006.
SWEEP_STATES, SWEEP_REALIZATIONS = 200, 12


@dataclass(frozen=True, eq=False, kw_only=True)
class LevelStatistics(RunResult, kind="level_statistics"):
    """What `level_statistics` returns. It is refined and saved like a `Result`.

    Each measured attribute has its standard error under the same name with ``_err``, which is NaN
    below two realizations.

    Attributes
    ----------
    gap_ratio : float
        ⟨r⟩, the mean of min/max of neighbouring gaps: 0.3863 for Poisson levels, 0.5307 for the
        GOE and 0.5996 for the GUE (Atas et al., Phys. Rev. Lett. 110, 084101), and 1 for a ladder.
    count : int
        How many ratios there were.
    ratios, ratio_density : ndarray
        The middles of the bins of r, and its probability density.
    spacings, spacing_density : ndarray
        The same for the gaps s, each in units of the mean of the 51 gaps around it.
    lengths, number_variance : ndarray
        Lengths ℓ in mean spacings, and the variance Σ² of the count of levels in so long a stretch.
    taus, form_factor : ndarray
        Times τ in units of the Heisenberg time, and the spectral form factor K. Both curves reach
        only as far as the spectra support, and are None in a file from before version 1.1.
    warnings, model, seed, realizations, energy_range
        As on a `Result`.

    Examples
    --------
    >>> wbrm.level_statistics(wbrm.Model(b=8, lam=0, n=100), realizations=2)
    LevelStatistics(b=8, lam=0, n=100, realizations=2, seed=0)
      gap_ratio  1
    """

    made_by = "level_statistics"
    facts = (*RunResult.facts, "count")

    gap_ratio: float
    gap_ratio_err: float
    count: int
    ratios: Floats = field(repr=False)
    ratio_density: Floats = field(repr=False)
    ratio_density_err: Floats = field(repr=False)
    spacings: Floats = field(repr=False)
    spacing_density: Floats = field(repr=False)
    spacing_density_err: Floats = field(repr=False)
    lengths: Floats = field(repr=False)
    number_variance: Floats = field(repr=False)
    number_variance_err: Floats = field(repr=False)
    taus: Floats = field(repr=False)
    form_factor: Floats = field(repr=False)
    form_factor_err: Floats = field(repr=False)

    def _warnings(self) -> Iterator[Caution]:
        yield from size_warning(self.model)
        if (share := self._estimates["repeated_share"]) > 0:
            yield Caution(
                "degenerate",
                f"Some levels are degenerate: {100 * share:.3g}% equal the one below, "
                "which leaves r undefined. Each energy is counted once. A symmetry is the "
                "usual cause.",
            )
        if self._estimates.get("has_breaks"):
            yield Caution(
                "spectrum_breaks",
                "The spectrum has gaps far wider than those around them. Σ² and K treat each as an "
                "ordinary gap, and mean little if the density of levels jumps there.",
            )
        if not self.count:
            yield Caution(
                "no_gap_ratio",
                "⟨r⟩ is undefined: it needs a level in the range with another on each side.",
            )
            return
        scatter = RATIO_SCATTER / math.sqrt(self.count)
        if isinstance(self._ensemble, Single):
            yield Caution(
                "estimated_error",
                f"For one matrix, the error of ⟨r⟩ is only an estimate: about {scatter:.1g}.",
            )
        if not self.model and self.gap_ratio + 2 * scatter < MEAN_GAP_RATIO["GOE"] - 0.02:
            yield Caution(
                "below_goe",
                "⟨r⟩ lies below the GOE's value. The states may be regular or localized, "
                "but mixed symmetry sectors do the same: if the matrix has a symmetry, take "
                "one sector.",
            )

    @staticmethod
    def schedule(model: Model, plan: Plan) -> Schedule:
        if any(
            isinstance(each, LongRange) and each.margin is not None for each in plan.observables
        ):
            return _in_one_block(MatrixSize.of(model), plan)
        # Poisson levels can crowd, and the windows of K must still find all of theirs.
        margin = NEIGHBOURS + 1 if model.levels == "ladder" else 2 * NEIGHBOURS
        return _in_blocks(MatrixSize.of(model), len(model.bulk), margin)

    @staticmethod
    def described(plan: Plan) -> str:
        return "level statistics"


def level_statistics(
    source: Any,
    realizations: int = 100,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    energy_range: EnergyRange | None = None,
    share: tuple[float, float] | None = None,
    progress: bool = False,
) -> LevelStatistics:
    """The gaps between eigenvalues, their ratios, the number variance and the form factor.

    Parameters
    ----------
    source : Model, function or matrix
        As in `simulate`.
    realizations, seed, executor, progress
        As in `simulate`.
    energy_range : (float, float), optional
        The eigenvalues to take. By default a `Model`'s bulk, and the central half of each other
        matrix's.
    share : (float, float), optional
        Or else which of each matrix's eigenvalues, by rank: (0.25, 0.75) is the central half.

    Returns
    -------
    LevelStatistics

    Examples
    --------
    >>> def goe(rng):
    ...     a = rng.normal(size=(100, 100))
    ...     return a + a.T
    >>> round(wbrm.level_statistics(goe, realizations=40).gap_ratio, 1)
    0.5
    """
    job = statistics_run(source, realizations, seed, energy_range, share=share)
    return complete(job, executor, progress=progress)


def statistics_run(
    source: Any, realizations: int, seed: int = 0, energy_range: Any = None, *, share: Any = None
) -> Run[LevelStatistics]:
    ends = checked_range(energy_range)
    ranked = checked_share(share, ends)
    realizations = whole_number("realizations", realizations, 1, MAX_REALIZATIONS)
    ensemble = as_ensemble(source)
    if isinstance(ensemble, Model) and ends == (None, None) and share is None:
        plan = _plan(ensemble.n, ensemble.bulk, is_unfolded=ensemble.has_bulk)
        plan = replace(plan, schedule=LevelStatistics.schedule(ensemble, plan))
    else:
        plan = _plan_by_example(ensemble, seed, ends, ranked)
    return Run(ensemble, plan, realizations, seed)


def _plan_by_example(ensemble: Ensemble, seed: int, ends: EnergyRange, share: Share) -> Plan:
    """The first matrix gives only the cost and the warnings."""
    given = ensemble.sample(seed, 0)
    if given.n > MAX_DENSE_ROWS:
        check_band_fits(given.n, given.b)
    units = Units.of(given)
    h = units.applied(given)
    averaged: range | tuple[float, float] = ranks(share, h.n)
    if ends != (None, None):
        _check_holds_states(examples(ensemble, seed), ends)
        beyond = 2 * float(given.row_sizes.max())  # only for show: the share opens that end
        averaged = own_range(ends, share, h.n, lambda rank: beyond if rank else -beyond)
    cautions = (*h.cautions, *_sectors(h))
    plan = replace(_plan(h.n, averaged), units=units, cautions=cautions, share=share)
    return replace(plan, schedule=_in_one_block(MatrixSize.of(h), plan))


def _check_holds_states(matrices: Iterable[Hamiltonian], ends: EnergyRange) -> None:
    """A spectrum that moves may miss the range in some realizations, but not in all."""
    refusals = []
    for given in matrices:
        try:
            return check_holds_a_state(prepare(given), ends)
        except InputError as refusal:
            refusals.append(refusal)
    raise refusals[0]


def gap_ratio_sweep(
    model: Model, lams: Iterable[float], seed: int = 0, max_n: float = math.inf
) -> Job[dict[float, LevelStatistics]]:
    """By λ, for `model` at that coupling and at the size that it then needs, up to `max_n`."""
    runs = {}
    for point in (_sweep_model(model, lam) for lam in lams):
        if point.needed_n <= max_n:
            allowed = replace(point, n=int(min(point.n, max_n)))
            runs[point.lam] = statistics_run(allowed, SWEEP_REALIZATIONS, seed)
    return Together(runs, lambda results, _: results)


def _sweep_model(model: Model, lam: float) -> Model:
    coupled = model.with_coupling(lam)
    return replace(coupled, n=coupled.needed_n + SWEEP_STATES - 20)


def _plan(n: int, averaged: range | tuple[float, float], is_unfolded: bool = False) -> Plan:
    observables = Spacings(), LongRange(None if is_unfolded else n // FIT_MARGINS)
    return Plan(n, observables, averaged, range(n), kind="level_statistics")


def _sectors(h: Hamiltonian) -> tuple[Caution, ...]:
    count = connected_components(h.to_sparse() != 0, directed=False, return_labels=False)
    if count in (1, h.n):
        return ()
    return (
        Caution(
            "sectors",
            f"The matrix falls into {count:,} blocks that nothing couples. Levels of different "
            "sectors do not repel, which pulls ⟨r⟩ toward Poisson's value: "
            "take one sector at a time.",
        ),
    )


def _seconds(matrix: MatrixSize, states: int) -> float:
    solving = min(matrix.solving_seconds(states), whole_seconds(matrix.n, matrix.b))
    return 2e-3 + 3e-6 * states + solving


def _in_one_block(matrix: MatrixSize, plan: Plan) -> Schedule:
    """For a spectrum that is unfolded as a whole."""
    block = StateBlock(0, 1, max(NEIGHBOURS + 1, plan.n // FIT_MARGINS))
    states = min(len(ranks(plan.share, plan.n)) + 2 * block.margin, plan.n)
    return Schedule((block,), _seconds(matrix, states))


def _in_blocks(matrix: MatrixSize, states: int, margin: int) -> Schedule:
    def cost(own: int) -> tuple[float, float]:
        solved = min(matrix.n, own + 2 * margin)
        at_once = min(solved, STATES_AT_ONCE)
        return _seconds(matrix, solved), 3 * at_once * matrix.rows(at_once)

    size = int(TASK_SECONDS * SWEEP_STATES / matrix.solving_seconds(SWEEP_STATES))
    return in_blocks(
        partial(StateBlock, margin=margin), matrix, states, max(size, SWEEP_STATES), cost
    )
