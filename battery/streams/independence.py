"""`check_streams`: are the streams of different seeds or workers independent of each other?"""

import time
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from battery.apart import apart
from battery.audit_options import AuditOptions
from battery.data.options import RAW_FORMATS, ReadOptions
from battery.data.stream import Stream
from battery.errors import InputError
from battery.ranges import bit_width
from battery.remarks import Note, TestedAs, Topic, notes_on
from battery.runs import build_run
from battery.shells import command_line
from battery.sources.native_options import check_native_options, with_native_options
from battery.sources.seeds import seed_has_no_effect
from battery.streams.joint_tests import FAMILIES, JointTests
from battery.streams.lockstep import check_ranges
from battery.streams.methods import distinct
from battery.streams.overlap import window_length
from battery.streams.selection import Selection, select
from battery.streams.starts import read_starts
from battery.suites.catalogue import find_suite
from battery.verdicts import DEFAULT_ALPHA, Judgement
from reports.record import Run
from rng_battery_quiet import insulated

SUITES = ("quick", "standard")
START_LENGTH = 32


@insulated
@apart("source")
def check_streams(
    source: Any = None,
    method: str | None = None,
    *,
    seed: int | None = None,
    seed_list: Iterable[int] | str | None = None,
    advance: int | str | None = None,
    streams: int | None = None,
    values: int | str | None = None,
    starts: int | str | None = None,
    state_words: int | None = None,
    init: str | None = None,
    suite: str = "quick",
    alpha: float = DEFAULT_ALPHA,
    threads: int | None = None,
    progress: Callable[[int, int | None], None] | None = None,
    **read_options: Any,
) -> Run:
    """Test whether streams are independent of each other.

    `source` is a generator's name (`my_rng.c:next` is one), a function from a seed to a generator, or a NumPy
    generator. `method` says how it gives streams: "seeds" (consecutive from `seed`, or those of `seed_list`), or
    NumPy's "spawn", "jumped" or "advance" (by `advance` steps, 2^64 if left out). Or `source` is a list, or a dict by
    name, of the workers' own streams: files, arrays or generators. Or it is left out, for a `command` that has `{seed}`
    in it.

    `values` values are read from each of `streams` streams, which are compared in pairs, searched for overlaps and
    interleaved. The first few values are read from `starts` streams, and tested across them. `alpha` holds for all of
    this together. The other keywords are those of `audit`.

    >>> check_streams("drand48").verdict, check_streams("pcg64", "spawn").verdict
    ('fail', 'pass')
    """
    began, reading = time.perf_counter(), ReadOptions(**read_options)
    if suite not in SUITES:
        raise InputError(f"Streams are checked with the suite {' or '.join(SUITES)}; got {suite!r}.")
    tests = JointTests(find_suite(suite), AuditOptions.checked(suite, alpha).settings(threads, progress))
    check_native_options([source], state_words, init)
    source, reading = with_native_options(source, reading, state_words, init)
    selection = select(source, method, seed, seed_list, advance, streams, values, starts, reading.command)
    members = selection.long_streams()
    labels = distinct([member.label for member in members])
    with ExitStack() as stack:
        opened = [stack.enter_context(member.open(selection.seed, reading, selection.values)) for member in members]
        if selection.method == "given" and seed is not None and all(stream.seed != seed for stream in opened):
            raise InputError(seed_has_no_effect("these streams"))
        check_ranges(opened, labels)
        tests.add_long_streams(opened, labels, selection.values)
    first, total = opened[0], sum(tests.lengths)
    notes = [Note(_coverage(selection, tests.lengths), Topic.REACH)]
    notes += notes_on(Topic.READING, dict.fromkeys(_reading_notes(selection, opened)))
    if selection.starts:
        length = max(START_LENGTH, 2 * window_length(first.size))
        beginnings = read_starts(selection.name, selection.short_streams(length), length, _for_starts(reading, first))
        tests.add_starts(beginnings)
        total += beginnings.values.size
        read = f"Read the first {length} values of each of {len(beginnings.labels):,} streams."
        notes.insert(1, Note(read, Topic.REACH))
    judgement = tests.judgement()
    notes += notes_on(Topic.LEFT_OUT, selection.notes)
    notes += notes_on(Topic.METHOD, _blame(selection, tests, judgement, reading))

    command = ""
    if selection.words is not None:
        words = [*selection.words, "--suite", suite, *reading.flags()]
        words += ["--alpha", str(alpha)] * (alpha != DEFAULT_ALPHA)
        command = command_line(["rng-battery", "streams", *words])
    return build_run(
        selection.name,
        suite,
        judgement,
        alpha=alpha,
        values=total,
        seed=selection.seed,
        bits=bit_width(first.size),
        seconds=time.perf_counter() - began,
        claim=TestedAs(f"{len(labels)} streams that are independent of each other", stated=True),
        subject="streams",
        command=command,
        bytes=total * first.dtype.itemsize,
        range=[first.low, first.high],
        notes=notes,
        input={"method": selection.method, "streams": labels, "lengths": tests.lengths},
        families={result.family: FAMILIES[result.family] for result in judgement.results},
    )


def _for_starts(reading: ReadOptions, long_stream: Stream) -> ReadOptions:
    """A program's first few values cannot show their range, so they take that of its long streams."""
    is_raw = long_stream.info.get("format") in RAW_FORMATS
    if reading.command is None or is_raw or reading.bits or reading.range or reading.grid:
        return reading
    if "grid" in long_stream.info:
        return replace(reading, grid=long_stream.info["grid"])
    return replace(reading, range=(long_stream.low, long_stream.high))


def _coverage(selection: Selection, lengths: list[int]) -> str:
    least, most = min(lengths), max(lengths)
    amount = f"{most:,}" if least == most else f"{least:,} to {most:,}"
    beyond = " An overlap further on would not be seen: --values reads more." if most == selection.values else ""
    return f"Compared {len(lengths)} streams of {amount} values.{beyond}"


def _reading_notes(selection: Selection, streams: list[Stream]) -> list[str]:
    """What was assumed of the input. Generators that this check made itself need no remark."""
    told = (stream for stream in streams if selection.method == "given" or stream.info.get("format") != "object")
    return [note for stream in told for note in stream.notes]


def _blame(selection: Selection, tests: JointTests, judgement: Judgement, reading: ReadOptions) -> list[str]:
    if not judgement.findings:
        return []
    if selection.method == "given":
        return ["A flaw within each stream can fail these checks too: `rng-battery audit` tests one alone."]
    member = selection.long_streams()[0]
    with member.open(selection.seed, reading) as stream:
        alone = tests.alone(stream, selection.values)
    if alone.verdict == "pass":
        return [f"The stream of {member.label} passes the suite on its own: the flaw lies between the streams."]
    if alone.findings:
        return [f"The stream of {member.label} is rejected on its own too ({alone.verdict}). {alone.findings[0]}"]
    return []
