"""Runs a suite on an open stream, and words the result."""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from battery.collisions.plan import CollisionSuite
from battery.data.stream import Stream
from battery.engine.plan import Suite, looks_for
from battery.engine.single_pass import Settings, run_suite
from battery.engine.state import Position, RunState
from battery.engine.views import Block
from battery.entropy.resemblance import POINTER, looks_like_noise
from battery.errors import InputError
from battery.explaining.explanation import Explanation
from battery.explaining.reach import counts_in, missed_bias
from battery.quantities import format_bytes
from battery.ranges import bit_width, is_power_of_two, uniform_bits
from battery.remarks import About, Finding, Note, Topic, notes_on
from battery.runs import build_run
from battery.suites.catalogue import SUITES, suite_module
from battery.verdicts import Judgement
from reports.record import Run

_HEAD_VALUES = 1024
# A few tests can be computed on less, but then finding nothing means nothing.
_FEWEST_VALUES, _FEWEST_BITS = 20, 64
_EXPLAINED_BITS = 2**20
_IDENTIFYING_SUITES, _IDENTIFYING_SHARE = ("quick", "standard", "deep"), 2**-10  # of alpha
_FEWEST_NARROW = 1000  # on fewer dice, the look for a known generator would slow the audit by a tenth
_IDENTIFY = "Values that pass may still be predictable: `rng-battery identify` also looks for weak seeds."
_MOST_FACES, _MOST_WEIGHTED = 20, 1000
_STATE_CHANCES = "If the values should not be equally likely, state their chances with --dist."
_TIMED_BYTES = 2**24  # a generator's speed over less is mostly start-up

_log = logging.getLogger("battery")


def audit_stream(
    stream: Stream,
    suite: Suite,
    settings: Settings,
    resume: RunState | None = None,
    notify: Callable[[str], None] = _log.info,
) -> Run:
    """Run an open stream, and close it."""
    if isinstance(suite, CollisionSuite):
        from battery.collisions.local import count_collisions

        return count_collisions(stream, suite, settings, notify)
    if own := stream.own_run(suite, settings):
        return own
    module = suite_module(suite.name) if suite.name in SUITES else None
    with stream:
        suite = module.fitted(suite, stream) if module and hasattr(module, "fitted") else suite
        share = _IDENTIFYING_SHARE if suite.name in _IDENTIFYING_SUITES and not suite.is_cut_down else 0.0
        state, judgement = run_suite(stream, suite, replace(settings, alpha=settings.alpha * (1 - share)), resume)
    position = state.position
    values = position.values
    are_few = values < max(_FEWEST_VALUES, _FEWEST_BITS / bit_width(stream.size))
    doubts = stream.doubts(settings.alpha) if judgement.verdict == "pass" else []
    if judgement.verdict == "pass" and are_few:
        judgement = replace(judgement, verdict="inconclusive")
    if not values and state.stopped == "end of input":
        raise InputError(f"{stream.name} holds no values.")
    explanation = _explained(judgement, state, stream, suite, settings.alpha)
    judgement = explanation.judgement
    is_worth_it = values >= (_FEWEST_NARROW if stream.size <= 16 and not stream.first_tokens else 3)
    if share and is_worth_it and judgement.verdict in ("pass", "inconclusive"):
        from battery.identifying.screening import screened

        judgement = screened(judgement, stream, state.evidence.head, settings.alpha, share)
        doubts = doubts if judgement.verdict == "pass" else []
    head = state.evidence.head.astype(stream.dtype)
    misreadings = stream.diagnose(head) if judgement.findings else []
    notes = [*notes_on(Topic.READING, stream.notes), *notes_on(Topic.REACH, _notes(stream, state, judgement))]
    figures = explanation.figures | ({} if "grid" in stream.info else counts_in(state.lanes))
    if "counts" in figures and "words" in stream.info:
        figures["counts"] |= {"labels": stream.info["words"], "noun": "word"}
    if judgement.verdict == "pass" and stream.generator is None and not doubts:
        missed, reach = missed_bias(judgement, stream.size, values, settings.alpha * (1 - share))
        notes, figures = notes + notes_on(Topic.REACH, missed), figures | reach
    notes += notes_on(Topic.REACH, stream.caveats if judgement.verdict == "pass" else [])
    if share and judgement.verdict == "pass" and not (stream.generator or stream.caveats or doubts):
        notes.append(Note(_IDENTIFY, Topic.REACH))
    notes += notes_on(Topic.METHOD, explanation.notes)
    if doubts:
        judgement = replace(judgement, verdict="inconclusive")
        notes += notes_on(Topic.ADVICE, doubts)
    if stream.generator is None and judgement.verdict == "fail" and "cause" not in figures.get("shape", {}):
        if "shape" in figures and _may_be_weighted(stream):
            notes.append(Note(_STATE_CHANCES, Topic.ADVICE))
        if _is_noise(judgement, stream, state):
            notes.append(Note(POINTER, Topic.ADVICE))
    findings = [*(Finding(each, About.MISREADING) for each in misreadings), *judgement.findings]
    run = build_run(
        stream.name,
        suite.name,
        replace(judgement, findings=findings),
        alpha=settings.alpha,
        values=values,
        seed=stream.seed,
        bits=bit_width(stream.size),
        seconds=state.seconds,
        claim=stream.tested_as(),
        bytes=position.bytes,
        range=[stream.low, stream.high],
        stopped=state.stopped,
        notes=notes,
        input={**stream.info, "digest": position.digest, "head_digest": Position().after(head[:_HEAD_VALUES]).digest},
        evidence=state.evidence.for_record() | figures,
        history=state.history,
        families=stream.families | {lane.row.test.family: looks_for(lane.row.test) for lane in state.lanes},
        symptoms=explanation.symptoms,
    )
    if module and hasattr(module, "tables"):
        run.evidence["tables"] = module.tables(run.results[len(state.own_outcomes) :])
    if stream.generator is not None:
        _describe_generator(run, stream.generator, state)
    return run


