"""A suite's row at work on one stream: which blocks it takes, and its outcomes under the row's name."""

import math
import time
import zlib
from dataclasses import replace

from battery.engine.plan import Accumulator, QuotesValues, Row
from battery.engine.sequences import is_within_values, sequence_of
from battery.engine.views import Block, Regrouped, Values
from battery.outcome import Insight, Outcome
from battery.ranges import word_dtype


class Lane:
    def __init__(self, row: Row, accumulator: Accumulator, source_size: int, low: int) -> None:
        self.row = row
        self.accumulator = accumulator
        self.source_size = source_size
        self.low = low
        self.done_at: int | None = None  # the length of the stream, in bytes, when it had had enough
        self.outcomes: list[Outcome] = []
        self.cpu_seconds = 0.0
        self._fresh = True
        # Costs go by values, and a source of single bytes has four times as many for its length.
        narrowness = max(1, 4 // word_dtype(source_size).itemsize)
        self._one_in = row.share.one_in * (narrowness if row.share.one_in > 1 else 1)
        # Tests that take one block in several take turns by view, so that a view is still made only once.
        self._turn = zlib.crc32(row.view.key.partition("/")[0].encode())

    @classmethod
    def open(cls, row: Row, source_size: int, low: int = 0, inferred: bool = False) -> "Lane | None":
        """None where the row means nothing for a source of this range."""
        size = row.view.size(source_size)
        accumulator = row.test.start(size) if size else None
        if isinstance(accumulator, QuotesValues) and not row.view.of_bits and size == source_size:
            accumulator.origin, accumulator.inferred = low, inferred
            accumulator.stride = row.view.stride if isinstance(row.view, Values) else 1
        return cls(row, accumulator, source_size, low) if accumulator else None

    def wants(self, index: int, offset: int) -> bool:
        """Whether it takes the block with this number, which begins `offset` bytes into the stream."""
        share = self.row.share
        if self.done_at is not None or offset < share.start:
            return False
        return offset < share.start + share.head or (self._one_in > 0 and (index + self._turn) % self._one_in == 0)

    def rests_until(self, index: int, offset: int, block_bytes: int) -> float:
        """How far, at least, the stream goes before it takes another block, from this one on. Blocks never shrink."""
        share = self.row.share
        if self.done_at is None and offset < share.start + share.head:
            return max(offset, share.start)
        if self.done_at is not None or not self._one_in:
            return math.inf
        return offset + -(index + self._turn) % self._one_in * block_bytes

    def feed(self, block: Block, end: int) -> None:
        if self.done_at is not None:
            return
        began = time.thread_time()
        items = block[self.row.view]
        if len(items):
            self.accumulator.feed(items)
            self._fresh = True
        if self.accumulator.done:
            self.done_at = end
        self.cpu_seconds += time.thread_time() - began

    def evaluate(self) -> None:
        if self._fresh:
            began = time.thread_time()
            self.outcomes = [self._named(outcome) for outcome in self.accumulator.outcomes()]
            self._fresh = False
            self.cpu_seconds += time.thread_time() - began

    def _named(self, outcome: Outcome) -> Outcome:
        row = self.row
        name = f"{row.name}-{outcome.test}" if outcome.test else row.name
        outcome = replace(outcome, test=name, family=row.test.family, kind=row.test.kind)
        if "needs_items" in outcome.detail:
            detail = dict(outcome.detail)
            detail["needs_values"] = self._values_for(detail.pop("needs_items"))
            return replace(outcome, finding=f"Needs about {detail['needs_values']:,} values.", detail=detail)
        if law := outcome.detail.get("law"):
            law = law | {"sequence": sequence_of(row.view, self.source_size) | law.get("sequence", {})}
            outcome = replace(outcome, detail=outcome.detail | {"law": law})
        if not is_within_values(row.view, self.source_size):
            outcome = replace(outcome, ignores_order=False)
        if row.view.of_bits and not isinstance(row.view, Regrouped):
            outcome = replace(outcome, generates=False)  # a law of some bits leaves the others unexplained
        if outcome.log_p is not None and row.view.passes_over_values(self.source_size):
            outcome = replace(outcome, insight=Insight.SYMPTOM)  # nobody chose these bits, so they explain little
        return replace(outcome, finding=self._worded(outcome))

    def _values_for(self, items: int) -> int:
        """How long the stream must be for its share to hold this many items."""
        share, width = self.row.share, word_dtype(self.source_size).itemsize
        taken = math.ceil(items / self.row.view.items_per_value(self.source_size))
        passed_over = max(0, taken - share.head // width) * max(0, self._one_in - 1)
        return share.start // width + taken + passed_over

    def _worded(self, outcome: Outcome) -> str:
        view = self.row.view
        finding = outcome.finding.replace("{view}", view.words).removeprefix("In the values, ")
        remarks = []
        if view.of_bits and self.low:
            remarks.append(f"bits are those of each value {'less' if self.low > 0 else 'plus'} {abs(self.low)}")
        if view.passes_over_values(self.source_size) and not outcome.ignores_order:
            remarks.append("places count only the values that tests of bits keep")
        if finding and outcome.log_p is not None and remarks:
            finding = f"{finding.removesuffix('.')} ({'; '.join(remarks)})."
        return finding[:1].upper() + finding[1:]
