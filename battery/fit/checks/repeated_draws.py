"""Draws that occur more than once.

Null: the number of repeats is a sum of independent indicators, as is the number of records that never occur, so the
Poisson law with the exact mean bounds both tails. The count with the smaller mean is used.
"""

import math
from typing import NamedTuple

import numpy as np

from battery.nulls import tails
from battery.nulls.spacings import expected_repeats
from battery.nulls.tails import Tails
from battery.outcome import Insight, Outcome

MOST_REMEMBERED = 2**21


class Birthdays(NamedTuple):
    tails: Tails
    log10_mean: float

    @property
    def expected(self) -> str:
        """The mean in words, however small."""
        if self.log10_mean < -3:
            return f"{10 ** (self.log10_mean % 1):.1f}e{math.floor(self.log10_mean)}"
        return f"{10**self.log10_mean:,.0f}" if self.log10_mean >= 2 else f"{10**self.log10_mean:.3g}"


def birthdays(repeats: int, draws: int, cells: int) -> Birthdays:
    """For two or more `draws` from so many equally likely `cells`."""
    if cells > 2**200:  # the mean may be too small for a float
        log_mean = math.log(math.comb(draws, 2)) - math.log(cells)
        return Birthdays(Tails(0.0, repeats * log_mean - math.lgamma(repeats + 1)), log_mean / math.log(10))
    mean = expected_repeats(draws, cells)
    if draws <= cells:
        return Birthdays(tails.poisson(repeats, mean), math.log10(mean))
    unseen = max(cells * math.exp(draws * math.log1p(-1 / cells)), 1e-300)
    return Birthdays(tails.poisson(repeats - (draws - cells), unseen), math.log10(mean))


class Seen:
    """Remembers the first MOST_REMEMBERED records by a hash of 128 bits, and where each was."""

    def __init__(self) -> None:
        self.count = 0
        self._hashes: list[np.ndarray] = []
        self._places: list[np.ndarray] = []

    def feed(self, records: np.ndarray, lines: np.ndarray | None) -> None:
        """`records` has a row of integers for each."""
        records = records[: MOST_REMEMBERED - self.count]
        if not len(records):
            return
        data = np.ascontiguousarray(records).view(np.uint8)
        words = np.pad(data, ((0, 0), (0, -data.shape[1] % 4))).view(np.uint32)
        keys = np.random.default_rng(0).integers(0, 2**64, (2, words.shape[1]), np.uint64) | np.uint64(1)
        self._hashes.append(np.einsum("kw,rw->kr", keys, words, dtype=np.uint64))
        self._places.append(np.zeros(len(records), int) if lines is None else lines[: len(records)].copy())
        self.count += len(records)

    def repeats(self) -> tuple[int, tuple[int, int] | None]:
        """How many records were seen before; and the numbers, from 0, of the first such pair."""
        ordered = np.concatenate([hashes[0] for hashes in self._hashes])
        ordered.sort()
        doubled = np.unique(ordered[1:][ordered[1:] == ordered[:-1]])
        if not len(doubled):
            return 0, None
        marks = [doubled.take(doubled.searchsorted(hashes[0]), mode="clip") == hashes[0] for hashes in self._hashes]
        numbers = np.flatnonzero(np.concatenate(marks))
        suspects = np.concatenate([hashes[:, mark] for hashes, mark in zip(self._hashes, marks, strict=True)], axis=1)
        order = np.lexsort(suspects)
        again = np.flatnonzero((suspects[:, order[1:]] == suspects[:, order[:-1]]).all(axis=0))
        if not len(again):
            return 0, None
        first = again[order[again + 1].argmin()]
        return len(again), (int(numbers[order[first]]), int(numbers[order[first + 1]]))

    def _where(self, pair: tuple[int, int], noun: str) -> str:
        """As "the tokens on lines 5 and 12", or by their numbers if they share a line."""
        first, second = np.concatenate(self._places)[list(pair)].tolist()
        if first == second:
            return f"{noun}s number {pair[0] + 1:,} and {pair[1] + 1:,}"
        return f"the {noun}s on lines {first:,} and {second:,}"

    def outcome(self, noun: str, cells: int, test: str, insight: Insight) -> Outcome:
        """For two records or more, each one of so many equally likely `cells`."""
        repeats, pair = self.repeats()
        null = birthdays(repeats, self.count, cells)
        often = f"{repeats:,} of {self.count:,} {noun}s {'repeats' if repeats == 1 else 'repeat'} an earlier one"
        few = f"Only {often}" if repeats else f"None of {self.count:,} {noun}s repeats an earlier one"
        finding = f"{few}, where chance would give {null.expected}, as if repeats had been taken out."
        if pair and not null.tails.too_low:
            finding = f"{often}, where chance would give {null.expected}: {self._where(pair, noun)} are the same."
        detail = {"log10_expected_count": null.log10_mean}
        return Outcome(self.count, repeats, null.tails.two_sided, finding, detail, insight, test, test)
