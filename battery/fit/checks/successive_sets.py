"""Equally likely sets in the order in which they were drawn, and the order within each.

Nulls: the exact sum of hypergeometric counts for items shared with the draw before, a union bound on the longest
absence, and exact binomials for each item in each place and for the order of neighbouring places.
"""

import itertools
import math
from collections.abc import Iterator

import numpy as np

from battery.fit.checks.equal_counts import most_unlikely, times
from battery.fit.checks.selections import Wording, summed
from battery.fit.laws.selection import EvenSelection
from battery.nulls import tails
from battery.outcome import Insight, Outcome
from battery.quantities import about

MOST_FOLLOWED = 2**16  # items
_BEYOND_CHANCE = math.log(1e-8)


class Succession:
    def __init__(self, law: EvenSelection, wording: Wording) -> None:
        self._law, self._wording = law, wording
        self._n = self._shared = 0
        self._previous = np.empty((0, law.k), np.int64)
        self._last_drawn = np.full(law.count if law.count <= MOST_FOLLOWED else 0, -1)
        self._absence = (0, 0, 0)  # its length, its item and its first draw

    def add(self, rows: np.ndarray) -> None:
        if not len(rows):
            return
        joined = np.vstack([self._previous, rows])
        both = np.sort(np.hstack([joined[:-1], joined[1:]]))
        self._shared += int((both[:, 1:] == both[:, :-1]).sum())
        self._previous = rows[-1:].copy()
        if len(self._last_drawn):
            order = np.argsort(rows.astype(np.uint16), axis=None, kind="stable")
            items, when = rows.ravel()[order], self._n + order // self._law.k
            is_first = np.append(True, items[1:] != items[:-1])
            before = np.where(is_first, self._last_drawn[items], np.roll(when, 1))
            at = len(when) - 1 - int((when - before)[::-1].argmax())
            self._absence = max(self._absence, (int(when[at] - before[at]) - 1, int(items[at]), int(before[at]) + 1))
            is_last = np.roll(is_first, -1)
            self._last_drawn[items[is_last]] = when[is_last]
        self._n += len(rows)

    def outcomes(self) -> Iterator[Outcome]:
        if self._n < 2:
            return
        noun = self._wording.noun
        seen = f"{'an' if noun[0] in 'aeiou' else 'a'} {noun} of one draw came again in the next {times(self._shared)}"
        log_p, expected = summed(self._shared, self._n - 1, self._law.from_group(self._law.k))
        yield self._wording.outcome("carry-over", "succession", seen, self._shared, self._n, expected, log_p)
        if len(self._last_drawn):
            yield self._longest_absence()

    def _longest_absence(self) -> Outcome:
        n, chance, overdue = self._n, self._law.k / self._law.count, int(self._last_drawn.argmin())
        since = int(self._last_drawn[overdue]) + 1
        length, item, first = max(self._absence, (n - since, overdue, since))
        log_p = tails.bonferroni(length * math.log1p(-chance), self._law.count * (1 + (n - length) * chance))
        name, noun = self._wording.name(item), self._wording.noun
        finding = (
            f"{name[0].upper()}{name[1:]} is missing from all {length:,} draws from number {first + 1:,} to "
            f"{first + length:,}, where it would be expected {about(length * chance)} times."
        )
        # Items that joined or left the game explain the uneven counts too.
        has_changed = (first == 0) != (first + length == n)
        finding += f" If the game's {noun}s were changed, test each period by itself." * has_changed
        family = "absence" if length < n else "inclusion"  # one that never came is told once
        insight = Insight.CAUSE if has_changed and log_p < _BEYOND_CHANCE else Insight.PATTERN
        return Outcome(n, length, log_p, finding, {"item": self._wording.label(item)}, insight, "absence", family)


class Places:
    """`runs` are the lengths of the stretches of a row that were sorted: all 1 if the order of drawing was kept."""

    def __init__(self, law: EvenSelection, wording: Wording, runs: tuple[int, ...], first_place: int) -> None:
        self._law, self._wording, self._runs, self._first = law, wording, runs, first_place
        self._starts = [0, *itertools.accumulate(runs)]
        self._by_run = np.zeros((len(runs), law.count), np.int64)
        self._rises = np.zeros(law.k - 1, np.int64)
        self._n = 0

    def add(self, rows: np.ndarray) -> None:
        for counts, part in zip(self._by_run, np.split(rows, self._starts[1:-1], axis=1), strict=True):
            counts += np.bincount(part.ravel(), minlength=len(counts))
        self._rises += (rows[:, 1:] > rows[:, :-1]).sum(axis=0)
        self._n += len(rows)

    def outcomes(self) -> Iterator[Outcome]:
        n, wording, size = self._n, self._wording, self._law.count
        found = [most_unlikely(counts, n, run / size) for counts, run in zip(self._by_run, self._runs, strict=True)]
        run, log_p = tails.smallest(log_p for _, log_p in found)
        item, length = found[run][0], self._runs[run]
        count = int(self._by_run[run, item])
        seen = wording.drawn(item, count, f" in {places(self._first + self._starts[run], length)}")
        yield wording.outcome("places", "places", seen, count, n, n * length / size, log_p)

        free = [self._starts[run] for run, pair in enumerate(itertools.pairwise(self._runs)) if pair == (1, 1)]
        if free:
            at, log_p = most_unlikely(self._rises[free], n, 0.5)
            count = int(self._rises[free[at]])
            seen = f"the {wording.noun} in {places(self._first + free[at], 1)} was lower than the next {times(count)}"
            yield wording.outcome("order", "places", seen, count, n, n / 2, log_p)


def places(start: int, length: int) -> str:
    return f"place {start + 1}" if length == 1 else f"places {start + 1} to {start + length}"
