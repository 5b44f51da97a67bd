"""`simulate`: the averages of Eq. 19 over an ensemble."""

from concurrent.futures import Executor
from typing import Any

from ..ensembles import as_ensemble
from ..ensembles.ensemble import MAX_REALIZATIONS
from ..ensembles.model import Model
from ..errors import whole_number
from ..jobs.job import RunJob, stages
from .costs import check_memory
from .pipeline import GROUPS, Run
from .planning import plan_by_formula, plan_job
from .result import Result
from .sample_sizes import Regions, checked_regions
from .share import EnergyRange, checked_range


def simulate(
    model: Any,
    realizations: int = 100,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    energy_range: EnergyRange | None = None,
    share: tuple[float, float] | None = None,
    regions: Regions = "exact",
    progress: bool = False,
) -> Result:
    """Average Π, ρ_L, N_p and L over an ensemble, to test w_L ≈ N_p + 2ηb (Eq. 19).

    Parameters
    ----------
    model : Model, function or matrix
        A function ``draw(rng)`` makes one matrix from a NumPy Generator, always of the same size.
        A matrix is an ensemble of one realization.
    realizations : int
        How many matrices to average over.
    seed : int
        The same seed gives the same numbers.
    executor : concurrent.futures.Executor, optional
        Where to compute. It changes no number.
    energy_range : (float, float), optional
        Average over the states and the levels with these energies, in every realization. An end
        that is None reaches to that of the spectrum.
    share : (float, float), optional
        Average over this share of each matrix's own states, by rank from 0 to 1, and over the
        levels among them. The default is (0.25, 0.75), and for a `Model` its bulk.
    regions : {"exact", "quick", "none", "auto"}
        Exact NPT regions can take minutes for each many-body matrix. "quick" takes 8 states of each
        realization, whose windows converge but are not proved to be the narrowest. "none" gives L
        and the curves alone. "auto" is "exact" where that takes at most a few seconds a matrix.
    progress : bool
        Whether to show a bar.

    Returns
    -------
    Result

    Examples
    --------
    >>> def draw(rng):
    ...     v = np.triu(np.tril(rng.normal(size=(150, 150)), 3), 1)
    ...     return np.diag(0.1 * np.arange(150)) + 0.3 * (v + v.T)
    >>> result = wbrm.simulate(draw, realizations=5)
    >>> round(result.in_levels.w_l / result.in_energy.w_l)
    10
    """
    run = stages(executor, progress)
    job = simulate_run(
        model, realizations, seed, energy_range, regions=regions, share=share, run=run
    )
    return run(job, "Realizations")


def simulate_run(
    source: Any,
    realizations: int,
    seed: int = 0,
    energy_range: EnergyRange | None = None,
    *,
    regions: Regions = "exact",
    share: tuple[float, float] | None = None,
    run: RunJob | None = None,
) -> Run[Result]:
    """The run of `simulate`, planned but not begun. `run` completes the job that plans it."""
    ends, regions = checked_range(energy_range), checked_regions(regions)
    realizations = whole_number("realizations", realizations, 1, MAX_REALIZATIONS)
    ensemble = as_ensemble(source)
    if isinstance(ensemble, Model) and ends == (None, None) and share is None:
        return model_run(ensemble, realizations, seed, regions)
    plan = (run or stages())(plan_job(ensemble, seed, ends, share, regions), "Planning")
    return Run(ensemble, plan, realizations, seed)


def model_run(
    model: Model, realizations: int, seed: int = 0, regions: Regions = "exact"
) -> Run[Result]:
    plan = plan_by_formula(model, regions)
    sizes = (size for observable in plan.observables for size in observable.sizes.values())
    check_memory(model, extra_numbers=5 * GROUPS * sum(sizes))
    return Run(model, plan, realizations, seed)
