"""The few raw values that a report draws."""

import math
from typing import Any

import numpy as np

_SAMPLE = 3000
_CORNER_POINTS = 1500
_CORNER_STRETCH = 2**22


class Evidence:
    """Keeps the first values, and the consecutive pairs that fall in a corner of the unit square."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.head = np.empty(0, np.uint64)
        self._seen = 0
        self._side = 1.0
        self._points = np.empty((0, 2))

    def feed(self, values: np.ndarray) -> None:
        if not self._seen:
            self.head = values.copy()
        if self._seen >= _CORNER_STRETCH:
            return
        self._seen += len(values)
        self._side = min(1.0, max(math.sqrt(_CORNER_POINTS / self._seen), 16 / self.size))
        limit = min(self.size - 1, int(self._side * self.size))
        firsts = np.flatnonzero(values[:-1] <= limit)
        firsts = firsts[values[firsts + 1] <= limit][: 2 * _CORNER_POINTS]
        points = np.vstack([self._points, np.column_stack([values[firsts], values[firsts + 1]]) / float(self.size)])
        self._points = points[(points < self._side).all(axis=1)][: 2 * _CORNER_POINTS]

    def for_record(self) -> dict[str, Any]:
        sample = np.floor(self.head[:_SAMPLE] / float(self.size) * 1e10).clip(max=1e10 - 1) / 1e10
        return {"sample": sample.tolist(), "corner": {"side": self._side, "points": self._points.round(8).tolist()}}
