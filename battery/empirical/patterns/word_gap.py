"""Finds 16-bit words that come back too soon or too late, as they do under long-lag recurrences and weak mixing.

Statistic: likelihood-ratio chi-square of the distances back to each word's previous occurrence, in narrow and in
wide bins. Null: whatever its age, each of the 65,536 words comes next with the same chance, so a bin expects the time
that words spent at those ages over 65,536. That accounts exactly for the gaps still open at the end, and the
differences are martingales; chi-square with Williams' correction. From 2^20 words.
Reference: Knuth's gap test, for all words at once as in Doty-Humphrey's PractRand.
"""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from battery.empirical.accumulators.tally import fit_outcome, span
from battery.nulls.cells import fit_expected
from battery.outcome import Kind, Outcome, too_short
from generators.compiled import kernel_after

_WORDS = 2**16
_SINGLE = 256  # shorter gaps have a bin each
_WIDTH_BITS = 7
_LONGEST = 2**19  # the last bin's expectation is what the others leave, so it must not be a tiny one
_STARTS = np.concatenate([np.arange(1, _SINGLE), np.arange(_SINGLE, _LONGEST + 1, 1 << _WIDTH_BITS)])
_BIN_OFFSET = np.uint32(_SINGLE - (_SINGLE >> _WIDTH_BITS))
_WIDE_BINS = np.searchsorted(_STARTS, np.concatenate([[1], 2 ** np.arange(3, 13), np.arange(1, 65) * 2**13]))
_LEAST = 2**20
_STRETCH = 2048


class WordGap:
    family: ClassVar[str] = "word-gap"
    kind: ClassVar[Kind] = "distribution"

    def start(self, size: int) -> "_Ages | None":
        return _Ages() if size == _WORDS else None


class _Ages:
    done = False

    def __init__(self) -> None:
        self.n = 0
        self.last_seen = np.full(_WORDS, 2**32 - _LONGEST, np.uint32)  # a word not yet seen is in the last bin
        self.counts = np.zeros(len(_STARTS) + 1, np.int64)

    def feed(self, items: np.ndarray) -> None:
        _count_gaps(items, np.uint32(self.n % 2**32), self.last_seen, np.empty(_STRETCH, np.uint32), self.counts)
        self.n += len(items)

    def outcomes(self) -> list[Outcome]:
        if self.n < _LEAST:
            return [too_short(_LEAST, self.n)]
        observed, expected = self.counts[1:], self._expected()
        return [
            _outcome(observed, expected, np.arange(len(_STARTS))),
            replace(_outcome(observed, expected, _WIDE_BINS), test="coarse"),
        ]

    def _expected(self) -> np.ndarray:
        widths = np.diff(_STARTS)
        ages = np.uint32((self.n - 1) % 2**32) - self.last_seen
        ended = (self.counts + _binned(ages))[1:]
        # Every word began in the last bin, and so reached it once without passing through the others.
        outlived = np.cumsum(ended[::-1])[::-1][1:] - _WORDS
        mean_stay = (widths + 1) / 2 - (widths**2 - 1) / (12 * _WORDS)  # of a gap that ends inside the bin
        exposure = np.maximum(0, outlived * widths + ended[:-1] * mean_stay) / _WORDS
        return np.append(exposure, max(0.0, self.n - exposure.sum()))


def _outcome(observed: np.ndarray, expected: np.ndarray, bins: np.ndarray) -> Outcome:
    fit = fit_expected(np.add.reduceat(observed, bins), np.add.reduceat(expected, bins))
    if fit is None:  # so few different words that one bin holds nearly all that is expected
        return too_short(2 * observed.sum(), int(observed.sum()))
    starts = np.append(_STARTS[bins[fit.first_cell]], 0)
    distances = span(starts[fit.worst], starts[fit.worst + 1] - 1, starts[fit.worst + 1] == 0)
    return fit_outcome(fit, "the gaps between repeats", f"words that come back after {distances} places")


def _binned(gaps: np.ndarray) -> np.ndarray:
    bins = np.minimum(gaps, (np.minimum(gaps, _LONGEST) >> _WIDTH_BITS) + _BIN_OFFSET)
    return np.bincount(bins, minlength=len(_STARTS) + 1)


def _count_plainly(
    words: np.ndarray, position: np.uint32, last_seen: np.ndarray, work: np.ndarray, counts: np.ndarray
) -> None:
    order = np.argsort(words, kind="stable")
    ordered, places = words[order], position + order.astype(np.uint32)
    before = last_seen[ordered]
    again = np.flatnonzero(ordered[1:] == ordered[:-1])
    before[again + 1] = places[again]
    last_seen[ordered] = places  # of equal words, the last one wins
    counts += _binned(places - before)


@kernel_after(2**20, _count_plainly)
def _count_gaps(
    words: np.ndarray, position: np.uint32, last_seen: np.ndarray, work: np.ndarray, counts: np.ndarray
) -> None:
    """Three short loops, so that no count has to wait for a load from the large table."""
    for first in range(0, len(words), _STRETCH):
        stretch = words[first : first + _STRETCH]
        start = np.uint32(position + np.uint32(first))
        for i in range(len(stretch)):
            word = stretch[i]
            work[i] = last_seen[word]
            last_seen[word] = start + np.uint32(i)
        for i in range(len(stretch)):
            gap = np.uint32(start + np.uint32(i) - work[i])
            work[i] = min(gap, np.uint32((min(gap, np.uint32(_LONGEST)) >> np.uint32(_WIDTH_BITS)) + _BIN_OFFSET))
        for i in range(len(stretch)):
            counts[work[i]] += 1
