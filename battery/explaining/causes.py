"""Puts the plainest cause first, and folds each symptom under the finding that accounts for it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from battery.engine.kinds import holds_outcomes
from battery.engine.plan import Row
from battery.explaining.controls import Controls
from battery.explaining.explanation import Explanation
from battery.explaining.order import dependence_in, excess_repeats
from battery.explaining.sample import Claim, Sample
from battery.explaining.shape import Shape, hidden_shape_of, shape_of
from battery.outcome import Insight, Outcome, Plainness
from battery.ranges import bit_width
from battery.remarks import Finding
from battery.verdicts import Judgement, leading_findings, most_telling, verdict_of
from reports.record import Result

_MOST_PATTERNS = 3
_FOLLOWS = "How often each value occurs may be enough to make this test reject: it shows nothing about their order."
_SHIFTED = "This test of bits rejects too. It passes over some values, so it cannot tell how far apart they are."
_CLAIMS_OF_ORDER = ("law", "bits", "lag", "lags", "vector", "period", "distance")


@dataclass(frozen=True, eq=False)
class _Rejection:
    outcome: Outcome
    result: Result
    row: Row

    @property
    def is_law(self) -> bool:
        return bool(self.outcome.detail.get("law")) or (
            self.outcome.insight == Insight.LAW and "profile" in self.outcome.detail
        )

    @property
    def is_exact(self) -> bool:
        law = self.outcome.detail.get("law")
        return law is not None and law["share"] == 1 and not law.get("tolerance")

    @property
    def too_even(self) -> bool:
        return self.outcome.ignores_order and bool(self.result.detail.get("too_good"))


@dataclass
class _Evidence:
    """The rejections, each group with its most telling first, and what the sample shows."""

    of_values: list[_Rejection]  # which values occur
    of_order: list[_Rejection]
    following: list[_Rejection] = field(default_factory=list)  # tests of order that the values alone can account for
    shape: Shape | None = None
    dependence: list[Claim] = field(default_factory=list)
    steady: bool = False  # the unevenness is no effect of dependence


def explain(judgement: Judgement, rows: Mapping[str, Row], sample: Sample, alpha: float) -> Explanation:
    """`rows` gives each test's row. Findings that the sample does not bear out are reworded in the results too."""
    results = [replace(result, detail=dict(result.detail)) for result in judgement.results]
    pairs = [pair for pair in zip(judgement.outcomes, results, strict=True) if pair[1].status in ("fail", "suspect")]
    pairs.sort(key=lambda pair: most_telling(pair[0]))
    noted = [_Rejection(outcome, result, rows[result.test]) for outcome, result in pairs if result.test in rows]
    if not _failed(noted):
        return Explanation(judgement)
    evidence = _weigh(noted, sample, math.log(alpha))
    for each in evidence.following:
        each.result.finding = _FOLLOWS
        each.result.detail = {key: value for key, value in each.result.detail.items() if key not in _CLAIMS_OF_ORDER}
        each.result.detail["follows_from_values"] = True
    visible = evidence.following + [each for each in evidence.of_order if evidence.dependence and not each.is_law]
    for each in visible:
        if each.result.kind == "structure":
            each.result.detail["harmful"] = True
    _drop_shifted_lags(evidence, sample)
    symptoms = _fold(evidence, _leading_claims_of_order(evidence, sample))
    # The tests that an input brings itself, as tokens do, speak in its owner's terms.
    own = leading_findings([pair for pair in pairs if pair[1].status == "fail" and pair[1].test not in rows])
    explanation = Explanation(
        Judgement(verdict_of(results), [*own, *map(Finding, symptoms)], results, judgement.outcomes)
    )
    explanation.symptoms = {cause: sentences for cause, sentences in symptoms.items() if sentences}
    if evidence.shape:
        explanation.figures["shape"] = evidence.shape.detail
    if evidence.dependence:
        explanation.figures["dependence"] = [claim.detail for claim in evidence.dependence]
    if evidence.following and not (evidence.dependence or evidence.of_order) and len(sample.tally[0]) > 1:
        explanation.notes.append(
            f"Given how often each value occurs, nothing was found in the order of {sample.words}."
        )
    return explanation


