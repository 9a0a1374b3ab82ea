"""Streams from generators: ours, a user's, NumPy's and the standard library's."""

import contextlib
import random
from abc import abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

import generators
from battery.data.stream import Stream
from battery.errors import InputError
from battery.sources.objects import diverted_prints
from battery.stopping import Pace, Stopped
from generators import Generator, GeneratorError
from generators.families.user import Yielded
from generators.isolation.board import running


class _EndlessStream(Stream):
    """Values on demand. A user's code may be slow or stall, so while a stop may come it is asked for few at a time."""

    def __init__(self, name: str, low: int, high: int, seed: int | None, may_stall: bool) -> None:
        super().__init__(name, low, high, seed)
        self._may_stall, self._pace = may_stall, Pace() if may_stall and self.stop.armed else None
        self._most_at_once = 2**62  # between looks at the stop

    @abstractmethod
    def _make(self, out: np.ndarray) -> None:
        """Fill all of `out`."""

    def fill(self, out: np.ndarray) -> int:
        if not self._may_stall:
            return self._fill_plainly(out)
        try:
            with diverted_prints, running(self.name):
                return self._fill_paced(self._pace, out) if self._pace else self._fill_plainly(out)
        except SystemExit as error:
            raise InputError(f"{self.name} called exit({error.code!r}), so there is no verdict.") from error

    def _fill_plainly(self, out: np.ndarray) -> int:
        for start in range(0, len(out), self._most_at_once):
            if start and self.stop.reason:
                self.stop.cut = True
                return start
            self._make(out[start : start + self._most_at_once])
        return len(out)

    def _fill_paced(self, pace: Pace, out: np.ndarray) -> int:
        filled = 0
        with contextlib.suppress(Stopped):
            while filled < len(out):
                values = pace.ask(self._made, len(out) - filled)
                out[filled : filled + len(values)] = values
                filled += len(values)
        return filled

    def _made(self, count: int) -> np.ndarray:
        values = np.empty(count, self.dtype)  # its own, which a call that was left behind may still write to
        self.stop.call(lambda: self._make(values))
        return values


class GeneratorStream(_EndlessStream):
    def __init__(self, generator: Generator) -> None:
        is_ours = type(generator).__module__.startswith(f"{generators.__name__}.") and type(generator) is not Yielded
        super().__init__(generator.name, generator.low, generator.high, generator.seed, may_stall=not is_ours)
        self.generator = generator
        self.info["format"] = "generator"
        self.notes += getattr(generator, "notes", [])
        self._most_at_once = getattr(generator, "most_at_once", self._most_at_once)

    def new_block(self, count: int) -> np.ndarray:
        return getattr(self.generator, "new_block", np.empty)(count, self.dtype)

    def _make(self, out: np.ndarray) -> None:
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


class _DrawnStream(_EndlessStream):
    def __init__(self, name: str, bits: int, draw: Callable[[int], np.ndarray], may_stall: bool = False) -> None:
        super().__init__(name, 0, 2**bits - 1, None, may_stall)
        self._draw = draw
        self.notes.append(f"Drew {bits}-bit words from {name}, starting at its present state.")
        self.info["format"] = "object"

    def _make(self, out: np.ndarray) -> None:
        out[:] = self._draw(len(out))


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
        return _DrawnStream(
            name, 64, lambda n: wrapped.integers(0, 2**64, n, dtype=np.uint64), may_stall=not name.startswith("numpy.")
        )
    if source is random or (isinstance(source, random.Random) and not _replaces_only_random(source)):
        standard: Any = source
        name = "random.Random" if source is random else f"{type(source).__module__}.{type(source).__name__}"
        if source is random or type(source) in (random.Random, random.SystemRandom):
            return _DrawnStream(name, 32, lambda n: np.frombuffer(standard.randbytes(4 * n), "<u4"))
        return _DrawnStream(
            name, 32, lambda n: np.array([standard.getrandbits(32) for _ in range(n)], np.uint32), may_stall=True
        )
    return None


def _replaces_only_random(source: random.Random) -> bool:
    """Whether it is a subclass whose `getrandbits` would still be the built-in Mersenne Twister's."""
    kind = type(source)
    return kind.random is not random.Random.random and kind.getrandbits is random.Random.getrandbits
