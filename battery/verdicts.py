"""From outcomes to statuses, a verdict and findings, with one false-alarm budget for the whole run."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from battery.errors import InputError
from battery.outcome import Insight, Outcome
from reports.record import Result, Status, Verdict

DEFAULT_ALPHA = 1e-6
DEFAULT_SEED = 1
SUSPECT_BELOW = 1e-3
LOWEST_LOG_P = -1e300  # an impossible outcome, as strict JSON can hold it


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    findings: list[str]
    results: list[Result]


def check_alpha(alpha: float) -> None:
    if not isinstance(alpha, int | float) or not 0 < alpha < 1:
        raise InputError(f"alpha is a probability strictly between 0 and 1, such as 1e-6; got {alpha!r}.")


def judge(outcomes: Sequence[Outcome], alpha: float, share: float = 1.0) -> Judgement:
    """Apply Bonferroni's correction, which holds however the tests depend on each other.

    `share` is the part of alpha that this look at the data may spend, in a run that looks more than once.
    """
    tested = sum(outcome.log_p is not None for outcome in outcomes)
    log_correction = math.log(max(tested, 1) / share)
    results = [_result(outcome, log_correction, alpha) for outcome in outcomes]
    failed = [(outcome, result) for outcome, result in zip(outcomes, results, strict=True) if result.status == "fail"]
    verdict: Verdict = "pass" if tested else "inconclusive"
    if failed:
        verdict = "fail" if any(result.kind == "distribution" for _, result in failed) else "linear"
    if verdict == "linear":
        for outcome, result in failed:
            result.finding = f"{result.finding} {outcome.reassurance}".strip()
    return Judgement(verdict, _findings(failed), results)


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
    finding = "" if status == "pass" else outcome.finding
    return Result(*names, statistic, math.exp(log_p), log_p / math.log(10), status, detail, finding)


def _findings(failed: list[tuple[Outcome, Result]]) -> list[str]:
    """One sentence for each family that rejects, the most telling first."""

    def order(outcome: Outcome) -> tuple[int, float | None]:
        # Laws are all certain, so they keep the suite's order, which puts the plainest first.
        return -outcome.insight, outcome.log_p if outcome.insight < Insight.LAW else 0.0

    if any(outcome.conclusive for outcome, _ in failed):  # whatever else is found in a short cycle follows from it
        failed = [pair for pair in failed if pair[0].insight == Insight.CAUSE]
    best: dict[str, str] = {}
    for _, result in sorted(failed, key=lambda pair: order(pair[0])):
        best.setdefault(result.family, result.finding)
    return list(dict.fromkeys(best.values()))
