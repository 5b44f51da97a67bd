"""One colour for each meaning, after Okabe and Ito's colour-blind-safe set.

The light colours are darkened, and the dark ones lightened, to stand out from their background.
"""

from dataclasses import dataclass
from functools import cache

from .chart import Role

_LIGHT_AND_DARK: dict[Role, tuple[str, str]] = {
    "eigenfunction": ("#0067a5", "#56b4e9"),
    "ldos": ("#c24e00", "#ff8f52"),
    "npt": ("#007f5c", "#2ed3a2"),
    "shoulder": ("#b87d00", "#f0c840"),
    "localization": ("#a8437c", "#e39bc4"),
    "weak": ("#3596cf", "#a8dcfa"),
    "strong": ("#5b3aa8", "#b79cff"),
    "theory": ("#1c2430", "#eef2f7"),
    "published": ("#7a4b2a", "#c9a583"),
    "guide": ("#6b7686", "#98a3b3"),
}


@dataclass(frozen=True)
class Surface:
    """The colours of a plot apart from its data."""

    background: str
    text: str
    axis: str
    grid: str


def colour(role: Role, dark: bool = False) -> str:
    return _LIGHT_AND_DARK[role][dark]


def surface(dark: bool = False) -> Surface:
    if dark:
        return Surface(background="#1a212b", text="#d5dce6", axis="#667284", grid="#283140")
    return Surface(background="#ffffff", text="#303a48", axis="#98a2b0", grid="#eceff3")


@cache
def colour_map(diverging: bool) -> tuple[str, ...]:
    """A heat map's colours, from low to high."""
    from bokeh import palettes

    if diverging:
        return palettes.interp_palette(palettes.RdBu11, 255)
    return palettes.Viridis256
