"""What a test reports, before the run-wide judgement."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, Literal

Kind = Literal["distribution", "structure"]


class Insight(IntEnum):
    """How much a finding explains. Findings are listed from the most telling down."""

    SYMPTOM = 0  # some histogram is off
    PATTERN = 1  # names a bit, a value or a lag
    LAW = 2  # gives the rule that the values obey
    CAUSE = 3  # accounts for everything else, such as a stuck bit or a short cycle


class Plainness(IntEnum):
    """Orders laws, which are all certain, by how much they tell a reader."""

    OBSCURE = 0  # a long formula, or none
    FORMULA = 1  # a few terms, which may be incidental to the generator
    GENERATOR = 2  # says what kind of generator it is
    GLARING = 3  # can be seen by eye


@dataclass(frozen=True)
class Outcome:
    """A test's evidence.

    `log_p` is the natural logarithm of a p-value that already covers both tails and any search inside the test;
    None means skipped. `finding` is the sentence to show if the test rejects or, if it was skipped, what it needs.
    The engine fills in `test`, `family` and `kind` from the suite's row, putting a `test` that is set after the
    row's name, and replaces "{view}" in the finding with the view's words, such as "the lowest bit".
    """

    n: int
    statistic: float | None
    log_p: float | None
    finding: str
    detail: dict[str, Any] = field(default_factory=dict)
    insight: Insight = Insight.SYMPTOM
    test: str = ""
    family: str = ""
    kind: Kind = "distribution"
    reassurance: str = ""  # follows a law's finding, if the rest of the run bears it out
    conclusive: bool = False  # the rest of the stream can add nothing, as when it has begun to repeat
    harmful: bool = False  # a test of structure found more than a hidden law, so its rejection is a `fail`
    plainness: Plainness = Plainness.OBSCURE
    generates: bool = False  # the law gives each value from earlier ones, so other flaws follow from it
    ignores_order: bool = False  # the finding is about which values occur, and would stand if they were shuffled
    share: float = 0.0  # the part of alpha that is set aside for it; tests without one divide the rest equally


def skipped(reason: str, n: int = 0) -> Outcome:
    return Outcome(n, None, None, reason)


def too_short(needed: int, n: int = 0) -> Outcome:
    """Skipped for want of data. `needed` counts items of the test's view; the engine restates it in values."""
    return Outcome(n, None, None, "", {"needs_items": int(needed)})
