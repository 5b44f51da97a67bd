"""The Wigner band random matrix model, H = H₀ + λV.

The names here are the public interface. Submodules may change between releases.
"""

from .analysis.result import Analysis, analyze
from .ensemble import simulate
from .errors import InputError
from .files.matrices import read_matrix
from .files.runs import load, save
from .hamiltonian import Hamiltonian
from .lipkin import lipkin
from .model import Model
from .npt.definition import Region
from .npt.region import npt_region
from .npt.series import series_errors
from .result import Result
from .sweep import SweepResult, sweep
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
