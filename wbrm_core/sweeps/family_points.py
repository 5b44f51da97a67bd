"""One coupling of a family's sweep: of one matrix, or averaged over many."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np

from ..cautions import Caution
from ..ensembles.family import Family
from ..ensembles.physical import BuiltIn
from ..errors import InputError
from ..jobs.job import complete, stages
from ..npt.region import npt_regions
from ..observables.band_profile import BandProfile
from ..one_matrix.analysis import search_job, with_regions, without_regions
from ..one_matrix.region_sample import sample_seconds
from ..quantities import quantities_of
from ..results.averages import Averages, Judged
from ..results.values import Record
from ..runs.prepared import PreparedMatrix, prepare
from ..runs.result import Result
from ..runs.sample_sizes import Regions, chosen_search
from ..runs.share import EnergyRange


@dataclass(frozen=True, eq=False)
class FamilyPoint(Judged, Record):
    """The averages at one λ of a family.

    Attributes
    ----------
    lam : float
    b : int
        The band width in the sorted basis. It changes with λ if V has a diagonal. Of many
        realizations, it is their rounded mean.
    in_levels, in_energy : Averages
    eta, eta_err, loc_length, loc_length_err, band_profile
        As in a `Result`. For one matrix, only what is from a sample of its states has an error.
    realizations, energy_range, regions, proved, many_equal_levels, warnings
        As in a `Result`.

    Examples
    --------
    >>> (point,) = wbrm.sweep_family(wbrm.builtin("lipkin", particles=20), [0.1]).points
    >>> point.b, point.in_levels.np_mean < 2
    (11, True)
    """

    kind = "family_sweep"
    facts = ("lam", "b", "realizations", "energy_range", "proved", "many_equal_levels", "warnings")

    lam: float
    b: int
    in_levels: Averages = field(repr=False)
    in_energy: Averages = field(repr=False)
    energy_range: tuple[float, float]
    eta: float
    eta_err: float
    loc_length: float
    proved: bool
    many_equal_levels: bool = field(repr=False)
    warnings: tuple[Caution, ...] = field(repr=False)
    loc_length_err: float = math.nan
    realizations: int = 1
    regions: str = "exact"
    band_profile: BandProfile | None = field(default=None, repr=False)
    #: What the observables gave for the quantities that have no field.
    _estimates: dict[str, Any] = field(default_factory=dict, repr=False)

    @classmethod
    def of(cls, lam: float, result: Result) -> "FamilyPoint":
        shared = {each.name: getattr(result, each.name) for each in fields(cls)[2:-1]}
        unscaled = (each for each in quantities_of(cls.kind) if not each.scaled)
        names = {name for each in unscaled for name in (each.key, *each.over)} - shared.keys()
        estimates = {name: found for name, found in result._estimates.items() if name in names}
        return cls(lam, round(result.shoulder), **shared, _estimates=estimates)


def left_out(lam: float, error: InputError) -> Caution:
    """A range can be empty at one λ alone, and the others still count."""
    return Caution("point_left_out", f"λ = {lam:g} was left out. {error}")


def measure_point(
    family: Family | BuiltIn, lam: float, energy_range: EnergyRange, share: Any, regions: Regions
) -> FamilyPoint | Caution:
    """As `analyze`, less the regions of the states that are not averaged over."""
    try:
        matrix = prepare(family.at(lam))
        analysis = without_regions(matrix, energy_range, stages(), share)
    except InputError as error:
        return left_out(lam, error)
    search, found = chosen_search(matrix.h, regions), np.zeros((matrix.h.n, 2), dtype=np.int64)
    if search == "quick":
        found = complete(search_job(analysis, search))
    elif search == "exact":
        states = analysis.averaged
        found[states] = npt_regions(matrix.h, analysis._spectrum.eigenvalues[states])
    return FamilyPoint.of(lam, with_regions(analysis, found, search)._result)


def point_seconds(
    matrix: PreparedMatrix, energy_range: EnergyRange, regions: Regions = "auto"
) -> float:
    """Roughly, on one core. A chosen range may hold all the states."""
    exact = matrix.exact_seconds / (2 if energy_range == (None, None) else 1)
    searching = {"exact": exact, "quick": sample_seconds(matrix), "none": 0.0}
    return 2 * matrix.states_seconds + searching[chosen_search(matrix.h, regions)]
