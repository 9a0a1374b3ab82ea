"""A search for a sum of values that favours some residues modulo their range, and its confirmation.

The search sees only the earlier values. Each later sum brings in a new value with a coefficient prime to the modulus,
or else shares no value with another sum, so the sums are independent and uniform however they were chosen.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from battery.empirical.accumulators.prefix import Prefix
from battery.empirical.points.stretches import KeptEnds
from battery.empirical.scaled.residues import Favoured, favoured_by, sums_of
from battery.empirical.structure.formulas import sum_text
from battery.empirical.structure.relations import Relation, extent, no_law
from battery.nulls import tails
from battery.outcome import Insight, Outcome, Plainness, too_short

MOST_VALUES = 2**17
_LEAST_VALUES, _LEAST_BITS = 128, 400
_MOST_PLACES = 2**15
_NEARLY_AS_GOOD = 0.6
WORTH_A_LOOK = -7.0
_BEYOND_CHANCE = -7.0
_LEAST_ADVANTAGE = 0.11
_SHIFTS = (1, 2, 3, 5)
_MOST_SPELLED = 20  # terms


def least_values(size: int) -> int:
    return max(_LEAST_VALUES, math.ceil(_LEAST_BITS / math.log2(size)))


def searched_part(count: int) -> int:
    """How many of the values a search may see."""
    return count - min(count // 3, _MOST_PLACES)


def is_replayed(values: np.ndarray, size: int) -> bool:
    """Whether so much comes twice that whatever a search finds by luck in one copy is confirmed by the other."""
    kept = KeptEnds(size, len(values))
    kept.feed(values)
    stretch = kept.longest()
    return stretch is not None and stretch.length > len(values) // 30 and kept.log_p(stretch.length) < _BEYOND_CHANCE


class SumSearch(Prefix, ABC):
    plainness = Plainness.FORMULA

    def __init__(self, size: int) -> None:
        super().__init__(MOST_VALUES, size)

    @abstractmethod
    def propose(self, values: np.ndarray) -> Iterable[Relation]:
        """Sums worth trying, with offsets that rise from 0."""

    @abstractmethod
    def explain(self, relation: Relation) -> tuple[str, str, dict[str, Any]]:
        """For a law: the words before it, the sentence after it, and figures."""

    def outcomes(self) -> list[Outcome]:
        if self.count < (needed := least_values(self.size)):
            return [too_short(needed, self.count)]
        values, seen = self.items().astype(np.int64), searched_part(self.count)
        tried = [
            (each, favoured_by(sums_of(each, values[:seen][-_MOST_PLACES - each.span :]) % each.modulus, each.modulus))
            for each in dict.fromkeys(map(_in_lowest_terms, self.propose(values[:seen])))
            if each.modulus > 1 and len(each.terms) > 1
        ]
        most = max((favoured.gain for _, favoured in tried), default=0.0)
        if most <= 0:
            return [Outcome(self.count, 0, 0.0, "")]
        # Multiples of a law hold too, and reach further back.
        good = [pair for pair in tried if pair[1].gain >= _NEARLY_AS_GOOD * most]
        relation, favoured = min(good, key=lambda pair: (pair[0].span, -pair[1].gain))
        sums = sums_of(relation, values)
        held = favoured.holds(sums % relation.modulus)
        always_new = math.gcd(relation.terms[-1][0], relation.modulus) == 1
        fresh = held[seen - relation.span :] if always_new else held[seen :: relation.span + 1]
        hits = int(fresh.sum())
        log_p = tails.binomial(hits, len(fresh), favoured.chance).high
        if log_p > WORTH_A_LOOK or not _wraps(sums[held], relation.modulus) or is_replayed(values, self.size):
            return [no_law(self.count, hits, log_p)]
        shuffled, *shifted = _controls(relation, favoured, values, sums)
        if not _beats(held, favoured.chance, shuffled):
            return [no_law(self.count, hits, log_p)]
        rival = max(favoured.chance, shuffled, *shifted)
        is_law = _beats(held, favoured.chance, rival) and held.mean() - rival >= _LEAST_ADVANTAGE
        return [self._stated(Outcome(self.count, hits, log_p, "", harmful=True), relation, favoured, held, is_law)]

    def _stated(
        self, found: Outcome, relation: Relation, favoured: Favoured, held: np.ndarray, is_law: bool
    ) -> Outcome:
        """A faint or blunt bias is told as it was measured. It may be the blur of a law with other lags."""
        shift = self.origin * sum(factor for factor, _ in relation.terms)
        terms = [(factor, offset - relation.span) for factor, offset in reversed(relation.terms)]
        formula = f"{sum_text(terms)}, modulo {relation.modulus},"
        if len(terms) > _MOST_SPELLED:
            formula = (
                f"a signed sum of {len(terms)} values from x[n-{relation.span}] to x[n], modulo {relation.modulus},"
            )
        fact = (
            f"{formula} is {favoured.words(shift)} in {extent(int(held.sum()), len(held), 'places')}, "
            f"where chance gives {100 * favoured.chance:.3g}%"
        )
        if not is_law:
            finding = f"The values depend on each other, though by no sharp rule: {fact}."
            return replace(found, finding=finding, insight=Insight.PATTERN)
        before, after, detail = self.explain(relation)
        law = favoured.detail(shift) | {
            "terms": [list(term) for term in relation.terms],
            "differences": 0,
            "modulus": relation.modulus,
            "origin": self.origin,
            "checked": len(held),
            "share": float(held.mean()),
        }
        found = replace(found, finding=f"{before}: {fact}. {after}", detail=detail | {"law": law}, insight=Insight.LAW)
        return replace(found, plainness=self.plainness, generates=len(terms) > 2)


def _in_lowest_terms(relation: Relation) -> Relation:
    """Without a common factor or terms that vanish, and with a positive last coefficient."""
    common = math.gcd(relation.modulus, *(factor for factor, _ in relation.terms))
    modulus = relation.modulus // common
    terms = [(factor // common, offset) for factor, offset in relation.terms if factor // common % modulus]
    sign = -1 if terms and terms[-1][0] < 0 else 1
    return Relation(tuple((sign * factor, offset - terms[0][1]) for factor, offset in terms), modulus)


def _beats(held: np.ndarray, chance: float, rival: float) -> bool:
    """Whether it holds more often than a control does, by a good part of what it has over chance."""
    share, rival = float(held.mean()), max(chance, rival)
    if share - rival <= max(0.0, share - chance) / 3:
        return False
    return tails.binomial(int(held.sum()), len(held), rival).high < _BEYOND_CHANCE


def _wraps(sums: np.ndarray, modulus: int) -> bool:
    """Whether the modulus plays a part. A sum that is nearly constant without it is a smooth signal, or an echo."""
    low, high = np.quantile(sums, [0.01, 0.99])
    return bool(high - low >= modulus)


def _controls(relation: Relation, favoured: Favoured, values: np.ndarray, sums: np.ndarray) -> Iterable[float]:
    """How often it holds for the values in random order, and with one term a little out of place.

    Uneven or slowly changing values make almost any sum favour some residues.
    """
    shuffled = np.random.default_rng(len(sums)).permutation(values)
    yield float(favoured.holds(sums_of(relation, shuffled) % relation.modulus).mean())
    terms = relation.terms
    for factor, offset in {terms[0], terms[len(terms) // 2], terms[-1]}:
        others = sums - factor * values[offset : offset + len(sums)]
        for shift in _SHIFTS:
            moved = others + factor * np.roll(values, -offset - shift)[: len(sums)]
            yield float(favoured.holds(moved % relation.modulus).mean())
