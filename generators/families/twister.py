"""The Mersenne Twister in 32 and 64 bits, with the constants and the seeding of the C++ standard."""

from typing import NamedTuple

import numpy as np

from generators.base import Generator
from generators.compiled import kernel
from generators.families.lagged import slide


class _Design(NamedTuple):
    words: int
    middle: int
    matrix: int
    seed_multiplier: int
    tempering: tuple[int, ...]  # u, d, s, b, t, c, l in the standard's letters


_DESIGNS = {
    32: _Design(624, 397, 0x9908B0DF, 1812433253, (11, 0xFFFFFFFF, 7, 0x9D2C5680, 15, 0xEFC60000, 18)),
    64: _Design(
        312,
        156,
        0xB5026F5AA96619E9,
        6364136223846793005,
        (29, 0x5555555555555555, 17, 0x71D67FFFEDA60000, 37, 0xFFF7EEE000000000, 43),
    ),
}


class Twister(Generator):
    def __init__(self, seed: int, bits: int) -> None:
        self._design = design = _DESIGNS[bits]
        super().__init__(0, 2**bits - 1, granule=2 * design.words, bits=bits)
        self._window = np.zeros(3 * design.words, self._word)
        self._window[0] = seed % 2**bits
        _spread_seed(self._window[: design.words], np.uint64(design.seed_multiplier), np.uint64(bits - 2))

    def _generate(self, out: np.ndarray) -> None:
        design, word = self._design, self._word.type
        _twist(self._window, design.words, design.middle, word(design.matrix), tuple(map(word, design.tempering)), out)


@kernel
def _spread_seed(state: np.ndarray, multiplier: np.uint64, shift: np.uint64) -> None:
    for i in range(1, len(state)):
        state[i] = multiplier * (state[i - 1] ^ state[i - 1] >> shift) + np.uint64(i)


@kernel
def _twist(window: np.ndarray, words: int, middle: int, matrix: np.integer, tempering: tuple, out: np.ndarray) -> None:
    word, (u, d, s, b, t, c, last) = out.dtype.type, tempering
    lower, one = word(0x7FFFFFFF), word(1)
    following, distant, new = window[1:], window[middle:], window[words:]
    for start in range(0, len(out), len(new)):
        for i in range(len(new)):
            y = word(window[i] & ~lower | following[i] & lower)
            new[i] = distant[i] ^ y >> one ^ (matrix if y & one else word(0))
        row = out[start:]
        for i in range(len(new)):
            y = new[i]
            y = word(y ^ y >> u & d)
            y = word(y ^ y << s & b)
            y = word(y ^ y << t & c)
            row[i] = y ^ y >> last
        slide(window, words)
