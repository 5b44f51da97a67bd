"""The lines of Python that give the numbers of the "One state" tab."""

from wbrm_core import Model
from wbrm_core.one_matrix.one_state.expansion import Expansion
from wbrm_core.one_matrix.one_state.realization import Realization


def python_lines(
    realization: Realization, matrix: str, state: int, expansion: Expansion | None
) -> str:
    """`matrix` gives a user's own. Without an expansion, the series is on the NPT region."""
    if isinstance(realization.ensemble, Model):
        matrix = f"wbrm.{realization.ensemble!r}.sample(seed={realization.seed})"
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
