"""Readies runs to be handed to a client."""

from typing import Any, TypeVar

from battery.sources.channels.checksum import over_the_whole_file
from reports.record import Record, Run

Outcome = TypeVar("Outcome", bound=Run | Record)


def for_client(outcome: Outcome, title: str | None, author: str | None, client: str | None) -> Outcome:
    """With any of the three, the runs get them, and the digest of a large file is taken to its end."""
    if title is author is client is None:
        return outcome
    finished: dict[tuple[str, str], dict[str, Any]] = {}  # groups of one file share its digest
    for run in outcome.runs if isinstance(outcome, Record) else [outcome]:
        if "sha256_of" in run.input:
            digest = {name: run.input[name] for name in ("sha256", "sha256_of")}
            key = digest["sha256"], digest["sha256_of"]["name"]
            finished[key] = finished.get(key) or over_the_whole_file(digest)
            run.input = run.input | finished[key]
    outcome.set_cover(title=title, author=author, client=client)
    return outcome
