"""What the "Your matrix" tab says: its numbers, its table's cells and the code that repeats it."""

import math
import shlex

from wbrm_core import Analysis
from wbrm_core.arrays import Floats
from wbrm_core.files.readers.reading import ReadLimits, megabytes
from wbrm_core.files.state_table import state_rows
from wbrm_core.runs.spectrum import EnergyRange

from ..drawing.typeset import typeset

#: Each number's symbol, meaning and colour.
NUMBERS = {
    "np_mean": (r"$\langle N_p\rangle$", "Width of the NPT region", "npt"),
    "w_l": ("$w_L$", "Measured half-width of the LDOS", "ldos"),
    "predicted": (r"$N_p + 2\eta b$", r"Predicted $w_L$, at the chosen $\eta$", "shoulder"),
    "eta": (r"$\eta$", r"Measured: $(w_L - \langle N_p\rangle)/2b$", "shoulder"),
    "loc_length": ("$L$", "Levels that one state occupies", "localization"),
}
HEADINGS = ("State", "Energy", "$p_1$", "$p_2$", "$N_p$", "$N_p$ in energy", "$L$")
CONSTANTS = {
    "numbers": [[name, typeset(s), typeset(m), role] for name, (s, m, role) in NUMBERS.items()],
    "headings": list(map(typeset, HEADINGS)),
}


def numbers(analysis: Analysis | None, eta: float) -> dict[str, list[str]]:
    """Each in levels and, for a width, in energy."""
    if analysis is None:
        return {}
    scales = analysis.in_levels, analysis.in_energy
    values = {
        "np_mean": [scale.np_mean for scale in scales],
        "w_l": [scale.w_l for scale in scales],
        "predicted": [scale.predicted_width(eta) for scale in scales],
        "eta": [analysis.eta],
        "loc_length": [analysis.loc_length],
    }
    return {
        name: [f"{value:.4g}" if math.isfinite(value) else "–" for value in both]
        for name, both in values.items()
    }


def energy_text(energy: float, energies: Floats) -> str:
    """With enough digits to tell neighbouring states apart, however far the spectrum is from 0."""
    spacing = (energies[-1] - energies[0]) / len(energies)
    wanted = math.log10(abs(energy)) - math.log10(spacing) + 4 if energy and spacing else 0
    return f"{energy:.{min(max(int(wanted), 6), 16)}g}"


def table_cells(analysis: Analysis, states: slice) -> list[list[str]]:
    def cell(column: str, value: float | None) -> str:
        if value is None:
            return "…"
        if column == "energy":
            return energy_text(value, analysis.energies)
        return format(value, {"np_energy": ".4g", "loc_length": ".2f"}.get(column, "d"))

    return [[cell(*item) for item in row.items()] for row in state_rows(analysis, states)]


def limits_text(limits: ReadLimits) -> str:
    return (
        f"Limits: {megabytes(limits.max_bytes)}, {limits.max_n:,} rows, "
        f"{limits.max_elements:,} band elements. No other visitor can see it."
    )


def python_lines(file_name: str | None, energy_range: EnergyRange, **options: object) -> str:
    matrix = f"wbrm.read_matrix({file_name!r})" if file_name else "wbrm.lipkin()"
    chosen = f", energy_range={energy_range}" * (energy_range != (None, None))
    return f"""\
import holoviews as hv
import wbrm_core as wbrm
from wbrm_app.plots import plot_matrix

analysis = wbrm.analyze({matrix}{chosen})

hv.extension("bokeh")
plot_matrix(analysis, {", ".join(f"{name}={value!r}" for name, value in options.items())})
"""


def commands(file_name: str | None, energy_range: EnergyRange) -> str:
    ends = zip(("--emin", "--emax"), energy_range, strict=True)
    flags = "".join(f" {flag} {end!r}" for flag, end in ends if end is not None)
    if file_name is None:
        save = "import numpy, wbrm_core; numpy.save('lipkin.npy', wbrm_core.lipkin().to_dense())"
        return f'python -c "{save}"\nwbrm analyze lipkin.npy{flags}\n'
    return f"wbrm analyze {shlex.quote('./' * file_name.startswith('-') + file_name)}{flags}\n"
