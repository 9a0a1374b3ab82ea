"""Finds a stream, or its low bits, that starts to repeat itself, and a stretch of values that comes again.

Statistic: the distance at which a window of at least 128 bits comes back. One window stays at the start; another
moves on at each doubling, so a cycle is found after any tail. Null: a window matches with chance size^-length, and the
p-value is that times the number of comparisons. From two windows. Whole values are also searched for the longest
stretch that comes again, from 16 of them.
Reference: Brent, An improved Monte Carlo factorization algorithm, 1980.
"""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from battery.empirical.points.stretches import KeptEnds, Stretch
from battery.engine.kinds import holds_outcomes
from battery.engine.plan import QuotesValues
from battery.outcome import Insight, Kind, Outcome, Plainness, too_short
from generators.compiled import kernel_after

_WINDOW_BITS = 128
_SIEVE_BITS = 10
_SELDOM_MET = 2**20  # in such a range, most blocks lack any given value
_KEPT = 4096  # values from each anchor, to see how far a repeat goes
_SHORT_PERIOD = 16
_LEAST_FOR_STRETCHES = 16
_FIRST_OUTCOMES, _FIRST_WORDS = 2**20, 2**17  # values that are kept from the start
_SLIGHT_SHARE = 1e-6  # of alpha: plenty for a window of 128 bits


@dataclass(frozen=True)
class Cycle:
    family: ClassVar[str] = "cycle"
    kind: ClassVar[Kind] = "distribution"
    whole: bool = True  # the view holds whole values, so a cycle in it ends the run

    def start(self, size: int) -> "_Watch":
        return _WatchOfValues(size) if self.whole else _Watch(size, whole=False)


@dataclass
class _Repeat:
    start: int
    window: np.ndarray
    period: int
    matched: int  # values that were seen to equal the one a period before
    unbroken: bool = True
    confirmed: bool = False  # also far from the window, so it is not just a header or one stretch that recurs
    laps: int = 1
    probe: tuple[int, np.ndarray] | None = None


class _Watch(QuotesValues):
    def __init__(self, size: int, whole: bool) -> None:
        self.size, self.whole = size, whole
        self.length = math.ceil(_WINDOW_BITS / math.log2(size))
        self.n = 0
        self.anchors: list[tuple[int, np.ndarray]] = []
        self.next_anchor = 0
        self.tail = np.empty(0, np.uint8)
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
            self.anchors = [*self.anchors[:1], (self.n + place, items[place : place + _KEPT].copy())]
            self.next_anchor = max(8, 2 * (self.n + place))
            begin = place + 1

    def _search(self, items: np.ndarray, position: int) -> None:
        for start, window in self.anchors:
            if self.repeat is None and (index := _find(items, window[: self.length], self.size)) >= 0:
                self.repeat = _Repeat(start, window, position + index - start, self.length)

    def _follow(self, repeat: _Repeat, items: np.ndarray) -> None:
        """Tell a true cycle from one stretch that occurs twice."""
        later = items[max(0, repeat.start - self.n) :]
        repeat.unbroken &= np.array_equal(later[repeat.period :], later[: -repeat.period])
        laps = (self.n + len(items) - self.length - repeat.start) // repeat.period
        if (place := repeat.start + laps * repeat.period - self.n) >= 0:
            again = items[place : place + len(repeat.window)]
            agreeing = int(np.append(again != repeat.window[: len(again)], True).argmax())
            repeat.unbroken &= agreeing == len(again)
            repeat.matched, repeat.laps = max(repeat.matched, agreeing), laps
        compared = max(0, len(later) - repeat.period)
        # A period longer than a block is checked at the end of one block in each lap.
        if repeat.probe and (place := repeat.probe[0] + repeat.period - self.n) < len(items):
            due = repeat.probe[1][max(0, -place) : len(items) - place]
            repeat.unbroken &= np.array_equal(items[max(0, place) :][: len(due)], due)
            if place + self.length <= len(items):
                compared, repeat.probe = max(compared, self.length), None
        if repeat.probe is None and len(items) >= self.length:
            repeat.probe = self.n + len(items) - self.length, items[-self.length :].copy()
        if repeat.unbroken:
            repeat.matched = repeat.matched + compared if repeat.confirmed else max(repeat.matched, compared)
            repeat.confirmed |= compared >= self.length

    def outcomes(self) -> list[Outcome]:
        return [replace(self._of_windows(), share=_SLIGHT_SHARE)]

    def _of_windows(self) -> Outcome:
        repeat = self.repeat
        if repeat is None:
            enough = self.n >= 2 * self.length
            return Outcome(self.n, 0, 0.0, "") if enough else too_short(2 * self.length, self.n)
        log_p = math.log(2 * self.n) - self.length * math.log(self.size)
        start, period = repeat.start, repeat.period
        if not repeat.unbroken:
            count = repeat.matched if repeat.laps == 1 and not repeat.confirmed else self.length
            return _duplicated(self.n, Stretch(count, start, period), log_p)
        detail = {"period": period, "start": start, "matched": repeat.matched, "checked": self.n}
        found = Outcome(self.n, period, log_p, self._finding(repeat), detail, ignores_order=(period, start) == (1, 0))
        if self.whole:
            conclusive = repeat.confirmed and repeat.laps >= 2
            return replace(found, insight=Insight.CAUSE, conclusive=conclusive, generates=True)
        if period == 1:  # the test of bit frequency names the bits
            return replace(found, insight=Insight.PATTERN if start else Insight.SYMPTOM)
        plainness = Plainness.GLARING if period <= _SHORT_PERIOD else Plainness.FORMULA
        return replace(found, insight=Insight.LAW, plainness=plainness)

    def _finding(self, repeat: _Repeat) -> str:
        period, since = repeat.period, f" from position {repeat.start:,} on, if not before" if repeat.start else ""
        subject = "The stream" if self.whole else "The sequence of {view}"
        if not repeat.confirmed:
            return (
                f"{subject} starts over, as if with period {period:,}{since}: "
                f"the {repeat.matched:,} values checked come again that much later."
            )
        if self.whole and period == 1:
            return f"The stream is constant: every value is {int(repeat.window[0]) + self.origin}{since}."
        if self.whole:
            return f"The stream repeats with period {period:,}{since}."
        checked = f"in the {self.n:,} values checked"
        if period == 1:
            return f"In {{view}}, nothing ever changes {checked}{since}."
        if (period, self.size) == (2, 2):
            subject, checked = "{view}", f"{checked}. It alternates between 0 and 1"
        since += "," * bool(since)
        return f"{subject} repeats with period {period:,}{since} {checked}: never use the low bits alone."


