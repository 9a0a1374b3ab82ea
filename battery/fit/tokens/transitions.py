"""Rows of tokens against a Markov model.

Given all that came before a place, its tokens are independent draws from the model's rows. So the counts after each
context are multinomial, however the contexts came about.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from battery.fit.checks.counts import bounded_binomial, deviance_test, deviances, most_surprising
from battery.fit.checks.support import impossible
from battery.fit.tokens.law_checks import GRAIN
from battery.fit.tokens.toy_models import VOCABULARY, Models
from battery.fit.wording import versus
from battery.nulls import tails
from battery.outcome import Insight, Outcome

_LEAST_EXPECTED = 20
_FURTHEST_BACK = 8


class Misfit(NamedTuple):
    log_p: float
    context: int  # of the worst count
    token: int
    counted: str


def misfit(contexts: np.ndarray, tokens: np.ndarray, laws: np.ndarray) -> Misfit:
    """`laws` has a row for each context."""
    counts = np.bincount(contexts * VOCABULARY + tokens, minlength=laws.size).reshape(laws.shape)
    seen = counts.sum(axis=1, keepdims=True)
    expected, slack = seen * laws, seen * GRAIN + 0 * laws

    def exact(cell: int) -> float:
        return bounded_binomial(
            int(counts.flat[cell]), int(seen[cell // VOCABULARY, 0]), laws.flat[cell], GRAIN
        ).two_sided

    surprise = deviances(counts, expected, slack) + deviances(seen - counts, seen - expected, slack)
    cell, log_p = most_surprising(surprise.ravel(), exact)
    full = (laws > 0) & ((expected >= _LEAST_EXPECTED) | (laws == 0)).all(axis=1, keepdims=True)
    if (freedom := int(full.sum() - full.any(axis=1).sum())) > 1:
        log_p = min(log_p, deviance_test(counts[full], expected[full], freedom, slack[full])[1])
    return Misfit(
        tails.bonferroni(log_p, 2), *divmod(cell, VOCABULARY), versus(int(counts.flat[cell]), expected.flat[cell])
    )


class Transitions:
    def __init__(self, models: Models, tokens: np.ndarray) -> None:
        self.models, self._n = models, len(tokens)
        self._outside = (tokens < 0) | (tokens >= VOCABULARY)
        self._example = tokens[self._outside][:1].tolist()
        self._paths = np.pad(tokens[~self._outside.any(axis=1)] if self._example else tokens, ((0, 0), (1, 0)))
        self.places = range(1, tokens.shape[1] + 1)

    def at(self, place: int, law: np.ndarray) -> Misfit:
        return misfit(self._paths[:, place - 1], self._paths[:, place], law)

    def outcomes(self) -> Iterator[Outcome]:
        lead, target = f"With {self.models.words}", self.models.target
        if self._example:  # what is left of the rows is no fair sample
            count = int(self._outside.any(axis=1).sum())
            finding = (
                f"{lead}, {count:,} of {self._n:,} rows have a token outside the vocabulary of {VOCABULARY}, such as "
                f"{self._example[0]}. Look for padding, u = 1, or a residual that does not add up to 1."
            )
            yield impossible("vocabulary", count, self._n, finding)
            return
        forbidden = target[self._paths[:, :-1], self._paths[:, 1:]] == 0
        row, place = divmod(int(forbidden.argmax()), len(self.places))
        finding = (
            f"{lead}, {forbidden.any(axis=1).sum():,} of {self._n:,} rows have a token that the target cannot give, "
            f"such as {self._paths[row, place + 1]} after {self._paths[row, place]}, in place {place + 1}."
        )
        yield impossible("support", int(forbidden.sum()), self._n, finding)
        found = [self.at(place, target) for place in self.places]
        worst, log_p = tails.smallest(each.log_p for each in found)
        finding = (
            f"{lead}, the tokens do not follow the target: in place {worst + 1}, token {found[worst].token} after "
            f"token {found[worst].context} has {found[worst].counted}."
        )
        yield Outcome(self._n, None, log_p, finding, {"place": worst + 1}, Insight.PATTERN, "next-token", "next-token")
        if len(self.places) > 1:
            yield self._memory(lead)

    def _memory(self, lead: str) -> Outcome:
        """Each token after the one before and one earlier; and after the three before."""
        paths, tried = self._paths, []
        for place in self.places[1:]:
            backs = [[back] for back in range(2, min(place - 1, _FURTHEST_BACK) + 1)] + [[3, 2]] * (place > 3)
            for back in backs or [[2]]:
                before = [place - each for each in (*back, 1)]
                shape = (VOCABULARY,) * len(before)
                contexts = np.ravel_multi_index(tuple(paths[:, before].T), shape)
                found = misfit(contexts, paths[:, place], np.tile(self.models.target, (VOCABULARY ** len(back), 1)))
                tried.append((found, place, before, np.unravel_index(found.context, shape)))
        worst, log_p = tails.smallest(found.log_p for found, *_ in tried)
        found, place, before, context = tried[worst]
        given = " and ".join(f"token {token} in place {at}" for token, at in zip(context, before, strict=True) if at)
        finding = (
            f"{lead}, the joint law of the tokens is not the target's: after {given}, token {found.token} in place "
            f"{place} has {found.counted}."
        )
        return Outcome(self._n, None, log_p, finding, {"place": place}, Insight.SYMPTOM, "memory", "memory")
