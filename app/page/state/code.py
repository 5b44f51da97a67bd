"""The lines of Python that give the numbers of the "One state" tab."""

from wbrm_core.one_matrix.one_state.expansion import Expansion


def python_lines(matrix: str, state: int, expansion: Expansion | None) -> str:
    """Without an expansion, the series is on the NPT region."""
    window = "p1=region.p1, p2=region.p2, orders=100"
    if expansion:
        orders = max(len(expansion.errors) - 1, 1)
        window = f"p1={expansion.window.p1}, p2={expansion.window.p2}, orders={orders}"
    return f"""\
import wbrm_core as wbrm

h = {matrix}
state = {state}
energy = wbrm.eigenstates(h, state, state).energies[0]
region = wbrm.npt_region(h, energy)
errors = wbrm.series_errors(h, state, {window})
"""
