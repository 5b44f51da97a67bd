"""The Wigner band random matrix model, H = H₀ + λV.

The names here are the public interface. Submodules may change between releases.
"""

from .ensembles.lipkin import lipkin
from .ensembles.model import Model
from .errors import InputError
from .files.readers.matrices import read_matrix
from .files.runs import load, save
from .matrices.hamiltonian import Hamiltonian
from .npt.definition import Region
from .npt.region import npt_region
from .npt.series import series_errors
from .runs.analysis import Analysis, analyze
from .runs.result import Result
from .runs.run import simulate
from .runs.sweep import SweepResult, sweep
from .theory.ldos import wigner_ldos
from .version import __version__

__all__ = [
    "Analysis",
    "Hamiltonian",
    "InputError",
    "Model",
    "Region",
    "Result",
    "SweepResult",
    "__version__",
    "analyze",
    "lipkin",
    "load",
    "npt_region",
    "read_matrix",
    "save",
    "series_errors",
    "simulate",
    "sweep",
    "wigner_ldos",
]
