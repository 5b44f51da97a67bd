"""What is studied: ensembles, their options and matrices, and the checks on a user's input."""

from ..arrays import Floats, Ints
from ..ensembles.disorder import WITH_FIELDS, Disordered, has_disorder
from ..ensembles.ensemble import MAX_SEED, Ensemble, Single
from ..ensembles.family import MAX_COUPLING
from ..ensembles.model import MAX_LAM, edge_margin, needed_size
from ..ensembles.physical import MODELS, BuiltIn, usual_lams
from ..ensembles.variant import OPTIONS, PAPER, Variant
from ..errors import real_number, whole_number
from ..matrices.reach import random_reach
from ..npt.definition import BORDERLINE
from ..npt.quick import NOT_PROVED
