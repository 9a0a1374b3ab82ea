"""Who made a report, for whom and when, and the digests of its inputs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from reports.contents import RecordContents, RunContents
from reports.summary import numbers

DEFAULT_TITLE = "Randomness report"


@dataclass(frozen=True)
class Digest:
    name: str
    sha256: str
    extent: str  # which bytes it is of
    whole: bool


def given(record: RecordContents, part: str) -> str:
    """The title, author or client. Merged records may differ, and then each is shown."""
    return _joined(run.cover.get(part) for run in record.runs)


def title(record: RecordContents) -> str:
    return given(record, "title") or DEFAULT_TITLE


def is_for_client(record: RecordContents) -> bool:
    return any(run.cover for run in record.runs)


def particulars(record: RecordContents) -> dict[str, str]:
    days = sorted({run.date for run in record.runs if run.date})
    versions = _joined(run.versions.get("rng-battery") or record.tool_version for run in record.runs)
    facts = {
        "Prepared for": given(record, "client"),
        "Prepared by": given(record, "author"),
        "Tested on": " to ".join(dict.fromkeys(days[:1] + days[-1:])),
        "Tested with": f"rng-battery {versions or record.tool_version}",
    }
    return {label: text for label, text in facts.items() if text}


def digests(runs: Iterable[RunContents]) -> list[Digest]:
    return list(dict.fromkeys(digest for run in runs if (digest := digest_of(run))))


def digest_of(run: RunContents) -> Digest | None:
    if not isinstance(sha256 := run.input.get("sha256"), str):
        return None
    covers = run.input.get("sha256_of")
    covers = covers if isinstance(covers, Mapping) else {}
    count, whole = numbers.as_number(covers.get("bytes")), covers.get("whole") is True
    size, read = numbers.as_number(covers.get("size")), numbers.as_number(covers.get("read"))
    if count is None:
        extent = "the record does not say of which bytes"
    elif whole:
        extent = f"all {count:,.0f} bytes"
    elif size is not None:
        extent = f"only the first {count:,.0f} of {size:,.0f} bytes"
    elif read is not None and read > count:
        extent = f"only the first {count:,.0f} of the {read:,.0f} bytes that were read"
    else:
        extent = f"the first {count:,.0f} bytes, which are all that was read"
    return Digest(str(covers.get("name") or run.source), sha256, extent, whole)


def _joined(texts: Iterable[str | None]) -> str:
    return "; ".join(dict.fromkeys(text for text in texts if text))
