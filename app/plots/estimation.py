"""The LDOS near one energy, with its half-width against the prediction."""

from dataclasses import replace

import numpy as np

from wbrm_core import Estimation, MeanEstimation
from wbrm_core.doors.results import ShapeFit, StrengthFits, quantiles

from ..drawing.chart import Axis, Band, Chart, Dash, Line, Role, Rules
from ..drawing.formatting import rounded, width_with_error
from .parts import EPSILON

MOST_CURVES = 10


def fit_lines(fits: StrengthFits) -> list[Line]:
    """The two curves fitted to a strength function, in energy."""
    return [
        _fit_line("Gaussian", fits.gaussian, role="strong", dash="dotted"),
        _fit_line("Breit–Wigner", fits.breit_wigner, role="weak", dash="dashdot"),
    ]


def _fit_line(name: str, fit: ShapeFit, role: Role, dash: Dash) -> Line:
    label = f"{name} fit, width {rounded(fit.width)}, misfit {fit.misfit:.2f}"
    return Line(name, fit.curve.epsilon, fit.curve.density, dash=dash, role=role, label=label)


def estimation_chart(found: Estimation, units: str = "levels", eta: float = 1.0) -> Chart:
    widths = getattr(found, f"in_{units}")
    ldos, predicted = widths.ldos, widths.predicted_width(eta)
    low, high = np.maximum(ldos.density - ldos.error, 0), ldos.density + ldos.error
    measured = rf"$\rho_L$, with $w_L$ = {width_with_error(widths.w_l, widths.w_l_err)}"
    prediction = rf"$N_p + 2\eta b$ = {rounded(predicted)}"
    if not found.proved:
        prediction += ", $N_p$ not proved narrowest"
    layers = (
        Band("standard error", ldos.epsilon, low, high, role="ldos"),
        Line("ldos", ldos.epsilon, ldos.density, role="ldos", label=measured),
        *(fit_lines(found.fits) if found.fits and units == "energy" else ()),
        Rules("N_p + 2ηb", [-predicted / 2, predicted / 2], role="shoulder", label=prediction),
    )
    body = quantiles(ldos.epsilon, ldos.density, [0.01, 0.99], ldos.bin_widths)
    reach = 1.15 * np.nanmax([*np.abs(body), predicted / 2, 0])
    epsilon = r"$\varepsilon = E_\alpha - \langle H\rangle$" if found.fits else EPSILON
    return Chart(
        "estimation",
        "Strength function" if found.fits else "Local density of states",
        Axis(f"{epsilon}, in {units}", limits=(-reach, reach)),
        Axis(r"$\rho_L(\varepsilon)$"),
        layers,
        conditions=f"$N$ = {found.n}, $b$ = {found.b}, $E$ = {found.energy:g}, "
        f"resolution = {rounded(widths.resolution)}",
    )


def mean_estimation_chart(mean: MeanEstimation, units: str, eta: float) -> Chart:
    """The first realizations' curves, since only their numbers are averaged."""
    every = [getattr(each, f"in_{units}") for each in mean.estimations]
    predicted = float(np.mean([widths.predicted_width(eta) for widths in every]))
    w_l = mean.values["w_l_in_energy" if units == "energy" else "w_l"].text
    label = rf"$\rho_L$ of single matrices; mean $w_L$ = {w_l}"
    prediction = rf"Mean $N_p + 2\eta b$ = {rounded(predicted)}"
    if not all(each.proved for each in mean.estimations):
        prediction += ", $N_p$ not proved narrowest"
    curves = (
        Line(
            f"ldos {i}", each.ldos.epsilon, each.ldos.density, weight=0.4, role="ldos", label=label
        )
        for i, each in enumerate(every[:MOST_CURVES])
    )
    ends = Rules("N_p + 2ηb", [-predicted / 2, predicted / 2], role="shoulder", label=prediction)
    first = estimation_chart(mean.estimations[0], units, eta)
    counted = f"realizations = {mean.realizations}, seed = {mean.seed}"
    return replace(first, layers=(*curves, ends), conditions=counted)
