"""Rows that are shuffles or draws without replacement, as in a lottery."""

from dataclasses import replace
from typing import Any

import numpy as np

from battery.claims.draws import Sampled
from battery.claims.pools import LARGEST_POOL, Pool
from battery.claims.targets import described
from battery.data.numbers import Numbers
from battery.fit.checks.equal_counts import times
from battery.fit.checks.successive_sets import places
from battery.fit.subjects.permutations import Orders, Permutations
from battery.fit.subjects.subject import Impossible, Settings, Subject, Summary, first_of
from battery.fit.subjects.subsets import Selections, Subsets
from battery.outcome import Outcome
from battery.remarks import TestedAs
from reports.summary.numbers import counted

NOT_A_LOTTERY = "To test the numbers as independent draws, pass --format text."


def shuffles(numbers: Numbers, items: np.ndarray) -> Sampled:
    """`items` are in order, and may each be there several times."""
    target, are_numbers = Permutations(np.unique(items).tolist()), items.dtype.kind != "U"
    copies = len(items) // len(target._items)
    each = "once each" if copies == 1 else f"{times(copies)} each. Equal ones were told apart at random, which is fair"
    numbers.notes.append(f"Each row holds the same items, {each}. {NOT_A_LOTTERY * are_numbers}".strip())
    ends = (int(items[0]), int(items[-1])) if are_numbers else (0, len(items) - 1)
    numbers.info["lottery"] = [f"{len(items)} of {ends[0]}..{ends[1]}"]
    claim = TestedAs(described(target) + f", {times(copies)} each" * (copies > 1), stated=False)
    is_stateable = copies == 1 and (not are_numbers or (ends[0] < 2 and ends[1] - ends[0] < len(items)))
    slip_flag = _as_a_flaw(f"Permutations({len(items)})") if is_stateable else "--dist to say what the rows should be"
    return Sampled(numbers, target, Orders(target) if copies == 1 else _Shoe(items, copies), claim, ends, slip_flag)


class _Shoe(Orders):
    """Numbering equal items at random turns a fair shuffle of them into a fair permutation."""

    def __init__(self, items: np.ndarray, copies: int) -> None:
        names = [f"{item} (copy {place % copies + 1})" for place, item in enumerate(items.tolist())]
        super().__init__(Permutations(len(items)), names)
        self._shoe, self._ties = items, np.random.default_rng(0)

    def impossible(self, block: np.ndarray) -> Impossible | None:
        return first_of(block, (np.sort(block) != self._shoe).any(axis=1), "no order of the items")

    def add(self, block: np.ndarray) -> None:
        super().add(np.argsort(np.lexsort((self._ties.random(block.shape), block))))


def hands(numbers: Numbers, items: list[str]) -> Sampled:
    """Of named items, whose order within a row cannot be told from sorting."""
    target = Subsets(items, numbers.row)
    numbers.notes.append("No row has a repeat, as when cards are dealt. The order within a row was not tested.")
    return Sampled(
        numbers,
        target,
        Selections(target),
        TestedAs(described(target), stated=False),
        (0, len(items) - 1),
        slip_flag=_as_a_flaw(f"Subsets({len(items)}, {numbers.row})"),
    )


def lottery(numbers: Numbers, pools: list[Pool], main: Pool, is_stated: bool, has_range: bool) -> Sampled:
    order = {1: "is sorted and has", main.width: "has"}.get(len(main.runs), "is partly sorted and has")
    order = "has" if main.high > LARGEST_POOL else order
    where = f" in {places(main.start, main.width)}" if len(pools) > 1 else ""
    further = "" if has_range else "If the balls run further, pass --range. "
    numbers.notes.append(
        f"Each row {order} no repeat{where}, as when balls are not put back: a lottery of {main.width} from "
        f"{main.low}..{main.high}. {further}{NOT_A_LOTTERY}"
    )
    bonuses = [pool for pool in pools if pool != main]
    numbers.notes += [f"Took {places(pool.start, pool.width)} for {_bonus(pool)}." for pool in bonuses]
    numbers.info["lottery"] = [f"{pool.width} of {pool.low}..{pool.high}" for pool in pools]
    numbers.info["range_from"] = "declared" if has_range else "values"
    text = " and ".join([f"a lottery of {main.width} from {main.low}..{main.high}", *map(_bonus, bonuses)])
    ends = min(pool.low for pool in pools), max(pool.high for pool in pools)
    slip_flag = _as_a_flaw(f"Subsets(range({main.low}, {main.high + 1}), {main.width})")
    slip_flag = "--format text to test the numbers as independent draws" if bonuses else slip_flag
    subject = _Game([main, *bonuses])
    return Sampled(numbers, None, subject, TestedAs(text, is_stated and has_range), ends, slip_flag=slip_flag)


def _as_a_flaw(dist: str) -> str:
    return f"--dist '{dist}' to have it count as a flaw"


def _of_bonus(outcome: Outcome, start: int) -> Outcome:
    """A finding that speaks of whole draws is about these balls alone."""
    lead = "" if outcome.family in ("inclusion", "absence", "succession", "places") else "In the bonus balls alone: "
    return replace(outcome, test=f"bonus-{start + 1}:{outcome.test}", finding=lead + outcome.finding)


def _bonus(pool: Pool) -> str:
    return f"{counted(pool.width, 'bonus ball')} from {pool.low}..{pool.high}"


class _Game(Subject):
    """Each pool by itself, the main one first."""

    families = Selections.families

    def __init__(self, pools: list[Pool]) -> None:
        self._parts = [
            (slice(pool.start, pool.start + pool.width), self._of_pool(pool, "bonus ball" if number else "ball"))
            for number, pool in enumerate(pools)
        ]
        self.shape, self.block = (sum(pool.width for pool in pools),), self._parts[0][1].block

    @staticmethod
    def _of_pool(pool: Pool, noun: str) -> Subject:
        balls = range(pool.low, pool.high + 1)
        if pool.width == pool.size:
            return Orders(Permutations(balls))
        return Selections(Subsets(balls, pool.width), noun, pool.runs, pool.start)

    def begin(self, settings: Settings) -> None:
        for _, subject in self._parts:
            subject.begin(settings)

    def draw(self, rng: np.random.Generator, size: int) -> Any:
        raise TypeError("A game is only ever read.")

    def impossible(self, block: np.ndarray) -> Impossible | None:
        return next(filter(None, (subject.impossible(block[:, part]) for part, subject in self._parts)), None)

    def add(self, block: np.ndarray) -> None:
        for part, subject in self._parts:
            subject.lines = self.lines
            subject.add(block[:, part])

    def outcomes(self) -> list[Outcome]:
        return [
            _of_bonus(outcome, part.start) if number else outcome
            for number, (part, subject) in enumerate(self._parts)
            for outcome in subject.outcomes()
        ]

    def summary(self, level: float) -> Summary:
        return self._parts[0][1].summary(level)
