"""Streams from generators that run in this process: ours, NumPy's and the standard library's."""

import random
from collections.abc import Callable
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.sources.stream import Stream
from generators import Generator, GeneratorError


class GeneratorStream(Stream):
    def __init__(self, generator: Generator) -> None:
        super().__init__(generator.name, generator.low, generator.high, generator.seed)
        self.generator = generator
        self.info["format"] = "generator"

    def fill(self, out: np.ndarray) -> int:
        fits = np.iinfo(out.dtype).max >= self.high
        values = out if fits else np.empty(len(out), np.uint64)
        try:
            self.generator.fill(values)
        except GeneratorError as error:
            raise InputError(str(error)) from error.__cause__
        if self.low:
            values -= values.dtype.type(self.low)
        if not fits:
            out[:] = values
        return len(out)


class _DrawnStream(Stream):
    def __init__(self, name: str, bits: int, draw: Callable[[int], np.ndarray]) -> None:
        super().__init__(name, 0, 2**bits - 1)
        self._draw = draw
        self.notes.append(f"Drew {bits}-bit words from {name}, starting at its present state.")
        self.info["format"] = "object"

    def fill(self, out: np.ndarray) -> int:
        out[:] = self._draw(len(out))
        return len(out)


def library_stream(source: object) -> Stream | None:
    """The words of a NumPy or `random` generator; None for anything else."""
    if source is np.random or isinstance(source, np.random.RandomState):
        legacy: Any = source
        return _DrawnStream("numpy.random.RandomState", 32, lambda n: legacy.randint(0, 2**32, n, dtype=np.uint32))
    if isinstance(source, np.random.Generator):
        source = source.bit_generator
    if isinstance(source, np.random.BitGenerator):
        name = f"{'numpy.random.' if type(source).__module__.startswith('numpy') else ''}{type(source).__name__}"
        if isinstance(source, np.random.MT19937):
            return _DrawnStream(name, 32, source.random_raw)
        # Other libraries' raw output may be narrower than 64 bits; `integers` always fills the word.
        wrapped = np.random.Generator(source)
        return _DrawnStream(name, 64, lambda n: wrapped.integers(0, 2**64, n, dtype=np.uint64))
    if source is random or (isinstance(source, random.Random) and not _replaces_only_random(source)):
        standard: Any = source
        name = "random.Random" if source is random else f"{type(source).__module__}.{type(source).__name__}"
        if source is random or type(source) in (random.Random, random.SystemRandom):
            return _DrawnStream(name, 32, lambda n: np.frombuffer(standard.randbytes(4 * n), "<u4"))
        return _DrawnStream(name, 32, lambda n: np.array([standard.getrandbits(32) for _ in range(n)], np.uint32))
    return None


def _replaces_only_random(source: random.Random) -> bool:
    """Whether it is a subclass whose `getrandbits` would still be the built-in Mersenne Twister's."""
    kind = type(source)
    return kind.random is not random.Random.random and kind.getrandbits is random.Random.getrandbits
