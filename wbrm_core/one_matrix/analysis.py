"""`analyze`: a run on one matrix, with a table of its states."""

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

import numpy as np

from ..arrays import Floats, Ints
from ..cautions import Caution
from ..ensembles.ensemble import Single
from ..jobs.job import Job, RunJob, Task, alone, stages
from ..matrices.hamiltonian import Hamiltonian
from ..matrices.storage import read_only
from ..observables.band_profile import BandProfile
from ..observables.observable import SolvedStates
from ..results.averages import Averages, Judged
from ..results.base import BaseResult
from ..results.writers import Table, table_of
from ..runs.example import example_of
from ..runs.pipeline import Run, add_up
from ..runs.planning import plan_by_example
from ..runs.prepared import PreparedMatrix, prepare
from ..runs.result import Result
from ..runs.sample_sizes import Regions, Search, checked_regions, chosen_search
from ..runs.share import EnergyRange, between, checked_range, checked_share
from ..runs.spectrum import (
    Spectrum,
    check_holds_a_state,
    regions_job,
    spectrum_from,
    spectrum_job,
    table_of_states,
)
from ..states.solver import states_in_slices
from .region_sample import RegionSample, width_errors

STATE_COLUMNS = ("state", "energy", "p1", "p2", "np", "np_energy", "loc_length")


def analyze(
    matrix: Any,
    energy_range: EnergyRange | None = None,
    executor: Executor | None = None,
    *,
    regions: Regions = "exact",
    share: tuple[float, float] | None = None,
    progress: bool = False,
) -> "Analysis":
    """Find the energy, NPT region and L of every state of one matrix, and test Eq. 19 on it.

    Parameters
    ----------
    matrix : Hamiltonian, array_like or sparse array
    energy_range : (float, float), optional
        What the averages run over; by default, the central half of the states. An end that is
        None reaches to that of the spectrum.
    executor : concurrent.futures.Executor, optional
        Where to compute. It changes no number.
    regions : {"exact", "quick", "none", "auto"}
        Exact regions for all states can take hours in a wide band. "quick" takes an even sample
        of the averaged states, which grows until ⟨N_p⟩ has a standard error of 2%. Its windows
        converge, but are not proved to be the narrowest: in spin chains up to one in 30 is too
        wide, mostly by a few levels. "none" gives energies, L and the curves.
        "auto" is "exact" where that takes at most a few seconds, and otherwise "quick".
    share : (float, float), optional
        In place of `energy_range`: the states to average over by rank, from 0 to 1.
    progress : bool
        Whether to show a bar.

    Returns
    -------
    Analysis

    Examples
    --------
    >>> analysis = wbrm.analyze(np.diag([1, 2, 3, 4]) + 0.1 * np.ones((4, 4)))
    >>> analysis.p1, analysis.p2
    (array([1, 1, 3, 4]), array([1, 2, 4, 4]))
    """
    regions, ends = checked_regions(regions), checked_range(energy_range)
    checked_share(share, ends)
    prepared, run = prepare(Hamiltonian.from_matrix(matrix)), stages(executor, progress)
    check_holds_a_state(prepared, ends)
    analysis = without_regions(prepared, ends, run, share)
    if (search := chosen_search(prepared.h, regions)) == "none":
        return analysis
    return with_regions(analysis, run(search_job(analysis, search), "NPT regions"), search)


def without_regions(
    matrix: PreparedMatrix, energy_range: EnergyRange, run: RunJob, share: Any = None
) -> "Analysis":
    """The bins follow from the energies, so a matrix of many tasks is solved a second time."""
    if len(matrix.cuts) == 1:
        job = alone(Task(_solved_once, (matrix, energy_range, share), private=True))
        job.seconds = matrix.states_seconds
        spectrum, shapes = run(job, "Eigenstates")
    else:
        spectrum = run(spectrum_job(matrix), "Eigenstates")
        shapes = run(shapes_job(spectrum, spectrum.settled(energy_range, share)), "Averages")
    return Analysis(spectrum, np.zeros((matrix.h.n, 2), dtype=np.int64), shapes, "none")


