"""The run record: everything that a report is built from."""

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


@dataclass
class Run:
    """One source or sampler through one suite."""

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
    subject: Literal["generator", "sampler", "streams"] = "generator"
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
