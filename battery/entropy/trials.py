"""The tests that an assessment can fail: of IID samples, of restarts, and of any entropy at all."""

from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from battery.entropy import restart
from battery.entropy.estimators.table import estimate_all
from battery.entropy.ideal import ideal_commonest
from battery.entropy.iid import track
from battery.remarks import About, Finding, Note, Topic
from reports.record import Result
from reports.summary.entropy import LEAST_USABLE, figure
from reports.summary.numbers import counted

_NO_IID_FIGURE = "The samples get no figure as independent and identically distributed (IID), since"


@dataclass(frozen=True)
class Request:
    iid: bool
    restart: bool
    claim: float | None
    seed: int


@dataclass
class Trial:
    """What one kind of test adds to a run. `entropy` holds the entries of `run.entropy` that it sets."""

    results: list[Result] = field(default_factory=list)
    entropy: dict[str, Any] = field(default_factory=dict)
    objections: list[Finding] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    symptoms: dict[str, list[str]] = field(default_factory=dict)


def iid_results(symbols: np.ndarray, drift: list[str], request: Request, pool: Executor) -> list[Result]:
    """None for constant samples. A drift that the standard's tests miss is listed as a test of its own."""
    if symbols.min() == symbols.max():
        return []
    results = track.run_iid_tests(symbols, request.seed, pool)
    if request.restart and all(result.status == "pass" for result in results):
        for result in track.run_iid_tests(restart.by_columns(symbols), request.seed, pool):
            finding = result.finding and f"Across restarts: {result.finding}"
            results.append(replace(result, test=f"{result.test}-of-columns", finding=finding))
    if drift and all(result.status != "fail" for result in results):
        results.append(Result("drift", "drift", "distribution", len(symbols), None, None, None, "fail", {}, drift[0]))
    return results


def iid_trial(results: list[Result], entropy: dict[str, Any], count: int, seed: int) -> Trial:
    if entropy["track"] == "iid":
        ideal = ideal_commonest(entropy["bits"], count)
        earned = {"passed": True, "min_entropy": entropy["min_entropy"], "seed": seed, "ideal": ideal}
        caution = "Passing the tests is not enough: a claim of IID must also follow from how the source works."
        return Trial(results, {"iid": earned}, notes=[Note(caution, Topic.REACH)])
    trial = Trial(results, {"iid": {"passed": False, "min_entropy": None, "seed": seed}})
    if not results:
        return trial
    failed = [result for result in results if result.status == "fail"]
    if not failed:
        unrun = next(result.test for result in results if result.status == "skipped")
        reason = f"one value is too common for the test {unrun} to be run. A longer capture would allow it."
        return replace(trial, objections=[Finding(f"{_NO_IID_FIGURE} {reason}", About.OBSTACLE)])
    first, *others = failed
    reason = "they drift." if first.test == "drift" else f"they fail {counted(len(failed), 'test')}. {first.finding}"
    objection = Finding(f"{_NO_IID_FIGURE} {reason}", test=first.test)
    chance = f"By chance alone, the tests fail IID samples up to once in {1 / track.ALPHA:.0f} captures."
    symptoms = {str(objection): [result.finding for result in others]} if others else {}
    return replace(trial, objections=[objection], notes=[Note(chance, Topic.REACH)], symptoms=symptoms)


def restart_trial(symbols: np.ndarray, entropy: dict[str, Any], claim: float | None, pool: Executor) -> Trial:
    """Like NIST's program, it estimates from the samples alone, and not from their bits."""
    initial = claim or entropy["min_entropy"]
    rows = columns = entropy["h_original"]
    if entropy["track"] != "iid":  # whereas the commonest value is the same in any order
        columns = estimate_all(restart.by_columns(symbols), entropy["bits"], pool, in_full=False).of_samples
    results = restart.restart_results(symbols, initial, rows, columns)
    failed = [result for result in results if result.status == "fail"]
    figures: dict[str, Any] = {
        "restart": {"passed": not failed, "initial": initial, "rows": rows, "columns": columns},
        "min_entropy": None if failed else min(initial, rows, columns),
    }
    if not failed and (claim or columns < initial):
        figures["set_by"] = {"of": "columns" if columns < rows else "rows", "estimator": "restart"}
    lead = "The source fails the restart test, so it gets no figure. "
    objections = [Finding(lead * (result is failed[0]) + result.finding, test=result.test) for result in failed]
    own = "The restart test checked this file's own figure. Give that of a long capture with --claim."
    return Trial(results, figures, objections, [] if claim else [Note(own, Topic.ADVICE)])


def usable_trial(worth: float | None, count: int) -> Trial:
    """Listed only if it fails, since the figure says the rest."""
    if worth is None or worth >= LEAST_USABLE:
        return Trial()
    finding = f"There is no entropy to count on: a sample is worth {figure(worth)} bits."
    detail = {"least": LEAST_USABLE}
    result = Result("usable-entropy", "usable", "distribution", count, worth, None, None, "fail", detail, finding)
    return Trial([result], objections=[Finding(finding, test=result.test)])
