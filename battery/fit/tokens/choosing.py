"""Which convention the draws meet, or else what they do instead.

A sampler fails only if it fails under every convention that is allowed, so the one that it follows bounds the chance
of a false alarm.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from battery.fit.tokens.asking import prefixed
from battery.fit.tokens.conventions import Convention, Kept, in_common, mistakes
from battery.fit.tokens.law_checks import Drawn, advised, check_law
from battery.fit.tokens.logits import ALONE, MIXED, SINGLY
from battery.outcome import Insight, Outcome
from battery.verdicts import most_telling

_FITS = math.log(1e-5)  # the least p-value of any test, for draws to fit a mistake
_ONLY_IN = {
    MIXED: "Rows that pass in batches of their own fail in a batch of rows that differ: look for a maximum, a sum or "
    "a threshold that is taken over the whole batch, or from one row.",
    SINGLY: "Rows that pass in large batches fail in a batch of one.",
}


class Choice(NamedTuple):
    outcomes: list[Outcome]
    convention: Convention  # under which they were judged
    fitting: list[Convention]  # none if the draws fail


class Judge:
    def __init__(self, groups: Mapping[str, Sequence[Drawn]], settings: Convention) -> None:
        self._groups = groups
        self._filters = [step for step in settings.steps if step != "temperature"]
        self._known: dict[tuple[str, float, tuple[Kept, ...]], list[Outcome]] = {}

    def _in_group(self, group: str, convention: Convention) -> list[Outcome]:
        every = self._groups[group]
        key = group, convention.temperature, tuple(drawn.row.kept(convention) for drawn in every)
        if key not in self._known:
            judged = list(zip(every, key[2], strict=True))
            self._known[key] = prefixed(check_law(judged, convention, self._filters), group)
        return self._known[key]

    def _outcomes(self, convention: Convention) -> list[Outcome]:
        return [outcome for group in self._groups for outcome in self._in_group(group, convention)]

    def _fits(self, convention: Convention) -> bool:
        return all(_least(self._in_group(group, convention)) > _FITS for group in self._groups)

    def choose(
        self, allowed: list[Convention], unpinned: list[Convention], fails: Callable[[Sequence[Outcome]], bool]
    ) -> Choice:
        tried = {convention: self._outcomes(convention) for convention in allowed}
        if fitting := [convention for convention, outcomes in tried.items() if not fails(outcomes)]:
            best = max(fitting, key=lambda convention: _least(tried[convention]))
            return Choice(tried[best], best, fitting)
        closest = max(allowed, key=lambda convention: self._closeness(convention, fails))
        if others := [each for each in unpinned if each not in tried and self._fits(each)]:
            facts = "; ".join(in_common(others))
            words = f"The draws fit another convention than the one that is pinned{f': {facts}' * bool(facts)}."
            return Choice(_explained(tried[closest], fails, words), closest, [])
        for convention in allowed:
            for words, mistaken in mistakes(convention):
                if self._fits(mistaken):
                    words = f"The draws fit a sampler in which {words}."
                    return Choice(_explained(tried[convention], fails, words), convention, [])
        failing = [group for group in self._groups if fails(self._in_group(group, closest))]
        if failing[0] in _ONLY_IN and _least(self._in_group(ALONE, closest)) > _FITS:
            own = self._in_group(failing[0], closest)
            rest = [outcome for outcome in tried[closest] if not any(outcome is each for each in own)]
            return Choice([*_explained(own, fails, _ONLY_IN[failing[0]]), *rest], closest, [])
        return Choice(list(map(advised, tried[closest])), closest, [])

    def _closeness(self, convention: Convention, fails: Callable[[Sequence[Outcome]], bool]) -> tuple[float, ...]:
        groups = [self._in_group(group, convention) for group in self._groups]
        strays = sum(each.statistic or 0 for group in groups for each in group if each.log_p == -math.inf)
        rest = sum(each.log_p or 0 for group in groups for each in group if each.log_p != -math.inf)
        return *(not fails(group) for group in groups), rest - 20 * strays


def _least(outcomes: Sequence[Outcome]) -> float:
    return min(each.log_p or 0.0 for each in outcomes)


def _explained(outcomes: list[Outcome], fails: Callable[[Sequence[Outcome]], bool], words: str) -> list[Outcome]:
    """The most telling failure leads, with the explanation after its evidence."""
    lead = min((each for each in outcomes if fails([each])), key=most_telling)
    return [replace(x, finding=f"{x.finding} {words}", insight=Insight.CAUSE) if x is lead else x for x in outcomes]
