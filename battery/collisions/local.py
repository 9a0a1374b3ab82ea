"""The suite on one machine."""

import time
from collections.abc import Callable

from battery.collisions.judgement import judged_run
from battery.collisions.plan import CollisionSuite, Plan, check_free, check_memory, plan_run
from battery.collisions.search import Search
from battery.data.stream import Stream
from battery.engine.machine import available_cores
from battery.engine.single_pass import Settings
from battery.errors import InputError
from battery.quantities import format_bytes
from reports.record import Run
from reports.summary.numbers import duration

_TIMED_VALUES = 2**24
_LOOK_UP_SECONDS = 3e-8  # a miss of the cache and of the TLB, with others under way
_SIEVE_SECONDS = 3e-10


def count_collisions(stream: Stream, suite: CollisionSuite, settings: Settings, notify: Callable[[str], None]) -> Run:
    """Closes the stream. `notify` is told how long the run will take, once its first values show the source's speed."""
    with stream:
        width, threads = stream.dtype.itemsize, settings.threads or available_cores()
        plan = plan_for(stream, suite, settings.max_bytes)
        check_memory(suite.memory)
        check_free(plan.table_bytes)
        told = False

        def report(values: int) -> None:
            nonlocal told
            if not told and values:
                notify(forecast(stream, plan, search.pace, threads))
                told = True
            if settings.progress:
                settings.progress(values * width, plan.looks[-1] * width)

        search = Search(stream, plan.parts[0], threads, report)
        began = stream.stop.start()
        run = judged_run(stream, suite, plan, search.counts(plan.looks), settings.alpha)

    if not run.values and search.stopped == "end of input":
        raise InputError(f"{stream.name} holds no values.")
    run.seconds, run.stopped = round(time.perf_counter() - began, 3), search.stopped or run.stopped
    run.input["head_digest"] = search.head_digest
    describe_generator(run, stream, search.filling_cpu_seconds)
    return run


def plan_for(stream: Stream, suite: CollisionSuite, max_bytes: int | None, tables: int = 1) -> Plan:
    if not stream.suite_applies:
        raise InputError(f"The suite collisions needs independent words, and {stream.name} holds counts or draws.")
    return plan_run(stream.size, suite, max_bytes and max_bytes // stream.dtype.itemsize, tables)


def forecast(stream: Stream, plan: Plan, seconds_per_value: float, threads: int) -> str:
    values, width = plan.looks[-1], stream.dtype.itemsize
    reading = values * (seconds_per_value + _SIEVE_SECONDS)
    looking = values * plan.parts[0].width / plan.size * _LOOK_UP_SECONDS
    seconds = max(reading, looking) if threads > 1 else reading + looking
    each = f" on each of {len(plan.parts)} workers" * (len(plan.parts) > 1)
    slow = " Twice the --memory would nearly halve that." * (seconds > 3600)
    return (
        f"{stream.name} will take about {duration(seconds)} and {format_bytes(plan.table_bytes)} of memory{each}, for "
        f"{values:.2g} values ({format_bytes(values * width)}) in which {plan.repeats_due(values):.3g} repeats are "
        f"due.{slow}"
    )


def describe_generator(run: Run, stream: Stream, filling_seconds: float) -> None:
    if generator := stream.generator:
        run.generator = {name: getattr(generator, name) for name in ("name", "description", "period", "reference")}
        if run.bytes and filling_seconds and run.values >= _TIMED_VALUES:
            run.generator["bytes_per_second"] = round(run.bytes / filling_seconds)
