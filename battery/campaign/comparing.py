"""`compare`: many sources through one suite, to a record and a report."""

from collections.abc import Callable, Iterable
from typing import Any

from battery.auditing import audit
from battery.sources.opening import open_stream
from battery.sources.options import ReadOptions
from battery.verdicts import DEFAULT_ALPHA
from generators import registry
from reports.files import FilePath, make_folder
from reports.record import Record


def compare(
    sources: Iterable[Any] | None = None,
    suite: str = "quick",
    *,
    seed: int | None = None,
    alpha: float = DEFAULT_ALPHA,
    out: FilePath | None = None,
    progress: Callable[[int, int | None], None] | None = None,
    **read_options: Any,
) -> Record:
    """Audit each source, or every registered generator that needs no parameters."""
    listed = list(sources or (name for name, entry in registry.entries().items() if not entry.family))
    for source in listed:
        if isinstance(source, str) and source != "-":
            open_stream(source, seed, ReadOptions(**read_options)).close()
    if out is not None:
        make_folder(out)
    record = Record([])
    for source in listed:
        record.runs.append(audit(source, suite, seed=seed, alpha=alpha, **read_options))
        if progress:
            progress(len(record.runs), len(listed))
    if out is not None:
        record.write_report(out)
    return record
