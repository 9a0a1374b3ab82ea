"""Finds too few different values in a short sample, or too many, as when they are drawn without replacement.

Statistic: the number of different values. Null: the draws that it takes to see so many are a sum of independent
geometric waits, whose tails Chernoff's inequality bounds. For ranges from 16 to 2^24, and up to 8 draws for each value.
Reference: Knuth, The Art of Computer Programming 2, section 3.3.2 I.
"""

from typing import ClassVar

import numpy as np

from battery.empirical.accumulators.prefix import Prefix
from battery.engine.kinds import holds_outcomes
from battery.nulls.occupancy import distinct_tails
from battery.nulls.spacings import expected_repeats
from battery.outcome import Insight, Kind, Outcome, too_short
from battery.quantities import about

_LEAST = 8
_MOST = 2**18
_DRAWS_A_VALUE = 8  # with more, the counts of single values tell more
_SHARE = 0.05


class Distinct:
    family: ClassVar[str] = "distinct-values"
    kind: ClassVar[Kind] = "distribution"

    def start(self, size: int) -> "_Seen | None":
        return _Seen(min(_MOST, _DRAWS_A_VALUE * size + 1), size) if 16 <= size < 2**24 else None


class _Seen(Prefix):
    def outcomes(self) -> list[Outcome]:
        n = self.count
        if n < _LEAST:
            return [too_short(_LEAST, n)]
        if n > _DRAWS_A_VALUE * self.size:
            return []
        ordered = np.sort(self.items())
        different = 1 + int(np.count_nonzero(ordered[1:] != ordered[:-1]))
        first, end = self.judged_range(n, int(ordered[0]), int(ordered[-1]) + 1, self.size)
        both, expected = distinct_tails(different, n, end - first), n - expected_repeats(n, end - first)
        sample = f"the {'first ' * self.done}{n:,} values"
        if different == n:
            finding = (
                f"None of {sample} repeats another, where about {about(n - expected)} would: as when values are "
                "drawn without replacement, or a generator outputs its whole state."
            )
        else:
            finding = (
                f"Among {sample} there are {different:,} different ones, where about {about(expected)} would be "
                f"expected: too {'few' if both.too_low else 'many'}."
            )
        detail = {"expected_count": expected, "too_good": not both.too_low}
        insight = Insight.SYMPTOM if both.too_low else Insight.PATTERN
        share = _SHARE if holds_outcomes(self.size) else 0.0
        return [Outcome(n, different, both.two_sided, finding, detail, insight, ignores_order=True, share=share)]
