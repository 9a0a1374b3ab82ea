"""Finds streams that stay on one side of the middle, or keep rising, for too long or not long enough.

Statistics: the number of runs above and below the middle; and the lengths of ascending runs, passing over one value
after each so that they are independent. Nulls: exact binomial; and P(length >= k) = C(size, k) / size^k, which allows
for ties, with a likelihood-ratio chi-square. From 16 and from about 80 values.
Reference: Knuth, The Art of Computer Programming 2, section 3.3.2 G and exercise 14.
"""

import math
from typing import ClassVar

import numpy as np

from battery.empirical.accumulators.tally import Tally, span
from battery.kernels.streaks import every_other
from battery.nulls import tails
from battery.outcome import Kind, Outcome, too_short
from battery.quantities import about

_LEAST = 16
_LONGEST = 14


class RunsAboutMiddle:
    family: ClassVar[str] = "runs"
    kind: ClassVar[Kind] = "distribution"

    def start(self, size: int) -> "_Crossings":
        return _Crossings(size)


class RunsUp:
    family: ClassVar[str] = "runs"
    kind: ClassVar[Kind] = "distribution"

    def start(self, size: int) -> "_Ascents":
        return _Ascents(size)


class _Crossings:
    done = False

    def __init__(self, size: int) -> None:
        self.size = size
        self.steps = self.crossings = 0

    def feed(self, items: np.ndarray) -> None:
        above = items >= self.size // 2
        if self.size % 2:  # the middle value is on neither side
            above = above[items != self.size // 2]
        self.steps += max(0, len(above) - 1)
        self.crossings += int(np.count_nonzero(above[1:] != above[:-1]))

    def outcomes(self) -> list[Outcome]:
        if self.steps < _LEAST - 1:
            return [too_short(_LEAST, self.steps)]
        log_p = tails.binomial(self.crossings, self.steps, 0.5).two_sided
        finding = (
            f"The values cross the middle of the range {self.crossings:,} times where {about(self.steps / 2)} "
            "would be expected."
        )
        return [Outcome(self.steps + 1, self.crossings + 1, log_p, finding, {"expected_runs": self.steps / 2 + 1})]


class _Ascents(Tally):
    subject = "the lengths of ascending runs"

    def __init__(self, size: int) -> None:
        at_least = np.array([math.comb(size, length) / size**length for length in range(1, min(size, _LONGEST) + 1)])
        super().__init__(-np.diff(at_least, append=0), 1 + at_least.sum())
        self.length = self.latest = 0  # of the run that is still open

    def feed(self, items: np.ndarray) -> None:
        falls = np.append(self.length > 0 and items[0] <= self.latest, items[1:] <= items[:-1])
        ends = every_other(np.flatnonzero(falls))  # a fall from a value that is passed over ends nothing
        lengths = np.diff(ends, prepend=-1 - self.length) - 1
        self.counts += np.bincount(np.minimum(lengths, len(self.counts)) - 1, minlength=len(self.counts))
        self.length = len(items) - 1 - int(ends[-1]) if len(ends) else self.length + len(items)
        self.latest = int(items[-1])

    def describe(self, first: int, last: int) -> str:
        return f"ascending runs of length {span(first + 1, last + 1, last == len(self.counts) - 1)}"
