"""The Python lines and the commands that give the numbers of the "Your matrix" tab."""

from ...settings.values import as_text
from ..parts.code import flags
from ..subjects.subject import DisorderAverage, FamilyMember


def reproduce(
    subject: FamilyMember, lams: tuple[float, ...], quick: bool, units: str, scale: str, eta: float
) -> tuple[str, str]:
    regions, flag = (', regions="quick"', " --quick") if quick else ("", "")
    measure = "analyze"
    if isinstance(subject, DisorderAverage):
        measure, regions, flag = "simulate", ', regions="auto"', ""
    chosen_eta = flags({"eta": None if eta == 1 else eta})
    python = f"""\
import holoviews as hv
import numpy as np
import wbrm_core as wbrm
from wbrm_app.plots import plot_family, plot_matrix
{subject.imports}
family = {subject.family}
analysis = wbrm.{measure}(family.at({as_text(subject.lam)}){subject.keywords}{regions})
lams = [{", ".join(map(as_text, lams))}]
sweep = wbrm.sweep_family(family, lams{subject.keywords})

hv.extension("bokeh")
plots = (
    plot_matrix(analysis, units="{units}", scale="{scale}", eta={as_text(eta)})
    + plot_family(sweep, units="{units}", eta={as_text(eta)})
)
plots.opts(shared_axes=False).cols(1)
"""
    return python, (
        f"wbrm analyze {subject.arguments}{flag}{chosen_eta}\n"
        f"wbrm sweep {subject.arguments_at(*lams)}{chosen_eta}\n"
    )
