"""Finds outcomes that follow the sum or difference of two earlier ones, as when a lagged generator such as C's rand()
is scaled to a few values or taken modulo their number, and reports the lags.

With z = exp(2 pi i h x / k), such a law biases z[n] conj(z[n-r]) conj(z[n-s]) or the form with one conjugate. h = 1
sees scaling. After `%`, a carry turns the product by some angle, and h = 1 or 2 keeps half of the bias whatever it is.
The top bit of a sum hides the law from any three coins, but not from the four at lags 0, 2r, s and r + s.
Statistic: how often the best sum takes its favoured residues on later values. Null: exact binomial. For outcomes, from
128 values and 400 bits.
Reference: Marsaglia and Tsay, Matrices and the structure of random number sequences, 1985, for the generators.
"""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from battery.empirical.scaled.lag_search import quadruple_lags, triple_lags
from battery.empirical.scaled.sums import SumSearch
from battery.empirical.structure.relations import Relation
from battery.engine.kinds import holds_outcomes
from battery.outcome import Kind, Plainness


class LaggedSums:
    family: ClassVar[str] = "lagged-sums"
    kind: ClassVar[Kind] = "structure"

    def start(self, size: int) -> "_Search | None":
        return _Search(size) if holds_outcomes(size) else None


class _Search(SumSearch):
    plainness = Plainness.GENERATOR

    def propose(self, values: np.ndarray) -> Iterator[Relation]:
        size, values = self.size, values[-(2**14) :]
        for harmonic in (1, 2)[: size // 2]:
            series = np.exp(2j * np.pi * harmonic / size * values)
            for (r, s), sign in triple_lags(series.real if 2 * harmonic == size else series):
                if r != s:
                    yield self._relation({0: 1, r: -1, s: sign})
        if size == 2:
            for r, s in quadruple_lags(values):
                if s not in (r, 2 * r):
                    yield self._relation({0: 1, 2 * r: -1, s: -1, r + s: -1})

    def _relation(self, by_lag: dict[int, int]) -> Relation:
        span = max(by_lag)
        return Relation(tuple((by_lag[lag], span - lag) for lag in sorted(by_lag, reverse=True)), self.size)

    def explain(self, relation: Relation) -> tuple[str, str, dict[str, Any]]:
        lags = [relation.span - offset for _, offset in relation.terms[:-1]]
        if len(lags) == 3:
            lags = next([r // 2, s] for r in lags for s in lags if r % 2 == 0 and {r, s, r // 2 + s} == set(lags))
        long, short = sorted(lags, reverse=True)
        after = (
            "A lagged generator leaves this when its words are scaled or taken modulo the range, and earlier values "
            "then help to predict later ones."
        )
        return f"The values obey a law with lags {short} and {long}", after, {"lags": [long, short]}
