"""What a record holds. Tables, figures and pages read these classes; `record.py` adds the methods that call them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

Kind = Literal["distribution", "structure"]
Status = Literal["pass", "suspect", "fail", "skipped"]
Verdict = Literal["pass", "linear", "fail", "inconclusive", "error"]


@dataclass
class Result:
    """One test's answer. A skipped result has no statistic or p-value, and `finding` says what it needs."""

    test: str
    family: str
    kind: Kind
    n: int
    statistic: float | None
    p_value: float | None
    log10_p: float | None
    status: Status
    detail: dict[str, Any] = field(default_factory=dict)
    finding: str = ""
    first_failed_bytes: int | None = None
    extra: dict[str, Any] = field(default_factory=dict, repr=False)  # fields that this release does not know

    @property
    def log10_adjusted_p(self) -> float | None:
        """The p-value's logarithm after correcting for all the tests of the run, if the record has it."""
        adjusted = self.detail.get("log10_adjusted_p")
        return float(adjusted) if isinstance(adjusted, int | float) and -1e308 < adjusted <= 0 else None


@dataclass
class RunContents:
    source: str
    suite: str
    seed: int | None
    bits: int | None
    values: int
    seconds: float
    alpha: float
    verdict: Verdict
    findings: list[str]
    results: list[Result]
    subject: Literal["generator", "sampler", "streams", "entropy", "mixer"] = "generator"
    bytes: int | None = None
    range: list[int] | None = None  # lowest and highest value
    stopped: str = ""  # why reading ended
    notes: list[str] = field(default_factory=list)  # what was assumed, and what a pass does and does not cover
    command: str = ""  # repeats the run
    input: dict[str, Any] = field(default_factory=dict)  # how it was read, `digest` and `head_digest`
    generator: dict[str, Any] = field(default_factory=dict)  # name, description, period, reference, bytes_per_second
    sampler: dict[str, Any] = field(default_factory=dict)
    theory: dict[str, Any] = field(default_factory=dict)
    evidence: dict[str, Any] = field(default_factory=dict)  # small data for figures
    history: list[dict[str, Any]] = field(default_factory=list)  # the strongest result at each checkpoint
    families: dict[str, str] = field(default_factory=dict)  # what each family of tests looks for
    versions: dict[str, str] = field(default_factory=dict)
    extra: dict[str, Any] = field(default_factory=dict)  # fields that this release does not know
    symptoms: dict[str, list[str]] = field(default_factory=dict)  # for a finding, what else was seen that goes with it
    entropy: dict[str, Any] = field(default_factory=dict)  # min_entropy, how it was found, and what follows from it
    claim: dict[str, Any] = field(default_factory=dict)  # the `text` of what was tested, and whether it was `stated`
    advice: list[str] = field(default_factory=list)  # those of the notes that say what to do next
    identity: dict[str, Any] | None = None  # from `identify`: generator, method, confirmed, next and seed
    date: str = field(default="", compare=False)  # of the run, as 2026-03-01
    cover: dict[str, str] = field(default_factory=dict, compare=False)  # the report's title, author and client


@dataclass
class RecordContents:
    runs: Sequence[RunContents]
    tool_version: str
    extra: dict[str, Any]
