"""From outcomes to statuses, a verdict and findings, with one false-alarm budget for the whole run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from battery.errors import InputError
from battery.outcome import Insight, Outcome
from battery.remarks import Finding
from reports.contents import Result, Status, Verdict
from reports.summary.meanings import worst_grade

DEFAULT_ALPHA = 1e-6
DEFAULT_SEED = 1
SUSPECT_BELOW = 1e-3
LOWEST_LOG_P = -1e300  # an impossible outcome, as strict JSON can hold it
# These would show the harm that a linear law can do, given at least this many observations between them.
_TESTS_OF_HARM = {"recurrence", "serial", "random-walk", "birthday-spacings", "hamming-tuples", "equidistribution"}
_ENOUGH_TO_REASSURE = 2**20
_MOST_SET_ASIDE = 0.6


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    findings: list[Finding]
    results: list[Result]
    outcomes: Sequence[Outcome] = field(default=(), compare=False)  # one for each result
    shares: dict[str, float] = field(default_factory=dict, compare=False)  # of alpha, by test


def check_alpha(alpha: float) -> None:
    if not isinstance(alpha, int | float) or not 0 < alpha < 1:
        raise InputError(f"alpha is a probability strictly between 0 and 1, such as 1e-6; got {alpha!r}.")


def correction(outcomes: Sequence[Outcome], share: float) -> float:
    """The logarithm of Bonferroni's factor, which holds however the tests depend on each other."""
    return math.log(max(sum(outcome.log_p is not None for outcome in outcomes), 1) / share)


def corrections_of(outcomes: Sequence[Outcome], share: float) -> list[float]:
    """The same for each outcome, where some have a part of alpha set aside. The parts never add up to more than 1."""
    tested = [outcome.share for outcome in outcomes if outcome.log_p is not None]
    others, aside = tested.count(0.0), sum(tested)
    scale = (min(1.0, _MOST_SET_ASIDE / aside) if others else 1 / aside) if aside else 1.0
    usual = math.log(max(others, 1) / (share * (1 - aside * scale))) if others else 0.0
    return [-math.log(outcome.share * scale * share) if outcome.share else usual for outcome in outcomes]


def judge(
    outcomes: Sequence[Outcome], alpha: float, share: float = 1.0, corrections: Sequence[float] | None = None
) -> Judgement:
    """`share` is the part of alpha that this look at the data may spend, in a run that looks more than once.

    `corrections` replaces it where the outcomes come from different looks.
    """
    corrections = corrections or corrections_of(outcomes, share)
    results = [_result(outcome, each, alpha) for outcome, each in zip(outcomes, corrections, strict=True)]
    failed = [(outcome, result) for outcome, result in zip(outcomes, results, strict=True) if result.status == "fail"]
    verdict = verdict_of(results)
    if verdict == "linear" and _may_reassure([outcome for outcome, _ in failed], results):
        for outcome, result in failed:
            if outcome.reassurance:
                safe = "Ordinary simulations are safe as far as these tests can tell: none of them found harm."
                result.finding = f"{result.finding} {safe} {outcome.reassurance}"
    shares = {outcome.test: math.exp(-each) for outcome, each in zip(outcomes, corrections, strict=True)}
    return Judgement(verdict, leading_findings(failed), results, outcomes, shares)


def verdict_of(results: Sequence[Result]) -> Verdict:
    grade = worst_grade(results)
    return (
        "fail"
        if grade == "fail"
        else "linear"
        if grade == "linear"
        else "inconclusive"
        if grade == "skipped"
        else "pass"
    )


def _may_reassure(failed: Sequence[Outcome], results: Sequence[Result]) -> bool:
    """Only if no law warns, and the tests that would show harm have run."""
    ran = [result for result in results if result.status != "skipped" and result.family in _TESTS_OF_HARM]
    return (
        all(outcome.reassurance for outcome in failed if outcome.detail.get("law") or outcome.insight >= Insight.LAW)
        and {result.family for result in ran} == _TESTS_OF_HARM
        and max(result.n for result in ran) >= _ENOUGH_TO_REASSURE
        and all(result.status != "suspect" for result in results if result.kind == "distribution")
    )


def _result(outcome: Outcome, log_correction: float, alpha: float) -> Result:
    names = (outcome.test, outcome.family, outcome.kind, int(outcome.n))
    if outcome.log_p is None:
        return Result(*names, None, None, None, "skipped", dict(outcome.detail), outcome.finding)
    if math.isnan(outcome.log_p):
        raise ArithmeticError(f"The test {outcome.test} computed no p-value. This is a bug in rng-battery.")
    log_p = min(0.0, max(float(outcome.log_p), LOWEST_LOG_P))
    adjusted = min(0.0, log_p + log_correction)
    status: Status = "pass"
    if adjusted <= math.log(alpha):
        status = "fail"
    elif adjusted < math.log(SUSPECT_BELOW):
        status = "suspect"
    statistic = float(outcome.statistic) if outcome.statistic is not None and math.isfinite(outcome.statistic) else None
    detail = {**outcome.detail, "log10_adjusted_p": adjusted / math.log(10)}
    if "too_good" in detail:  # half of all sound fits are better than the median
        detail["too_good"] = bool(detail["too_good"]) and status != "pass"
    if outcome.harmful and status != "pass":
        detail["harmful"] = True
    finding = "" if status == "pass" else outcome.finding
    return Result(*names, statistic, math.exp(log_p), log_p / math.log(10), status, detail, finding)


def most_telling(outcome: Outcome) -> tuple[int, int, float | None]:
    """A key to sort by. Laws are all certain, so equally plain ones keep the suite's order."""
    return -outcome.insight, -outcome.plainness, outcome.log_p if outcome.insight < Insight.LAW else 0.0


def leading_findings(failed: list[tuple[Outcome, Result]]) -> list[Finding]:
    """One sentence for each family that rejects, the most telling first."""
    if any(outcome.conclusive for outcome, _ in failed):  # whatever else is found in a short cycle follows from it
        failed = [pair for pair in failed if pair[0].insight == Insight.CAUSE]
    best: dict[str, Finding] = {}
    for _, result in sorted(failed, key=lambda pair: most_telling(pair[0])):
        best.setdefault(result.family, Finding(result.finding, test=result.test))
    return list(dict.fromkeys(best.values()))
