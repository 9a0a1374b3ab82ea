"""Which item lands in which position, and which follows which.

Nulls: exact binomials for the worst cell, and an exact sum for the worst mean position. A full table has the G test. A
sparse one has a bound that holds at any size: the root of each position's likelihood ratio has a mean square of 1, so
their product has a mean of at most 1, by the inequality of Carlen, Lieb and Loss for permanents.
"""

import math
from collections.abc import Iterator

import numpy as np

from battery.fit.checks.counts import deviance_test
from battery.fit.shuffles.decks import View
from battery.fit.wording import sentence, versus
from battery.nulls import tails
from battery.nulls.sums import sum_tails
from battery.outcome import Insight, Outcome

_MOST_CELLS = 2**22  # of a longer deck, single cells are counted only at its two ends
_MOST_BANDS = 512
_LEAST_EXPECTED = 50
_EVENNESS = 2.0 ** np.arange(-8, 17)  # Dirichlet parameters: cells differ by about one over the root
_MOST_SPREAD = 5000  # of a sum whose exact law is worked out


def _ends(k: int) -> np.ndarray:
    """All of 0 to k - 1, or as many from both ends as a table has room for."""
    each = max(_MOST_CELLS // k // 2, 1)
    return np.arange(k) if 2 * each >= k else np.r_[:each, k - each : k]


def _versus(count: int, expected: float) -> str:
    return versus(count, expected).replace("draws", "time" if count == 1 else "times")


def worst_cell(table: np.ndarray, n: int, chance: float) -> tuple[int, float]:
    """Of counts that should each be binomial: the index in the flattened table, and its corrected log p-value."""
    ends = int(table.argmax()), int(table.argmin())
    log_p, cell = min((tails.binomial(int(table.flat[end]), n, chance).two_sided, end) for end in ends)
    return cell, tails.bonferroni(log_p, table.size)


class Places:
    def __init__(self, k: int) -> None:
        self._k, self._count = k, 0
        self.watched = _ends(k)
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
        fine = self._in_bands(len(self._banded), view)
        if fine:
            yield view.named(fine, "positions", "positions")
        if not fine or self._banded is not self.table:
            yield view.named(self._sparse(view), "positions-sparse", "positions")
        if self._k > 16 and (coarse := self._in_bands(8, view)):
            yield view.named(coarse, "positions-coarse", "positions")

    def worst(self, view: View) -> Outcome:
        n, k = self._count, self._k
        cell, log_p = worst_cell(self.table, n, 1 / k)
        count, position = int(self.table.flat[cell]), int(self.watched[cell // k])
        finding = (
            f"{sentence(view.item(cell % k))} lands in position {position + 1:,} of {k:,} too "
            f"{'often' if count > n / k else 'seldom'}: {_versus(count, n / k)}."
        )
        insight = Insight.LAW if count == n and k > 2 and (self.table == n).sum() < k / 4 else Insight.PATTERN
        return Outcome(n, count, log_p, finding, {"position": position + 1}, insight)

    def _in_bands(self, bands: int, view: View) -> Outcome | None:
        starts = np.arange(bands) * len(self._banded) // bands
        table = np.add.reduceat(np.add.reduceat(self._banded, starts, axis=0), starts, axis=1)
        expected = np.outer(table.sum(axis=1), table.sum(axis=0) / table.sum())
        if expected.min() < _LEAST_EXPECTED:
            return None
        freedom, scale = (bands - 1) ** 2, 1 - 1 / self._k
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


class Company:
    """Each item's mean position and follower, and the rise or fall from each position to the next."""

    def __init__(self, k: int) -> None:
        self._k, self._count = k, 0
        self._leaders = _ends(k)
        self._followers = np.zeros((len(self._leaders), k), np.int64)
        self._sums, self._rises = np.zeros(k, np.int64), np.zeros(k - 1, np.int64)

    def add(self, decks: np.ndarray, places: np.ndarray) -> None:
        # In a ring, so that every item has a follower.
        following = np.take_along_axis(np.roll(decks, -1, axis=1), places[:, self._leaders], axis=1)
        np.add.at(self._followers.ravel(), (following + self._k * np.arange(len(self._leaders))).ravel(), 1)
        self._sums += places.sum(axis=0)
        self._rises += (decks[:, 1:] > decks[:, :-1]).sum(axis=0)
        self._count += len(decks)

    def outcomes(self, view: View) -> Iterator[Outcome]:
        if self._k > 2:
            yield view.named(self._mean_position(view), "mean-position", "positions")
            yield view.named(self._worst_rise(view), "worst-rise", "neighbours")
            yield view.named(self._worst_pair(view), "worst-pair", "neighbours")

    def _mean_position(self, view: View) -> Outcome:
        n, k = self._count, self._k
        item = int(abs(2 * self._sums - n * (k - 1)).argmax())
        total, spread = int(self._sums[item]), math.sqrt(n * (k * k - 1) / 12)
        # A uniform count is sub-Gaussian with its own variance, so this bounds both tails.
        log_p = min(0.0, tails.LOG_2 - ((total - n * (k - 1) / 2) / spread) ** 2 / 2)
        if max(spread, k) < _MOST_SPREAD:
            log_p = sum_tails(total, n, np.full(k, 1 / k)).two_sided
        finding = (
            f"{sentence(view.item(item))} lies too near the {'front' if 2 * total < n * (k - 1) else 'back'}: its "
            f"mean position is {total / n + 1:,.6g} of {k:,}, where chance gives {(k + 1) / 2:,g}."
        )
        return Outcome(n, total / n + 1, tails.bonferroni(log_p, k), finding, {}, Insight.PATTERN)

    def _worst_rise(self, view: View) -> Outcome:
        n = self._count
        place, log_p = worst_cell(self._rises, n, 0.5)
        count = int(self._rises[place])
        finding = (
            f"The items in positions {place + 1:,} and {place + 2:,} are too {'often' if 2 * count > n else 'seldom'} "
            f"the same way round as in {view.origin}: {_versus(count, n / 2)}."
        )
        return Outcome(n, count, log_p, finding, {"position": place + 1}, Insight.PATTERN)

    def _worst_pair(self, view: View) -> Outcome:
        n, k = self._count, self._k
        others = np.arange(k) != self._leaders[:, None]
        counts = self._followers[others]
        cell, log_p = worst_cell(counts, n, 1 / (k - 1))
        row, follower = divmod(cell, k - 1)
        leader, count = int(self._leaders[row]), int(counts[cell])
        finding = (
            f"{sentence(view.item(follower + (follower >= leader)))} comes straight after {view.item(leader)} too "
            f"{'often' if count > n / (k - 1) else 'seldom'}, if the first position is taken to follow the last: "
            f"{_versus(count, n / (k - 1))}."
        )
        return Outcome(n, count, log_p, finding, {}, Insight.PATTERN)
