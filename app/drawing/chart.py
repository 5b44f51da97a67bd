"""What a plot shows, apart from how it is drawn.

One `Chart` serves the live page, notebooks, print figures and CSV. Titles and labels are plain
text with TeX between dollar signs, in the subset that Matplotlib's mathtext reads.
"""

from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Literal

from numpy.typing import ArrayLike

#: A colour has one meaning everywhere. `palette` holds the colours.
Role = Literal[
    "eigenfunction",  # Π, w_F and single states
    "ldos",  # ρ_L and w_L
    "npt",  # the NPT region and N_p
    "shoulder",  # the shoulders, η and the prediction N_p + 2ηb
    "localization",  # L
    "weak",  # weak-coupling laws
    "strong",  # strong-coupling laws
    "theory",  # exact or parameter-free curves
    "published",  # the authors' values
    "guide",  # markers, limits and pinned results
]
Dash = Literal["solid", "dashed", "dotted", "dashdot"]
Marker = Literal["circle", "square", "triangle", "diamond", "cross"]


@dataclass(frozen=True)
class Axis:
    label: str
    log: bool = False
    #: None fits the data.
    limits: tuple[float, float] | None = None


@dataclass(frozen=True)
class Layer:
    """`name` is unique in its chart and names the layer in CSV. An empty layer is not drawn."""

    name: str
    _: KW_ONLY
    role: Role = "guide"
    #: The legend's entry. None for no entry.
    label: str | None = None

    def emptied(self) -> "Layer":
        """Without its data. Unlike a missing layer, it keeps the plot's zoom."""
        data = vars(self).keys() & {
            "x",
            "y",
            "error",
            "low",
            "high",
            "left",
            "right",
            "at",
            "text",
            "values",
        }
        nothing: dict[str, Any] = {name: () for name in data if getattr(self, name) is not None}
        return replace(self, **nothing)


@dataclass(frozen=True)
class Line(Layer):
    """NaN leaves a gap."""

    x: ArrayLike
    y: ArrayLike
    dash: Dash = "solid"
    weight: float = 1.0


@dataclass(frozen=True)
class Points(Layer):
    x: ArrayLike
    y: ArrayLike
    error: ArrayLike | None = None
    marker: Marker = "circle"
    hollow: bool = False
    size: float = 1.0


@dataclass(frozen=True)
class Band(Layer):
    """The area between two curves."""

    x: ArrayLike
    low: ArrayLike
    high: ArrayLike


@dataclass(frozen=True)
class Spans(Layer):
    """Shaded stretches of the x axis, over the plot's full height."""

    left: ArrayLike
    right: ArrayLike


@dataclass(frozen=True)
class Rules(Layer):
    """Lines across the whole plot."""

    at: ArrayLike
    vertical: bool = True
    dash: Dash = "dashed"


@dataclass(frozen=True)
class Notes(Layer):
    """Short plain texts, without TeX, centred on points of the plot."""

    x: ArrayLike
    y: ArrayLike
    text: tuple[str, ...]
    upright: bool = False


@dataclass(frozen=True)
class Heatmap(Layer):
    """`values[row, column]` fills a cell between edges in y and x. NaN is left blank.

    `label` titles the colour bar. `raster` promises even edges on linear axes, so that a large
    map can be drawn as one image.
    """

    x_edges: ArrayLike
    y_edges: ArrayLike
    values: ArrayLike
    limits: tuple[float, float]
    diverging: bool = False
    raster: bool = False


@dataclass(frozen=True)
class Chart:
    """Layers are drawn in order. Keep their names fixed as data arrive, to keep the zoom."""

    name: str
    title: str
    x: Axis
    y: Axis
    layers: tuple[Layer, ...]
    equal_aspect: bool = False
    #: The settings, for the title of a figure that leaves the page and its controls behind.
    conditions: str = ""

    @property
    def full_title(self) -> str:
        return f"{self.title}\n{self.conditions}".strip()
