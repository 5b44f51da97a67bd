"""What the plots of one state show, in a sentence or two with formulas."""

import math

from wbrm_core.doors.one_state import CouplingScan, Expansion, PivotRun, StateDetail, eliminated

from ...drawing.formatting import orders_text, radius_text


def state_verdict(detail: StateDetail) -> str:
    region = detail.region
    return (
        rf"$E_\alpha$ = {detail.energy:.6g}. The NPT region is levels {region.p1} to "
        f"{region.p2}, so $N_p$ = {region.width}. With its shoulders it holds "
        f"{detail.body_weight:.1%} of the state. $L$ = {detail.loc_length:.1f}."
    )


def series_verdict(detail: StateDetail, expansion: Expansion) -> str:
    window, region = expansion.window, detail.region
    where = f"The NPT region is {region.p1} to {region.p2}."
    if window == region:
        where = "This window is the NPT region."
    radius, pace = radius_text(expansion.radius), orders_text(expansion.orders_per_decade)
    if math.isinf(expansion.orders_per_decade):
        return f"Does not converge: $s(U)$ is 1 to nine digits, so the error never falls. {where}"
    if not expansion.radius:
        return f"Converges at once: $s(U)$ = 0, as no levels outside are coupled. {where}"
    word, side, change = (
        ("Converges", "<", "falls") if expansion.converges else ("Diverges", ">", "grows")
    )
    return (
        f"{word}: $s(U)$ = {radius} {side} 1. In the long run the error {change} tenfold every "
        f"{pace} orders. {where}"
    )


def pivot_verdict(detail: StateDetail, runs: list[PivotRun]) -> str:
    found, region = eliminated(detail, runs), detail.region
    stops = (
        r"$S$ is $U$ made symmetric. Each end goes on until a pivot of $I \pm S$ is not positive, "
        rf"or up to $E_\alpha$: here to rows {found.p1} and {found.p2}"
    )
    if found == region:
        return f"{stops}, the edges of the NPT region."
    return (
        f"{stops}. The NPT region, {region.p1} to {region.p2}, differs: it is so narrow that its "
        "two sides couple, and a search finds it."
    )


def scan_verdict(scan: CouplingScan, frame: int) -> str:
    solved, lam = scan.frames[frame], scan.lams[frame]
    if not lam:
        return (
            r"At $\lambda$ = 0 the state is a single level. The window holds that level and its "
            "neighbours."
        )
    return (
        rf"$V$ stays fixed. At $\lambda$ = {lam:.4g} the NPT region has $N_p$ = "
        f"{solved.weights.region.width}, and the state covers about $L$ = "
        f"{solved.loc_length:.1f} levels."
    )
