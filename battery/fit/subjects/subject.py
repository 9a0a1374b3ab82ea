"""The interface between the drawing of a sample and its checks."""

import dataclasses
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple

import numpy as np

from battery.errors import InputError
from battery.fit.draws import as_array
from battery.fit.layout import as_rows, shown
from battery.outcome import Insight, Outcome

BLOCK = 2**20
_MISSED = 0.01  # the chance of missing a fault of the size that a pass rules out


@dataclass(frozen=True)
class Settings:
    n: int  # how many draws to expect
    seed: int | None = None
    min_bits: float | None = None
    decimals: int | None = None
    digits: int | None = None
    blur: float = 0.0  # rounding error that the values inherit from larger ones
    max_time: float | None = None


@dataclass
class Summary:
    """What a run's record says beside its results."""

    sampler: dict[str, Any] = field(default_factory=dict)
    evidence: dict[str, Any] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    conclusive: bool = True


class Impossible(NamedTuple):
    draw: str
    fault: str  # follows "which is"


def first_of(block: np.ndarray, marked: np.ndarray, fault: str) -> Impossible | None:
    return Impossible(shown(block[marked.argmax()]), fault) if marked.any() else None


def not_finite(block: np.ndarray) -> Impossible | None:
    return first_of(block, ~np.isfinite(as_rows(block)).all(axis=1), "not finite") if block.dtype.kind in "fc" else None


class Subject(ABC):
    """Accumulates draws of one kind, and judges them against a target."""

    target = ""  # in words
    shape: tuple[int, ...] | None = None  # of one draw, if the target decides it
    block = BLOCK  # how many draws to ask for at a time
    default_n = 1_000_000
    counts_in_background = False  # whether `add` may run on another thread, from the second block on
    families: ClassVar[dict[str, str]] = {}  # of its own tests, beside those in `families.py`
    lines: np.ndarray | None = None  # where a file has the draws of the block in hand

    def begin(self, settings: Settings) -> None:
        self.settings = settings

    def to_array(self, given: Any, lead: str) -> np.ndarray:
        """What a sampler returned, as a block. `lead` begins the sentence of an error."""
        return as_array(given, lead)

    def impossible(self, block: np.ndarray) -> "Impossible | None":
        """A draw that the target cannot give. It counts nothing, but may rely on an earlier call of `add`."""
        return not_finite(block)

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        """Draws from the target itself, for a chain to start from."""

    @abstractmethod
    def add(self, block: np.ndarray) -> None:
        """Take the next draws, one to a row."""

    @abstractmethod
    def outcomes(self) -> list[Outcome]: ...

    @abstractmethod
    def summary(self, level: float) -> Summary:
        """`level` is the p-value below which one outcome fails."""


def require_numbers(block: np.ndarray, shape: tuple[int, ...], advice: str = "") -> None:
    """`shape` is that of one draw."""
    if block.shape[1:] != shape:
        wanted = f"(size, {', '.join(map(str, shape))})" if shape else "(size,)"
        raise InputError(f"The draws have shape {block.shape}, but the target needs {wanted}. {advice}".strip())
    if block.dtype.kind not in "biuf":
        parts = " For complex ones, give a Vector of their two parts or a reference." * (block.dtype.kind == "c")
        raise InputError(
            f"The draws have type {block.dtype}, but the target needs real numbers, such as float64.{parts}"
        )


def unseen_cdf_error(n: float, level: float) -> float:
    """A CDF that is out by more fails Kolmogorov-Smirnov 99 times in 100, by Massart's and Hoeffding's bounds."""
    return min(1.0, (math.sqrt(math.log(2 / level) / 2) + math.sqrt(math.log(1 / _MISSED) / 2)) / math.sqrt(max(n, 1)))


def power_summary(cdf_error: float, rarest_event: float, of: str = "") -> Summary:
    if cdf_error >= 1:
        return Summary(notes=["There are too few draws to rule out any error in the CDF."], conclusive=False)
    rarest_event = min(rarest_event, cdf_error)
    note = (
        f"What could have gone unseen{of}: an error in the CDF of up to {cdf_error:.2g}, or the loss of a tail or a "
        f"value whose probability is below {rarest_event:.2g}."
    )
    return Summary({"power": {"cdf_error": cdf_error, "rarest_event": rarest_event}}, notes=[note])


def about(outcomes: Iterable[Outcome], test: str, words: str) -> list[Outcome]:
    """The outcomes for one part or view of the draws."""
    return [
        dataclasses.replace(each, test=f"{test}:{each.test}", finding=f"{words}: {each.finding}") for each in outcomes
    ]


def as_symptoms(outcomes: Iterable[Outcome]) -> list[Outcome]:
    """For a view in which the fault of any coordinate shows too, and less plainly."""
    return [dataclasses.replace(each, insight=Insight.SYMPTOM) for each in outcomes]
