"""Which tokens a sampler may keep, under each of the ways in which libraries apply their settings.

Every filter keeps the likeliest tokens, so a convention comes down to how many. Sound float32 arithmetic leaves that
number in some doubt, and so do ties, which a library may break as it likes.
"""

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from battery.errors import InputError

STEPS = ("temperature", "top_k", "top_p", "min_p")  # in the order of transformers
_WITH_TIES = ("top_k", "top_p")
_ROUNDING = 2.0**-24  # of one operation in float32


@dataclass(frozen=True)
class Convention:
    temperature: float = 1.0
    top_k: int | None = None
    top_p: float | None = None
    min_p: float | None = None
    order: tuple[str, ...] = ()  # of the steps that are on
    keeps_ties: frozenset[str] = frozenset()  # filters that keep every token tied with their last
    past_top_p: int = 0  # tokens kept after the one that crosses top_p; not 0 only in a mistake
    absolute_min_p: bool = False  # likewise

    @property
    def steps(self) -> tuple[str, ...]:
        return tuple(step for step in STEPS if getattr(self, step) != (1.0 if step == "temperature" else None))


class Kept(NamedTuple):
    """In ranks, from 0 for the likeliest token."""

    least: int  # how many tokens are kept, at least
    most: int
    last: int  # the first rank that is tied with the last of `least`
    sure: int  # each rank below it is kept
    possible: int  # and none from here on
    by: str  # the filter that decides, if any does


@dataclass(eq=False)
class Row:
    """One row of logits, sorted."""

    name: str
    logits: np.ndarray
    _totals: dict[float, np.ndarray] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.tokens = np.argsort(-self.logits, kind="stable").astype(np.int32)
        self.ranks = np.empty_like(self.tokens)
        self.ranks[self.tokens] = np.arange(len(self.tokens))
        finite = self.logits[self.tokens[: np.isfinite(self.logits).sum()]].astype(float)
        self.gaps = finite[0] - finite  # below the top
        self._top = abs(float(finite[0]))
        # Logits so close may be tied, or change places, once they are divided and exponentiated.
        self._blur = 4 * _ROUNDING * (2 * self._top + 1)
        apart = np.diff(self.gaps) > self._blur + 4 * _ROUNDING * self.gaps[1:]
        self._groups = np.flatnonzero(np.concatenate([[True], apart, [True]])).astype(np.int32)

    def totals(self, temperature: float) -> np.ndarray:
        """Entry k is the weight of the k likeliest tokens."""
        if temperature not in self._totals:
            self._totals[temperature] = np.append(0.0, np.cumsum(np.exp(-self.gaps / temperature)))
        return self._totals[temperature]

    def error(self, temperature: float) -> float:
        """The relative error that sound float32 arithmetic may leave in a probability."""
        return min(4 * _ROUNDING * (self._top / temperature + 32), 1.0)

    def kept(self, convention: Convention) -> Kept:
        (least, by), (most, _) = self._count(convention, -1), self._count(convention, 1)
        last, end = self._group(least - 1)
        return Kept(least, most, last, least if least == end else last, self._group(most - 1)[1], by)

    def _group(self, rank: int) -> tuple[int, int]:
        after = int(self._groups.searchsorted(np.int32(rank), "right"))
        return int(self._groups[after - 1]), int(self._groups[after])

    def _count(self, convention: Convention, side: int) -> tuple[int, str]:
        """With every rounding error towards fewer tokens, or for side 1 towards more."""
        count, by, temperature = len(self.gaps), "", 1.0
        for step in convention.order:
            if step == "temperature":
                temperature = convention.temperature
                continue
            cut = min(max(self._cut(convention, step, count, temperature, side), 1), count)
            if step in convention.keeps_ties:
                cut = self._group(cut - 1)[1] if side > 0 else int(self.gaps.searchsorted(self.gaps[cut - 1], "right"))
            if cut < count:
                count, by = cut, step
        return count, by

    def _cut(self, convention: Convention, step: str, count: int, temperature: float, side: int) -> int:
        setting = getattr(convention, step)
        if setting is None or step == "top_k":
            return setting or count
        totals, error = self.totals(temperature), self.error(temperature)
        if step == "top_p":
            wanted = (setting + side * (error + count * _ROUNDING)) * totals[count]
            return int(totals.searchsorted(wanted)) + convention.past_top_p
        floor = setting * (totals[count] if convention.absolute_min_p else 1.0)
        return int(self.gaps.searchsorted(temperature * (side * 2 * error - math.log(floor)), "right"))


