"""The Python lines and the commands that give the numbers of the "Your matrix" tab."""

from ...settings.values import as_text
from ..parts.code import flags, program
from ..subjects.subject import DisorderAverage, FamilyMember


def reproduce(
    subject: FamilyMember,
    swept: FamilyMember,
    lams: tuple[float, ...],
    quick: bool,
    units: str,
    scale: str,
    eta: float,
) -> tuple[str, str]:
    """After a stop, the sweep's subject may have another number of realizations."""
    measure = "analyze"
    regions, flag = (', regions="quick"', " --quick") if quick else ("", "")
    if isinstance(subject, DisorderAverage):
        measure, regions, flag = "simulate", ', regions="auto"', ""
    python = program(
        [
            f"analysis = wbrm.{measure}({subject.python}{subject.keywords}{regions})",
            f"lams = [{', '.join(map(as_text, lams))}]",
            f"sweep = wbrm.sweep_family({swept.family}, lams{swept.keywords})",
        ],
        f'plot_matrix(analysis, units="{units}", scale="{scale}", eta={as_text(eta)})',
        f'plot_family(sweep, units="{units}", eta={as_text(eta)})',
        "plot_band_profile(analysis)",
    )
    chosen_eta = flags({"eta": None if eta == 1 else eta})
    return python, (
        f"wbrm analyze {subject.arguments}{flag}{chosen_eta}\n"
        f"wbrm sweep {swept.arguments_at(*lams)}{chosen_eta}\n"
    )
