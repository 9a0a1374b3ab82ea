"""An order, which is a job with its means, and how it is carried out in whichever thread or process it reaches."""

import contextlib
import math
import sys
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from battery.campaign.checkpoints import Checkpoint
from battery.campaign.jobs import Job, Origin
from battery.data.stream import Stream
from battery.engine.state import RunState
from battery.errors import InputError
from battery.sources.generated import GeneratorStream
from battery.sources.reversal import ReversedStream
from battery.stopping import Stop
from battery.suite_run import audit_stream
from battery.suites.catalogue import find_suite
from battery.timely import open_in_time
from reports.errors import RecordError
from reports.record import Run
from reports.text import printable

RunDocument = dict[str, Any]

WORTH_SAVING_SECONDS = 1.0  # less work is cheaper to repeat than a checkpoint is to write


class Abandoned(BaseException):
    """The campaign has stopped, and wants no result."""


class Halt:
    """Lets a campaign end the runs that are under way."""

    def __init__(self) -> None:
        self._requested = False
        self._streams: set[Stream] = set()
        self._lock = threading.Lock()

    def request(self) -> None:
        with self._lock:
            self._requested = True
            for stream in self._streams:
                with contextlib.suppress(Exception):
                    stream.close()  # ends a read that is waiting for data

    def check(self, *_progress: object) -> None:
        if self._requested:
            raise Abandoned

    @contextlib.contextmanager
    def watching(self, stream: Stream) -> Iterator[None]:
        with self._lock:
            self._streams.add(stream)
        try:
            yield
        finally:
            with self._lock:
                self._streams.discard(stream)


@dataclass(frozen=True)
class Order:
    """A job, and the means that it may use."""

    job: Job
    threads: int = 1
    checkpoint: Checkpoint | None = None
    working_folder: str = ""


def perform(order: Order, halt: Halt) -> RunDocument:
    """The run as plain data. A source's crash is a run with the verdict "error"; a full disk is raised."""
    job = order.job
    halt.check()
    if job.fault:
        return job.error_run(job.fault).to_dict()
    try:
        with Stop(job.options.max_time) as stop:
            run = _check_sampler(job.sampler, job) if job.sampler else _audit(order, halt, stop)
    except RecordError:
        raise
    except (Exception, SystemExit) as error:
        run = job.error_run(str(error) if isinstance(error, InputError) else f"It raised {error!r}.")
    return run.to_dict()


def _check_sampler(name: str, job: Job) -> Run:
    from battery.fit.registered import check_registered

    run = check_registered(name, job.source, job.seed, job.options.alpha)
    run.sampler["generator"] = job.label or job.name
    return run


def _audit(order: Order, halt: Halt, stop: Stop) -> Run:
    job, options, checkpoint = order.job, order.job.options, order.checkpoint
    suite = find_suite(options.suite, options.tests)
    stream, state = _open(order, halt, stop)
    settings = options.settings(order.threads, halt.check)
    if checkpoint:
        generator = stream.generator if job.origin is Origin.BUILT_IN else None

        def save(reached: RunState) -> None:
            if reached.seconds >= WORTH_SAVING_SECONDS:
                checkpoint.save(reached, generator)

        settings = replace(settings, on_checkpoint=save)
    with halt.watching(stream):
        run = audit_stream(stream, suite, settings, state, _tell)
    run.source = job.title if job.label else run.source
    run.command = replace(job, options=options.repeating(run)).command
    return run


def _tell(sentence: str) -> None:
    """This may be a process of its own, from which only standard error reaches the user."""
    print(printable(sentence), file=sys.stderr)


def open_job(job: Job) -> Stream:
    return _as_tested(job, open_in_time(job.source, job.seed, job.reading, job.options.max_bytes))


def _as_tested(job: Job, stream: Stream) -> Stream:
    return ReversedStream(stream) if job.options.reverse_bits else stream


def _open(order: Order, halt: Halt, stop: Stop) -> tuple[Stream, RunState | None]:
    """The stream, at the last checkpoint if there is one."""
    job = order.job
    from_start = partial(open_job, job)
    if saved := order.checkpoint and order.checkpoint.load():
        state, generator = saved
        allowed = stop.seconds
        left = allowed and max(allowed - state.seconds, 1e-9)
        if generator:
            stop.restart(left)
            return _as_tested(job, GeneratorStream(generator)), state
        stop.restart(allowed and math.inf)  # reading past what was tested has been paid for
        with contextlib.ExitStack() as cleanup:
            stream = cleanup.enter_context(from_start())
            if _skip_to(state, stream, halt):
                cleanup.pop_all()
                stop.restart(left)
                return stream, state
        stop.restart(allowed)
    return from_start(), None


def _skip_to(state: RunState, stream: Stream, halt: Halt) -> bool:
    """Read past what was tested, where the source's state cannot be saved. False if it now begins differently."""
    head = np.empty(len(state.evidence.head), stream.dtype)
    if stream.fill(head) < len(head) or not np.array_equal(head, state.evidence.head):
        return False
    buffer = np.empty(2**19, stream.dtype)
    for position in range(len(head), state.position.values, len(buffer)):
        halt.check()
        part = buffer[: state.position.values - position]
        if stream.fill(part) < len(part):
            return False
    return True
