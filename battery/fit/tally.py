"""Everything that the checks need of a sample of numbers, gathered in one pass and in bounded memory."""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from battery.fit.floats import format_of
from battery.fit.grid import Grid, build_grid
from battery.fit.laws.integer_types import BelowCeiling, Ceiling
from battery.fit.laws.law import Law
from battery.fit.precision import Precision

HEAD = 2**20  # the draws kept in order, for the checks of dependence and duplicates
MODULUS = 840  # a multiple of every modulus that is checked
_RESIDUE_GROUPS = 32
_KEPT_IN_WINDOWS = 2**19
_DEFAULT_GRAIN_BITS = 30
_NEVER = 2.0**-64


@dataclass
class Strays:
    """Draws that the target cannot give."""

    count: int = 0
    examples: Counter = field(default_factory=Counter)

    def add(self, values: np.ndarray) -> None:
        self.count += len(values)
        if len(self.examples) < 100:
            self.examples.update(values[:100].tolist())


class Tally:
    """Counts a sample in the cells of its target. Strays are set aside, so that they do not cloud other findings."""

    def __init__(
        self,
        law: Law,
        dtype: np.dtype,
        precision: Precision,
        expected: int,
        min_bits: float | None = None,
        head: int = HEAD,
        most_cells: int = 8192,
    ) -> None:
        self.law, self.precision = law, precision
        self.min_bits = precision.default_bits if min_bits is None else min_bits
        grain_bits = _DEFAULT_GRAIN_BITS if law.discrete and min_bits is None else self.min_bits
        grain = 2.0 ** -max(grain_bits or precision.default_bits, 8)
        self.grid: Grid = build_grid(law, precision, expected, grain, most_cells)
        self.ceiling = Ceiling.of(law, dtype, 4 * float(self.grid.edges.max(initial=0.0)), self.min_bits > 30)
        if self.ceiling and self.ceiling.excused:
            self.law = BelowCeiling(law, self.ceiling)
            self.grid = build_grid(self.law, precision, expected, grain, most_cells)
        self.set_aside = 0  # draws at an excused ceiling
        self.counts = np.zeros(len(self.grid.edges) + 1, np.int64)
        self.drawn = 0
        self.nans = 0
        self.infinities = [0, 0]  # negative, positive
        self.overflow = self._overflow_chances()
        self.strays = Strays()
        self.extremes = [np.inf, -np.inf]  # of the finite values
        self.groups = self.grid.quantile_edges(_RESIDUE_GROUPS)
        self.residues = np.zeros((len(self.groups) + 1, MODULUS), np.int64)
        self._head_room = head
        self._head: list[np.ndarray] = []
        self._first_sorted: np.ndarray | None = None
        # Every draw in a few narrow cells is kept, which shows duplicates however far apart they were drawn.
        stride = -(-expected // _KEPT_IN_WINDOWS)
        varied = np.flatnonzero(self.grid.heaviest < self.grid.masses / 4)
        self._windows = varied[stride // 2 :: stride] if expected > head else varied[:0]
        self._window_room = 4 * _KEPT_IN_WINDOWS
        self._in_windows: list[np.ndarray] = []

    @property
    def n(self) -> int:
        return int(self.counts.sum())

    @cached_property
    def head(self) -> np.ndarray:
        return np.concatenate(self._head)

    @cached_property
    def sorted_head(self) -> np.ndarray:
        first = self._first_sorted
        return first if first is not None and len(first) == len(self.head) else np.sort(self.head)

    @cached_property
    def sorted_windows(self) -> np.ndarray:
        return np.sort(np.concatenate([self.head[:0], *self._in_windows]))

    def _overflow_chances(self) -> tuple[float, float]:
        """The chance that the target lies beyond the largest negative, and positive, value of the type."""
        ends = np.array([-1, 1]) * self.precision.largest * max(1 - 8 * format_of(self.precision.dtype).eps, 0.75)
        grid, chances = self.grid, [0.0, 0.0]
        for side, outermost in enumerate((grid.edges[:1], grid.edges[-1:])):
            # The grid stops short only where the tail is spent, and the CDF is not to be trusted beyond.
            if not len(outermost) or abs(outermost[0]) > abs(ends[side]) ** 0.5:
                chances[side] = float(np.nan_to_num(self.law.split(ends[side : side + 1])[side][0]))
        return chances[0], chances[1]

    def add(self, block: np.ndarray) -> None:
        self.drawn += len(block)
        values = self._admit(block)
        if self._head_room > 0:
            self._head.append(values[: self._head_room].copy())
            self._head_room -= len(values)
        if not len(values):
            return
        ordered = np.sort(values)
        if self._first_sorted is None:
            self._first_sorted = ordered
        bounds = self.cell_bounds(ordered)
        self.counts += np.diff(bounds)
        finite = ordered[np.isfinite(ordered)] if any(self.infinities) else ordered
        if len(finite):
            self.extremes = [min(self.extremes[0], finite[0]), max(self.extremes[1], finite[-1])]
        if len(self._windows) and self._window_room > 0:
            self._in_windows.append(np.concatenate([ordered[bounds[i] : bounds[i + 1]] for i in self._windows]))
            self._window_room -= len(self._in_windows[-1])
        if self.law.discrete and not self.grid.single_values:
            self._count_residues(ordered, bounds)

    def cell_bounds(self, ordered: np.ndarray) -> np.ndarray:
        """Where each cell starts among sorted values, and where the last one ends."""
        edges = self.grid.edges
        if ordered.dtype.kind != "f":
            limits = np.iinfo(ordered.dtype)
            edges = edges.clip(limits.min, np.nextafter(float(limits.max), 0)).astype(ordered.dtype)
        return np.concatenate([[0], np.searchsorted(ordered, edges, side="right"), [len(ordered)]])

    def _admit(self, block: np.ndarray) -> np.ndarray:
        """The draws that belong in the cells, as doubles or as the law's whole numbers."""
        if block.dtype.kind == "f" and not np.isfinite(block).all():
            self.nans += int(np.isnan(block).sum())
            kept = np.isfinite(block)
            for side, infinity in enumerate((-np.inf, np.inf)):
                found = block == infinity
                self.infinities[side] += int(found.sum())
                if found.any() and self.overflow[side] and not self.law.discrete:
                    kept |= found
            block = block[kept]
        if self.ceiling and self.ceiling.excused:
            below = block < self.ceiling.aside
            self.set_aside += int((~below).sum())
            block = block[below]
        values, strays = self._encode(block)
        if not strays.any():
            return values
        self.strays.add(block[strays])
        return values[~strays]

    def _encode(self, block: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        if not self.law.discrete:
            values = block.astype(float, copy=False)
            return values, self._outside(values)
        values, strays = self.law.encode(block.astype(np.int64) if block.dtype == bool else block)
        if values.dtype.kind == "f" and not self.law.coded:
            strays &= self._outside(values) | (values != np.floor(values))
        return values, strays

    @cached_property
    def holes(self) -> np.ndarray:
        """The cells in a gap of the support, between parts that both have plenty of mass."""
        grid = self.grid
        inner = np.minimum(grid.above[:-1], grid.below[1:]) > 1e-6
        firm = np.maximum(grid.slack[1:], grid.slack[:-1]) * self.n < 1e-8
        return 1 + np.flatnonzero(inner & firm & (grid.masses[1:-1] == 0))

    def impossible(self, block: np.ndarray) -> np.ndarray:
        """Which of these draws the target cannot give. They are not counted."""
        values, strays = self._encode(block)
        strays |= np.isin(np.searchsorted(self.grid.edges, values), self.holes)
        if block.dtype.kind == "f":
            overflows = np.where(block > 0, self.overflow[1], self.overflow[0]) > _NEVER
            strays = np.where(np.isfinite(block), strays, np.isnan(block) | ~overflows)
        return strays

    def _outside(self, values: np.ndarray) -> np.ndarray:
        ends = np.array([self.law.low, self.law.high])
        finite = np.nan_to_num(ends)
        gap = self.precision.gap(finite)
        # An end such as 0 or 1, which the type holds exactly, leaves rounding no excuse.
        exact = (finite % np.maximum(gap, 1) == 0) & (self.precision.blur == 0) & (gap <= 1)
        margin = np.where(exact, 0.0, self.precision.doubt(finite) + gap / 2)
        ends = np.where(abs(ends) > self.precision.largest, [-np.inf, np.inf], ends)
        return (values < ends[0] - margin[0]) | (values > ends[1] + margin[1])

    def _count_residues(self, ordered: np.ndarray, bounds: np.ndarray) -> None:
        whole = ordered.clip(-(2.0**62), 2.0**62).astype(np.int64) if ordered.dtype.kind == "f" else ordered
        residues = (whole - whole // MODULUS * MODULUS).astype(np.intp, copy=False)
        for group, part in enumerate(np.split(residues, bounds[self.groups + 1])):
            self.residues[group] += np.bincount(part, minlength=MODULUS)

    def describe_cell(self, grid: Grid, cell: int) -> str:
        """A cell of this grid or a coarser one, as the subject of a sentence."""
        law, step = self.law, int(self.law.discrete)
        left = grid.edges[cell - 1] + step if cell else law.low
        right = grid.edges[cell] if cell < len(grid.edges) else law.high
        if left == right:
            return f"the value {law.label(left)}"
        if not cell:
            return f"the range up to {self.label(right)}"
        if cell == len(grid.edges):
            return f"the range from {self.label(left)} up"
        return f"the range from {self.label(left)} to {self.label(right)}"

    def label(self, x: float) -> str:
        """An edge, with no more digits than tell it from its neighbours."""
        edges = self.grid.edges
        if self.law.discrete or not np.isfinite(x) or x == 0 or len(edges) < 3:
            return self.law.label(x)
        at = int(np.clip(np.searchsorted(edges, x), 1, len(edges) - 2))
        digits = np.log10(abs(x)) - np.log10(edges[at + 1] / 2 - edges[at - 1] / 2)
        return f"{x:.{int(np.clip(digits + 2.5, 4, 17))}g}"