def _explained(judgement: Judgement, state: RunState, stream: Stream, suite: Suite, alpha: float) -> Explanation:
    if not judgement.findings:
        return Explanation(judgement)
    from battery.explaining.causes import explain, explain_if_uneven
    from battery.explaining.sample import Sample

    values = state.evidence.opening(state.position.values)
    whole, floats = len(values) == state.position.values, "grid" in stream.info
    sample = Sample(values, stream.size, stream.low, whole, floats, coded=bool(stream.families))
    rows = {outcome.test: lane.row for lane in state.lanes for outcome in lane.outcomes}
    if suite.name == "nist":  # it reads single bits, so those are what may be uneven
        bits = Block(values, stream.size)[suite.rows[0].view]
        sample = Sample(bits[:_EXPLAINED_BITS], 2, whole=sample.whole and len(bits) <= _EXPLAINED_BITS, noun="bits")
    return (explain_if_uneven if suite.name in ("diehard", "nist") else explain)(judgement, rows, sample, alpha)


def _may_be_weighted(stream: Stream) -> bool:
    """Whether nobody said that these few values are equally likely. Words have a note of their own."""
    return stream.info.get("range_from") == "values" and stream.size <= _MOST_WEIGHTED and not stream.families


def _is_noise(judgement: Judgement, stream: Stream, state: RunState) -> bool:
    if stream.families or not state.position.values:  # tokens and words
        return False
    laws = [result.detail.get("law") or {} for result in judgement.results if result.status == "fail"]
    if stream.size == 2 and any(law.get("share") == 1 for law in laws):  # wider noise has laws, such as a stuck bit
        return False
    values = state.evidence.opening(state.position.values).astype(stream.dtype)
    if "decimal" in stream.info and 2 < len(np.unique(values)) <= _MOST_FACES:  # written out, these are dice or ranks
        return False
    return looks_like_noise(values, stream.size, are_raw_words="byte_order" in stream.info)


def _describe_generator(run: Run, generator: Any, state: RunState) -> None:
    from battery.theory.attach import theory_of

    run.theory = theory_of(generator)
    run.generator = {name: getattr(generator, name) for name in ("name", "description", "period", "reference")}
    if state.position.bytes >= _TIMED_BYTES and state.filling_seconds > 0:
        run.generator["bytes_per_second"] = round(state.position.bytes / state.filling_seconds)


def _notes(stream: Stream, state: RunState, judgement: Judgement) -> list[str]:
    notes = []
    if not is_power_of_two(stream.size) and any(lane.row.view.of_bits for lane in state.lanes):
        bits = uniform_bits(stream.size)
        unused = stream.size % 2**bits / stream.size
        notes.append(
            f"The range is no power of two. Tests of values saw every value; tests of bits took {bits} uniform "
            f"bit{'s' * (bits > 1)} from each, passing over the top {100 * unused:.2g}% of the range."
        )
    skipped = sum(result.status == "skipped" for result in judgement.results)
    amount = f"{state.position.values:,} values ({format_bytes(state.position.bytes)})"
    if judgement.verdict == "pass":
        left_out = f", with {skipped} more skipped" if skipped else ""
        notes.append(f"None of {len(judgement.results) - skipped} tests rejects {amount}{left_out}.")
    elif judgement.verdict == "inconclusive":
        notes.append(
            f"{amount} are too few to judge." if judgement.results else "None of these tests applies to this range."
        )
    elif judgement.verdict == "linear":
        others = sum(result.kind == "distribution" and result.status != "skipped" for result in judgement.results)
        notes.append(
            f"Only tests of hidden linear structure reject; {others} tests of the distribution do not."
            if others
            else "No test of the distribution was run, so nothing is known of how the values are spread."
        )
        if state.stopped == "rejected":
            notes.append("The run stopped where `standard` does; --allow-linear goes on until the verdict is fail.")
    return notes
