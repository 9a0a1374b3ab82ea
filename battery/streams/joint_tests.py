"""Puts streams through the checks, and judges all their outcomes under one alpha."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from battery.data.stream import Stream
from battery.engine.plan import Suite
from battery.engine.single_pass import Settings, run_suite
from battery.outcome import Insight, Outcome
from battery.streams.lockstep import Pieces, Rows, interleaved, side_by_side
from battery.streams.overlap import OverlapSearch
from battery.streams.pairs import PairWeights
from battery.streams.starts import Starts
from battery.verdicts import Judgement, judge

FAMILIES = {
    "overlap": "Finds streams that are the same, or that run into each other or themselves at any offset.",
    "pair-xor": "Finds two streams whose values, taken side by side, differ in too few or too many bits.",
    "first-outputs": "Runs the suite on the first value of each of many streams, to find seeds that show through.",
    "across-streams": "Runs the suite on the first values of many streams, then their second values, and so on.",
    "interleaved": "Runs the suite on long streams interleaved, to find any dependence between them.",
}


class JointTests:
    def __init__(self, suite: Suite, settings: Settings) -> None:
        self._suite, self._settings = suite, replace(settings, progress=None)
        self._progress: Callable[[int, int | None], None] = settings.progress or (lambda done, total: None)
        self._overlaps: list[Outcome] = []
        self._from_suite: list[Outcome] = []
        self._pairs: PairWeights | None = None
        self.lengths: list[int] = []  # the values read from each long stream

    def add_long_streams(self, streams: Sequence[Stream], labels: Sequence[str], length: int) -> None:
        first = streams[0]
        search, pairs = OverlapSearch(labels, first.size), PairWeights(labels, first.size)
        self._pairs, self.lengths = pairs, [0] * len(streams)

        def tapped() -> Iterator[Rows]:
            for rows in side_by_side(streams, length):
                search.feed(rows)
                pairs.feed(rows)
                self.lengths = [count + len(row) for count, row in zip(self.lengths, rows, strict=True)]
                self._progress(sum(self.lengths) * first.dtype.itemsize, length * len(streams) * first.dtype.itemsize)
                yield rows

        blocks = tapped()
        context = f"With the {len(labels)} streams of {_extent(labels)} interleaved"
        self._add_suite("interleaved", context, interleaved(blocks), first.low, first.high)
        for _ in blocks:  # the suite may have wanted less than the other checks do
            pass
        self._overlaps.append(replace(search.outcome(), test="overlap", family="overlap"))

    def add_starts(self, starts: Starts) -> None:
        search = OverlapSearch(starts.labels, starts.high - starts.low + 1)
        search.feed(list(starts.values))
        self._overlaps.append(replace(search.outcome(), test="overlap-of-starts", family="overlap"))
        extent, bounds = _extent(starts.labels), (starts.low, starts.high)
        self._add_suite("first-outputs", f"Taking the first output of {extent}", [starts.values[:, 0]], *bounds)
        context = f"Taking each of the first {starts.values.shape[1]} outputs across {extent}"
        self._add_suite("across-streams", context, starts.values.T, *bounds)

    def judgement(self) -> Judgement:
        outcomes, alpha = list(self._overlaps), self._settings.alpha
        if self._pairs:
            tested = sum(outcome.log_p is not None for outcome in outcomes + self._from_suite) + 2
            totals, histograms = self._pairs.outcomes(level=alpha / tested)
            outcomes.append(replace(totals, test="pair-xor-mean", family="pair-xor"))
            outcomes.append(replace(histograms, test="pair-xor-histogram", family="pair-xor"))
            if totals.log_p is None:  # a pass would say nothing of the streams' independence
                return judge(outcomes, alpha)
        return judge(outcomes + self._from_suite, alpha)

    def alone(self, stream: Stream, length: int) -> Judgement:
        """The suite on one stream, to tell a flaw of the generator from a flaw of its seeding."""
        limit = min(length * stream.dtype.itemsize, self._suite.max_bytes or 2**64)
        return run_suite(stream, self._suite, replace(self._settings, max_bytes=limit))[1]

    def _add_suite(self, family: str, context: str, pieces: Iterable[np.ndarray], low: int, high: int) -> None:
        state, _ = run_suite(Pieces(pieces, low, high), self._suite, self._settings)
        for outcome in state.outcomes():
            finding = outcome.finding
            if finding and outcome.log_p is not None:
                finding = f"{context}: {finding[0].lower()}{finding[1:]}"
            # Only an overlap accounts for everything else.
            insight = min(outcome.insight, Insight.LAW)
            renamed = replace(outcome, test=f"{family}/{outcome.test}", family=family)
            self._from_suite.append(replace(renamed, finding=finding, insight=insight))


def _extent(labels: Sequence[str]) -> str:
    return f"{labels[0]} {'and' if len(labels) == 2 else 'to'} {labels[-1]}"
