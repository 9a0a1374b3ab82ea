"""Overlapping tuples of symbols from a small alphabet, for Good's serial test."""

from collections.abc import Sequence

import numpy as np

from battery.empirical.accumulators.tally import fit_outcome
from battery.nulls.cells import fit_transitions, least_expected
from battery.outcome import Outcome, too_short
from generators.compiled import kernel


class Tuples:
    def __init__(self, chances: np.ndarray, depth: int, names: Sequence[str]) -> None:
        self.chances = chances
        self.depth = depth
        self.names = names
        self.n = 0
        self.counts = np.zeros(len(chances) ** depth, np.int64)
        # The first tuples reach back to made-up symbols. The test is conditional on contexts, so that is harmless.
        self._recent = np.zeros(depth, np.uint8)

    def add(self, symbols: np.ndarray) -> None:
        joined = np.concatenate([self._recent, symbols])
        _count(joined, np.uint64(len(self.chances)), self.depth, self.counts)
        self._recent = joined[-self.depth :].copy()
        self.n += len(symbols)

    def outcome(self, depth: int, subject: str) -> Outcome:
        """The test on the last `depth` symbols of each tuple. `subject` says what a symbol is, in the plural."""
        base = len(self.chances)
        cells = base**depth
        needed = 2 * least_expected(cells) * base ** (depth - 1) / self.chances.min()
        fit = None
        if self.n >= needed:
            fit = fit_transitions(self.counts.reshape(-1, cells).sum(axis=0).reshape(-1, base), self.chances)
        if fit is None:
            return too_short(needed, self.n)
        pattern = np.unravel_index(fit.first_cell[fit.worst], (base,) * depth)
        return fit_outcome(fit, subject, f"{subject} that run {', '.join(self.names[each] for each in pattern)}")


@kernel
def _count(symbols: np.ndarray, base: np.uint64, depth: int, counts: np.ndarray) -> None:
    cells = np.uint64(len(counts))
    cell = np.uint64(0)
    for i in range(depth):
        cell = cell * base + symbols[i]
    newest = symbols[depth:]
    for i in range(len(newest)):
        cell = cell * base + (newest[i] - symbols[i] * cells)
        counts[cell] += 1
