"""The Python lines and the commands that give the numbers of the "Your matrix" tab."""

from wbrm_core.sweeps.family_sweep import even_lams

from ...settings.values import as_text
from .choice import MatrixChoice


def python_lines(choice: MatrixChoice, quick: bool, units: str, scale: str, eta: float) -> str:
    ends = choice.settings.energy_range
    chosen = f", energy_range={ends}" * (ends != (None, None))
    regions = ', regions="quick"' * quick
    return f"""\
import holoviews as hv
import wbrm_core as wbrm
from wbrm_app.plots import plot_family, plot_matrix

family = {choice.source.python}
analysis = wbrm.analyze(family.at({as_text(choice.lam)}){chosen}{regions})
lams = [{", ".join(map(as_text, even_lams(choice.max_lam)))}]
sweep = wbrm.sweep_family(family, lams{chosen})

hv.extension("bokeh")
plots = (
    plot_matrix(analysis, units="{units}", scale="{scale}", eta={as_text(eta)})
    + plot_family(sweep, units="{units}", eta={as_text(eta)})
)
plots.opts(shared_axes=False).cols(1)
"""


def commands(choice: MatrixChoice, quick: bool) -> str:
    ends = zip(("--emin", "--emax"), choice.settings.energy_range, strict=True)
    flags = "".join(f" {flag} {end!r}" for flag, end in ends if end is not None)
    source, lams = choice.source.arguments, ",".join(map(as_text, even_lams(choice.max_lam)))
    return (
        f"wbrm analyze {source} --lam {as_text(choice.lam)}{flags}{' --quick' * quick}\n"
        f"wbrm sweep {source} --lam {lams}{flags}\n"
    )
