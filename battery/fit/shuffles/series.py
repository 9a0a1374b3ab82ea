"""The tests that one series of decks gets, be they the shuffles themselves or the steps between them."""

import math
from collections.abc import Iterator

import numpy as np

from battery.fit.shuffles.decks import View, pattern
from battery.fit.shuffles.forms import check_forms
from battery.fit.shuffles.marks import Marks
from battery.fit.shuffles.places import Places
from battery.fit.shuffles.repeats import Repeats
from battery.fit.shuffles.searches import check_searches
from battery.fit.wording import amount
from battery.nulls import tails
from battery.nulls.cells import fit_counts
from battery.outcome import Insight, Outcome

OPENING_ITEMS = 2**19  # in the decks that are kept whole
_FEWEST_KEPT = 16
_LONGEST_PATTERN = 8


class Series:
    def __init__(self, k: int, view: View) -> None:
        self.view, self.count = view, 0
        self.places, self._marks, self._repeats = Places(k), Marks(k), Repeats(k)
        self._k, self._odd = k, 0
        self._length = min(k, _LONGEST_PATTERN)
        self._patterns = np.zeros((2, math.factorial(self._length)), np.int64)  # at the front, and at the back
        self._opening: list[np.ndarray] = []

    @property
    def opening(self) -> np.ndarray:
        return np.vstack(self._opening)

    def add(self, decks: np.ndarray, odd: np.ndarray, places: np.ndarray | None = None) -> None:
        if (room := max(OPENING_ITEMS // self._k, _FEWEST_KEPT) - self.count) > 0:
            self._opening.append(decks[:room].copy())
        self.places.add(decks)
        self._marks.add(decks, places)
        self._repeats.add(decks)
        for counts, end in zip(self._patterns, (decks, decks[:, ::-1]), strict=True):
            np.add.at(counts, pattern(end[:, : self._length]), 1)
        self._odd += int(odd.sum())
        self.count += len(decks)

    def outcomes(self) -> Iterator[Outcome]:
        if not self.count:
            return
        yield from self.places.outcomes(self.view)
        yield from self._orders()
        if self._k > 2:
            yield self._sign()
        yield from self._marks.outcomes(self.view)
        yield from check_forms(opening := self.opening, self.view)
        yield from check_searches(opening, self.view)
        if self.count > 1 and self._k > 2:
            yield self._repeats.outcome(self.view, opening)

    def _orders(self) -> Iterator[Outcome]:
        """Of as many positions as the number of decks allows."""
        fitting = [m for m in range(3, self._length + 1) if math.factorial(m) * 20 <= self.count]
        length = max(fitting, default=2)
        orders = math.factorial(length)
        for end, counts in zip(("first", "last") if length < self._k else ("all",), self._patterns, strict=False):
            fit = fit_counts(counts.reshape(orders, -1).sum(axis=1), np.full(orders, 1 / orders))
            if fit is None:
                continue
            which = "the items" if end == "all" else f"the {end} {length} positions"
            which += ", against the shuffle before," * self.view.of_steps
            fault = "too even for independent draws" if fit.tails.too_low else "not equally likely"
            finding = (
                f"The {orders:,} orders of {which} are {fault}: their counts run from {fit.observed.min():,.0f} to "
                f"{fit.observed.max():,.0f}, with {amount(fit.expected[0])} expected."
            )
            outcome = Outcome(self.count, fit.statistic, fit.tails.two_sided, finding, fit.detail())
            yield self.view.named(outcome, f"patterns-{end}", "patterns")

    def _sign(self) -> Outcome:
        n, odd = self.count, self._odd
        which = "steps from one shuffle to the next" if self.view.of_steps else "permutations"
        finding = f"{100 * odd / n:.2f}% of the {which} are odd (an odd number of swaps), not 50.00%."
        if odd in (0, n):
            finding += " A fixed number of swaps does that, if none can swap an item with itself."
        insight = Insight.LAW if odd in (0, n) else Insight.SYMPTOM
        outcome = Outcome(n, odd, tails.binomial(odd, n, 0.5).two_sided, finding, {}, insight)
        return self.view.named(outcome, "sign", "patterns")
