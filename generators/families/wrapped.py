"""Generators that others implement: NumPy's and the operating system's."""

import os

import numpy as np

from generators.base import Generator

_CHUNK = 1 << 15  # small enough to be copied from cache


class NumpyBits(Generator):
    def __init__(self, bit_generator: np.random.BitGenerator) -> None:
        super().__init__(0, 2**32 - 1 if isinstance(bit_generator, np.random.MT19937) else 2**64 - 1)
        self._numpy = np.random.Generator(bit_generator)

    def _generate(self, out: np.ndarray) -> None:
        bit_generator = self._numpy.bit_generator
        # Another library's raw output may be narrower than 64 bits, but `integers` always fills the word.
        raw_is_whole = type(bit_generator).__module__.startswith("numpy.")
        for start in range(0, len(out), _CHUNK):
            part = out[start : start + _CHUNK]
            if raw_is_whole:
                part[:] = bit_generator.random_raw(len(part))
            else:
                part[:] = self._numpy.integers(0, 2**64, len(part), np.uint64)

    def as_numpy(self) -> np.random.Generator:
        """NumPy's own generator, on the same state."""
        return self._numpy


def from_numpy(seed: int, algorithm: str) -> NumpyBits:
    return NumpyBits(getattr(np.random, algorithm)(seed))


class SystemSource(Generator):
    def __init__(self, seed: int) -> None:
        super().__init__(0, 2**64 - 1)

    def _generate(self, out: np.ndarray) -> None:
        for start in range(0, len(out), _CHUNK):
            part = out[start : start + _CHUNK]
            part[:] = np.frombuffer(os.urandom(part.nbytes), np.uint64)