def explain_if_uneven(judgement: Judgement, rows: Mapping[str, Row], sample: Sample, alpha: float) -> Explanation:
    """For suites that are cited test by test. A bias comes first, and each finding says if it may follow from that."""
    shape = shape_of(sample, math.log(alpha))
    if not (shape and shape.steady):
        return Explanation(judgement)
    controls, failed, results = Controls(sample, math.log(alpha)), [], []
    for outcome, result in zip(judgement.outcomes, judgement.results, strict=True):
        if result.status == "fail":
            if result.test in rows and not controls.survives(rows[result.test], outcome, -math.inf):
                finding = f"{result.finding} The uneven {sample.noun} may be the only reason for this."
                result = replace(result, finding=finding, detail=result.detail | {"follows_from_values": True})
            result = replace(result, detail=result.detail | {"harmful": True}) if result.kind == "structure" else result
            failed.append((outcome, result))
        results.append(result)
    findings = [Finding(shape.finding), *leading_findings(failed)]
    return Explanation(Judgement("fail", findings, results, judgement.outcomes), figures={"shape": shape.detail})


def _weigh(noted: list[_Rejection], sample: Sample, log_level: float) -> _Evidence:
    controls = Controls(sample, log_level)
    of_values = [each for each in noted if each.outcome.ignores_order]
    laws = [each for each in noted if each.is_law and controls.law_stands(each.row, each.outcome)]
    doubtful = [each for each in noted if each not in of_values and each not in laws]
    evidence = _Evidence(_failed(of_values), _failed(laws))
    if not of_values and not doubtful:
        return evidence
    evidence.shape = shape_of(sample, log_level)
    unevenness = min((each.outcome.log_p or 0.0 for each in of_values if not each.too_even), default=None)
    if evidence.shape or any(controls.rejects_shuffled(each.row, each.outcome) for each in doubtful):
        unevenness = -math.inf
        if not any(
            each.outcome.insight > Insight.SYMPTOM and each.result.family != "repeats" for each in evidence.of_values
        ):
            evidence.shape = evidence.shape or hidden_shape_of(sample, log_level)
    evidence.following = [each for each in doubtful if not controls.survives(each.row, each.outcome, unevenness)]
    evidence.of_order = [each for each in _failed(noted) if each not in of_values and each not in evidence.following]
    bits = [each for each in evidence.of_values if _is_steady(each, sample)]
    evidence.steady = evidence.shape.steady if evidence.shape else bool(bits)
    evidence.of_values.sort(key=lambda each: (each not in bits, sample.floats and "bit" in each.outcome.detail))
    if doubtful and not any(each.outcome.generates for each in evidence.of_order):
        evidence.dependence = dependence_in(sample, log_level)
    if not evidence.dependence and not evidence.of_order:
        tests = [(each.row, each.outcome) for each in _failed(evidence.following)]
        if outcome := controls.far_weaker_shuffled(tests):
            finding = (
                f"The values also depend on each other: the test {outcome.test} rejects {sample.words} far more "
                "strongly as they came than shuffled."
            )
            evidence.dependence = [Claim(finding, {"dependence": "test", "values": sample.n, "test": outcome.test})]
    return evidence


def _drop_shifted_lags(evidence: _Evidence, sample: Sample) -> None:
    """Beside a law with true lags, lags that were counted without some of the values would only mislead."""
    shifted = [each for each in evidence.of_order if each.row.view.passes_over_values(sample.size)]
    others = [each for each in evidence.of_order if each not in shifted]
    if holds_outcomes(sample.size) and any(each.is_law for each in others):
        evidence.of_order = others
        for each in shifted:
            each.result.finding = _SHIFTED
            each.result.detail = {
                key: value for key, value in each.result.detail.items() if key not in _CLAIMS_OF_ORDER
            }


def _failed(noted: list[_Rejection]) -> list[_Rejection]:
    return [each for each in noted if each.result.status == "fail"]


def _is_steady(rejection: _Rejection, sample: Sample) -> bool:
    """For a biased or stuck bit, which no shape describes."""
    detail = rejection.outcome.detail
    if "bit" not in detail or (sample.floats and rejection.outcome.insight < Insight.LAW):
        return False  # people do not think of floats as bits
    ones = (
        np.bitwise_count(sample.values) / bit_width(sample.size)
        if detail["bit"] is None
        else sample.values >> detail["bit"] & 1
    )
    return sample.steadily_differs(ones, 0.5)


