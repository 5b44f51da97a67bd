"""The Wigner band random matrix model, H = H₀ + λV."""

from .errors import InputError
from .hamiltonian import Hamiltonian
from .model import Model
from .version import __version__

__all__ = ["Hamiltonian", "InputError", "Model", "__version__"]
