"""Finds words whose number of ones depends on that of the words before, as in shift registers with few taps.

Statistic: Good's serial test, as a likelihood ratio, on overlapping tuples of 2, 4 and 7 weights in four classes.
Null: exact binomial chances for the classes; chi-square with Williams' correction. For words of 8 bits or more, from
about 500 words.
Reference: L'Ecuyer and Simard, Beware of linear congruential generators with multipliers of the form +-2^q +-2^r, 1999.
"""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from battery.empirical.accumulators.tuples import Tuples
from battery.empirical.weights.classes import CLASS_NAMES, classify_plainly, weight_classes
from battery.outcome import Kind, Outcome
from battery.ranges import bit_width
from generators.compiled import kernel_after, popcount

_DEPTHS = {"neighbours": 2, "4": 4, "7": 7}


class WeightTuples:
    family: ClassVar[str] = "hamming-tuples"
    kind: ClassVar[Kind] = "distribution"

    def start(self, size: int) -> "_Classes | None":
        return _Classes(bit_width(size)) if size >= 2**8 else None


class _Classes:
    done = False

    def __init__(self, width: int) -> None:
        self.width = width
        self.ends, chances = weight_classes(width)
        self.tuples = Tuples(chances, max(_DEPTHS.values()), CLASS_NAMES)

    def feed(self, items: np.ndarray) -> None:
        symbols = np.empty(len(items), np.uint8)
        _classify(items, *self.ends.astype(np.uint8), symbols)
        self.tuples.add(symbols)

    def outcomes(self) -> list[Outcome]:
        subject = f"the Hamming weights of consecutive {self.width}-bit words"
        return [replace(self.tuples.outcome(depth, subject), test=name) for name, depth in _DEPTHS.items()]


def _classify_plainly(
    words: np.ndarray, first: np.uint8, second: np.uint8, third: np.uint8, symbols: np.ndarray
) -> None:
    symbols[:] = classify_plainly(np.bitwise_count(words), first, second, third)


@kernel_after(2**26, _classify_plainly)
def _classify(words: np.ndarray, first: np.uint8, second: np.uint8, third: np.uint8, symbols: np.ndarray) -> None:
    for i in range(len(words)):
        weight = np.uint8(popcount(words[i]))
        symbols[i] = np.uint8(weight > first) + np.uint8(weight > second) + np.uint8(weight > third)
