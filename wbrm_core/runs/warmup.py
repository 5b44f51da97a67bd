"""Compilation ahead of the first request."""

from ..ensembles.model import Model
from ..npt.definition import Region
from ..npt.quick import quick_region
from ..npt.radius import LocalU, spectral_radius
from ..npt.region import npt_region
from .run import simulate


def warm_up(symmetry: str = "orthogonal") -> None:
    """Compile the kernels for real or for complex matrices, or load them from the disk cache."""
    simulate(Model(2, 3.0, 400, symmetry), realizations=1)
    simulate(Model(13, 4.0, 1000, symmetry), realizations=1)
    quick_region(Model(8, 2.0, 60, symmetry).sample(), 30.5)
    npt_region(Model(30, 2.0, 200, symmetry).sample(), 100.5)
    h, window = Model(4, 3.0, 200, symmetry).sample(), Region(90, 110)
    spectral_radius(h, 100.5, window)
    LocalU(h, 100.5).verdicts([window])  # in double precision, as only a close call needs


def compile_all() -> None:
    """For `make` and the Docker image."""
    warm_up("orthogonal")
    warm_up("unitary")


def warm_up_regions() -> None:
    """Only the kernels that find NPT regions: at strong coupling, and then at weak."""
    for lam in 5.0, 0.5:
        npt_region(Model(b=8, lam=lam, n=200).sample(), 100.5)