def _solved_once(
    matrix: PreparedMatrix, energy_range: EnergyRange, share: Any
) -> tuple[Spectrum, Result]:
    slices = list(states_in_slices(matrix.h, matrix.cuts[0]))
    spectrum = spectrum_from(matrix, [table_of_states(slices)])
    job = shapes_job(spectrum, spectrum.settled(energy_range, share))
    plan, sums = job.plan, job.plan.empty_sums(1)
    levels = plan.levels(matrix.given)
    add_up((SolvedStates(matrix.h, levels, each, plan.chosen(each)) for each in slices), plan, sums)
    job.absorb(sums)
    return spectrum, job.result()


def search_job(analysis: "Analysis", regions: Search) -> Job[Ints]:
    if regions == "quick":
        return RegionSample(analysis._spectrum, analysis.energy_range)
    return regions_job(analysis._spectrum)


def with_regions(analysis: "Analysis", found: Ints, regions: Search) -> "Analysis":
    return replace(analysis, _regions=found, regions=regions)


def cut_short(analysis: "Analysis") -> "Analysis":
    """With the warning that its search was stopped, which a saved file then has too."""
    stopped = Caution(
        "search_stopped",
        "The search was stopped, so some states have no NPT region, and ⟨N_p⟩ is rough.",
    )
    plan = replace(analysis._shapes._plan, cautions=(*analysis._shapes._plan.cautions, stopped))
    return replace(analysis, _shapes=replace(analysis._shapes, _plan=plan))


def shapes_job(spectrum: Spectrum, energy_range: EnergyRange) -> Run[Result]:
    """The run on this matrix, less the NPT regions, which the table of states has anyway."""
    plan = plan_by_example([example_of(spectrum, *spectrum.settled(energy_range))])
    return Run(Single(spectrum.matrix.given), plan, 1)


