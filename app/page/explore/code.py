"""The Python lines and the commands that give the numbers and plots of a page."""

from collections.abc import Iterable

from wbrm_core.ensembles.variant import OPTIONS

from ...settings.page import MAIN_SETTINGS, Settings
from ...settings.values import as_text


def python_lines(
    settings: Settings,
    lams: Iterable[float],
    sweep_realizations: int,
    precision: float | None = None,
) -> str:
    options = _keywords(settings, *OPTIONS)
    swept = f"realizations={sweep_realizations}, seed={settings.seed}{options}"
    swept += f", precision={precision!r}" if precision else ""
    return f"""\
import holoviews as hv
import wbrm_core as wbrm
from wbrm_app.plots import plot_eigenfunction, plot_ldos, plot_sweep

model = wbrm.Model(b={settings.b}, lam={as_text(settings.lam)}, n={settings.n}{options})
result = wbrm.simulate(model, realizations={settings.realizations}, seed={settings.seed})
lams = [{", ".join(map(as_text, lams))}]
sweep = wbrm.sweep({settings.b}, lams, {swept})

hv.extension("bokeh")
plots = (
    plot_eigenfunction(result{_keywords(settings, "scale", "centre")})
    + plot_ldos(result{_keywords(settings, "eta", "wigner", "breit_wigner", "semicircle")})
    + plot_sweep(sweep{_keywords(settings, "regime")})
)
plots.opts(shared_axes=False).cols(1)
"""


def commands(
    settings: Settings,
    lams: Iterable[float],
    sweep_realizations: int,
    precision: float | None = None,
) -> str:
    options = _flags(settings, *settings.model.variant.changes)
    stop = f" --precision {precision!r}" if precision else ""
    return (
        f"wbrm run{_flags(settings, *MAIN_SETTINGS)}{options}\n"
        f"wbrm sweep --b {settings.b} --lam {','.join(map(as_text, lams))} "
        f"--realizations {sweep_realizations} --seed {settings.seed}{options}{stop}\n"
    )


def _flags(settings: Settings, *names: str) -> str:
    return "".join(f" --{name} {as_text(getattr(settings, name))}" for name in names)


def _keywords(settings: Settings, *names: str) -> str:
    values = {name: getattr(settings, name) for name in names}
    return "".join(
        f", {name}={value!r}".replace("'", '"')
        for name, value in values.items()
        if value != Settings.param[name].default
    )
