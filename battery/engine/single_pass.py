"""One pass over a stream: read a block, hand it to every test that wants it, and judge at checkpoints."""

import contextlib
import copy
import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from battery.data.stream import Stream
from battery.engine.budget import FIRST_LOOK_BYTES, budget
from battery.engine.evidence import Evidence
from battery.engine.lanes import Lane
from battery.engine.machine import available_cores
from battery.engine.plan import KiB, MiB, Suite
from battery.engine.scheduler import Scheduler
from battery.engine.state import Position, RunState
from battery.engine.views import Block
from battery.errors import InputError
from battery.stopping import Stop
from battery.verdicts import DEFAULT_ALPHA, Judgement
from generators.compiled import expect_much_work
from generators.isolation import clocks

# Every stream is cut at the same places, so results cannot depend on how its values arrive.
FIRST_BLOCK_BYTES = 64 * KiB
LARGEST_BLOCK_VALUES = 2**19
BLOCKS_IN_FLIGHT = 8
# After a stop, a source may still hand over what had arrived: its look-ahead, and a pipe's content.
BACKLOG_VALUES = 2**22
LONG_RUN_BYTES = 64 * MiB


@dataclass(frozen=True)
class Settings:
    """`stop_on` lists the verdicts that end a doubling run. `progress` gets the bytes read and their limit.

    `on_law` gets the finding when such a run first sees a linear law, and goes on.
    """

    alpha: float = DEFAULT_ALPHA
    max_bytes: int | None = None
    max_time: float | None = None
    threads: int | None = None
    stop_on: tuple[str, ...] = ("fail", "linear")
    progress: Callable[[int, int | None], None] | None = None
    on_checkpoint: Callable[[RunState], None] | None = None
    on_law: Callable[[str], None] | None = None


def run_suite(
    stream: Stream, suite: Suite, settings: Settings, resume: RunState | None = None
) -> tuple[RunState, Judgement]:
    """To resume, pass a state that `on_checkpoint` was given, and the stream as it stood at that moment."""
    inferred = stream.info.get("range_from") == "values"
    lanes = (Lane.open(row, stream.size, stream.low, inferred) for row in suite.rows)
    state = resume or RunState([lane for lane in lanes if lane], Evidence(stream.size))
    # Only a stop under which the stream was opened can end a read; any other acts between blocks.
    stopping = contextlib.nullcontext(stream.stop) if stream.stop.armed else Stop(settings.max_time, suite.doubling)
    with Scheduler(settings.threads or available_cores()) as scheduler, stopping as stop:
        return state, _Pass(stream, suite, settings, state, scheduler, stop).run()


