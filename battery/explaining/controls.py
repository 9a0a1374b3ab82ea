"""Which rejections owe nothing to the order of the values. Each test is run again on a shuffled sample.

A test's null is that the values are uniform and independent, so uneven values alone can make it reject. Its finding
stands as a claim about their order only if shuffling removes the evidence.
"""

import functools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from battery.engine.lanes import Lane
from battery.engine.plan import Row, Share
from battery.engine.views import BITS, Block, Regrouped
from battery.explaining.sample import Sample
from battery.outcome import Outcome, skipped

# Natural logarithms of p-values.
_QUIET = -7.0
_UNUSUAL = -12.0
_CERTAIN = -21.0
_DECISIVE = -40.0
_FURTHER_SHUFFLES = 2


class Replay:
    """Rows run afresh on one array, each at most once."""

    def __init__(self, values: np.ndarray, sample: Sample) -> None:
        self.block, self._low = Block(values, sample.size), sample.low
        self._outcomes: dict[str, dict[str, Outcome]] = {}

    def outcome(self, row: Row, test: str) -> Outcome:
        if row.name not in self._outcomes:
            lane = Lane.open(replace(row, share=Share()), self.block.size, self._low)
            assert lane is not None
            lane.feed(self.block, self.block.values.nbytes)
            lane.evaluate()
            self._outcomes[row.name] = {outcome.test: outcome for outcome in lane.outcomes}
        return self._outcomes[row.name].get(test, skipped(""))

    def log_p(self, row: Row, test: str) -> float | None:
        return self.outcome(row, test).log_p


class Controls:
    def __init__(self, sample: Sample, log_level: float) -> None:
        self._sample, self._log_level = sample, log_level
        self._as_given = Replay(sample.values, sample)

    @functools.cached_property
    def _shuffled(self) -> Replay:
        return Replay(self._sample.shuffled(), self._sample)

    @functools.cached_property
    def _reshuffled(self) -> list[Replay]:
        return [Replay(self._sample.shuffled(trial + 1), self._sample) for trial in range(_FURTHER_SHUFFLES)]

    def law_stands(self, row: Row, outcome: Outcome) -> bool:
        """A search has tried its law on its own items in other orders. But items cut from one value move together."""
        if row.view != BITS and not isinstance(row.view, Regrouped):
            return True
        shuffled = self._shuffled.outcome(row, outcome.test).detail.get("law")
        return not shuffled or shuffled["share"] < 0.75 * (outcome.detail.get("law") or {"share": 1})["share"]

    def rejects_shuffled(self, row: Row, outcome: Outcome) -> bool:
        """Beyond doubt, which shows that the values are uneven even if no test of that has seen it."""
        return "matched" not in outcome.detail and (self._shuffled.log_p(row, outcome.test) or 0.0) < _CERTAIN

    def survives(self, row: Row, outcome: Outcome, unevenness: float | None) -> bool:
        """`unevenness` is the logarithm of the p-value that shows the values to be uneven, if any does."""
        if "matched" in outcome.detail:
            return unevenness is None or self._coincidence(row, outcome) < self._log_level
        shuffled = self._shuffled.log_p(row, outcome.test)
        if unevenness is None:
            return (shuffled or 0.0) > _UNUSUAL
        if (shuffled or 0.0) <= _QUIET or outcome.kind == "structure":  # a search among uneven values is erratic
            return False
        if shuffled is not None and (self._as_given.log_p(row, outcome.test) or 0.0) < _DECISIVE:
            return all((replay.log_p(row, outcome.test) or 0.0) > _QUIET for replay in self._reshuffled)
        # The sample is too short to tell, but a faint bias cannot give so much more evidence than it left itself.
        return not self._sample.whole and (outcome.log_p or 0.0) < 10 * unevenness + _DECISIVE

    def far_weaker_shuffled(self, tests: Sequence[tuple[Row, Outcome]]) -> Outcome | None:
        """A test that rejects every order, but the true one far more than any other."""

        def stands_out(row: Row, test: str, replay: Replay) -> bool:
            shuffled = replay.log_p(row, test)
            return shuffled is not None and (self._as_given.log_p(row, test) or 0.0) < 3 * shuffled - 100

        for row, outcome in tests:
            comparable = "matched" not in outcome.detail and outcome.kind == "distribution"
            if (
                comparable
                and stands_out(row, outcome.test, self._shuffled)
                and all(stands_out(row, outcome.test, replay) for replay in self._reshuffled)
            ):
                return outcome
        return None

    def _coincidence(self, row: Row, outcome: Outcome) -> float:
        """A bound on the chance that so many items equal earlier ones, given how often the commonest occurs."""
        items = self._as_given.block[row.view]
        if not len(items):
            return 0.0
        commonest, matched = int(np.unique(items, return_counts=True)[1].max()), outcome.detail["matched"]
        log_p = math.log(outcome.detail.get("comparisons", 2 * outcome.n)) + matched * math.log(commonest / len(items))
        if outcome.detail.get("period", 1) == 1 and "distance" not in outcome.detail and matched < outcome.n:
            # The other items would all have had to miss this stretch.
            missed = (len(items) - commonest) * math.log1p(-matched / outcome.n)
            log_p = min(log_p, math.log(2 * (outcome.n - matched)) + missed)
        return log_p
