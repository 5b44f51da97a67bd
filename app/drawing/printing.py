"""A chart drawn by Matplotlib: a figure for print, or on a user's axes. It needs no pyplot."""

import io
import re
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.mathtext import MathTextParser
from matplotlib.patheffects import withStroke
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from numpy.typing import ArrayLike

from wbrm_core import InputError
from wbrm_core.doors.models import Floats

from .chart import Axis, Band, Chart, Heatmap, Layer, Line, Notes, Points, Rules, Spans
from .marks import placed
from .palette import colour, colour_map, surface

#: Without a date, the same chart gives the same bytes.
_METADATA: dict[str, dict[str, Any]] = {
    "pdf": {"CreationDate": None},
    "svg": {"Date": None},
    "png": {},
}
_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", "cross": "x"}
_STYLE: dict[Any, Any] = {
    "font.family": ["STIXGeneral", "DejaVu Sans"],
    "font.size": 11,
    "mathtext.fontset": "stix",
    "text.usetex": False,
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "svg.hashsalt": "wbrm",
    "axes.linewidth": 0.7,
    "axes.formatter.use_mathtext": True,
    "axes.formatter.useoffset": False,
}
#: Matplotlib's settings and its formula parser are shared by all threads.
_LOCK = threading.RLock()
#: Matches where an even number of dollar signs is left.
_OUTSIDE_FORMULAS = r"(?=[^$]*(?:\$[^$]*\$[^$]*)*$)"


@contextmanager
def _print_style() -> Iterator[None]:
    with _LOCK, mpl.rc_context(_STYLE):
        yield


def to_bytes(chart: Chart, file_format: str, dpi: int = 300) -> bytes:
    """The file, as "pdf", "svg" or "png"."""
    if file_format not in _METADATA:
        raise InputError(f"A figure cannot be saved as {file_format!r}. Choose pdf, svg or png.")
    file = io.BytesIO()
    with _print_style(), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a file name in another script
        to_figure(chart).savefig(file, format=file_format, dpi=dpi, metadata=_METADATA[file_format])
    return file.getvalue()


def to_figure(chart: Chart) -> Figure:
    with _print_style():
        figure = Figure(figsize=(5.4, 4.1), layout="constrained")
        axes = figure.add_subplot()
        axes.tick_params(which="both", direction="in", top=True, right=True)
        _add_legend(figure, _draw_chart(axes, chart))
        _add_title(axes, chart.title, 11.5)
        return figure


def to_axes(charts: Sequence[Chart], ax: Any) -> None:
    """Draw on a user's axes, in the user's style. None in a list of axes leaves a chart out."""
    given = np.ravel(ax)
    if not all(isinstance(axes, Axes | None) for axes in given):
        raise InputError(
            f"ax must be Matplotlib axes or a list of them, not {type(ax).__name__}. "
            "Make them with figure, ax = plt.subplots()."
        )
    for chart, axes in zip(charts, given, strict=False):
        if axes is None:
            continue
        entries = _draw_chart(axes, chart)
        for label, artist in entries.items():
            artist.set_label(label)
        if entries:
            axes.legend(fontsize="x-small", framealpha=0.7)
        _add_title(axes, chart.full_title, "medium")


def _draw_chart(axes: Axes, chart: Chart) -> dict[str, Any]:
    """Returns the legend's entries."""
    axes.set(xlabel=_printable(chart.x.label), ylabel=_printable(chart.y.label))
    axes.set_xscale("log" if chart.x.log else "linear")
    axes.set_yscale("log" if chart.y.log else "linear")
    drawn = [
        (_draw(axes, layer, chart, order), layer.label) for order, layer in enumerate(chart.layers)
    ]
    _frame(axes.xaxis, chart.x, axes.set_xlim)
    _frame(axes.yaxis, chart.y, axes.set_ylim)
    if chart.equal_aspect:
        axes.set_aspect("equal")
    return {_printable(label): art for art, label in drawn if art and label}


def _add_title(axes: Axes, title: str, size: float | str) -> None:
    """A line that is wider than the axes is broken after a comma, or else between words."""
    text = axes.set_title("", fontsize=size)

    def fits(line: str) -> bool:
        text.set_text(_printable(line))
        return text.get_window_extent().width <= 1.05 * axes.bbox.width

    lines = []
    for line in title.splitlines():
        lines.append("")
        for piece in _pieces(line, fits):
            if lines[-1] and not fits(lines[-1] + piece.rstrip()):
                lines.append("")
            lines[-1] += piece
    text.set_text("\n".join(_printable(line.rstrip()) for line in lines))


def _pieces(line: str, fits: Callable[[str], bool]) -> Iterator[str]:
    """What is kept together: a setting with its value if that fits a line, and a formula always."""
    for clause in [line] if fits(line) else re.split(rf"(?<=, ){_OUTSIDE_FORMULAS}", line):
        yield from [clause] if fits(clause) else re.split(rf"(?<= ){_OUTSIDE_FORMULAS}", clause)