def _fold(evidence: _Evidence, of_order: list[str]) -> dict[str, list[str]]:
    """The findings in their order, each with the sentences that go under it."""
    uneven = [each for each in evidence.of_values if not each.too_even]
    too_even = [each for each in evidence.of_values if each.too_even]
    causes = [each for each in evidence.of_values + evidence.of_order if each.outcome.insight == Insight.CAUSE]
    of_values = evidence.shape.finding if evidence.shape else uneven[0].result.finding if uneven else ""
    if not of_values and not evidence.of_values and (following := _failed(evidence.following)):
        of_values = (
            f"The values themselves are uneven, in a way that the test {following[0].result.test} sees in any order."
        )
    # Under an exact law, a biased or stuck bit comes from the generator's design or seeding.
    bits_follow = not evidence.shape and any(each.outcome.generates and each.is_exact for each in evidence.of_order)

    if any(each.outcome.generates for each in causes):  # whatever else is found in a short cycle follows from it
        findings = [each.result.finding for each in causes]
    elif causes and not evidence.shape:
        findings = [*(each.result.finding for each in causes), *of_order]
    elif not of_order or (evidence.steady and not bits_follow):
        findings = [of_values, *of_order]
    else:
        findings = [*of_order, of_values if evidence.steady or (evidence.shape and evidence.shape.gross) else ""]
    everything = evidence.of_values + evidence.of_order + _failed(evidence.following)
    folded: dict[str, list[str]] = {each: [] for each in findings if each} or {everything[0].result.finding: []}

    first = next(iter(folded))
    under_values = of_values if of_values in folded else first
    under_order = next((each for each in of_order if each in folded), first)
    for cause, sentences in (
        (under_order, [claim.finding for claim in evidence.dependence]),
        (under_values, [of_values, *_best_of_each_family(uneven, folded)]),
        (under_order, _best_of_each_family(evidence.of_order + too_even, folded)),
    ):
        told = [each for each in dict.fromkeys(sentences) if each and each not in folded]
        folded[cause] += [each for each in told if not cause.startswith(each.removesuffix("."))]
    if count := len(_failed(evidence.following)):
        tests = "another test rejects" if count == 1 else f"{count} more tests reject"
        folded[under_values].append(f"How often each value occurs may be the only reason why {tests}.")
    return folded


def _leading_claims_of_order(evidence: _Evidence, sample: Sample) -> list[str]:
    rejections = [each for each in evidence.of_order if each.outcome.insight < Insight.CAUSE]
    streaks = [each for each in rejections if "position" in each.outcome.detail]
    laws = [each for each in rejections if each.outcome.insight == Insight.LAW and each not in streaks]
    if generating := [each for each in laws if each.outcome.generates]:
        plainer = [each for each in laws if each.outcome.plainness > generating[0].outcome.plainness]
        glaring = generating[0].outcome.plainness == Plainness.GLARING
        named = [each for each in generating if each.outcome.plainness == Plainness.GENERATOR][:glaring]
        return _best_of_each_family([*plainer, generating[0], *named])
    claims = [claim.finding for claim in evidence.dependence]
    for streak in streaks:  # it leads if the source stuck once, and is a symptom if it sticks all the time
        length = streak.outcome.detail["matched"]
        if length >= excess_repeats(sample) / 2:
            claims = [streak.result.finding, *(claims if length**2 < sample.n else [])]
    patterns = [
        each
        for each in rejections
        if each.outcome.insight == Insight.PATTERN and not claims and not (laws and each.result.kind == "structure")
    ]
    leading = [*_best_of_each_family(laws), *claims, *_best_of_each_family(patterns)[:_MOST_PATTERNS]]
    return leading or _best_of_each_family(rejections)[:1]


def _best_of_each_family(rejections: list[_Rejection], but_for: Mapping[str, object] | None = None) -> list[str]:
    best: dict[str, str] = {}
    for each in rejections:
        best.setdefault(each.result.family, each.result.finding)
    return [finding for finding in best.values() if finding not in (but_for or {})]
