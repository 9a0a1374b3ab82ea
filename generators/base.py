"""What every generator offers. A subclass supplies its range and `_generate`."""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from generators.errors import GeneratorError, checked_integer
from generators.ranges import BELOW_ONE, surplus_bits

_CHUNK = 1 << 15  # values made at a time when they need converting, so that they stay in cache


class Generator(ABC):
    """A stream of integers from `low` to `high`, both included. Any split into calls gives the same stream."""

    def __init__(self, low: int, high: int, *, granule: int = 1, origin: int | None = None, **parameters: Any) -> None:
        self.low = low
        self.high = high
        self.parameters = parameters
        self.origin = low if origin is None else origin  # the integer that `random` maps to 0.0
        # The registry fills these in.
        self.name = type(self).__name__
        self.seed: int | None = None
        self.description = self.period = self.reference = ""

        self._granule = granule
        self._word = np.dtype(np.uint32 if high < 2**32 else np.uint64)
        self._pending = np.empty(0, self._word)

    @abstractmethod
    def _generate(self, out: np.ndarray) -> None:
        """Write the next values to `out`: contiguous, of dtype `_word`, a whole number of granules long."""

    @property
    def size(self) -> int:
        """How many integers the range holds."""
        return self.high - self.low + 1

    def fill(self, out: np.ndarray) -> None:
        """Write the next integers to `out`, a one-dimensional array of an integer type that holds `high`."""
        if out.ndim != 1 or out.dtype.kind not in "iu" or np.iinfo(out.dtype).max < self.high:
            raise GeneratorError(
                f"{self.name} fills a flat array of {np.min_scalar_type(self.high)} or wider integers."
            )
        direct = out.dtype == self._word and out.flags.c_contiguous and out.flags.aligned
        while len(out):
            if len(self._pending):
                done = min(len(out), len(self._pending))
                out[:done] = self._pending[:done]
                self._pending = self._pending[done:]
            elif direct and len(out) >= self._granule:
                done = len(out) - len(out) % self._granule
                self._generate(out[:done])
            else:
                done, wanted = 0, min(len(out), _CHUNK)
                block = np.empty(wanted + -wanted % self._granule, self._word)
                self._generate(block)
                self._pending = block
            out = out[done:]

    def raw(self, count: int) -> np.ndarray:
        """The next integers, as uint64. The first is the output after one step from the seed."""
        out = np.empty(checked_integer("count", count, 0), np.uint64)
        self.fill(out)
        return out

    def random(self, count: int) -> np.ndarray:
        """Floats in [0, 1), one from each integer: x / m for an LCG, and at most the top 53 bits."""
        offsets = self.raw(count) - np.uint64(self.origin)
        span = self.high + 1 - self.origin
        surplus = surplus_bits(span)
        return np.minimum((offsets >> np.uint64(surplus)) / (span / 2**surplus), BELOW_ONE)

    def as_numpy(self) -> "np.random.Generator":
        """A NumPy generator driven by this one. It reads ahead, so draw from one or the other afterwards."""
        from generators.bridge import BridgedBitGenerator

        return np.random.Generator(BridgedBitGenerator(self))

    def __repr__(self) -> str:
        return f"<Generator {self.name}, seed {self.seed}>"
