"""Which item follows which, how far forward each lies, and which of two neighbours is the higher.

Nulls: exact binomials, and an exact sum for the worst mean position. All pairs together are tested as positions are,
after Foata's bijection has made each deck's followers into an order that is uniform if the deck is.
"""

import math
from collections.abc import Iterator

import numpy as np

from battery.fit.shuffles.decks import View, through
from battery.fit.shuffles.places import Places, against, watched_of, worst_cell
from battery.fit.wording import sentence
from battery.nulls import tails
from battery.nulls.sums import sum_tails
from battery.outcome import Insight, Outcome

_MOST_SPREAD = 5000  # of a sum whose exact law is worked out
_MOST_PAIRED = 512  # items


def as_cycles(decks: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Each item's follower, but that an item higher than all before it starts a new cycle, and closes the last one."""
    highest = np.maximum.accumulate(decks, axis=1)
    following = np.hstack([np.minimum(decks[:, 1:], highest[:, :-1]), highest[:, -1:]])
    return through(following, places)


class Company:
    """Each item's mean position and follower, and the rise or fall from each position to the next."""

    def __init__(self, k: int) -> None:
        self._k, self._count = k, 0
        self._leaders = watched_of(k)
        self._followers = np.zeros((len(self._leaders), k), np.int64)
        self._pairs = Places(k) if 4 < k <= _MOST_PAIRED else None
        self._sums, self._rises = np.zeros(k, np.int64), np.zeros(k - 1, np.int64)

    def add(self, decks: np.ndarray, places: np.ndarray) -> None:
        # In a ring, so that every item has a follower.
        following = np.take_along_axis(np.roll(decks, -1, axis=1), places[:, self._leaders], axis=1)
        np.add.at(self._followers.ravel(), (following + self._k * np.arange(len(self._leaders))).ravel(), 1)
        if self._pairs:
            self._pairs.add(as_cycles(decks, places))
        self._sums += places.sum(axis=0)
        self._rises += (decks[:, 1:] > decks[:, :-1]).sum(axis=0)
        self._count += len(decks)

    def outcomes(self, view: View) -> Iterator[Outcome]:
        if self._k > 2:
            yield view.named(self._mean_position(view), "mean-position", "positions")
            yield view.named(self._worst_rise(view), "worst-rise", "neighbours")
            yield view.named(self._worst_pair(view), "worst-pair", "neighbours")
        if self._pairs:
            yield view.named(self._all_pairs(self._pairs.overall(view)), "pairs", "neighbours")

    def _all_pairs(self, cycles: Outcome) -> Outcome:
        n, k = self._count, self._k
        ratio = float(((self._followers**2.0).sum() * (k - 1) / n - n * k) / (k * (k - 2)))
        finding = (
            f"Some items follow others too often: the counts of all {k * (k - 1):,} pairs have {ratio:,.2f} times the "
            "variance that chance gives."
        )
        log_p = cycles.log_p or 0.0
        # Where the highest items lie shapes the cycles too, and that is for the tests of positions to tell.
        if log_p < math.log(0.05) and (ratio - 1) * math.sqrt(k * (k - 2) / 2) < 2:
            log_p = 0.0
        return Outcome(n, ratio, log_p, finding)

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
            f"the same way round as in {view.origin}: {against(count, n / 2)}."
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
            f"{against(count, n / (k - 1))}."
        )
        return Outcome(n, count, log_p, finding, {}, Insight.PATTERN)