def _frame(drawn: Any, axis: Axis, set_limits: Any) -> None:
    if axis.limits and axis.limits[0] != axis.limits[1]:
        set_limits(axis.limits)
    low, high = sorted(drawn.get_view_interval())
    if axis.log and low >= 0.01 and high <= 5000 and 3 < high / low < 2000:
        drawn.set_major_locator(LogLocator(subs=(1, 2, 5)))
        drawn.set_major_formatter(StrMethodFormatter("{x:g}"))
        drawn.set_minor_formatter(NullFormatter())


def _add_legend(figure: Figure, entries: dict[str, Any]) -> None:
    """Below the axes, where it hides no data, in as many columns as fit."""
    for columns in range(min(3, len(entries)), 0, -1):
        legend = figure.legend(
            entries.values(),
            entries.keys(),
            loc="outside lower center",
            ncols=columns,
            frameon=False,
            fontsize=9.5,
            columnspacing=1.4,
        )
        box = legend.get_window_extent()
        if columns == 1 or box.width < figure.bbox.width:
            figure.set_figheight(3.7 + box.height / figure.dpi)
            return
        legend.remove()


def _draw(axes: Axes, layer: Layer, chart: Chart, order: int) -> Any:
    """The artist that stands for the layer in the legend, if there is one."""
    style: dict[str, Any] = {"color": colour(layer.role), "zorder": 1 + order / 100}
    match layer:
        case Line() | Points() if _has_data(layer.y, chart.y):
            x, y = placed(layer.x, chart.x), placed(layer.y, chart.y)
            if isinstance(layer, Points):
                return _draw_points(axes, layer, x, y, style)
            return axes.plot(x, y, ls=layer.dash, lw=1.4 * layer.weight, **style)[0]
        case Band() if _has_data(layer.high, chart.y):
            high, low = placed(layer.high, chart.y), placed(layer.low, chart.y)
            if chart.y.log:
                low = np.where(np.isnan(low), np.nanmin(high), low)
            return axes.fill_between(placed(layer.x, chart.x), low, high, alpha=0.25, lw=0, **style)
        case Spans():
            ends = zip(np.ravel(layer.left), np.ravel(layer.right), strict=True)
            spans = [axes.axvspan(left, right, alpha=0.16, lw=0, **style) for left, right in ends]
            return next(iter(spans), None)
        case Rules():
            rule = axes.axvline if layer.vertical else axes.axhline
            rules = [rule(at, ls=layer.dash, lw=0.9, **style) for at in np.ravel(layer.at)]
            return next(iter(rules), None)
        case Notes():
            _draw_notes(axes, layer, style)
        case Heatmap() if np.size(layer.values):
            _draw_heatmap(axes, layer, style["zorder"])
    return None


def _draw_points(axes: Axes, layer: Points, x: Floats, y: Floats, style: dict[str, Any]) -> Any:
    return axes.errorbar(
        x,
        y,
        yerr=layer.error,
        ls="none",
        marker=_MARKERS[layer.marker],
        markersize=4.2 * layer.size,
        markerfacecolor="none" if layer.hollow else style["color"],
        markeredgewidth=0.8,
        elinewidth=0.8,
        **style,
    )


def _draw_notes(axes: Axes, layer: Notes, style: dict[str, Any]) -> None:
    halo = withStroke(linewidth=2, foreground=surface().background, alpha=0.8)
    for x, y, text in zip(np.ravel(layer.x), np.ravel(layer.y), layer.text, strict=True):
        axes.text(
            x,
            y,
            text,
            ha="center",
            va="center",
            rotation=90 if layer.upright else 0,
            fontsize=9,
            parse_math=False,
            clip_on=True,
            path_effects=[halo],
            **style,
        )


def _draw_heatmap(axes: Axes, layer: Heatmap, zorder: float) -> None:
    values, (low, high) = np.ma.masked_invalid(layer.values), layer.limits
    mesh = axes.pcolormesh(
        layer.x_edges,
        layer.y_edges,
        values,
        cmap=ListedColormap(list(colour_map(layer.diverging))),
        vmin=low,
        vmax=high,
        rasterized=layer.raster,
        # Without edges, PDF viewers show hairlines between the cells.
        edgecolors="none" if layer.raster else "face",
        linewidth=0.3,
        zorder=zorder,
    )
    if layer.label:
        below, above = (
            bool(np.ma.filled(out, False).any()) for out in (values < low, values > high)
        )
        arrows = "both" if below and above else "min" if below else "max" if above else "neither"
        axes.figure.colorbar(mesh, ax=axes, label=_printable(layer.label), pad=0.03, extend=arrows)


def _has_data(values: ArrayLike, axis: Axis) -> bool:
    return not np.isnan(placed(values, axis)).all()


def _printable(text: str) -> str:
    """Text that is not valid TeX, such as a file's name with dollar signs, prints as it is."""
    if "$" in text:
        try:
            for line in filter(None, text.splitlines()):  # as Matplotlib will read it
                MathTextParser("path").parse(line)
        except (ValueError, RecursionError):
            return text.replace("$", r"\$")
    return text
