"""Compilation ahead of the first request."""

from ..ensembles.model import Model
from ..npt.definition import Region
from ..npt.radius import spectral_radius
from ..npt.region import npt_region
from .run import simulate


def warm_up() -> None:
    """Compile the kernels for real matrices, or load them from the disk cache."""
    simulate(Model(b=2, lam=3.0, n=400), realizations=1)
    simulate(Model(b=13, lam=4.0, n=1000), realizations=1)
    npt_region(Model(b=30, lam=2.0, n=200).sample(), 100.5)
    spectral_radius(Model(b=4, lam=3.0, n=200).sample(), 100.5, Region(90, 110))


def warm_up_regions() -> None:
    """Only the kernels that find NPT regions: at strong coupling, and then at weak."""
    for lam in 5.0, 0.5:
        npt_region(Model(b=8, lam=lam, n=200).sample(), 100.5)
