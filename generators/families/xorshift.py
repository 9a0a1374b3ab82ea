"""Marsaglia's xorshift generators, and two descendants with scrambled outputs."""

from collections.abc import Sequence

import numpy as np

from generators.base import Generator
from generators.compiled import kernel
from generators.errors import GeneratorError, checked_integer
from generators.families.lagged import slide, window_after
from generators.families.seeding import register_words, seed_as_register


class Xorshift(Generator):
    """One word: x ^= x << a; x ^= x >> b; x ^= x << c, and the seed is the word.

    Several: t = oldest ^ (oldest << a); new = newest ^ (newest >> c) ^ t ^ (t >> b), seeded by SplitMix64.
    """

    def __init__(
        self, seed: int, a: int, b: int, c: int, bits: int = 32, words: int = 1, state: Sequence[int] | None = None
    ) -> None:
        bits, words = checked_integer("bits", bits, 2, 64), checked_integer("words", words, 1, 1024)
        a, b, c = (checked_integer(name, shift, 1, bits - 1) for name, shift in zip("abc", (a, b, c), strict=True))
        if state is None and words == 1:
            state = [seed_as_register(seed, bits)]
        history = register_words(seed, state, words, bits)
        self._window, room = (history, 1) if words == 1 else window_after(history)
        super().__init__(0, 2**bits - 1, granule=room, a=a, b=b, c=c, bits=bits, words=words)
        oldest, newest = int(history[0]), int(history[-1])
        if (history == history[0]).all() and self.next_word(oldest, newest) == newest:
            raise GeneratorError("These shifts leave this state as it is, for ever. Use another seed or other shifts.")

    def next_word(self, oldest: int, newest: int) -> int:
        """The recurrence itself."""
        a, b, c = (self.parameters[key] for key in "abc")
        t = (oldest ^ oldest << a) & self.high
        t ^= t >> b
        return (t ^ t << c) & self.high if self.parameters["words"] == 1 else newest ^ newest >> c ^ t

    def _generate(self, out: np.ndarray) -> None:
        shifts = tuple(np.uint64(self.parameters[key]) for key in "abc")
        if self.parameters["words"] == 1:
            _one_word(self._window, shifts, np.uint64(self.high), out)
        else:
            _several_words(self._window, self.parameters["words"], shifts, np.uint64(self.high), out)


class Xorshift128Plus(Generator):
    def __init__(self, seed: int, state: Sequence[int] | None = None) -> None:
        super().__init__(0, 2**64 - 1, bits=64, words=2)
        self._state = register_words(seed, state, 2, 64)

    def next_word(self, oldest: int, newest: int) -> int:
        """The recurrence beneath the sum."""
        t = (oldest ^ oldest << 23) & self.high
        return t ^ t >> 18 ^ newest ^ newest >> 5

    def _generate(self, out: np.ndarray) -> None:
        _xorshift128_plus(self._state, out)


class Xoshiro256PlusPlus(Generator):
    def __init__(self, seed: int, state: Sequence[int] | None = None) -> None:
        super().__init__(0, 2**64 - 1)
        self._state = register_words(seed, state, 4, 64)

    def _generate(self, out: np.ndarray) -> None:
        _xoshiro256_plus_plus(self._state, out)


@kernel
def _one_word(state: np.ndarray, shifts: tuple, mask: np.uint64, out: np.ndarray) -> None:
    x, (a, b, c) = state[0], shifts
    kept = mask >> b  # bits above the word may hold anything, as long as the right shift does not bring them in
    for i in range(len(out)):
        x ^= x << a
        x ^= (x >> b) & kept
        x ^= x << c
        out[i] = x & mask
    state[0] = x & mask


@kernel
def _several_words(window: np.ndarray, words: int, shifts: tuple, mask: np.uint64, out: np.ndarray) -> None:
    newest, new, (a, b, c) = window[words - 1], window[words:], shifts
    for start in range(0, len(out), len(new)):
        row = out[start:]
        for i in range(len(new)):
            t = (window[i] ^ window[i] << a) & mask
            newest ^= newest >> c ^ t ^ t >> b
            row[i] = new[i] = newest
        slide(window, words)


@kernel
def _xorshift128_plus(state: np.ndarray, out: np.ndarray) -> None:
    older, newer = state[0], state[1]
    for i in range(len(out)):
        out[i] = older + newer
        t = older ^ older << np.uint64(23)
        older, newer = newer, t ^ t >> np.uint64(18) ^ newer ^ newer >> np.uint64(5)
    state[0], state[1] = older, newer


@kernel
def _xoshiro256_plus_plus(state: np.ndarray, out: np.ndarray) -> None:
    s0, s1, s2, s3 = state[0], state[1], state[2], state[3]
    for i in range(len(out)):
        total = s0 + s3
        out[i] = (total << np.uint64(23) | total >> np.uint64(41)) + s0
        t = s1 << np.uint64(17)
        s2 ^= s0
        s3 ^= s1
        s1 ^= s2
        s0 ^= s3
        s2 ^= t
        s3 = s3 << np.uint64(45) | s3 >> np.uint64(19)
    state[0], state[1], state[2], state[3] = s0, s1, s2, s3
