"""Finds a source that sticks: one value many times in a row, even if it happens only once.

Statistic: the longest such streak. Null: the expected number of streaks that long, which bounds their chance and is all
but equal to it where it is small. From 16 values.
Reference: the repetition count test of NIST SP 800-90B, section 4.4.1.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from battery.engine.plan import QuotesValues
from battery.kernels.streaks import longest_streak
from battery.outcome import Insight, Kind, Outcome, too_short

_LEAST = 16


@dataclass(frozen=True)
class Streak:
    family: ClassVar[str] = "streak"
    kind: ClassVar[Kind] = "distribution"

    def start(self, size: int) -> "_Longest":
        return _Longest(size)


class _Longest(QuotesValues):
    done = False

    def __init__(self, size: int) -> None:
        self.size = size
        self.n = self.blocks = self.length = self.position = self.value = 0

    def feed(self, items: np.ndarray) -> None:
        start, length = longest_streak(items)
        if length > self.length:
            self.length, self.position, self.value = length, self.n + start, int(items[start])
        self.n += len(items)
        self.blocks += 1

    def outcomes(self) -> list[Outcome]:
        if self.n < _LEAST:
            return [too_short(_LEAST, self.n)]
        beginnings = self.blocks + (self.n - self.length) * (1 - 1 / self.size)
        log_p = min(0.0, math.log(beginnings) - (self.length - 1) * math.log(self.size))
        value = self.value + self.origin
        finding = f"The value {value} occurs {self.length:,} times in a row, from position {self.position:,}."
        return [Outcome(self.n, self.length, log_p, finding, {"position": self.position}, Insight.LAW)]
