"""One pass of a stream through a table. The stream is read on one thread, and the table is filled on another."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from battery.collisions.plan import Part
from battery.collisions.table import Count, Table
from battery.data.stream import Stream
from battery.engine.state import Position
from generators.isolation import clocks

_BLOCK = 2**16  # stays in the cache between being made and being sieved
_BATCH = 2**19
_HEAD_VALUES = 1024
_BETWEEN_REPORTS = 0.2  # seconds


class Search:
    """`report` gets the number of values read, a few times a second."""

    def __init__(self, stream: Stream, part: Part, threads: int, report: Callable[[int], None]) -> None:
        self._stream, self._table, self._report = stream, Table(part), report
        self._threads = threads
        self._block = stream.new_block(_BLOCK)
        self._batches = [np.empty(_BATCH + _BLOCK, np.uint64) for _ in range(2)]
        self._waiting = 0  # in the first batch
        self._under_way: Future | None = None
        self.values = 0
        self.stopped = ""
        self.head_digest = ""
        self.filling_seconds = self.filling_cpu_seconds = 0.0
        # So that compiling is not taken for the pace of the run.
        self._table.look_up(self._batches[0][: self._table.sieve(self._block[:0], self._batches[0])])

    @property
    def pace(self) -> float:
        """The source's seconds for each value."""
        return self.filling_seconds / max(1, self.values - _BLOCK)

    def counts(self, looks: Sequence[int]) -> Iterator[Count]:
        """One for each look. If the stream or the time ends first, the last is for what was read."""
        with ThreadPoolExecutor(1) as pool:
            for look in looks:
                self._read_to(look, pool)
                self._hand_over(None)
                yield self._table.count(self.values)
                if self.stopped:
                    return

    def _read_to(self, look: int, pool: ThreadPoolExecutor) -> None:
        stop, reported = self._stream.stop, time.perf_counter()
        while self.values < look and not self.stopped:
            block, began, cpu_began = self._block[: look - self.values], time.perf_counter(), clocks.thread_time()
            count = self._stream.fill(block)
            now = time.perf_counter()
            if self.values:  # the first may include compiling
                self.filling_seconds += now - began
                self.filling_cpu_seconds += clocks.thread_time() - cpu_began
            else:
                self.head_digest = Position().after(block[: min(count, _HEAD_VALUES)]).digest
            self.values += count
            self._waiting += self._table.sieve(block[:count], self._batches[0][self._waiting :])
            if self._waiting >= _BATCH:
                self._hand_over(pool if self._threads > 1 else None)
            if now - reported > _BETWEEN_REPORTS and self.filling_seconds:
                self._report(self.values)
                reported = now
            self.stopped = "end of input" if count < len(block) and not stop.cut else stop.reason

    def _hand_over(self, pool: ThreadPoolExecutor | None) -> None:
        if self._under_way:
            self._under_way.result()
        batch, self._waiting, self._under_way = self._batches[0][: self._waiting], 0, None
        self._batches.reverse()
        if pool:
            self._under_way = pool.submit(self._table.look_up, batch)
        else:
            self._table.look_up(batch)
