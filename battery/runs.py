"""The one place where a run is built."""

import datetime
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from battery import provenance
from battery.remarks import About, Finding, Note, TestedAs, Topic
from battery.verdicts import Judgement
from reports.record import Run


def build_run(
    source: str,
    suite: str,
    judgement: Judgement,
    *,
    alpha: float,
    values: int,
    seed: int | None = None,
    bits: int | None = None,
    seconds: float = 0.0,
    claim: TestedAs | None = None,
    notes: Sequence[Note] = (),
    versions: dict[str, str] | None = None,
    **contents: Any,
) -> Run:
    """`contents` are other fields of the record, and `versions` adds to those that every run names."""
    return Run(
        source,
        suite,
        seed,
        bits,
        values,
        round(seconds, 3),
        alpha,
        judgement.verdict,
        [str(finding) for finding in judgement.findings],
        judgement.results,
        notes=[str(note) for note in notes],
        advice=[str(note) for note in notes if note.topic is Topic.ADVICE],
        claim=asdict(claim) if claim else {},
        versions=provenance.versions() | (versions or {}),
        date=datetime.date.today().isoformat(),
        **contents,
    )


def stopped_by(obstacle: str) -> Judgement:
    """For a run that ended in an error."""
    return Judgement("error", [Finding(obstacle, About.OBSTACLE)], [])
