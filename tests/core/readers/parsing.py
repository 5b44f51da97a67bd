"""`read_matrix`, for bytes."""

from wbrm_core.files.readers.matrices import DEFAULT_LIMITS, as_hamiltonian, parse_array


def parse_matrix(data, name="", limits=DEFAULT_LIMITS):
    return as_hamiltonian(parse_array(data, name, limits), limits)
