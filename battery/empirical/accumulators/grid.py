"""Tuples of values counted on a grid whose cells have exactly known chances, whatever the range."""

import functools
import math
from dataclasses import dataclass, replace

import numpy as np

from battery.empirical.accumulators.tally import fit_outcome, occur, tuples_of, worst_cell
from battery.engine.plan import QuotesValues
from battery.kernels.histogram import Histogram
from battery.nulls import tails
from battery.nulls.cells import fit_counts, least_expected
from battery.outcome import Insight, Outcome, too_short
from generators.compiled import kernel_after

SCALE_BITS = np.uint64(47)
_COARSE_CELLS = 64
_STRETCH = 1024
_NAMED_VALUES = 2**12  # in a range this small, people think of values and not of fractions


class Axis:
    """Cuts 0..size-1 (2^32 at most) into up to 2^16 cells: a value's cell is value * multiplier >> SCALE_BITS."""

    def __init__(self, size: int, cells: int) -> None:
        self.size = size
        self.cells = min(size, cells)
        self.multiplier = np.uint64((self.cells << int(SCALE_BITS)) // size + (self.cells == size))
        scaled = np.arange(self.cells + 1, dtype=np.uint64) << SCALE_BITS
        self.edges = np.minimum((scaled + self.multiplier - np.uint64(1)) // self.multiplier, size).astype(np.int64)
        self.edges[-1] = size

    def describe(self, first: int, end: int) -> str:
        """Cells from `first` up to `end`, as a part of the unit interval."""
        digits = max(3, len(str(self.cells // (end - first))) + 1)
        return f"[{self.edges[first] / self.size:.{digits}g}, {self.edges[end] / self.size:.{digits}g})"


class Grid(QuotesValues):
    """Counts disjoint tuples. Reports the finest grid that the data fill, its worst cell, and a coarse grid."""

    done = False

    def __init__(self, size: int, side: int, dimension: int) -> None:
        self.axis = Axis(size, side)
        self.dimension = dimension
        self.histogram = Histogram(self.axis.cells**dimension)

    def feed(self, items: np.ndarray) -> None:
        if items.dtype == np.uint16 and self.dimension == 1 and self.axis.cells == self.axis.size:
            self.histogram.add(items)
            return
        cells = np.empty(len(items) // self.dimension, np.uint16)
        _number_tuples(items, self.axis.multiplier, np.uint64(self.axis.cells), self.dimension, cells)
        self.histogram.add(cells)

    def outcomes(self) -> list[Outcome]:
        return self.outcomes_within(0, self.axis.size)

    def outcomes_within(self, first: int, end: int) -> list[Outcome]:
        """For items that should be uniform from `first` up to `end`."""
        edges = self.axis.edges.clip(first, end)
        counts = self.histogram.counts()
        n = int(counts.sum())
        affordable = n / least_expected(min(len(counts), n // 10 + 1))
        fine = self._merged(counts, edges, int(affordable ** (1 / self.dimension) + 1e-9))
        outcome = fine.fit()
        if outcome is None:
            return [too_short(self.dimension * 12 * 2**self.dimension, n)]
        coarse_side = round(_COARSE_CELLS ** (1 / self.dimension))
        if len(fine.bounds) <= 4 * coarse_side or not (coarse := self._merged(counts, edges, coarse_side).fit()):
            return [outcome]
        return [outcome, replace(coarse, test="coarse"), replace(fine.worst_cell, test="worst-cell")]

    def _merged(self, counts: np.ndarray, edges: np.ndarray, most: int) -> "_Table":
        """The counts on a grid of at most this side, with cells as nearly equal as whole cells of the axis allow."""
        cells = self.axis.cells
        side = cells // math.ceil(cells / max(1, most)) if cells < 100 * most else max(1, most)
        bounds = np.arange(side + 1) * cells // side
        counts = counts.reshape((cells,) * self.dimension)
        for axis in range(self.dimension if side < cells else 0):
            counts = np.add.reduceat(counts, bounds[:-1], axis=axis)
        widths = np.diff(edges[bounds]) / (edges[-1] - edges[0])
        chances = functools.reduce(np.multiply.outer, [widths] * self.dimension)
        return _Table(counts.ravel(), chances.ravel(), bounds, self.axis, self.dimension, self.origin)


@dataclass(frozen=True)
class _Table:
    counts: np.ndarray
    chances: np.ndarray
    bounds: np.ndarray  # the axis cells at which its cells begin
    axis: Axis
    dimension: int
    origin: int

    @property
    def subject(self) -> str:
        return tuples_of(self.dimension)

    def fit(self) -> Outcome | None:
        fit = fit_counts(self.counts, self.chances)
        if fit is None:
            return None
        outcome = replace(fit_outcome(fit, self.subject, ""), ignores_order=self.dimension == 1)
        worst = self.worst_cell
        # Pooled cells make no box, so the finding names the worst cell before pooling.
        return outcome if fit.tails.too_low else replace(outcome, finding=worst.finding, insight=worst.insight)

    @functools.cached_property
    def worst_cell(self) -> Outcome:
        n = int(self.counts.sum())
        expected = self.chances * n
        log_p, cell = worst_cell(self.counts, self.chances)
        place = np.unravel_index(cell, (len(self.bounds) - 1,) * self.dimension)
        spans = [(int(self.bounds[i]), int(self.bounds[i + 1])) for i in place]
        counted = occur(self.counts[cell], expected[cell])
        insight = Insight.SYMPTOM
        if (
            self.axis.size <= _NAMED_VALUES
            and all(end - first == 1 for first, end in spans)
            and self.axis.cells == self.axis.size
        ):
            names = ", ".join(str(first + self.origin) for first, _ in spans)
            finding = (
                f"In {{view}}, {self.subject} equal to {names if self.dimension == 1 else f'({names})'} {counted}."
            )
            insight = Insight.PATTERN if self.dimension == 1 else insight
        else:
            box = " x ".join(self.axis.describe(*each) for each in spans)
            finding = f"In {{view}}, scaled to [0, 1), {self.subject} in {box} {counted}."
        detail = {"expected_count": float(expected[cell]), "cell_count": len(expected)}
        log_p = tails.sidak(log_p, len(expected))
        return Outcome(n, self.counts[cell], log_p, finding, detail, insight, ignores_order=self.dimension == 1)


def _number_plainly(
    items: np.ndarray, multiplier: np.uint64, side: np.uint64, dimension: int, cells: np.ndarray
) -> None:
    digits = (items[: len(cells) * dimension] * multiplier >> SCALE_BITS).astype(np.uint16)
    cells[:] = digits[::dimension]
    for offset in range(1, dimension):
        cells *= int(side)
        cells += digits[offset::dimension]


@kernel_after(2**25, _number_plainly)
def _number_tuples(
    items: np.ndarray, multiplier: np.uint64, side: np.uint64, dimension: int, cells: np.ndarray
) -> None:
    if dimension == 1:
        for i in range(len(cells)):
            cells[i] = items[i] * multiplier >> SCALE_BITS
        return
    for first in range(0, len(cells), _STRETCH):
        stretch = cells[first : first + _STRETCH]
        for offset in range(dimension):
            values, scale = items[first * dimension + offset :], side if offset else np.uint64(0)
            for i in range(len(stretch)):
                stretch[i] = stretch[i] * scale + (values[np.uint64(i * dimension)] * multiplier >> SCALE_BITS)
