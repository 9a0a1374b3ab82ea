"""Finds a source that sticks: one value many times in a row, even if it happens only once.

Statistic: the longest such streak. Null: the expected number of streaks that long, which bounds their chance and is all
but equal to it where it is small. From 16 values.
Reference: the repetition count test of NIST SP 800-90B, section 4.4.1.
"""

import math
from typing import ClassVar

import numpy as np

from battery.engine.plan import QuotesValues
from battery.kernels.streaks import longest_streak
from battery.outcome import Insight, Kind, Outcome, too_short

_LEAST = 16


class Streak:
    family: ClassVar[str] = "streak"
    kind: ClassVar[Kind] = "distribution"

    def start(self, size: int) -> "_Longest":
        return _Longest(size)


class _Longest(QuotesValues):
    done = False

    def __init__(self, size: int) -> None:
        self.size = size
        self.n = self.length = self.position = self.value = 0
        self._last = self._open = 0  # the latest value, and how long its streak is so far

    def feed(self, items: np.ndarray) -> None:
        carried = self._open + _leading(items, self._last)
        for start, length in ((-self._open, carried), longest_streak(items)):
            if length > self.length:
                self.length, self.position = length, self.n + start
                self.value = self._last if start < 0 else int(items[start])
        self._last = int(items[-1])
        self._open = carried if carried == self._open + len(items) else _leading(items[::-1], self._last)
        self.n += len(items)

    def outcomes(self) -> list[Outcome]:
        if self.n < _LEAST:
            return [too_short(_LEAST, self.n)]
        beginnings = 1 + (self.n - self.length) * (1 - 1 / self.size)
        log_p = min(0.0, math.log(beginnings) - (self.length - 1) * math.log(self.size))
        value = self.value + self.origin
        finding = f"The value {value} occurs {self.length:,} times in a row, from position {self.position:,}."
        detail = {"position": self.position, "value": value, "matched": self.length - 1}
        return [Outcome(self.n, self.length, log_p, finding, detail, Insight.LAW)]


def _leading(items: np.ndarray, value: int) -> int:
    """How many items at the start equal the value."""
    for stretch in (items[:64], items):
        if (differs := stretch != value).any():
            return int(differs.argmax())
    return len(items)
