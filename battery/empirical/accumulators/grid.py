"""Tuples of values counted on a grid whose cells have exactly known chances, whatever the range."""

import functools
import math
from dataclasses import replace

import numpy as np

from battery.empirical.accumulators.tally import fit_outcome, occur
from battery.nulls import tails
from battery.nulls.cells import fit_counts, least_expected
from battery.outcome import Insight, Outcome, too_short
from generators.compiled import kernel

SCALE_BITS = np.uint64(47)
_COARSE_CELLS = 64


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


class Grid:
    """Counts disjoint tuples. Reports the finest grid that the data fill, its worst cell, and a coarse grid."""

    done = False

    def __init__(self, size: int, side: int, dimension: int) -> None:
        self.axis = Axis(size, side)
        self.dimension = dimension
        self.counts = np.zeros(self.axis.cells**dimension, np.int64)
        self.subject = {1: "values", 2: "pairs", 3: "triples"}.get(dimension, f"{dimension}-tuples")

    def feed(self, items: np.ndarray) -> None:
        if self.dimension == 1:
            _count_values(items, self.axis.multiplier, self.counts)
        else:
            _count_tuples(items, self.axis.multiplier, np.uint64(self.axis.cells), self.dimension, self.counts)

    def outcomes(self) -> list[Outcome]:
        n = int(self.counts.sum())
        side = min(self.axis.cells, int((n / least_expected(n // 32 + 1) + 0.5) ** (1 / self.dimension)))
        fine = self._fit(side) if side >= 2 else None
        if fine is None:
            return [too_short(self.dimension * 12 * 2**self.dimension, n)]
        outcomes = [fine]
        coarse_side = round(_COARSE_CELLS ** (1 / self.dimension))
        if side >= 4 * coarse_side and (coarse := self._fit(coarse_side)):
            outcomes += [replace(coarse, test="coarse"), self._worst_cell(side, n)]
        return outcomes

    def _merged(self, side: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Counts and chances on a grid of this side, and the axis cells at which its cells begin."""
        bounds = np.arange(side + 1) * self.axis.cells // side
        counts = self.counts.reshape((self.axis.cells,) * self.dimension)
        for axis in range(self.dimension if side < self.axis.cells else 0):
            counts = np.add.reduceat(counts, bounds[:-1], axis=axis)
        widths = np.diff(self.axis.edges[bounds]) / self.axis.size
        return counts.ravel(), functools.reduce(np.multiply.outer, [widths] * self.dimension).ravel(), bounds

    def _describe(self, cell: int, bounds: np.ndarray) -> str:
        place = np.unravel_index(cell, (len(bounds) - 1,) * self.dimension)
        return f"{self.subject} in " + " x ".join(self.axis.describe(bounds[i], bounds[i + 1]) for i in place)

    def _fit(self, side: int) -> Outcome | None:
        counts, chances, bounds = self._merged(side)
        fit = fit_counts(counts, chances)
        if fit is None:
            return None
        # Pooled cells make no box, so the finding names the worst cell before pooling.
        expected = chances * counts.sum()
        cell = int(np.argmax(np.abs(counts - expected) / np.sqrt(expected)))
        outcome = fit_outcome(fit, self.subject, "")
        return outcome if fit.tails.too_low else replace(outcome, finding=self._finding(cell, counts, expected, bounds))

    def _worst_cell(self, side: int, n: int) -> Outcome:
        counts, chances, bounds = self._merged(side)
        expected = chances * n
        excess = np.sqrt(counts + 0.25) - np.sqrt(expected)  # the root evens out the two tails
        cells = [int(np.argmax(excess)), int(np.argmin(excess))]
        index, log_p = min(
            enumerate(tails.binomial(int(counts[cell]), n, chances[cell]).two_sided for cell in cells),
            key=lambda pair: pair[1],
        )
        cell = cells[index]
        detail = {"count": int(counts[cell]), "expected_count": float(expected[cell]), "cell_count": len(counts)}
        z = (counts[cell] - expected[cell]) / math.sqrt(expected[cell])
        finding = self._finding(cell, counts, expected, bounds)
        return Outcome(n, z, tails.sidak(log_p, len(counts)), finding, detail, Insight.SYMPTOM, "worst-cell")

    def _finding(self, cell: int, counts: np.ndarray, expected: np.ndarray, bounds: np.ndarray) -> str:
        return f"In {{view}}, scaled to [0, 1), {self._describe(cell, bounds)} {occur(counts[cell], expected[cell])}."


@kernel
def _count_values(items: np.ndarray, multiplier: np.uint64, counts: np.ndarray) -> None:
    for i in range(len(items)):
        counts[items[i] * multiplier >> SCALE_BITS] += 1


@kernel
def _count_tuples(
    items: np.ndarray, multiplier: np.uint64, side: np.uint64, dimension: int, counts: np.ndarray
) -> None:
    for index in range(len(items) // dimension):
        cell = np.uint64(0)
        for offset in range(dimension):
            cell = cell * side + (items[np.uint64(index * dimension + offset)] * multiplier >> SCALE_BITS)
        counts[cell] += 1
