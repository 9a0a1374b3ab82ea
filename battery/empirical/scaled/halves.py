"""Finds a shift register behind outcomes with an odd number of values, through the half of the range that each is in.

After scaling, the half is the word's top bit, except at the middle value, which hides it. Elimination on windows
without that value proposes a recurrence, and so does a search of all pairs of lags.
Statistic: how often it holds at later places where no term is the middle value. Null: exact binomial, since each place
brings in a new bit. For outcomes, from 128 values and 400 bits.
Reference: Golomb, Shift Register Sequences, 1967.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import ClassVar

import numpy as np

from battery.empirical.accumulators.prefix import Prefix
from battery.empirical.scaled.lag_search import triple_lags
from battery.empirical.scaled.sums import MOST_VALUES, WORTH_A_LOOK, is_replayed, least_values
from battery.empirical.structure.relations import FEW_TERMS, beats, extent, no_law
from battery.engine.kinds import holds_outcomes
from battery.nulls import tails
from battery.outcome import Insight, Kind, Outcome, Plainness, too_short

_WIDEST = 640
_SPARE_WINDOWS = 16
_MOST_FRESH = 2**13


class Halves:
    family: ClassVar[str] = "halves"
    kind: ClassVar[Kind] = "structure"

    def start(self, size: int) -> "_Search | None":
        return _Search(MOST_VALUES, size) if holds_outcomes(size) and size % 2 else None


class _Search(Prefix):
    def outcomes(self) -> list[Outcome]:
        if self.count < (needed := least_values(self.size)):
            return [too_short(needed, self.count)]
        signs = np.sign(self.items().astype(np.int64) - self.size // 2).astype(np.int8)
        seen = self.count - min(self.count // 4, _MOST_FRESH)
        proposed = [*_by_elimination(signs[:seen]), *_by_lags(signs[:seen])]
        if not proposed:
            return [Outcome(self.count, 0, 0.0, "")]
        offsets = max(proposed, key=lambda each: _lean(_products(signs[:seen], each)))
        products, degree = _products(signs, offsets), offsets[-1]
        usual = 1 if products[: seen - degree].sum() >= 0 else -1
        fresh = products[seen - degree :]
        hits = int(np.count_nonzero(fresh == usual))
        log_p = tails.binomial(hits, int(np.count_nonzero(fresh)), 0.5).high
        holds, known = int(np.count_nonzero(products == usual)), int(np.count_nonzero(products))
        is_law = log_p <= WORTH_A_LOOK and beats(holds, known, _by_chance(signs, offsets, usual))
        if not is_law or is_replayed(self.items(), self.size):
            return [no_law(self.count, hits, log_p)]
        return [self._stated(Outcome(self.count, hits, log_p, ""), signs, offsets, usual)]

    def _stated(self, found: Outcome, signs: np.ndarray, offsets: list[int], usual: int) -> Outcome:
        products = _products(signs, offsets)
        holds, known = int(np.count_nonzero(products == usual)), int(np.count_nonzero(products))
        degree, few = offsets[-1], len(offsets) <= FEW_TERMS
        constant, middle = (len(offsets) + (usual < 0)) % 2, self.size // 2 + self.origin
        lags = [degree - offset for offset in offsets[:-1]]
        rule = f"a linear recurrence of degree {degree} over GF(2)"
        if few:
            rule = f"b[n] = {' xor '.join(f'b[n-{lag}]' for lag in lags)}{' xor 1' * constant}"
        if holds == known:
            rule += ", as when the words of a shift register are scaled"
        finding = (
            f"Where b is 1 for values above {middle} and 0 for those below, they obey {rule}. It holds for "
            f"{extent(holds, known, 'places')}, which are those where no term is {middle}."
        )
        law = {
            "operation": "bits",
            "mask": f"{sum(1 << each for each in offsets):x}",
            "terms": len(offsets),
            "width": 1,
            "constant": constant,
            "hidden": self.size // 2,
            "checked": len(products),
            "share": holds / known,
            "sequence": {"divisor": self.size // 2 + 1},
        }
        detail = {"law": law} | ({"lags": lags} if few else {})
        plainness = Plainness.FORMULA if few else Plainness.OBSCURE
        return replace(found, finding=finding, detail=detail, insight=Insight.LAW, harmful=few, plainness=plainness)


def _products(signs: np.ndarray, offsets: list[int]) -> np.ndarray:
    """Of the terms at each place: 0 where one is the middle value."""
    count = len(signs) - max(offsets)
    products = np.ones(count, np.int8)
    for offset in offsets:
        products *= signs[offset : offset + count]
    return products


def _lean(products: np.ndarray) -> float:
    return abs(int(products.sum())) / (np.count_nonzero(products) + _SPARE_WINDOWS)


def _by_chance(signs: np.ndarray, offsets: list[int], usual: int) -> float:
    """The most that it holds for the values in random order, or with its last term a little later."""
    controls = [_products(np.random.default_rng(len(signs)).permutation(signs), offsets)]
    controls += [_products(signs, [*offsets[:-1], offsets[-1] + shift]) for shift in (1, 2, 3)]
    return min(0.99, max(0.5, *((np.sum(each == usual) + 1) / (np.count_nonzero(each) + 2) for each in controls)))


def _by_lags(signs: np.ndarray) -> Iterator[list[int]]:
    for (r, s), _ in triple_lags(signs[-(2**14) :]):
        if r != s:
            yield [0, abs(r - s), max(r, s)]


def _by_elimination(signs: np.ndarray) -> Iterator[list[int]]:
    """The first bit of a window that is the XOR of earlier ones and a constant, in the widest windows that suffice."""
    hidden = np.append(np.flatnonzero(signs == 0), len(signs))
    places = np.arange(len(signs))
    room = hidden[np.searchsorted(hidden, places)] - places
    at_least = np.cumsum(np.bincount(np.minimum(room, _WIDEST))[::-1])[::-1]
    width = int(np.count_nonzero(at_least >= np.arange(len(at_least)) + _SPARE_WINDOWS)) - 1
    starts = np.flatnonzero(room >= width)[-2 * (width + _SPARE_WINDOWS) :]
    ones = (1 << len(starts)) - 1
    pivots = {ones.bit_length(): (ones, 0)}
    for offset in range(width):
        column, mask = int.from_bytes(np.packbits(signs[starts + offset] > 0, bitorder="little"), "little"), 1 << offset
        while column and (pivot := pivots.get(column.bit_length())):
            column, mask = column ^ pivot[0], mask ^ pivot[1]
        if not column:
            offsets = [each for each in range(offset + 1) if mask >> each & 1]
            if len(offsets) > 1:
                yield [each - offsets[0] for each in offsets]
            return
        pivots[column.bit_length()] = column, mask
