"""Repeated samples of points, each point being several items read as the digits of one number."""

from abc import ABC, abstractmethod

import numpy as np

from generators.compiled import kernel_after

_STRETCH = 512


class PointSamples(ABC):
    """Sums a count and its null mean over samples of `points` points. `samples` of None means no limit."""

    def __init__(self, size: int, dimension: int, points: int, samples: int | None, overlapping: bool = False) -> None:
        self.size, self.dimension, self.points, self.samples = size, dimension, points, samples
        self.cells = size**dimension
        self.step = 1 if overlapping else dimension
        self.finished = 0
        self.count = 0
        self._keys = np.empty(0, np.uint64)
        self._held = 0

    @abstractmethod
    def measure(self, keys: np.ndarray) -> int:
        """The count over all samples, one in each row of `keys`, which it may overwrite."""

    @abstractmethod
    def mean(self, points: int) -> float: ...

    @property
    def done(self) -> bool:
        return self.finished == self.samples

    def feed(self, items: np.ndarray) -> None:
        available = max(0, (len(items) - self.dimension) // self.step + 1)
        if self.samples is not None:
            available = min(available, (self.samples - self.finished) * self.points - self._held)
        total = self._held + available
        if total > len(self._keys):
            room = np.empty(max(total, self.points + available), np.uint64)
            room[: self._held] = self._keys[: self._held]
            self._keys = room
        _join_digits(items, np.uint64(self.size % 2**64), self.dimension, self.step, self._keys[self._held : total])
        whole, self._held = divmod(total, self.points)
        if whole:
            self.count += self.measure(self._keys[: whole * self.points].reshape(whole, self.points))
            self.finished += whole
            self._keys[: self._held] = self._keys[total - self._held : total]
        if self.done:
            self._keys = np.empty(0, np.uint64)

    def totals(self, least_points: int) -> tuple[int, int, float] | None:
        """Points used, count and mean. A sample cut short is used when there is no whole one."""
        if self.finished:
            return self.finished * self.points, self.count, self.finished * self.mean(self.points)
        if self._held < least_points:
            return None
        return self._held, self.measure(self._keys[None, : self._held].copy()), self.mean(self._held)


def _join_plainly(items: np.ndarray, base: np.uint64, dimension: int, step: int, keys: np.ndarray) -> None:
    keys[:] = items[::step][: len(keys)]
    for digit in range(1, dimension):
        keys *= base
        keys += items[digit::step][: len(keys)]


@kernel_after(2**25, _join_plainly)
def _join_digits(items: np.ndarray, base: np.uint64, dimension: int, step: int, keys: np.ndarray) -> None:
    """A digit at a time over a short stretch, so that no multiplication waits for the one before."""
    for first in range(0, len(keys), _STRETCH):
        stretch = keys[first : first + _STRETCH]
        for digit in range(dimension):
            digits, scale = items[first * step + digit :], base if digit else np.uint64(0)
            if step == 1:  # which is vector code
                for i in range(len(stretch)):
                    stretch[i] = stretch[i] * scale + digits[i]
            else:
                for i in range(len(stretch)):
                    stretch[i] = stretch[i] * scale + digits[np.uint64(i * step)]
