"""Finds a stream, or its low bits, that starts to repeat itself, and reports the period.

Statistic: the distance at which a window of at least 128 bits comes back. One window stays at the start; another
moves on at each doubling, so a cycle is found after any tail. Null: a window matches with chance size^-length, and the
p-value is that times the number of comparisons. From two windows.
Reference: Brent, An improved Monte Carlo factorization algorithm, 1980.
"""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from battery.engine.plan import QuotesValues
from battery.outcome import Insight, Kind, Outcome, too_short
from generators.compiled import kernel

_WINDOW_BITS = 128
_STRETCH = 1024


@dataclass(frozen=True)
class Cycle:
    family: ClassVar[str] = "cycle"
    kind: ClassVar[Kind] = "distribution"
    whole: bool = True  # the view holds whole values, so a cycle in it ends the run

    def start(self, size: int) -> "_Watch":
        return _Watch(size, self.whole)


@dataclass
class _Repeat:
    start: int
    window: np.ndarray
    period: int
    unbroken: bool = True
    laps: int = 1


class _Watch(QuotesValues):
    def __init__(self, size: int, whole: bool) -> None:
        self.size, self.whole = size, whole
        self.length = math.ceil(_WINDOW_BITS / math.log2(size))
        self.n = 0
        self.anchors: list[tuple[int, np.ndarray]] = []
        self.next_anchor = 0
        self.tail = np.empty(0, np.uint32)
        self.repeat: _Repeat | None = None

    @property
    def done(self) -> bool:
        return self.repeat is not None and not self.repeat.unbroken

    def feed(self, items: np.ndarray) -> None:
        if self.repeat is None:
            seam = np.concatenate([self.tail, items[: self.length - 1]])
            self._search(seam, self.n - len(self.tail))
            self._scan(items)
            self.tail = np.concatenate([self.tail, items[-self.length :]])[1 - self.length :]
        if self.repeat is not None:
            self._follow(self.repeat, items)
        self.n += len(items)

    def _scan(self, items: np.ndarray) -> None:
        begin = 0
        while self.repeat is None:
            place = max(begin, self.next_anchor - self.n)
            self._search(items[begin : place + self.length], self.n + begin)
            if place + self.length > len(items):
                return
            self.anchors = [*self.anchors[:1], (self.n + place, items[place : place + self.length].copy())]
            self.next_anchor = max(8, 2 * (self.n + place))
            begin = place + 1

    def _search(self, items: np.ndarray, position: int) -> None:
        for start, window in self.anchors:
            if self.repeat is None and (index := _find(items, window)) >= 0:
                self.repeat = _Repeat(start, window, position + index - start)

    def _follow(self, repeat: _Repeat, items: np.ndarray) -> None:
        """Tell a true cycle from one stretch that occurs twice."""
        later = items[max(0, repeat.start - self.n) :]
        repeat.unbroken = np.array_equal(later[repeat.period :], later[: -repeat.period])
        laps = (self.n + len(items) - self.length - repeat.start) // repeat.period
        place = repeat.start + laps * repeat.period - self.n
        if place >= 0:
            repeat.unbroken &= np.array_equal(items[place : place + self.length], repeat.window)
            repeat.laps = laps

    def outcomes(self) -> list[Outcome]:
        repeat = self.repeat
        if repeat is None:
            enough = self.n >= 2 * self.length
            return [Outcome(self.n, 0, 0.0, "") if enough else too_short(2 * self.length, self.n)]
        log_p = math.log(2 * self.n) - self.length * math.log(self.size)
        if not repeat.unbroken:
            finding = (
                f"In {{view}}, a stretch is duplicated: the {self.length} from position {repeat.start:,} occur again "
                f"from position {repeat.start + repeat.period:,}."
            )
            detail = {"distance": repeat.period, "start": repeat.start}
            return [Outcome(self.n, repeat.period, log_p, finding, detail, Insight.PATTERN)]
        since = f" from position {repeat.start:,} on, if not before" if repeat.start else ""
        if not self.whole and repeat.period == 1:
            finding = f"In {{view}}, nothing ever changes{since}."
        elif not self.whole:
            finding = (
                f"The sequence of {{view}} repeats with period {repeat.period:,}{since}: never use the low bits alone."
            )
        elif repeat.period == 1:
            finding = f"The stream is constant: every value is {int(repeat.window[0]) + self.origin}{since}."
        else:
            finding = f"The stream repeats with period {repeat.period:,}{since}."
        insight, conclusive = (Insight.CAUSE, repeat.laps >= 2) if self.whole else (Insight.LAW, False)
        detail = {"period": repeat.period, "start": repeat.start}
        return [Outcome(self.n, repeat.period, log_p, finding, detail, insight, conclusive=conclusive)]


@kernel
def _find(items: np.ndarray, window: np.ndarray) -> int:
    """Where the window first occurs, or -1."""
    places = len(items) - len(window) + 1
    for first in range(0, places, _STRETCH):
        stretch = items[first : min(first + _STRETCH, places)]
        seen = False
        for i in range(len(stretch)):
            seen |= stretch[i] == window[0]
        for place in range(first, first + len(stretch) * seen):
            matched = 0
            while matched < len(window) and items[place + matched] == window[matched]:
                matched += 1
            if matched == len(window):
                return place
    return -1
