"""Figures on cutting U into small blocks, and on what is lost by that."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from wbrm_core import InputError
from wbrm_core.doors.derivations import BlockTrial, block_rows, try_blocks, try_truncation
from wbrm_core.doors.results import jackknifed

from ...drawing.chart import Axis, Chart, Heatmap, Line, Notes, Points, Rules
from ...settings.values import checked
from .. import studies
from ..claims import APPROXIMATION, Claim, InWords
from ..figure import Figure, real, whole
from ..studies import Results, Study
from .layers import at, histogram

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_BLOCKS_DRAWN = 4


@dataclass(frozen=True, kw_only=True)
class BlockFigure(Figure):
    b: int = whole(1, 1, 15, "b")
    m: int = whole(5, 2, 75, "Block size m")

    def __post_init__(self) -> None:
        if self.m <= self.b:
            raise InputError(f"The block size m = {self.m} must exceed b = {self.b}. Raise m.")

    def why_not_blocks(self, lam: float) -> str:
        if lam >= 2 * self.m:
            return ""
        return rf"The block theory assumes $m \ll \lambda$. Raise λ to {2 * self.m}, or lower $m$."

    def changed(self, values: Mapping[str, Any]) -> Self:
        """A new b brings its own block size, 5b, unless one is given."""
        if "b" in values and "m" not in values:
            values = {**values, "m": 5 * checked(self.controls()["b"], values["b"])}
        return super().changed(values)


@dataclass(frozen=True, kw_only=True)
class TruncationSketch(BlockFigure):
    name = "blocks"
    title = "Cutting $U$ into blocks"
    caption = (
        r"The corner of $U$ next to the NPT region of one state, cut into $m \times m$ blocks "
        r"$M_i$ that share one row with each neighbour. At $b = 1$ they hold every element, and "
        r"each element once, so they are independent; at larger $b$ they miss some. The paper "
        r"takes the largest $s(M_i)$ for the spectral radius of the whole."
    )

    lam: float = real(20.0, 1, 50, "λ")

    def studies(self) -> list[Study]:
        model = studies.with_bulk(self.b, self.lam)
        return [
            studies.trials(try_blocks, model, self.m, indices=range(1), seed=self.seed, effort=5)
        ]

    def charts(self, results: Results) -> list[Chart]:
        trial: BlockTrial = results[self.studies()[0]][0]
        radii = trial.block_radii[:25]
        layers = (
            Rules("whole", [trial.radius], vertical=False, role="npt", label=r"$s(U_\mathrm{up})$"),
            Points("blocks", np.arange(len(radii)), radii, role="strong", label="$s(M_i)$"),
        )
        axes = Axis("Block $i$, counted from the NPT region"), Axis("$s$", limits=(0, 1.05))
        title = f"Spectral radii, {at(self.b, self.lam)}, $m = {self.m}$"
        return [self._sketch(trial), Chart("block-radii", title, *axes, layers)]

    def _sketch(self, trial: BlockTrial) -> Chart:
        blocks = block_rows(trial.p1, self.m)[:_BLOCKS_DRAWN]
        first = blocks[-1].start
        edges = np.arange(first, trial.p1) + 0.5 - trial.p1
        corner = np.abs(trial.u[first:, first:])
        low, high = np.transpose([(rows.start, rows.stop) for rows in blocks]) + 0.5 - trial.p1
        gap = np.full_like(low, np.nan)
        names = tuple(f"M{i}".translate(_SUBSCRIPTS) for i in range(len(blocks)))
        layers = (
            Heatmap(
                "elements",
                edges,
                edges,
                np.where(corner > 0, corner, np.nan),
                (0, corner.max()),
                label="$|U_{jk}|$",
            ),
            Line(
                "blocks",
                np.column_stack([low, high, high, low, low, gap]).ravel(),
                np.column_stack([low, low, high, high, low, gap]).ravel(),
                role="strong",
            ),
            Notes("names", high - 0.18 * self.m, low + 0.18 * self.m, names, role="strong"),
        )
        ends = float(edges[0] - 0.1 * self.m), float(edges[-1] + 0.1 * self.m)
        axes = Axis("Column $k - p_1$", limits=ends), Axis("Row $j - p_1$", limits=ends[::-1])
        return Chart("block-sketch", "The blocks of $U$", *axes, layers, equal_aspect=True)


@dataclass(frozen=True, kw_only=True)
class TruncationError(BlockFigure):
    name = "truncation"
    title = "The error of the largest block"
    caption = (
        r"How far the largest $s(M_i)$ falls short of $s(U_\mathrm{up})$, for one state of each "
        r"matrix. The window is the state's NPT region, so $s(U_\mathrm{up})$ is close to 1 and "
        r"this is also the relative error. It is never negative, because the eigenvalues of a "
        r"block interlace those of the whole. The block theory therefore underestimates $N_p$."
    )

    lam: float = real(50.0, 1, 100, "λ")
    realizations: int = whole(1000, 20, 10_000, "Realizations")

    def studies(self) -> list[Study]:
        model, indices = studies.just_large_enough(self.b, self.lam), range(self.realizations)
        return [
            studies.trials(try_truncation, model, self.m, indices=indices, seed=self.seed, effort=3)
        ]

    def charts(self, results: Results) -> list[Chart]:
        errors = np.maximum(results[self.studies()[0]], 0)  # rounding can leave −10⁻¹⁶
        edges = np.linspace(0, 1.001 * max(errors.max(), 1e-3), 21)
        layers = (
            Rules("mean", [errors.mean()], label=f"Mean: {errors.mean():.3f}"),
            histogram("density", errors, edges, role="strong", label="Simulation"),
        )
        axes = Axis(r"$s(U_\mathrm{up}) - \max\,s(M_i)$"), Axis("Probability density", log=True)
        title = f"Truncation error, {at(self.b, self.lam)}, $m = {self.m}$"
        return [Chart("truncation-error", title, *axes, layers)]

    def claims(self, results: Results) -> Iterator[Claim]:
        yield Claim(
            "The largest $s(M_i)$ stands for $s(U)$: the mean error.",
            InWords(0, APPROXIMATION),
            *jackknifed(np.mean, np.array(results[self.studies()[0]])),
            untestable=self.why_not_blocks(self.lam),
        )
