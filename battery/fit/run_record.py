"""Feeds blocks of draws to a subject and makes the record of the run."""

import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from typing import Any

import numpy as np

from battery.fit.digest import Digest
from battery.fit.families import FAMILIES
from battery.fit.subjects.subject import Subject, Summary
from battery.remarks import Note, TestedAs, Topic, notes_on
from battery.runs import build_run
from battery.verdicts import Judgement, judge
from reports.record import Run

OWN_GENERATOR = "its own generator"
UNREPEATABLE = Note(
    "This run cannot be repeated from a seed: the sampler's randomness does not come from the check.", Topic.METHOD
)


def run_check(
    subject: Subject,
    blocks: Iterable[np.ndarray],
    name: str,
    alpha: float,
    *,
    once_spent: Callable[[int], dict[str, Any]] | None = None,
    **contents: Any,
) -> Run:
    """`contents` are keywords of `sampler_run`. Their `notes` and `sampler` add to the subject's.

    `once_spent` is told the number of draws, and gives more of them: those that only the end of the blocks can tell.
    """
    started = time.perf_counter()
    digest = Digest()
    drawn = _feed(subject, map(digest.add, blocks))
    outcomes = subject.outcomes() if drawn else []
    judgement = judge(outcomes, alpha)
    level = max(alpha / max(sum(outcome.log_p is not None for outcome in outcomes), 1), 1e-300)
    summary = subject.summary(level) if drawn else Summary()
    if judgement.verdict == "pass" and not summary.conclusive:
        judgement = replace(judgement, verdict="inconclusive")
    late = once_spent(drawn) if once_spent else {}
    notes = [*notes_on(Topic.REACH, summary.notes), *contents.get("notes", ()), *late.get("notes", ())]
    merged: dict[str, Any] = {
        "seed": subject.settings.seed,
        "evidence": summary.evidence,
        "seconds": time.perf_counter() - started,
    }
    merged |= contents | late
    merged["notes"] = sorted(notes, key=lambda note: note.topic not in (Topic.READING, Topic.LEFT_OUT))
    merged["sampler"] = summary.sampler | contents.get("sampler", {}) | late.get("sampler", {})
    merged["input"] = merged.get("input", {}) | digest.fields()
    merged["families"] = subject.families | contents.get("families", {})
    return sampler_run(name, "fit", subject.target, drawn=drawn, alpha=alpha, judgement=judgement, **merged)


def sampler_run(
    name: str,
    suite: str,
    target: str,
    seed: int | None,
    drawn: int,
    alpha: float,
    judgement: Judgement,
    *,
    notes: Sequence[Note] = (),
    sampler: Mapping[str, Any] | None = None,
    families: Mapping[str, str] | None = None,
    **contents: Any,
) -> Run:
    """`sampler` adds to the name and target, and `families` to those in `families.py`. The rest go to `build_run`."""
    known = {**FAMILIES, **(families or {})}
    return build_run(
        name,
        suite,
        judgement,
        alpha=alpha,
        values=drawn,
        seed=seed,
        notes=notes,
        sampler={"name": name, "target": target, **(sampler or {})},
        families={result.family: known[result.family] for result in judgement.results},
        **{"claim": TestedAs(target, stated=True), "subject": "sampler", **contents},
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