def usual(settings: Convention, order: Any = None, ties: Any = None) -> list[Convention]:
    """Every order of the steps, and either way with ties, but for what the user has pinned."""
    steps, tied = settings.steps, _pinned_ties(ties)
    orders = list(itertools.permutations(steps)) if order is None else [_pinned_order(order, steps)]
    choices = [[{step}, set()] if step not in tied else [{step} & tied[step]] for step in _WITH_TIES if step in steps]
    keeping = [frozenset().union(*each) for each in itertools.product(*choices)]
    return [replace(settings, order=each, keeps_ties=kept) for each in orders for kept in keeping]


def _pinned_order(order: Any, steps: tuple[str, ...]) -> tuple[str, ...]:
    listed = list(order) if isinstance(order, Sequence) and all(step in STEPS for step in order) else None
    if listed is None or len(set(listed)) < len(listed) or not set(steps) <= set(listed):
        raise InputError(f"order lists each setting that is on, once, such as {list(STEPS)}; got {order!r:.80}.")
    return tuple(step for step in listed if step in steps)


def _pinned_ties(ties: Any) -> dict[str, set[str]]:
    given = {} if ties is None else dict.fromkeys(_WITH_TIES, ties) if isinstance(ties, str) else ties
    if not isinstance(given, Mapping) or not all(x in _WITH_TIES and y in ("keep", "cut") for x, y in given.items()):
        raise InputError(f"ties is 'keep', 'cut', or one for each of top_k and top_p in a dict; got {ties!r:.80}.")
    return {step: {step} if way == "keep" else set() for step, way in given.items()}


def mistakes(right: Convention) -> Iterator[tuple[str, Convention]]:
    """Known ways to get it wrong, each with the words for it. They only name a failure, and never cause one."""
    for step in right.steps:
        off: dict[str, Any] = {step: 1.0 if step == "temperature" else None}
        yield f"{step} is ignored", replace(right, **off)
    if (temperature := right.temperature) != 1:
        yield "temperature is applied twice", replace(right, temperature=temperature**2)
        yield "the logits are multiplied by the temperature, not divided", replace(right, temperature=1 / temperature)
    if right.top_k:
        yield "top_k keeps one token too few", replace(right, top_k=max(right.top_k - 1, 1))
        yield "top_k keeps one token too many", replace(right, top_k=right.top_k + 1)
    if right.top_p:
        yield "top_p stops one token short", replace(right, past_top_p=-1)
        yield "top_p keeps one token too many", replace(right, past_top_p=1)
    if right.min_p:
        yield "min_p is not scaled by the top token's probability", replace(right, absolute_min_p=True)


def ties_of(conventions: Sequence[Convention]) -> dict[str, str]:
    """As the argument `ties`, for the filters on which they all agree."""
    steps = [step for step in _WITH_TIES if step in conventions[0].order]
    ways = {step: {"keep" if step in each.keeps_ties else "cut" for each in conventions} for step in steps}
    return {step: way.pop() for step, way in ways.items() if len(way) == 1}


def in_common(conventions: Sequence[Convention]) -> list[str]:
    """What is true of all these conventions, less what follows from the rest."""
    pairs = itertools.combinations(conventions[0].order, 2)
    firm = [(a, b) for a, b in pairs if all(each.order.index(a) < each.order.index(b) for each in conventions)]
    facts = [f"{a} comes before {b}" for a, b in firm if not any((a, c) in firm and (c, b) in firm for c in STEPS)]
    words = {"keep": "keeps every token that is tied with its last", "cut": "cuts through ties"}
    return facts + [f"{step} {words[way]}" for step, way in ties_of(conventions).items()]
