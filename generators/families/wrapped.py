"""Generators that others implement: NumPy's, Python's and the operating system's."""

import os
import random

import numpy as np

from generators.base import Generator

_CHUNK = 1 << 15  # small enough to be copied from cache


class NumpyBits(Generator):
    def __init__(self, bit_generator: np.random.BitGenerator) -> None:
        # Asked for whole words, NumPy joins two of MT19937's outputs and passes on the others' as they are.
        super().__init__(0, 2**32 - 1 if isinstance(bit_generator, np.random.MT19937) else 2**64 - 1)
        self._numpy = np.random.Generator(bit_generator)

    def _generate(self, out: np.ndarray) -> None:
        for start in range(0, len(out), _CHUNK):
            part = out[start : start + _CHUNK]
            part[:] = self._numpy.integers(0, self.high, len(part), self._word, endpoint=True)

    def as_numpy(self) -> np.random.Generator:
        """NumPy's own generator, on the same state."""
        return self._numpy


def from_numpy(seed: int, algorithm: str) -> NumpyBits:
    return NumpyBits(getattr(np.random, algorithm)(seed))


class PythonBits(Generator):
    def __init__(self, source: random.Random) -> None:
        super().__init__(0, 2**32 - 1)
        self._source = source

    def _generate(self, out: np.ndarray) -> None:
        for start in range(0, len(out), _CHUNK):
            part = out[start : start + _CHUNK]
            part[:] = np.frombuffer(self._source.randbytes(part.nbytes), "<u4")


class SystemSource(Generator):
    def __init__(self, seed: int) -> None:
        super().__init__(0, 2**64 - 1)

    def _generate(self, out: np.ndarray) -> None:
        for start in range(0, len(out), _CHUNK):
            part = out[start : start + _CHUNK]
            part[:] = np.frombuffer(os.urandom(part.nbytes), np.uint64)
