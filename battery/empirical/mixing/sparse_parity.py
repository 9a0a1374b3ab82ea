"""Finds two, three or four bits of nearby words whose XOR is biased, as in lagged generators that add and rotate.

The stream is laid out bit plane by bit plane, and every such set of bits within reach is tried by XOR and a count of
ones. Statistic: how often the best set's XOR takes its favoured value on other words, which the search never saw.
Null: each XOR takes in a bit that none before it did, so the count is exactly binomial. From about 1,000 words.
Reference: BoolTest, from The efficient randomness testing using Boolean functions, SECRYPT 2017.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from battery.empirical.accumulators.prefix import Prefix
from battery.empirical.mixing.parity_text import parity_text, predictable
from battery.nulls import tails
from battery.outcome import Insight, Kind, Outcome, too_short
from battery.ranges import bit_width
from generators.compiled import kernel, popcount

_STEP = 256  # the search takes positions this many at a time
_FRESH = 3  # positions kept for confirming, for each that is searched
_MOST_POSITIONS = 2**18
_MOST_BITS = 2**25  # in all the planes together


@dataclass(frozen=True)
class SparseParity:
    """Tries sets of `terms` bits among `reach` consecutive ones, on as many positions as `work` word operations allow.

    With `lowest`, one of the bits is the lowest of the middle word: no carry reaches it, so sums are most exact there.
    """

    family: ClassVar[str] = "sparse-parity"
    kind: ClassVar[Kind] = "distribution"
    terms: int
    reach: int
    lowest: bool = False
    work: int = 2**28

    def start(self, size: int) -> "_Search":
        return _Search(self, size)


class _Search(Prefix):
    def __init__(self, test: SparseParity, size: int) -> None:
        self.terms, self.width = test.terms, bit_width(size)
        self.span = max(2, test.reach // self.width)
        planes = self.span * self.width
        middle = self.span // 2 * self.width
        # The search sets out from each of the first `anchors` planes.
        self.order = np.roll(np.arange(planes), -middle) if test.lowest else np.arange(planes)
        self.anchors = 1 if test.lowest else self.width
        sets = math.comb(planes, test.terms) - math.comb(planes - self.anchors, test.terms)
        positions = max(_STEP, min(_MOST_POSITIONS, _MOST_BITS // planes, 64 * test.work // sets) // _STEP * _STEP)
        super().__init__((1 + _FRESH) * positions + 2 * self.span, size)

    def outcomes(self) -> list[Outcome]:
        positions = (self.count - 2 * self.span) // (1 + _FRESH) // _STEP * _STEP
        if positions < _STEP:
            return [too_short((1 + _FRESH) * _STEP + 2 * self.span, self.count)]
        # The latest words are searched, because seeding often fills a large state from a simpler generator.
        fresh, searched = np.split(self.items(), [self.count - positions - self.span])
        terms = self._propose(searched, positions)
        favoured = int(2 * _ones(searched, terms, positions) > positions)
        trials = len(fresh) - self.span
        ones = _ones(fresh, terms, trials)
        log_p = tails.binomial(ones if favoured else trials - ones, trials, 0.5).high
        latest = max(offset for offset, _ in terms)
        terms = sorted((offset - latest, bit) for offset, bit in terms)
        finding = f"In {{view}}, {parity_text(terms, trials - ones, trials)}.{predictable(terms)}"
        detail = {"bits": [list(term) for term in terms], "count": trials - ones, "trials": trials}
        return [Outcome(self.count, trials - ones, log_p, finding, detail, Insight.PATTERN)]

    def _propose(self, words: np.ndarray, positions: int) -> list[tuple[int, int]]:
        rows = np.zeros((positions + self.span) // 64 + 2, np.uint64)[:, None].repeat(self.width, axis=1)
        for bit in range(self.width):
            packed = np.packbits((words >> bit).astype(np.uint8) & 1, bitorder="little")
            rows[:, bit] = np.pad(packed, (0, 8 * len(rows) - len(packed))).view(np.uint64)
        planes = np.empty((positions // 64, len(self.order)), np.uint64)
        _shift_planes(rows, *np.divmod(self.order, self.width), planes)
        best = np.zeros(4, np.int64)
        _search(planes, self.anchors, self.terms, np.empty(len(self.order), np.uint64), best)
        return [divmod(int(plane), self.width) for plane in self.order[best[-self.terms :]]]


def _ones(words: np.ndarray, terms: list[tuple[int, int]], positions: int) -> int:
    parity = np.zeros(positions, words.dtype)
    for offset, bit in terms:
        parity ^= words[offset : offset + positions] >> bit
    return int(np.count_nonzero(parity & 1))


@kernel
def _shift_planes(rows: np.ndarray, offsets: np.ndarray, bits: np.ndarray, planes: np.ndarray) -> None:
    for row in range(len(planes)):
        for plane in range(len(offsets)):
            first, shift = row + (offsets[plane] >> 6), np.uint64(offsets[plane] & 63)
            later = rows[first + 1, bits[plane]] << np.uint64(1) << (np.uint64(63) - shift)
            planes[row, plane] = rows[first, bits[plane]] >> shift | later


@kernel
def _search(planes: np.ndarray, anchors: int, terms: int, ones: np.ndarray, best: np.ndarray) -> None:
    """Write the planes whose XOR is most biased to the end of `best`. With fewer than four terms, some are repeated."""
    count, largest = planes.shape[1], -1
    for first in range(anchors):
        for second in range(first + 1, count) if terms > 2 else range(first, first + 1):
            for third in range(second + 1, count) if terms > 3 else range(second, second + 1):
                if third + 1 < count:
                    bias = _count_ones(planes, first, second, third, terms, ones[third + 1 :])
                    if bias > largest:
                        largest, last = bias, third + 1
                        while abs(np.int64(ones[last]) - 32 * len(planes)) != bias:
                            last += 1
                        best[0], best[1], best[2], best[3] = first, second if terms > 3 else first, third, last


@kernel
def _count_ones(planes: np.ndarray, first: int, second: int, third: int, terms: int, ones: np.ndarray) -> int:
    """The ones in the XOR of the chosen planes with each later one. Returns the furthest of these from a half."""
    for i in range(len(ones)):
        ones[i] = 0
    with_second, with_third = np.uint64(0) - np.uint64(terms > 2), np.uint64(0) - np.uint64(terms > 3)
    for row in range(0, len(planes), 4):
        a, b, c, d = planes[row], planes[row + 1], planes[row + 2], planes[row + 3]
        of_a = a[first] ^ a[second] & with_second ^ a[third] & with_third
        of_b = b[first] ^ b[second] & with_second ^ b[third] & with_third
        of_c = c[first] ^ c[second] & with_second ^ c[third] & with_third
        of_d = d[first] ^ d[second] & with_second ^ d[third] & with_third
        for i in range(len(ones)):
            at = np.uint64(third + 1 + i)
            ones[i] += popcount(a[at] ^ of_a) + popcount(b[at] ^ of_b) + popcount(c[at] ^ of_c) + popcount(d[at] ^ of_d)
    bias = 0
    for i in range(len(ones)):
        bias = max(bias, abs(int(np.int64(ones[i])) - 32 * len(planes)))
    return bias
