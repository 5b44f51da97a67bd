"""One eigenstate of one matrix, in detail."""

from ..one_matrix.one_state.all_states import all_states
from ..one_matrix.one_state.expansion import Expansion, expand
from ..one_matrix.one_state.realization import Realization
from ..one_matrix.one_state.scan import CouplingScan, scan_coupling
from ..one_matrix.one_state.state import (
    FAINTEST_WEIGHT,
    PivotRun,
    StateDetail,
    eliminate,
    eliminated,
    examine,
)
from ..one_matrix.one_state.weights import FAINTEST_KEPT, StateWeights
