"""Finds outcomes made from a congruential generator whose modulus is a power of two, as are drand48, Java's Random and
the rand() of many C libraries.

A difference of values 2^j apart cancels j + 2 bits of such a state, whatever the multiplier. A few such differences in
turn cancel it all, and leave only what rounding to the range added.
Statistic: how often the best chain of differences takes its favoured residues on later values. Null: exact binomial.
For outcomes, from 128 values and 400 bits.
Reference: Knuth, The Art of Computer Programming 2, section 3.2.1.3, on potency.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from battery.empirical.scaled.residues import crowding
from battery.empirical.scaled.sums import SumSearch
from battery.empirical.structure.relations import Relation
from battery.engine.kinds import holds_outcomes
from battery.outcome import Kind

_PLACES = 2048
_FIRST_LAGS = 5
_LONGEST_MIXED, _LONGEST_EVEN = 6, 12  # chains of several lags, and of one
_PROPOSED = 4


class DoublingDifferences:
    family: ClassVar[str] = "doubling-differences"
    kind: ClassVar[Kind] = "structure"

    def start(self, size: int) -> "_Search | None":
        return _Search(size) if holds_outcomes(size) else None


class _Search(SumSearch):
    def propose(self, values: np.ndarray) -> Iterator[Relation]:
        fewest = min(_PLACES, len(values) // 5)
        scores: dict[tuple[int, ...], float] = {}

        def extend(series: np.ndarray, chain: tuple[int, ...], lag: int) -> None:
            chain = (*chain, lag)
            if (
                lag
                and len(series) - lag >= fewest
                and len(chain) <= (_LONGEST_EVEN if lag == chain[0] else _LONGEST_MIXED)
            ):
                series = series[lag:] - series[:-lag]
                latest = series[None, -_PLACES:] % self.size
                scores[chain] = float(crowding(latest, self.size)[0]) * latest.size
                extend(series, chain, lag)
                extend(series, chain, lag // 2)

        longest = 1 << (len(values) - fewest).bit_length() - 1
        for halvings in range(_FIRST_LAGS):
            extend(values, (), longest >> halvings)
        for chain in sorted(scores, key=scores.__getitem__, reverse=True)[:_PROPOSED]:
            yield Relation(_terms(chain), self.size)

    def explain(self, relation: Relation) -> tuple[str, str, dict[str, Any]]:
        after = (
            "A congruential generator whose modulus is a power of two leaves this when its words are scaled or taken "
            "modulo the range."
        )
        step = int(np.gcd.reduce([offset for _, offset in relation.terms]))
        return f"The values obey a law among those {step:,} places apart", after, {"lag": step}


def _terms(chain: tuple[int, ...]) -> tuple[tuple[int, int], ...]:
    factors = Counter({0: 1})
    for lag in chain:
        later = Counter({offset + lag: factor for offset, factor in factors.items()})
        later.subtract(factors)
        factors = later
    return tuple((factors[offset], offset) for offset in sorted(factors) if factors[offset])
