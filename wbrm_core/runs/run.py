"""`simulate`: the averages of Eq. 19 over an ensemble."""

from concurrent.futures import Executor
from typing import Any

from ..ensembles import as_ensemble
from ..ensembles.ensemble import MAX_REALIZATIONS
from ..ensembles.model import Model
from ..errors import whole_number
from ..jobs.job import complete
from .costs import check_memory
from .pipeline import GROUPS, Run
from .planning import plan_by_example, plan_by_formula
from .prepared import prepare
from .result import Result
from .spectrum import EnergyRange, check_holds_a_state, checked_range, spectrum_job


def simulate(
    model: Any,
    realizations: int = 100,
    seed: int = 0,
    executor: Executor | None = None,
    *,
    energy_range: EnergyRange | None = None,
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
        The states and levels to average over. By default, a `Model`'s bulk. For other ensembles,
        the energies that hold the central half of the first matrix's states.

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
    ensemble, ends = as_ensemble(model), checked_range(energy_range)
    realizations = whole_number("realizations", realizations, 1, MAX_REALIZATIONS)
    if isinstance(ensemble, Model) and ends == (None, None):
        return complete(model_run(ensemble, realizations, seed), executor)
    first = prepare(ensemble.sample(seed, 0))
    check_holds_a_state(first, ends)
    plan = plan_by_example(complete(spectrum_job(first), executor), ends)
    return complete(Run(ensemble, plan, realizations, seed), executor)


def model_run(model: Model, realizations: int, seed: int = 0) -> Run[Result]:
    plan = plan_by_formula(model)
    sizes = (size for observable in plan.observables for size in observable.sizes.values())
    check_memory(model, extra_numbers=5 * GROUPS * sum(sizes))
    return Run(model, plan, realizations, seed)