@dataclass(frozen=True, eq=False, repr=False)
class Analysis(Judged, BaseResult, kind="analysis"):
    """What `analyze` returns: every state in energy order, and averages over `energy_range`.

    Attributes
    ----------
    energies, loc_lengths : ndarray
        Each state's energy, and its participation ratio 1/Σ|C|⁴ (Eq. 50). Read-only.
    p1, p2, np_energies : ndarray
        Its NPT region's first and last level, from 1 in the sorted basis, and their distance in
        energy. They are 0, 0 and NaN for a state whose region was not searched for.
    regions, proved, searched
        The argument of `analyze`; whether all windows are proved narrowest, as quick ones are not;
        and how many of the averaged states have one.
    energy_range, averaged
        The range's two ends, and the slice that picks its states from those arrays.
    in_levels, in_energy : Averages
        Their `np_err` is the standard error of a quick sample, and otherwise NaN.
    eta, eta_err, loc_length, band_profile, many_equal_levels, warnings
        As in a `Result`. η is NaN for a diagonal matrix, and if all levels are equal.
    hamiltonian : Hamiltonian

    Examples
    --------
    >>> analysis = wbrm.analyze(np.diag(np.arange(8)))
    >>> analysis.energy_range, analysis.over((6, None)).energy_range
    ((2.0, 5.0), (6.0, 7.0))
    """

    made_by = "analyze"
    main_table = "states"
    facts = ("proved", "searched", "many_equal_levels")

    _spectrum: Spectrum
    #: Zeros for a state whose region is not searched for, or is still to come.
    _regions: Ints
    _shapes: Result
    regions: Search = "exact"

    def __post_init__(self) -> None:
        object.__setattr__(self, "_regions", read_only(self._regions))

    @cached_property
    def _result(self) -> Result:
        plan = replace(self._shapes._plan, regions=self.regions)
        regions = self._regions[self.averaged]
        sums = {name: rows.copy() for name, rows in self._shapes._groups.items()}
        found = regions[regions[:, 0] > 0]
        add_up([SolvedStates(self._spectrum.matrix.h, regions=found)], plan, sums)
        result = Result.from_sums(Single(self.hamiltonian), plan, 0, 1, sums)
        if self.regions != "quick":  # exact regions come in runs, which give no fair error
            return result
        in_levels, in_energy = width_errors(self.hamiltonian, regions)
        return replace(
            result,
            in_levels=replace(result.in_levels, np_err=in_levels),
            in_energy=replace(result.in_energy, np_err=in_energy),
            eta_err=math.nan if math.isnan(result.eta) else in_levels / (2 * self.hamiltonian.b),
        )

    @property
    def proved(self) -> bool:
        return self.regions == "exact"

    @property
    def settings(self) -> dict[str, Any]:
        h = self.hamiltonian
        return {"n": h.n, "b": h.b, "regions": self.regions, "energy_range": self.energy_range}

    @property
    def _estimates(self) -> dict[str, Any]:
        return self._result._estimates

    @property
    def searched(self) -> int:
        return int(np.count_nonzero(self.p1[self.averaged]))

    @property
    def hamiltonian(self) -> Hamiltonian:
        return self._spectrum.matrix.given

    @property
    def energies(self) -> Floats:
        return self._spectrum.energies

    @property
    def p1(self) -> Ints:
        return self._regions[:, 0]

    @property
    def p2(self) -> Ints:
        return self._regions[:, 1]

    @property
    def np_energies(self) -> Floats:
        levels = self.hamiltonian.levels
        return np.where(self.p1 > 0, levels[self.p2 - 1] - levels[self.p1 - 1], math.nan)

    @property
    def loc_lengths(self) -> Floats:
        return self._spectrum.loc_lengths

    @property
    def energy_range(self) -> tuple[float, float]:
        return cast(tuple[float, float], self._shapes.energy_range)

    @property
    def averaged(self) -> slice:
        states = between(self.energies, *self.energy_range)
        return slice(states.start, states.stop)

    @property
    def in_levels(self) -> Averages:
        return self._result.in_levels

    @property
    def in_energy(self) -> Averages:
        return self._result.in_energy

    @property
    def band_profile(self) -> BandProfile:
        return self._result.band_profile

    @property
    def loc_length(self) -> float:
        return self._result.loc_length

    @property
    def eta(self) -> float:
        return self._result.eta

    @property
    def eta_err(self) -> float:
        return self._result.eta_err

    @property
    def many_equal_levels(self) -> bool:
        return self._result.many_equal_levels

    @property
    def warnings(self) -> tuple[Caution, ...]:
        return self._result.warnings

    def over(
        self, energy_range: EnergyRange, executor: Executor | None = None, *, progress: bool = False
    ) -> "Analysis":
        """The same states, averaged over another range. Only a quick sample is searched again.

        Parameters
        ----------
        energy_range : (float, float)
        executor : concurrent.futures.Executor, optional
        progress : bool

        Returns
        -------
        Analysis
        """
        run, found = stages(executor, progress), self._regions
        shapes = run(shapes_job(self._spectrum, energy_range), "Averages")
        if self.regions == "quick":
            found = run(RegionSample(self._spectrum, energy_range), "NPT regions")
        return replace(self, _regions=found, _shapes=shapes)

    def _state_rows(self, states: slice = slice(None)) -> list[dict[str, Any]]:
        """None stands for a region that was not searched for. Quick windows add a column."""
        numbers = np.arange(1, len(self.energies) + 1)
        columns = numbers, self.energies, self.p1, self.p2, self.np_energies, self.loc_lengths
        rows = []
        for state, energy, p1, p2, np_energy, loc_length in zip(
            *(column[states].tolist() for column in columns), strict=True
        ):
            region = (p1, p2, p2 - p1, np_energy) if p1 else (None,) * 4
            rows.append(dict(zip(STATE_COLUMNS, (state, energy, *region, loc_length), strict=True)))
            if self.regions == "quick":
                rows[-1]["proved"] = False if p1 else None
        return rows

    @property
    def tables(self) -> dict[str, Table]:
        return {"states": table_of(self._state_rows()), **super().tables}

    def _data(self, curves: bool) -> dict[str, Any]:
        return super()._data(curves) | ({"states": self._state_rows()} if curves else {})