class _Pass:
    def __init__(
        self,
        stream: Stream,
        suite: Suite,
        settings: Settings,
        state: RunState,
        scheduler: Scheduler,
        stop: Stop,
    ) -> None:
        self.stream, self.suite, self.settings, self.state = stream, suite, settings, state
        self.scheduler, self.stop = scheduler, stop
        self.limit = settings.max_bytes or suite.max_bytes
        self.width = stream.dtype.itemsize
        in_flight = BLOCKS_IN_FLIGHT if scheduler.has_workers else 1
        self.buffers = [stream.new_block(LARGEST_BLOCK_VALUES) for _ in range(in_flight)]
        self.recent: list[tuple[Position, Evidence]] = []
        self.unjudged: dict[Lane, None] = {}  # as an ordered set
        self.rows = frozenset(row.name for row in suite.rows)
        self.began = stop.start()
        self.backlog = BACKLOG_VALUES
        self.earlier_seconds = state.seconds

    def run(self) -> Judgement:
        self.state.stopped = ""
        while not self.state.stopped:
            self.state.stopped = self._advance() or self._checkpoint()
        self.scheduler.wait()
        self._forget_unused_blocks()
        return self._look(last=True)

    def _advance(self) -> str:
        """Read and hand out one block. Returns why to stop, if there is a reason."""
        state, before = self.state, self.state.position
        wanted = min(max(before.bytes, FIRST_BLOCK_BYTES) // self.width, LARGEST_BLOCK_VALUES)
        if self.limit:
            wanted = min(wanted, self.limit // self.width - before.values)
        self.scheduler.wait(leaving=len(self.buffers) - 1)
        if self._all_done():
            return "every test had enough"
        buffer = self.buffers[before.blocks % len(self.buffers)][:wanted]
        began = clocks.thread_time()
        try:
            count = self.stream.fill(buffer) if wanted else 0
        except InputError:
            self.scheduler.wait()
            if self._all_done():  # one thread would never have read so far
                return "every test had enough"
            raise
        if before.blocks:  # the first may include compiling
            state.filling_seconds += clocks.thread_time() - began
        if count:
            self._hand_out(buffer[:count])
        if count < wanted:
            return self.stop.reason if self.stop.cut else "end of input"
        if self.limit and state.position.bytes + self.width > self.limit:
            return "size limit"
        if self.stop.reason and self.stop.live and self.backlog > 0:
            self.backlog -= count
            return ""
        return self.stop.reason

    def _hand_out(self, values: np.ndarray) -> None:
        state, before = self.state, self.state.position
        block, end = Block(values, self.stream.size), before.bytes + values.nbytes
        if end > LONG_RUN_BYTES:
            expect_much_work()
        takers = [lane for lane in state.lanes if lane.wants(before.blocks, before.bytes)]
        self.scheduler.submit((lane, partial(lane.feed, block, end)) for lane in takers)
        # A test with all its data for the next look can be judged meanwhile, and not keep that look waiting.
        look = self._next_look(before.bytes)
        due = self._rows_due(look)
        self.unjudged.update(dict.fromkeys(takers))
        ready = [
            lane
            for lane in self.unjudged
            if lane.rests_until(before.blocks + 1, end, values.nbytes) >= (look if lane.row.name in due else math.inf)
        ]
        for lane in ready:
            del self.unjudged[lane]
        self.scheduler.submit(((lane, lane.evaluate) for lane in ready), background=True)
        state.evidence.feed(values)
        state.position = before.after(values)
        self.recent = [*self.recent[-BLOCKS_IN_FLIGHT:], (state.position, copy.copy(state.evidence))]
        if self.settings.progress:
            self.settings.progress(end, self.limit)

    def _all_done(self) -> bool:
        return not self.stream.families and all(lane.done_at is not None for lane in self.state.lanes)

    def _forget_unused_blocks(self) -> None:
        """How far reading ran ahead of the tests depends on timing, and must not show in the record."""
        if self._all_done():
            needed = max((lane.done_at or 0 for lane in self.state.lanes), default=0)
            for position, evidence in self.recent:
                if position.bytes == needed:
                    self.state.position, self.state.evidence = position, evidence
            self.state.stopped = "every test had enough"

    def _next_look(self, length: int) -> float:
        """A doubling run is judged at each doubling. Others are judged at their stages, and sketched once early on."""
        lengths = [stage.bytes for stage in self.suite.stages]
        if self.suite.doubling:
            lengths.append(max(FIRST_LOOK_BYTES, 1 << length.bit_length()))
        elif self.suite.max_bytes is not None:
            lengths.append(FIRST_LOOK_BYTES)
        return min((each for each in lengths if each > length), default=math.inf)

    def _rows_due(self, length: float) -> frozenset[str]:
        """The rows that a look at this length can reject, unless it is the last."""
        stages = (stage.rows for stage in self.suite.stages if stage.bytes == length and not self.suite.doubling)
        return next(stages, self.rows)

    def _checkpoint(self) -> str:
        length, stages = self.state.position.bytes, [stage.bytes for stage in self.suite.stages]
        if length != self._next_look(length - 1):
            return ""
        self.scheduler.wait()
        if self._all_done():
            return "every test had enough"
        known = {look["verdict"] for look in self.state.history}
        judgement = self._look()
        if any(outcome.conclusive for outcome in self.state.outcomes()):
            return "the stream repeats"
        # A law is no reason to stop before a shorter suite would have, since that one might go on to find harm.
        early = judgement.verdict == "linear" and length < max(stages, default=0)
        if self.suite.doubling and judgement.verdict in self.settings.stop_on and not early:
            return "rejected"
        if self.suite.doubling and judgement.verdict == "linear" and "linear" not in known and self.settings.on_law:
            self.settings.on_law(judgement.findings[0])
        if self.settings.on_checkpoint:
            self.settings.on_checkpoint(self.state)
        return ""

    def _look(self, last: bool = False) -> Judgement:
        due = self.rows if last else self._rows_due(self.state.position.bytes)
        lanes = [lane for lane in self.state.lanes if lane.row.name in due or lane.done_at is not None]
        self.scheduler.submit((lane, lane.evaluate) for lane in lanes)
        self.scheduler.wait()
        self.state.seconds = self.earlier_seconds + time.perf_counter() - self.began
        self.state.own_outcomes = self.stream.outcomes()
        suite = self.suite
        share, stages = budget(suite, self.state.position.bytes, last)
        judgement = self.state.judge(self.settings.alpha, share, stages, binding=suite.doubling or bool(stages))
        for result in judgement.results if suite.doubling else ():
            result.first_failed_bytes = self.state.first_failed.get(result.test)
        return judgement
