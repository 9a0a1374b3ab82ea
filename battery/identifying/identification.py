"""`identify`: values, to a run that names their generator or says how far the search got."""

import itertools
import numbers
import os
import time
from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

from battery.apart import apart
from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.identifying import wording
from battery.identifying.capture import read_capture
from battery.identifying.clock import Stretch, stretches
from battery.identifying.family import Deadline
from battery.identifying.readings.choice import readings_of
from battery.identifying.readings.reading import Value
from battery.identifying.referee import Match, Referee, period_of
from battery.identifying.search import Search
from battery.quantities import parse_seconds
from battery.remarks import About, Finding, Note, TestedAs, Topic, notes_on
from battery.runs import build_run
from battery.shells import command_line
from battery.verdicts import DEFAULT_ALPHA, Judgement, check_alpha, judge
from reports.record import Run
from rng_battery_quiet import insulated

DEFAULT_SECONDS = 60.0
_MOST_PREDICTED = 10**6
_FEWEST_BITS = 64  # with fewer, finding nothing means nothing
_SEARCHING = 0.93  # of the time; the rest is for starting, and for the batch in hand
_CLAIM = TestedAs("values that no generator of the catalogue predicts", stated=True)


@insulated
@apart("source")
def identify(
    source: Any = None,
    predict: int = 10,
    *,
    when: Any = None,
    max_time: float | str | None = DEFAULT_SECONDS,
    alpha: float = DEFAULT_ALPHA,
    alphabet: str | None = None,
    seed: int | None = None,
    **read_options: Any,
) -> Run:
    """Name the ordinary generator behind some values, and predict the next ones.

    Parameters
    ----------
    source
        Consecutive values in the order in which they were made: a path, or a list or array of integers, floats or
        tokens, or anything else that `audit` reads.
    predict
        How many further values to give.
    when
        The day or moment at which a program may have read the clock for its seed. Left out, the last ten years.
    max_time
        Searching stops after this long. The run says what was cut short.
    alpha
        The chance that a perfect source is matched, counting the whole search.
    alphabet
        The characters of tokens, in the program's order, if that is an unusual one.
    seed, **read_options
        As for `audit`. `range` is tried before the ranges that the values suggest.

    Returns
    -------
    Run
        Its verdict is "fail" if a generator predicts the values, "pass" if none does, and "inconclusive" if they are
        too few. `identity` is None, or has `generator`, `form`, `method`, `confirmed`, `next`, and `seed` if found.

    Examples
    --------
    >>> import random
    >>> rng = random.Random()
    >>> run = identify([rng.getrandbits(32) for _ in range(700)], predict=1)
    >>> run.identity["next"] == [rng.getrandbits(32)]
    True
    """
    began = time.perf_counter()
    if unknown := set(read_options) - {field.name for field in fields(ReadOptions)}:
        raise TypeError(f"identify() got an unexpected keyword argument {min(unknown)!r}")
    check_alpha(alpha)
    if isinstance(predict, bool) or not isinstance(predict, numbers.Integral) or not 0 <= predict <= _MOST_PREDICTED:
        raise InputError(f"--predict is a whole number from 0 to {_MOST_PREDICTED:,}; got {predict!r}.")
    if alphabet is not None and not (isinstance(alphabet, str) and 1 < len(alphabet) == len(set(alphabet))):
        raise InputError(f"--alphabet is two or more different characters, in the program's order; got {alphabet!r}.")
    seconds, times = parse_seconds(DEFAULT_SECONDS if max_time is None else max_time), stretches(when)
    options = ReadOptions(**read_options)
    written = read_capture(source, options, seed)
    values = written.values
    deadline = Deadline(_SEARCHING * seconds - (time.perf_counter() - began))
    match, judgement, remarks = _searched(values, written.bounds, alphabet, alpha, times, deadline)
    identity = None
    if match:
        following = _following(match, len(values), int(predict))
        judgement = judge([wording.outcome_of(match, len(values), following)], alpha)
        identity = wording.identity_of(match, following)
    given = {
        "predict": predict != 10 and predict,
        "when": when,
        "max-time": seconds != DEFAULT_SECONDS and f"{seconds:g}",
    }
    given |= {"alpha": alpha != DEFAULT_ALPHA and alpha, "alphabet": alphabet, "seed": seed}
    return build_run(
        written.name,
        "identify",
        judgement,
        alpha=alpha,
        values=len(values),
        seconds=time.perf_counter() - began,
        claim=_CLAIM,
        notes=[*notes_on(Topic.READING, written.notes), *remarks],
        input=written.info,
        families={result.family: wording.LOOKS_FOR for result in judgement.results},
        identity=identity,
        command=_command(source, given, options),
    )


def _searched(
    values: Sequence[Value],
    bounds: tuple[Any, Any] | None,
    alphabet: str | None,
    alpha: float,
    times: Sequence[Stretch],
    deadline: Deadline,
) -> tuple[Match | None, Judgement, list[Note]]:
    """The judgement is for when there is no match."""
    if period := period_of(values):
        how = "are all the same" if period == 1 else f"repeat with a period of {period:,}"
        return (
            None,
            _no_answer(f"The values {how}. So they are predictable, but cannot show which generator made them."),
            [],
        )
    referee = Referee(values, alpha)
    is_little = referee.information() < _FEWEST_BITS
    few = (
        f"{len(values):,} such value{'s are' if len(values) > 1 else ' is'} too few to find a generator and then "
        "confirm it. Get at least 5 wide values, or 40 dice; some generators need hundreds."
    )
    if not referee.can_confirm:
        return None, _no_answer(few), []
    readings = readings_of(referee.seen, bounds, alphabet)
    search = Search(referee, readings, deadline, times)
    if match := search.run(search.everything()):
        held = f"The state was found by {match.candidate.method}."
        return match, _no_answer(""), [Note(held, Topic.METHOD)]
    judgement = judge(wording.outcomes_of(search.ledger), alpha)
    notes = list(wording.notes_of(search.ledger, readings))
    if maybe := referee.unconfirmed:
        notes.append(
            Note(f"{maybe.generator} gives all these values, but so few could fit by chance. Get more.", Topic.ADVICE)
        )
    if not any(entry.forms or entry.searched for entry in search.ledger.values()):
        return None, _no_answer("No form of the catalogue gives values that are written like these."), notes
    if is_little or judgement.verdict != "pass":
        reason = few if is_little else "Nothing could be ruled out or searched."
        return None, replace(_no_answer(reason), results=judgement.results), notes
    return (
        None,
        judgement,
        [*notes, Note(f"No generator of the catalogue was found. {wording.NO_ASSURANCE}", Topic.ADVICE)],
    )


def _no_answer(reason: str) -> Judgement:
    return Judgement("inconclusive", [Finding(reason, About.OBSTACLE)], [])


def _following(match: Match, count: int, predict: int) -> list[Value]:
    first = count - match.candidate.start
    return list(itertools.islice(match.candidate.values(), first, first + predict)) if match.end == count else []


def _command(source: Any, given: dict[str, Any], options: ReadOptions) -> str:
    if not (isinstance(source, str | os.PathLike) or options.command):
        return ""
    named = [] if source is None else [source if isinstance(source, str) else os.path.join(".", source)]
    flags = [f"--{name}={value}" for name, value in given.items() if value is not None and value is not False]
    return command_line(["rng-battery", "identify", *named, *flags, *options.flags()])
