"""Decks that come again, and what their repeats say of the seeds.

Null: the birthday bound on the number of repeats. Decks are told apart by a hash, whose collisions it allows for.
"""

import math

import numpy as np

from battery.fit.checks.repeated_draws import birthdays
from battery.fit.shuffles.decks import View, steps
from battery.fit.shuffles.marks import FEWEST_ITEMS, Marks
from battery.nulls.roots import crossing
from battery.nulls.spacings import expected_repeats
from battery.outcome import Insight, Outcome

MOST_REMEMBERED = 2**21


class Repeats:
    def __init__(self, k: int) -> None:
        self._k, self._count = k, 0
        self._keys = np.random.default_rng(0).integers(0, 2**64, (2, k), np.uint64)
        self._hashes: list[np.ndarray] = []

    def add(self, decks: np.ndarray) -> None:
        if len(decks := decks[: MOST_REMEMBERED - self._count]):
            self._hashes.append(np.einsum("hk,dk->hd", self._keys, decks.astype(np.uint64)))
            self._count += len(decks)

    def outcome(self, view: View, opening: np.ndarray) -> Outcome:
        """`opening` holds the first decks."""
        n, k, earlier = self._count, self._k, self._earlier()
        again = np.flatnonzero(earlier >= 0)
        # Two decks differ somewhere by less than k, so each half of the hash parts them but for a chance of k / 2^64.
        orders = math.factorial(k) if k <= 20 else min(math.factorial(min(k, 40)), (2**64 // k) ** 2) // 2
        null = birthdays(len(again), n, orders)
        what = "steps from one shuffle to the next" if view.of_steps else "shuffles"
        usual = "none" if null.log10_mean < -3 else null.expected
        verb = "repeats" if len(again) == 1 else "repeat"
        finding = f"Of {n:,} {what}, {len(again):,} {verb} an earlier one, where chance gives {usual}."
        insight = Insight.SYMPTOM
        if null.tails.too_low or not len(again):
            finding += " It is as if repeats had been taken out."
            insight = Insight.PATTERN
        elif n < 20 * orders and null.tails.two_sided < math.log(0.05):
            if null.log10_mean < 0:
                first = f"{view.number(int(earlier[again[0]]))} and {view.number(int(again[0]))}"
                finding += f" The first are {'those to ' * view.of_steps}shuffles {first}."
            if cause := _cause(earlier, opening, orders):
                finding, insight = f"{finding} {cause}", Insight.LAW
        outcome = Outcome(n, len(again), null.tails.two_sided, finding, {}, insight)
        return view.named(outcome, "duplicates", "duplicates")

    def _earlier(self) -> np.ndarray:
        """For each deck, the last one before it that is the same, or -1."""
        hashes, earlier = np.hstack(self._hashes), np.full(self._count, -1)
        ordered = np.sort(hashes[0])
        if (ordered[1:] == ordered[:-1]).any():
            order = np.lexsort(hashes)
            same = (hashes[:, order[1:]] == hashes[:, order[:-1]]).all(axis=0)
            earlier[order[1:][same]] = order[:-1][same]
        return earlier


def _cause(earlier: np.ndarray, opening: np.ndarray, orders: int) -> str:
    """Empty if a weak shuffle may be behind the repeats, rather than its seeds."""
    n, again = len(earlier), np.flatnonzero(earlier >= 0)
    distinct = opening[:n][earlier[: len(opening)] < 0]
    if len(again) < 10 * expected_repeats(n, orders) and n - len(again) > orders / 20:
        return ""
    if len(again) == n - 1:
        return "They are all the same. Is the generator given the same seed each time?"
    if opening.shape[1] < FEWEST_ITEMS or not all(
        Marks(opening.shape[1]).add(decks).look_random() for decks in (distinct, steps(distinct)) if len(decks)
    ):
        return ""
    lags = np.bincount(again - earlier[again])
    if lags.max() >= max(0.9 * len(again), 3):
        if lags.argmax() == 1:
            return f"Of those, {lags[1]:,} repeat the one just before, as when each is seeded from a slow clock."
        return (
            f"Of those, {lags.max():,} repeat the one {lags.argmax():,} before, as when the generator cycles or is "
            "started again from the same seed."
        )
    pool = math.exp(crossing(lambda size: len(again) - expected_repeats(n, round(math.exp(size)) + 1), 0, 60, 1e-6)) + 1
    # In a pool of equally likely orders, a repeat is of an order that has repeated already only as often as this.
    twice = int((earlier[earlier[again]] >= 0).sum())
    usual = len(again) - (n - len(again) - n * math.exp((n - 1) * math.log1p(-1 / pool)))
    if abs(twice - usual) > 5 * math.sqrt(max(min(usual, len(again) - usual), 0) + 1):
        return "Some orders come far more often than others. Is the generator sometimes given the same seed?"
    if len(again) < 10:
        return f"A row that was copied would do that, and so would seeds of only some {math.log2(pool):.0f} bits."
    return (
        f"That is what a pool of only about {float(f'{pool:.2g}'):,.0f} orders gives, as when each shuffle is seeded "
        f"anew from {math.log2(pool):.0f} bits."
    )
