"""Finds generators built from additions and rotations, which leave a trace in the words' remainders modulo 3.

Rotating a word of even width doubles it modulo 3, so such generators are nearly linear there.
Statistic: Good's serial test, as a likelihood ratio, on overlapping tuples of 5 and 9 remainders. Null: the exact
chances of the remainders; chi-square with Williams' correction. For words of 8 bits or more, from about 5,000 words.
Reference: Kelsey, Schneier and Wagner, Mod n cryptanalysis, 1999; the mod3 test of Blackman's gjrand.
"""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from battery.empirical.accumulators.tuples import Tuples
from battery.outcome import Kind, Outcome
from generators.compiled import kernel_after, popcount

_DEPTHS = (5, 9)
_ODD_BITS = np.uint64(0xAAAAAAAAAAAAAAAA)


class Residues:
    family: ClassVar[str] = "mod-3"
    kind: ClassVar[Kind] = "distribution"

    def start(self, size: int) -> "_Remainders | None":
        return _Remainders(size) if size >= 2**8 else None


class _Remainders:
    done = False

    def __init__(self, size: int) -> None:
        self.tuples = Tuples(np.array([(size + 2 - rest) // 3 / size for rest in range(3)]), max(_DEPTHS), "012")

    def feed(self, items: np.ndarray) -> None:
        symbols = np.empty(len(items), np.uint8)
        _remainders(items, symbols)
        self.tuples.add(symbols)

    def outcomes(self) -> list[Outcome]:
        return [replace(self.tuples.outcome(depth, "remainders modulo 3"), test=str(depth)) for depth in _DEPTHS]


def _divide_plainly(words: np.ndarray, symbols: np.ndarray) -> None:
    symbols[:] = words - words // 3 * 3


@kernel_after(2**26, _divide_plainly)
def _remainders(words: np.ndarray, symbols: np.ndarray) -> None:
    for i in range(len(words)):
        # Even bits are worth 1 modulo 3 and odd bits 2; counting them is vector code, where division is not.
        worth = np.uint16(popcount(words[i]) + popcount(words[i] & _ODD_BITS))
        symbols[i] = worth - np.uint16(3) * (np.uint16(worth * np.uint16(171)) >> np.uint16(9))
