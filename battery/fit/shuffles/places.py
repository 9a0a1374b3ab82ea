"""Which item lands in which position.

Nulls: exact binomials for the worst cell, and the G test for a full table. A sparse one has a bound that holds at any
size: the root of each position's likelihood ratio has a mean square of 1, so their product has a mean of at most 1, by
the inequality of Carlen, Lieb and Loss for permanents.
"""

import math
from collections.abc import Iterator

import numpy as np

from battery.fit.checks.counts import deviance_test
from battery.fit.shuffles.decks import View
from battery.fit.wording import sentence, versus
from battery.nulls import tails
from battery.outcome import Insight, Outcome

_MOST_CELLS = 2**22  # of a longer deck, single cells are counted only at its two ends
_MOST_BANDS = 512
_LEAST_EXPECTED = 50
_EVENNESS = 2.0 ** np.arange(-8, 17)  # Dirichlet parameters: cells differ by about one over the root


def watched_of(k: int) -> np.ndarray:
    """All of 0 to k - 1, or as many from both ends as a table has room for."""
    each = max(_MOST_CELLS // k // 2, 1)
    return np.arange(k) if 2 * each >= k else np.r_[:each, k - each : k]


def against(count: int, expected: float) -> str:
    return versus(count, expected).replace("draws", "time" if count == 1 else "times")


def worst_cell(table: np.ndarray, n: int, chance: float) -> tuple[int, float]:
    """Of counts that should each be binomial: the index in the flattened table, and its corrected log p-value."""
    ends = int(table.argmax()), int(table.argmin())
    log_p, cell = min((tails.binomial(int(table.flat[end]), n, chance).two_sided, end) for end in ends)
    return cell, tails.bonferroni(log_p, table.size)


class Places:
    def __init__(self, k: int) -> None:
        self._k, self._count = k, 0
        self.watched = watched_of(k)
        self.table = np.zeros((len(self.watched), k), np.int64)  # by position and item
        self._band = np.arange(k) * _MOST_BANDS // k
        self._banded = np.zeros((_MOST_BANDS,) * 2, np.int64) if k > _MOST_BANDS else self.table

    def add(self, decks: np.ndarray) -> None:
        watched = decks if len(self.watched) == self._k else decks[:, self.watched]
        np.add.at(self.table.ravel(), (watched + self._k * np.arange(len(self.watched))).ravel(), 1)
        if self._banded is not self.table:
            np.add.at(self._banded.ravel(), (self._band[decks] + _MOST_BANDS * self._band).ravel(), 1)
        self._count += len(decks)

    def outcomes(self, view: View) -> Iterator[Outcome]:
        yield view.named(self.worst(view), "worst-position", "positions")
        if self._k == 2:
            return
        fine = self._in_bands(_MOST_BANDS, _MOST_BANDS, view)
        if fine:
            yield view.named(fine, "positions", "positions")
        if not fine or self._banded is not self.table:
            yield view.named(self._sparse(view), "positions-sparse", "positions")
        if self._k > 16 and (coarse := self._in_bands(8, 8, view)):
            yield view.named(coarse, "positions-coarse", "positions")
        # Bands of items mean nothing if the deck starts in another order than that of its labels.
        if self._k > 8 and not view.of_steps and (quarters := self._in_bands(4, _MOST_BANDS, view)):
            yield view.named(quarters, "positions-quarters", "positions")

    def overall(self, view: View) -> Outcome:
        return self._in_bands(_MOST_BANDS, _MOST_BANDS, view) or self._sparse(view)

    def worst(self, view: View) -> Outcome:
        n, k = self._count, self._k
        cell, log_p = worst_cell(self.table, n, 1 / k)
        count, position = int(self.table.flat[cell]), int(self.watched[cell // k])
        finding = (
            f"{sentence(view.item(cell % k))} lands in position {position + 1:,} of {k:,} too "
            f"{'often' if count > n / k else 'seldom'}: {against(count, n / k)}."
        )
        insight = Insight.LAW if count == n and k > 2 and (self.table == n).sum() < k / 4 else Insight.PATTERN
        return Outcome(n, count, log_p, finding, {"position": position + 1}, insight)

    def _in_bands(self, of_positions: int, of_items: int, view: View) -> Outcome | None:
        table, size = self._banded, len(self._banded)
        for axis, bands in enumerate((min(of_positions, size), min(of_items, size))):
            table = np.add.reduceat(table, np.arange(bands) * size // bands, axis=axis)
        expected = np.outer(table.sum(axis=1), table.sum(axis=0) / table.sum())
        if expected.min() < _LEAST_EXPECTED:
            return None
        freedom, scale = (table.shape[0] - 1) * (table.shape[1] - 1), 1 - 1 / self._k
        # Each permutation fills every row and column once, which inflates chi-square by k / (k - 1).
        statistic, log_p = deviance_test(table * scale, expected * scale, freedom)
        finding = f"{_uneven(view)}: G is {statistic:,.0f} on {freedom:,} degrees of freedom."
        return Outcome(self._count, statistic, log_p, finding, {"df": freedom})

    def _sparse(self, view: View) -> Outcome:
        n, k, columns = self._count, self._k, len(self.watched)
        cells = np.bincount(self.table.ravel())
        above, drawn = (self.table.size - np.cumsum(cells))[:-1], np.arange(n)
        ratios = [
            above @ np.log1p(drawn[: len(above)] / a) - columns * np.log1p(drawn / (a * k)).sum() for a in _EVENNESS
        ]
        log_p = min(0.0, math.log(len(ratios)) - float(np.logaddexp.reduce(np.array(ratios) / 2)))
        agreements = float(above @ drawn[: len(above)]) / max(math.comb(n, 2), 1)
        finding = (
            f"{_uneven(view)}: two {'steps' if view.of_steps else 'shuffles'} agree on average in {agreements:.4g} of "
            f"{columns:,} positions, where chance gives {columns / k:.4g}."
        )
        return Outcome(n, agreements, log_p, finding)


def _uneven(view: View) -> str:
    if view.of_steps:
        return "Where an item lands depends on its position in the shuffle before"
    return "Items do not land evenly in the positions"
