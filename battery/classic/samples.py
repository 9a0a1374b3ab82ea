"""Cutting a stream into the samples of fixed size that the classic tests are defined on."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from numpy.typing import DTypeLike

from battery.outcome import Outcome


class SampleTaker(ABC):
    """An accumulator that hands `take` up to `wanted` whole samples of `length` items, as rows of an array."""

    def __init__(self, length: int, wanted: int, dtype: DTypeLike = np.uint32) -> None:
        self.length = length
        self.wanted = wanted
        self.taken = 0
        self._partial = np.zeros(length, dtype)
        self._held = 0

    @abstractmethod
    def take(self, samples: np.ndarray) -> None: ...

    @abstractmethod
    def outcomes(self) -> Sequence[Outcome]: ...

    @property
    def done(self) -> bool:
        return self.taken >= self.wanted

    @property
    def used(self) -> int:
        return self.taken * self.length

    @property
    def left_over(self) -> np.ndarray:
        return self._partial[: self._held]

    def feed(self, items: np.ndarray) -> None:
        if self._held:
            joining, items = np.split(items, [self.length - self._held])
            self._hold(joining)
            if self._held == self.length:
                self._held = 0
                self._hand_over(self._partial)
        self._hand_over(items)
        if not self.done:
            self._hold(items[len(items) // self.length * self.length :])

    def _hold(self, items: np.ndarray) -> None:
        self._partial[self._held : self._held + len(items)] = items
        self._held += len(items)

    def _hand_over(self, items: np.ndarray) -> None:
        count = min(len(items) // self.length, self.wanted - self.taken)
        if count:
            self.take(items[: count * self.length].reshape(count, self.length))
            self.taken += count
