"""`audit`: a source through a suite, to a run record."""

import logging
import os
from collections.abc import Callable, Iterable
from dataclasses import fields, replace
from typing import Any

from battery.apart import apart
from battery.audit_options import AuditOptions
from battery.data.options import ReadOptions
from battery.data.stream import Stream
from battery.engine.plan import Suite
from battery.grouping import open_groups
from battery.quantities import parse_bytes
from battery.sources.handover import for_client
from battery.sources.native_options import check_native_options, with_native_options
from battery.sources.reversal import ReversedStream
from battery.sources.seeds import check_command_takes_seed, check_seed_taken
from battery.stopping import Stop
from battery.suite_run import audit_stream
from battery.suites.catalogue import find_suite, with_parameters
from battery.timely import open_in_time
from battery.verdicts import DEFAULT_ALPHA
from reports.record import Record, Run
from rng_battery_quiet import insulated

_log = logging.getLogger("battery")


@insulated
@apart("source")
def audit(
    source: Any = None,
    suite: str | Suite = "standard",
    *,
    seed: int | None = None,
    alpha: float = DEFAULT_ALPHA,
    tests: str | Iterable[str] | None = None,
    max_bytes: int | str | None = None,
    max_time: float | str | None = None,
    threads: int | None = None,
    allow_linear: bool = False,
    keep_going: bool = False,
    bins: int | None = None,
    count: int | None = None,
    memory: int | str | None = None,
    reverse_bits: bool = False,
    state_words: int | None = None,
    init: str | None = None,
    title: str | None = None,
    author: str | None = None,
    client: str | None = None,
    progress: Callable[[int, int | None], None] | None = None,
    on_law: Callable[[str], None] | None = None,
    notify: Callable[[str], None] = _log.info,
    **read_options: Any,
) -> Any:
    """Test whether a source's values are what is claimed: independent and uniform, unless `dist` says otherwise.

    `source` is a generator's name, a path, "-", an array, or a NumPy, `random` or rng-battery generator.
    `alpha` is the chance that a perfect source gets anything but "pass". `tests` keeps only the named tests or
    families. `max_bytes` ("4GiB") replaces the suite's own limit. The suite "deep" stops at its first "fail"
    unless `keep_going` is set. After a linear law, whose finding it passes to `on_law` at once, it reads as far as
    "standard" would, or on with `allow_linear`; `memory` ("8GiB") enlarges its tables. `bins` and `count` are for the
    suite "textbook". `progress` is called with the bytes read and the bytes to read.
    "collisions" sizes itself from `memory`, and tells `notify` how long it will take. `state_words` and `init` say how
    a generator in C, `my_rng.c:next`, is seeded. `reverse_bits` tests each value with its bits in reverse order.
    `dist` is a target of `check_sampler`, or text such as "2d6" or "Subsets(49, 6)". Left out, the claim is inferred,
    and the run's `claim` says what it was. With `by`, a column, the result is a Record with a run for each group.
    `title`, `author` and `client` go on the report.
    The other keywords say how to read the source, as the command's flags do: `format`, `bits`, `range` and so on.

    >>> audit("randu", suite="quick").verdict
    'fail'
    """
    unknown = set(read_options) - {field.name for field in fields(ReadOptions)}
    if unknown:
        raise TypeError(f"audit() got an unexpected keyword argument {min(unknown)!r}")
    check_native_options([source], state_words, init)
    source, reading = with_native_options(source, ReadOptions(**read_options), state_words, init)
    check_command_takes_seed(reading.command, seed)
    suite = with_parameters(suite, bins=bins, count=count, memory=None if memory is None else parse_bytes(memory))
    name = suite.name if isinstance(suite, Suite) else suite
    options = AuditOptions.checked(
        name,
        alpha,
        tests,
        max_bytes,
        max_time,
        allow_linear=allow_linear,
        keep_going=keep_going,
        reverse_bits=reverse_bits,
    )
    plan, settings = find_suite(suite, options.tests), replace(options.settings(threads, progress), on_law=on_law)

    def run_on(data: Any, reading: ReadOptions, alpha: float) -> Run:
        stream = data if isinstance(data, Stream) else open_in_time(data, seed, reading, options.max_bytes)
        check_seed_taken(source, seed, stream)
        stream = ReversedStream(stream) if reverse_bits else stream
        return audit_stream(stream, plan, replace(settings, alpha=alpha), notify=notify)

    with Stop(options.max_time, signals=plan.doubling):
        if reading.by is None:
            runs = [run_on(source, reading, alpha)]
        else:
            groups, rest = open_groups(source, seed, reading, alpha)
            runs = [run_on(group, rest, alpha / len(groups)) for group in groups]
    if (isinstance(source, str | os.PathLike) or reading.command) and isinstance(
        reading.dist, str | os.PathLike | None
    ):
        for run in runs:
            run.command = (options if runs[1:] else options.repeating(run)).command(source, run.seed, reading)
    return for_client(runs[0] if reading.by is None else Record(runs), title, author, client)
