"""From counts of repeats to a run.

Null: each value matches one that is held with chance (values held) / (range), whatever came before. The repeats less
the sum of these chances are therefore a martingale of rare events, and the count is Poisson with that sum as its mean.
The number of values that fall in the kept range is exactly binomial.
Reference: O'Neill, A birthday test: quickly failing some popular PRNGs, 2018.
"""

import math
from collections.abc import Iterable
from dataclasses import replace

from battery.collisions.plan import CollisionSuite, Plan
from battery.collisions.table import Count
from battery.data.stream import Stream
from battery.nulls import tails
from battery.outcome import Insight, Outcome
from battery.quantities import format_bytes
from battery.remarks import Note, Topic, notes_on
from battery.runs import build_run
from battery.verdicts import Judgement, correction, judge
from reports.record import Run
from reports.summary.numbers import counted

FAMILIES = {
    "word-repeats": "Finds whole words that repeat too seldom, as when the output is a one-to-one function of the "
    "state, or too often, as when some words never occur.",
    "kept-share": "Finds too many or too few values in the range that is searched for repeats.",
}


def judged_run(stream: Stream, suite: CollisionSuite, plan: Plan, counts: Iterable[Count], alpha: float) -> Run:
    """Takes counts until one is rejected. Each look has an equal share of alpha."""
    history = []
    for count in counts:
        outcomes = [_repeats(count, plan.size), *[_kept_share(count, plan)] * (plan.kept_range < plan.size)]
        judgement = judge(outcomes, alpha, 1 / len(plan.looks))
        history.append(_look(judgement, count.values, count.values * stream.dtype.itemsize))
        if judgement.verdict == "fail":
            break
    level = math.log(alpha) - correction(outcomes, 1 / len(plan.looks))
    if judgement.verdict == "pass" and tails.poisson(0, count.due).two_sided > level:
        judgement = replace(judgement, verdict="inconclusive")
    complete = count.values == plan.looks[-1] and not plan.cut_short
    return build_run(
        stream.name,
        suite.name,
        judgement,
        alpha=alpha,
        values=count.values,
        seed=stream.seed,
        bits=(stream.size - 1).bit_length(),
        claim=stream.tested_as(),
        bytes=count.values * stream.dtype.itemsize,
        range=[stream.low, stream.high],
        stopped="every test had enough" if complete else "rejected" if judgement.findings else "size limit",
        notes=[
            *notes_on(Topic.READING, stream.notes),
            Note(_method(count, plan), Topic.METHOD),
            *notes_on(Topic.REACH, _reach(judgement, count, plan, level, stream.dtype.itemsize)),
        ],
        input=dict(stream.info),
        history=history,
        families={outcome.family: FAMILIES[outcome.family] for outcome in outcomes},
    )


def _repeats(count: Count, size: int) -> Outcome:
    both = tails.poisson(count.repeats, count.due) if count.due else tails.Tails(0.0, 0.0)
    seen = f"{counted(count.repeats, 'repeat')} where {_due(count)} were due"
    matters = f"This shows only to a program that draws some 2^{math.log2(size) / 2:.0f} values or more"
    if not count.repeats:
        finding = (
            f"Words do not repeat: of {count.held:,} that were remembered none came again, where {_due(count)} "
            f"repeats were due. That happens when the output is a one-to-one function of the state. {matters}."
        )
    elif both.too_low:
        finding = f"Words repeat too seldom: {seen}."
    else:
        ratio = count.repeats / max(count.due, 1e-300)
        how = f"{ratio:.1f} times as often as they should" if ratio < 100 else "far too often"
        finding = f"Words repeat {how}: {seen}. That happens when some words are favoured, or the period is short."
    detail = {"expected_count": count.due, "remembered": count.held, "too_good": both.too_low, "example": count.example}
    family = "word-repeats"
    return Outcome(count.values, count.repeats, both.two_sided, finding, detail, Insight.PATTERN, family, family)


def _due(count: Count) -> str:
    return f"{count.due:,.0f}" if count.due >= 100 else f"{count.due:.3g}"


def _kept_share(count: Count, plan: Plan) -> Outcome:
    share, family = plan.kept_range / plan.size, "kept-share"
    finding = (
        f"The values are not uniform: {count.kept:,} of {count.values:,} fall in the lowest {100 * share:.3g}% of the "
        f"range, where {count.values * share:,.0f} were due."
    )
    log_p = tails.binomial(count.kept, count.values, share).two_sided
    detail = {"expected_count": count.values * share}
    return Outcome(count.values, count.kept, log_p, finding, detail, Insight.LAW, family, family)


def _look(judgement: Judgement, values: int, length: int) -> dict[str, object]:
    strongest = min(judgement.results, key=lambda result: result.log10_p or 0.0)
    failed = [result for result in judgement.results if result.status == "fail"]
    for result in failed:
        result.first_failed_bytes = length
    return {
        "bytes": length,
        "values": values,
        "test": strongest.test,
        "log10_adjusted_p": strongest.log10_adjusted_p,
        "verdict": judgement.verdict,
        "failed": len(failed),
    }


def _method(count: Count, plan: Plan) -> str:
    tables = f"{len(plan.parts)} tables of " * (len(plan.parts) > 1) + format_bytes(plan.table_bytes)
    share = (
        "every value"
        if plan.kept_range == plan.size
        else f"the lowest {100 * plan.kept_range / plan.size:.3g}% of the range"
    )
    return (
        f"Looked up {share} among up to {count.held:,} earlier ones, in {tables}: "
        f"{counted(count.repeats, 'repeat')}, with {_due(count)} due."
    )


def _reach(judgement: Judgement, count: Count, plan: Plan, level: float, width: int) -> list[str]:
    if judgement.verdict == "inconclusive":
        needed = plan.values_for(math.log(2) - level)
        return [
            f"A generator that never repeats would not have been rejected. With this memory that takes {needed:.2g} "
            f"values ({format_bytes(needed * width)})."
        ]
    if judgement.verdict != "pass":
        return []
    most = next(n for n in range(int(count.due), 2**62) if tails.poisson(n, count.due).two_sided <= level)
    power = math.exp(tails.poisson(most, 2 * count.due).high)
    return [
        f"It would have rejected a generator that never repeats and, with chance {min(power, 0.99):.0%}, one that "
        "repeats twice too often. Nothing else was tested."
    ]
