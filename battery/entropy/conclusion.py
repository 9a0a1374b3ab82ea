"""From a survey to the figure, the verdict and the findings."""

import time
from concurrent.futures import Executor
from functools import partial
from typing import Any

from battery.entropy import health, restart, sentences
from battery.entropy.capture import STRETCH, Capture
from battery.entropy.estimators.table import Estimates, commonest_only
from battery.entropy.ideal import ideal_score
from battery.entropy.iid import track
from battery.entropy.survey import FEWEST_BITS, FEWEST_SAMPLES, Stretch, Survey
from battery.entropy.symptoms import examine
from battery.entropy.trials import Request, Trial, iid_results, iid_trial, restart_trial, usable_trial
from battery.errors import InputError
from battery.remarks import About, Finding, TestedAs, Topic, notes_on
from battery.runs import build_run
from battery.verdicts import Judgement
from reports.contents import Verdict
from reports.record import Result, Run
from reports.summary.entropy import ESTIMATORS, figure
from reports.summary.numbers import counted

_RESTARTS = f"The restart test takes {restart.SIDE:,} samples from each of {restart.SIDE:,} restarts, one after another"
_FAMILIES = {
    "samples": "Estimates from the samples as they are, in bits for each sample.",
    "bits": "Estimates from the samples written out as bits, in bits for each sample.",
    "chi-square": "Pairs that come too often, and values whose shares change along the capture.",
    "repeat": "A string that recurs and is too long for chance.",
    "permutation": "Any of 19 statistics that is extreme among those of the shuffled samples.",
    "restart": "A source that gives much the same each time that it starts.",
    "drift": "A mean or a spread that changes slowly along the capture.",
    "usable": "Too little entropy to count on.",
}


def conclude(capture: Capture, survey: Survey, request: Request, pool: Executor, began: float, command: str) -> Run:
    count, lowest = survey.position.values, survey.lowest
    if request.restart and count > restart.SIDE**2:
        raise InputError(
            f"{_RESTARTS}, but {capture.name} has {count:,}. If the first million are so, pass --samples 1000000."
        )
    build = partial(
        build_run,
        capture.name,
        "+".join(["iid" if request.iid else "non-iid", *["restart"] * request.restart]),
        alpha=round(track.ALPHA * request.iid * (1 + request.restart) + restart.ALPHA * request.restart, 6),
        values=count,
        seed=capture.seed,
        bits=survey.written_bits,
        claim=_tested_as(request),
        subject="entropy",
        stopped=capture.stopped,
        command=command,
        input=capture.info | {"digest": survey.position.digest, "head_digest": survey.head_digest},
    )
    notes = notes_on(Topic.READING, capture.notes)
    if lowest is None or (request.restart and count < restart.SIDE**2):
        needs = f"An estimate takes at least {FEWEST_SAMPLES:,} samples, or {FEWEST_BITS:,} of one bit each"
        too_few = f"{_RESTARTS if request.restart else needs}, but the input has only {count:,}."
        judgement = Judgement("inconclusive", [Finding(too_few, About.OBSTACLE)], [])
        return build(judgement, seconds=time.perf_counter() - began, notes=notes, entropy={"min_entropy": None})

    if request.claim and request.claim > survey.written_bits and lowest.estimates.min_entropy:
        raise InputError(f"--claim {request.claim:g} is more than a sample's {counted(survey.written_bits, 'bit')}.")
    symptoms = examine(lowest.values, lowest.reduced, lowest.estimates)
    drift = survey.course.drift(symptoms.period)
    lowest, entropy, trials = _tried(lowest, survey, drift, request, pool)
    results = _estimate_results(lowest.estimates, len(lowest.values))
    results += [result for trial in trials for result in trial.results]
    objections = [objection for trial in reversed(trials) for objection in trial.objections]
    findings = [*objections, *_measures(entropy, lowest, survey, drift + symptoms.findings)]
    notes += [note for trial in trials for note in trial.notes]
    return build(
        Judgement(_verdict(results, objections), findings, results),
        seconds=time.perf_counter() - began,
        notes=[*notes, *notes_on(Topic.METHOD, lowest.reduced.notes), *notes_on(Topic.REACH, sentences.CAVEATS)],
        entropy=entropy,
        evidence={"noise": symptoms.figures | survey.course.figures()},
        symptoms={cause: others for trial in trials for cause, others in trial.symptoms.items()},
        families={result.family: _FAMILIES[result.family] for result in results},
    )


def _tested_as(request: Request) -> TestedAs:
    text = "a noise source with some entropy"
    text += ", whose samples are independent and identically distributed" * request.iid
    text += f", {'and ' * request.iid}which starts afresh each time" * request.restart
    return TestedAs(text, stated=True)


def _verdict(results: list[Result], objections: list[Finding]) -> Verdict:
    if any(result.status == "fail" for result in results):
        return "fail"
    return "inconclusive" if objections else "pass"


