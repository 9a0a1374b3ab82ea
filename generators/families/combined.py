"""L'Ecuyer's combined generators."""

from collections.abc import Sequence

import numpy as np

from generators.base import Generator
from generators.compiled import kernel
from generators.errors import GeneratorError, checked_integers
from generators.families.seeding import seed_as_register, splitmix64

_M1, _M2 = 2**32 - 209, 2**32 - 22853


class Taus88(Generator):
    def __init__(self, seed: int) -> None:
        super().__init__(0, 2**32 - 1)
        word, words = seed_as_register(seed, 32), []
        for least in (2, 8, 16):  # a smaller word has only zeros in the bits that its register uses
            word = 69069 * word % 2**32
            word += least * (word < least)
            words.append(word)
        self._state = np.array(words, np.uint32)
        self._generate(np.empty(6, np.uint32))

    def _generate(self, out: np.ndarray) -> None:
        _taus88(self._state, out)


class Mrg32k3a(Generator):
    """`state` gives three earlier values of each component, oldest first; by default SplitMix64 makes them."""

    def __init__(self, seed: int, state: Sequence[int] | None = None) -> None:
        super().__init__(1, _M1, origin=0)
        if state is None:
            state = [1 + int(word) % (_M2 - 1) for word in splitmix64(seed, 6)]
        state = checked_integers("state", state, 0, _M1 - 1, count=6)
        checked_integers("the second half of state", state[3:], 0, _M2 - 1)
        if not any(state[:3]) or not any(state[3:]):
            raise GeneratorError(
                "An all-zero component stays zero for ever. Make a value in each half of state nonzero."
            )
        self._state = np.array(state, np.uint64)

    def _generate(self, out: np.ndarray) -> None:
        _mrg32k3a(self._state, out)


@kernel
def _taus88(state: np.ndarray, out: np.ndarray) -> None:
    word = np.uint32
    s1, s2, s3 = state[0], state[1], state[2]
    for i in range(len(out)):
        s1 = word((s1 & 0xFFFFFFFE) << 12 ^ word(s1 << 13 ^ s1) >> 19)
        s2 = word((s2 & 0xFFFFFFF8) << 4 ^ word(s2 << 2 ^ s2) >> 25)
        s3 = word((s3 & 0xFFFFFFF0) << 17 ^ word(s3 << 3 ^ s3) >> 11)
        out[i] = s1 ^ s2 ^ s3
    state[0], state[1], state[2] = s1, s2, s3


@kernel
def _mrg32k3a(state: np.ndarray, out: np.ndarray) -> None:
    word = np.uint64
    m1, m2 = word(_M1), word(_M2)
    x0, x1, x2, y0, y1, y2 = state[0], state[1], state[2], state[3], state[4], state[5]
    for i in range(len(out)):
        x0, x1, x2 = x1, x2, (word(1403580) * x1 + word(810728) * (m1 - x0)) % m1
        y0, y1, y2 = y1, y2, (word(527612) * y2 + word(1370589) * (m2 - y0)) % m2
        out[i] = x2 - y2 + m1 * word(x2 <= y2)
    state[0], state[1], state[2], state[3], state[4], state[5] = x0, x1, x2, y0, y1, y2
