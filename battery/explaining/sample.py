"""The opening values of a rejected stream, and what can be claimed about them."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

_NAMED_VALUES = 2**20  # in a wider range, people think of fractions
_BATCHES = 32
_STEADY = 6.0  # standard errors
_SHUFFLE_SEED = 0x5BD1E995C2B2AE35  # no seed that a source under test is likely to share


@dataclass(frozen=True)
class Claim:
    """A finding, with its figures as data."""

    finding: str
    detail: dict[str, Any]


@dataclass(frozen=True)
class Sample:
    values: np.ndarray  # less `low`
    size: int
    low: int = 0
    whole: bool = True  # it is all that was tested
    floats: bool = False
    noun: str = "values"
    coded: bool = False  # the numbers only stand for words or characters

    @property
    def n(self) -> int:
        return len(self.values)

    @functools.cached_property
    def tally(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The different values in rising order, each value's index among them, and their counts."""
        return np.unique(self.values, return_inverse=True, return_counts=True)

    def noise(self, trial: int = 0) -> np.random.Generator:
        return np.random.default_rng([_SHUFFLE_SEED, trial])

    def shuffled(self, trial: int = 0) -> np.ndarray:
        return self.noise(trial).permutation(self.values)

    def steadily_differs(self, marks: np.ndarray, chance: float) -> bool:
        """Whether the share of marked values is off all along, and not just through dependence or one bad stretch."""
        shares = np.array([batch.mean() for batch in np.array_split(marks, min(_BATCHES, self.n))])
        return bool(abs(shares.mean() - chance) > _STEADY * shares.std() / np.sqrt(len(shares) - 1))

    @property
    def scaled(self) -> bool:
        return self.floats or self.size > _NAMED_VALUES

    @property
    def words(self) -> str:
        return f"the {'' if self.whole else 'first '}{self.n:,} {self.noun}"

    @property
    def scale_words(self) -> str:
        return " (scaled to [0, 1))" if self.scaled else ""

    def spell(self, value: float) -> str:
        """A value, or a mean of values, as the user knows it."""
        if self.scaled:
            return f"{float(value) / self.size:.6g}"
        return str(int(value) + self.low) if value == int(value) else f"{float(value) + self.low:.6g}"

    def spell_span(self, first: int, last: int) -> str:
        return self.spell(first) if first == last else f"{self.spell(first)} to {self.spell(last)}"


def percent(share: float) -> str:
    """Never 0% or 100% unless it is so."""
    digits = 3 if share <= 0.99 or share == 1 else min(12, 3 + int(-np.log10(100 * (1 - share))) + 1)
    return f"{100 * share:.{digits}g}%"
