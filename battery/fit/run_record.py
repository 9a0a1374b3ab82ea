"""Feeds blocks of draws to a subject and makes the record of the run."""

import time
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor

import numpy as np

from battery.fit.families import FAMILIES
from battery.fit.subjects.subject import Subject
from battery.remarks import TestedAs
from battery.runs import build_run
from battery.verdicts import Judgement, judge
from reports.record import Run


def run_check(subject: Subject, blocks: Iterable[np.ndarray], name: str, alpha: float) -> Run:
    started = time.perf_counter()
    drawn = _feed(subject, blocks)
    outcomes = subject.outcomes() if drawn else []
    run = sampler_run(name, "fit", subject.target, subject.settings.seed, drawn, alpha, judge(outcomes, alpha))
    if drawn:
        summary = subject.summary(alpha / max(sum(outcome.log_p is not None for outcome in outcomes), 1))
        run.sampler |= summary.sampler
        run.evidence, run.notes = summary.evidence, summary.notes
        if run.verdict == "pass" and not summary.conclusive:
            run.verdict = "inconclusive"
    run.seconds = time.perf_counter() - started
    return run


def sampler_run(
    name: str, suite: str, target: str, seed: int | None, drawn: int, alpha: float, judgement: Judgement
) -> Run:
    return build_run(
        name,
        suite,
        judgement,
        alpha=alpha,
        values=drawn,
        seed=seed,
        claim=TestedAs(target, stated=True),
        subject="sampler",
        sampler={"name": name, "target": target},
        families={result.family: FAMILIES[result.family] for result in judgement.results},
    )


def _feed(subject: Subject, blocks: Iterable[np.ndarray]) -> int:
    """One block is counted on another thread while the next is drawn on the caller's."""
    drawn, counting = 0, Future[None]()
    counting.set_result(None)
    with ThreadPoolExecutor(1) as counter:
        for block in blocks:
            counting.result()
            if drawn and subject.counts_in_background:
                counting = counter.submit(subject.add, block)
            elif len(block):
                subject.add(block)
            drawn += len(block)
        counting.result()
    return drawn