def _tried(
    lowest: Stretch, survey: Survey, drift: list[str], request: Request, pool: Executor
) -> tuple[Stretch, dict[str, Any], list[Trial]]:
    """The stretch with all the estimates that it needs, `run.entropy`, and the trials, the gravest last."""
    symbols, trials = lowest.reduced.symbols, []
    tests = iid_results(symbols, drift, request, pool) if request.iid else []
    is_iid = bool(tests) and all(result.status == "pass" for result in tests)
    if lowest.estimates.is_partial and not is_iid:
        lowest = survey.completed(lowest, pool)
    entropy = _estimated(lowest, survey, is_iid)
    if request.iid:
        trials.append(iid_trial(tests, entropy, len(symbols), request.seed))
    if request.restart:
        trials.append(restart_trial(symbols, entropy, request.claim, pool))
    for trial in trials:
        entropy |= trial.entropy
    if request.claim is not None:
        entropy["claim"] = request.claim
        if entropy["min_entropy"] is not None and request.claim <= entropy["min_entropy"]:
            entropy |= {"min_entropy": request.claim, "set_by": {"of": "claim", "estimator": "claim"}}
    worth = entropy["min_entropy"]
    trials.append(usable_trial(worth, len(symbols)))
    if worth is not None and not trials[-1].objections:
        entropy["health"] = survey.health.report(worth, binary=entropy["bits"] == 1)
        entropy["conditioner"] = health.conditioner_input(worth)
        entropy["advice"] = sentences.advice(entropy)
    return lowest, entropy, trials


def _estimated(lowest: Stretch, survey: Survey, is_iid: bool) -> dict[str, Any]:
    estimates = lowest.estimates
    counting = commonest_only(estimates) if is_iid else estimates
    return {
        "min_entropy": survey.if_iid if is_iid else estimates.min_entropy,
        "bits": estimates.width,
        "kept_bits": list(lowest.reduced.kept_bits),
        "track": "iid" if is_iid else "non-iid",
        "h_original": counting.of_samples,
        "h_bitstring": min((each.entropy for each in counting.bits.values() if each.entropy is not None), default=None),
        "set_by": dict(zip(("of", "estimator"), counting.lowest, strict=True)),
        "estimates": {
            of: {name: estimate.entropy for name, estimate in each.items()}
            for of, each in (("samples", estimates.samples), ("bits", estimates.bits))
        },
        "ideal": ideal_score(estimates.width, len(lowest.values)),
        "stretches": [each | {"min_entropy": survey.if_iid} for each in survey.stretches]
        if estimates.is_partial
        else survey.stretches,
    }


def _estimate_results(estimates: Estimates, count: int) -> list[Result]:
    results = []
    for of, each, scale in (("samples", estimates.samples, 1), ("bits", estimates.bits, estimates.width)):
        for name, estimate in each.items():
            test = f"{name}-of-bits" if of == "bits" else name
            result = Result(test, of, "distribution", count * scale, None, None, None, "pass", estimate.seen)
            if estimate.entropy is None:
                result.status, result.finding = "skipped", "No string is of a length that it counts."
            else:
                result.statistic = estimate.entropy * scale
            results.append(result)
    return results


def _measures(entropy: dict[str, Any], lowest: Stretch, survey: Survey, symptoms: list[str]) -> list[Finding]:
    """The figure and what sets it. The symptoms are among these, since none decides the verdict."""
    estimates, count, worth = lowest.estimates, len(lowest.values), entropy["min_entropy"]
    said = []
    if "health" in entropy:  # the figure is usable
        said += [sentences.headline(entropy, count), *[sentences.short_words(count)] * (count < STRETCH)]
    if len(survey.stretches) > 1:
        said.append(sentences.stretches_words(survey.stretches))
    said += symptoms
    if entropy.get("restart", {}).get("passed"):
        rows, columns = (figure(entropy["restart"][key]) for key in ("rows", "columns"))
        said.append(
            f"The source passes the restart test: its samples score {rows} bits read one restart after another, and "
            f"{columns} read across restarts."
        )
    if entropy["set_by"]["of"] == "claim":
        said.append("The figure is the one claimed, which the estimates bear out.")
    elif "claim" in entropy and worth is not None:
        said.append(f"The figure is less than the {entropy['claim']:g} bits claimed.")
    if worth is not None and entropy["set_by"]["estimator"] in ESTIMATORS and len(estimates.samples) > 1:
        said += _accounted_for(entropy, estimates, count)
    return [Finding(sentence, About.MEASURE) for sentence in said]


def _accounted_for(entropy: dict[str, Any], estimates: Estimates, count: int) -> list[str]:
    if entropy["track"] == "iid":
        return ["The commonest value alone sets the figure. Without --iid, the lowest of all ten estimates would."]
    reason = sentences.what_set_it(estimates, count)
    if estimates.min_entropy >= entropy["ideal"]["low"]:
        reason += " An ideal source can score as low, so this may be no more than the estimator's margin."
    return [reason, *sentences.bits_drag(estimates)]
