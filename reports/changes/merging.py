"""Joins records into one."""

from collections.abc import Sequence
from dataclasses import replace

from reports.record import Record, Run
from reports.summary.entries import identity


def merge(records: Sequence[Record]) -> Record:
    """Every run in order, but for exact copies, so that merging a record twice changes nothing."""
    releases = {record.tool_version for record in records}
    merged = Record([], records[0].tool_version) if len(releases) == 1 else Record([])
    namesakes: dict[object, list[Run]] = {}
    for record in records:
        merged.extra |= record.extra
        for run in record.runs:
            if len(releases) > 1:  # the merged record can name only one release, so each run keeps its own
                run = replace(run, versions={"rng-battery": record.tool_version} | run.versions)
            earlier = namesakes.setdefault((identity(run), run.seed), [])
            if run not in earlier:
                earlier.append(run)
                merged.runs.append(run)
    return merged
