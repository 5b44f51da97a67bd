"""The Wigner band random matrix model, H = H₀ + λV.

The names here are the public interface. Submodules may change between releases.
"""

from .cautions import Caution
from .ensembles.disorder import disordered
from .ensembles.family import Family
from .ensembles.model import Model
from .ensembles.physical import basis_state, builtin
from .ensembles.physical.lipkin import lipkin
from .errors import InputError
from .files.readers.matrices import read_array, read_matrix
from .files.runs import load, save
from .matrices.hamiltonian import Hamiltonian
from .npt.definition import Region
from .npt.radius import spectral_radius
from .npt.region import npt_region
from .npt.series import series_errors
from .observables.band_profile import BandProfile
from .observables.estimates import Curve, Distribution
from .one_matrix.analysis import Analysis, analyze
from .one_matrix.estimation import Estimation, estimate
from .one_matrix.local_widths import LocalWidths
from .one_matrix.mean_estimation import MeanEstimation, estimate_ensemble
from .results.averages import Averages
from .runs.dynamics.level_statistics import LevelStatistics, level_statistics
from .runs.dynamics.quench import Quench, quench
from .runs.result import Result
from .runs.run import simulate
from .scanning import scan
from .states.eigenstates import Eigenstates, eigenstates
from .sweeps.family_sweep import FamilyPoint, FamilySweep, sweep_family
from .sweeps.scan_result import Scan, ScanPoint
from .sweeps.sweep import Point, SweepResult, sweep
from .theory.fits import Fit
from .theory.ldos import wigner_ldos
from .theory.mean_field import mean_field_np
from .version import __version__

__all__ = [
    "Analysis",
    "Averages",
    "BandProfile",
    "Caution",
    "Curve",
    "Distribution",
    "Eigenstates",
    "Estimation",
    "Family",
    "FamilyPoint",
    "FamilySweep",
    "Fit",
    "Hamiltonian",
    "InputError",
    "LevelStatistics",
    "LocalWidths",
    "MeanEstimation",
    "Model",
    "Point",
    "Quench",
    "Region",
    "Result",
    "Scan",
    "ScanPoint",
    "SweepResult",
    "__version__",
    "analyze",
    "basis_state",
    "builtin",
    "disordered",
    "eigenstates",
    "estimate",
    "estimate_ensemble",
    "level_statistics",
    "lipkin",
    "load",
    "mean_field_np",
    "npt_region",
    "quench",
    "read_array",
    "read_matrix",
    "save",
    "scan",
    "series_errors",
    "simulate",
    "spectral_radius",
    "sweep",
    "sweep_family",
    "wigner_ldos",
]
