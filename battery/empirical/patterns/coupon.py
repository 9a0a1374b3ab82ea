"""Finds digits that complete a full set too quickly or too slowly.

Statistic: likelihood-ratio chi-square of the number of draws until every digit has appeared. Null: the exact occupancy
law; chi-square with Williams' correction. For 2 to 64 digits, from about 30 sets.
Reference: Knuth, The Art of Computer Programming 2, section 3.3.2 E.
"""

from typing import ClassVar

import numpy as np

from battery.empirical.accumulators.tally import Tally, span
from battery.nulls.occupancy import distinct_chances
from battery.outcome import Kind
from generators.compiled import kernel_after


class CouponCollector:
    family: ClassVar[str] = "coupon-collector"
    kind: ClassVar[Kind] = "distribution"

    def start(self, size: int) -> "_Sets | None":
        return _Sets(size) if size <= 64 else None


class _Sets(Tally):
    subject = "the waits for a full set"

    def __init__(self, size: int) -> None:
        complete = distinct_chances(size, 16 * size)[size - 1 :, size]
        complete[-1] = 1  # a set still incomplete is given up there, so a missing digit cannot stall the test
        super().__init__(np.diff(complete), size * sum(1 / k for k in range(1, size + 1)))
        self.size = size
        self.state = np.zeros(2, np.uint64)

    def feed(self, items: np.ndarray) -> None:
        _count_waits(items, np.uint64(self.size), np.uint64(2**self.size - 1), self.state, self.counts)

    def describe(self, first: int, last: int) -> str:
        draws = span(first + self.size, last + self.size, last == len(self.counts) - 1)
        return f"waits of {draws} draws for all {self.size} digits"


def _count_plainly(items: np.ndarray, size: np.uint64, full: np.uint64, state: np.ndarray, counts: np.ndarray) -> None:
    (seen, draws), least, every, waits = state.tolist(), int(size), int(full), []
    for item in items.tolist():
        seen, draws = seen | 1 << item, draws + 1
        if seen == every or draws - least == len(counts) - 1:
            waits.append(draws - least)
            seen = draws = 0
    counts += np.bincount(np.array(waits, np.intp), minlength=len(counts))
    state[:] = seen, draws


@kernel_after(2**17, _count_plainly)
def _count_waits(items: np.ndarray, size: np.uint64, full: np.uint64, state: np.ndarray, counts: np.ndarray) -> None:
    seen, draws = state[0], state[1]
    longest = size + np.uint64(len(counts) - 1)
    for i in range(len(items)):
        seen |= np.uint64(1) << items[i]
        draws += np.uint64(1)
        if seen == full or draws == longest:
            counts[draws - size] += 1
            seen = draws = np.uint64(0)
    state[0], state[1] = seen, draws
