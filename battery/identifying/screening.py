"""The cheap part of `identify`, which `audit` runs on its first values: no seeds, no lattices and no clock."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from battery.data.stream import Stream
from battery.identifying import wording
from battery.identifying.family import LIGHT_SECONDS, Deadline
from battery.identifying.readings.floats import float_readings
from battery.identifying.readings.integers import integer_readings, of_range, signed
from battery.identifying.readings.reading import Reading
from battery.identifying.readings.tokens import token_readings
from battery.identifying.referee import Referee, period_of
from battery.identifying.search import Search
from battery.verdicts import Judgement, judge

MOST_VALUES = 2048
_MOST_DOUBT = 2.0  # leaves out the rarer forms and readings
_FEW = 200  # values, whose range is often wider than it looks


def screened(judgement: Judgement, stream: Stream, opening: np.ndarray, alpha: float, share: float) -> Judgement:
    """With a rejection added, if a generator predicts the stream's `opening` values. It spends `share` of alpha."""
    values = _as_written(stream, opening)
    if len(values) < 3 or period_of(values):
        return judgement
    referee = Referee(values, alpha * share)
    if not referee.can_confirm:
        return judgement
    search = Search(referee, _readings(stream, referee.seen), Deadline(math.inf))
    jobs = search.state_jobs(
        each for each in search.guesses() if each.family.audit_verdict and each.doubt < _MOST_DOUBT
    )
    match = search.run([job for job in jobs if job.seconds <= LIGHT_SECONDS])
    if match is None:
        return judgement
    count = len(values) if len(values) < MOST_VALUES else None
    outcome = wording.outcome_of(match, count, harmful=match.candidate.audit_verdict == "fail")
    outcome = replace(outcome, finding=f"{outcome.finding} `rng-battery identify` gives the next values.")
    own = judge([outcome], alpha, share)
    stream.families = stream.families | {wording.FAMILY: wording.LOOKS_FOR}
    return replace(
        judgement,
        verdict=own.verdict,
        findings=[*own.findings, *judgement.findings],
        results=[*judgement.results, *own.results],
        outcomes=[*judgement.outcomes, outcome],
    )


def _as_written(stream: Stream, opening: np.ndarray) -> list:
    if stream.first_tokens:
        return stream.first_tokens[:MOST_VALUES]
    if not stream.suite_applies:
        return []
    offsets = opening[:MOST_VALUES].tolist()
    if _are_floats(stream):
        return [offset / stream.size for offset in offsets]
    return [offset + stream.low for offset in offsets]


def _are_floats(stream: Stream) -> bool:
    """That can be had back exactly. Others were cut to the grid, which is a scaling."""
    return "grid" in stream.info and bool(stream.info.get("on_grid") or str(stream.size).rstrip("0") == "1")


def _readings(stream: Stream, seen: Sequence) -> list[Reading]:
    if stream.first_tokens:
        return token_readings(seen, None, None)
    if _are_floats(stream):
        return float_readings(seen)[:1]
    if stream.low == ~stream.high and stream.size in (2**32, 2**64):
        return [signed(stream.high.bit_length() + 1)]
    reading = of_range(stream.low, stream.high)
    if "grid" in stream.info:
        return [replace(reading, text="floats")]
    others = [] if stream.is_stated or len(seen) > _FEW else integer_readings(seen)[:1]
    return [reading, *(each for each in others if each.text != reading.text)]
