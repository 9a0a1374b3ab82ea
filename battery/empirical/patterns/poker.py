"""Finds digits that repeat too often or too seldom within a short hand.

Statistic: likelihood-ratio chi-square of the number of different digits in each hand. Null: the exact occupancy law;
chi-square with Williams' correction. For 2 to 64 digits, from about 30 hands.
Reference: Knuth, The Art of Computer Programming 2, section 3.3.2 D.
"""

from typing import ClassVar

import numpy as np

from battery.empirical.accumulators.tally import Tally, span
from battery.nulls.occupancy import distinct_chances
from battery.outcome import Kind


class Poker:
    family: ClassVar[str] = "poker"
    kind: ClassVar[Kind] = "distribution"

    def start(self, size: int) -> "_Hands | None":
        return _Hands(size, hand=max(5, size // 2)) if size <= 64 else None


class _Hands(Tally):
    subject = "poker hands"

    def __init__(self, size: int, hand: int) -> None:
        super().__init__(distinct_chances(size, hand)[hand, 1 : hand + 1], hand)
        self.hand = hand

    def feed(self, items: np.ndarray) -> None:
        hands = items[: len(items) // self.hand * self.hand].reshape(-1, self.hand)
        seen = np.zeros(len(hands), np.uint64)
        for card in hands.T:
            seen |= np.uint64(1) << card
        self.counts += np.bincount(np.bitwise_count(seen) - 1, minlength=len(self.counts))

    def describe(self, first: int, last: int) -> str:
        return f"hands of {self.hand} with {span(first + 1, last + 1)} different digits"