class _WatchOfValues(_Watch):
    """The windows see a cycle that outlasts its tail. The kept values show one that does not, and shorter repeats."""

    def __init__(self, size: int) -> None:
        super().__init__(size, whole=True)
        self.ends = KeptEnds(size, _FIRST_OUTCOMES if holds_outcomes(size) else _FIRST_WORDS)

    def feed(self, items: np.ndarray) -> None:
        super().feed(items)
        self.ends.feed(items)

    def outcomes(self) -> list[Outcome]:
        of_windows = self._of_windows()
        if self.repeat is not None and self.repeat.unbroken:
            return [of_windows]
        if self.n < _LEAST_FOR_STRETCHES:
            return [of_windows if of_windows.log_p is not None else too_short(_LEAST_FOR_STRETCHES, self.n)]
        stretch = self.ends.longest()
        if self.repeat is not None and (stretch is None or stretch.length <= of_windows.detail["matched"]):
            return [of_windows]
        if stretch is None or stretch.length < 2:  # single values are for the test of repeats
            return [Outcome(self.n, 0, 0.0, "")]
        length, start, period = stretch
        found = _duplicated(self.n, stretch, self.ends.log_p(length))
        found.detail["comparisons"] = self.ends.kept**2 // 2
        if period == 1:  # the test of streaks says this more plainly
            return [replace(found, insight=Insight.SYMPTOM)]
        if length < period or start + period + length < self.n:
            return [found]
        since = f" from position {start:,} on{', if not before' * (self.ends.kept < self.n)}" if start else ""
        detail = {"period": period, "start": start, "matched": length, "comparisons": found.detail["comparisons"]}
        found = replace(found, finding=f"The stream repeats with period {period:,}{since}.", detail=detail)
        return [replace(found, insight=Insight.LAW, plainness=Plainness.GLARING, generates=4 * start <= 3 * self.n)]


def _duplicated(n: int, stretch: Stretch, log_p: float) -> Outcome:
    length, start, distance = stretch
    finding = (
        f"In {{view}}, a stretch is duplicated: at least {length:,} from position {start:,} occur again "
        f"from position {start + distance:,}, {distance:,} place{'s' * (distance > 1)} later."
    )
    detail = {"distance": distance, "start": start, "matched": length}
    return Outcome(n, distance, log_p, finding, detail, Insight.PATTERN)


def _find(items: np.ndarray, window: np.ndarray, size: int) -> int:
    """Where the window first occurs, or -1."""
    count = len(items) - len(window) + 1
    if count < 1 or (size >= _SELDOM_MET and not _holds(items, window[0])):
        return -1
    # Compare everywhere until few places should be left, and then only at those.
    sieve = math.ceil(_SIEVE_BITS / math.log2(size))
    matching = items[:count] == window[0]
    for offset in range(1, sieve):
        matching &= items[offset : offset + count] == window[offset]
    places = np.flatnonzero(matching)
    for offset in range(sieve, len(window)):
        if not len(places):
            break
        places = places[items[places + offset] == window[offset]]
    return int(places[0]) if len(places) else -1


@kernel_after(2**26, lambda items, value: bool((items == value).any()))
def _holds(items: np.ndarray, value: np.unsignedinteger) -> bool:
    found = False
    for i in range(len(items)):
        found |= items[i] == value
    return found
