"""The one interface that the engine reads."""

from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np

from battery.data.wording import span
from battery.outcome import Outcome
from battery.remarks import TestedAs
from battery.stopping import Stop


class Stream(ABC):
    """Integers from `low` to `high`, both included, read once from start to end."""

    suite_applies = True  # not to `Draws`, which bring their own tests

    def __init__(self, name: str, low: int, high: int, seed: int | None = None) -> None:
        self.name = name
        self.low = low
        self.high = high
        self.seed = seed  # None where a seed has no bearing on the values
        self.generator: Any = None  # the generators.Generator behind it, if any
        self.notes: list[str] = []  # what was assumed or left over, in sentences; may grow while reading
        self.info: dict[str, Any] = {}  # the same as data, for the record
        self.stop = Stop.current()
        self.families: dict[str, str] = {}  # of the tests that it brings itself, with the flaw that each finds
        self.is_stated = True  # whether its range was given, and not guessed
        self.caveats: list[str] = []  # what a pass does not cover
        self.first_tokens: list[str] = []  # as they are written, where the values come from tokens

    @property
    def size(self) -> int:
        """How many different values it may hold: from 2 to 2^64."""
        return self.high - self.low + 1

    @property
    def dtype(self) -> np.dtype:
        return np.min_scalar_type(self.size - 1)

    def new_block(self, count: int) -> np.ndarray:
        """An array that `fill` writes to at the least cost."""
        return np.empty(count, self.dtype)

    @abstractmethod
    def fill(self, out: np.ndarray) -> int:
        """Write the next values, less `low`, to `out` (of `dtype`). Return how many: fewer at the end or a stop."""

    def outcomes(self) -> list[Outcome]:
        """Of its own tests, on what has been read so far. They share the run's alpha with the suite's."""
        return []

    def own_run(self, suite: Any, settings: Any) -> Any:
        """The run, if its claim is one that the suite cannot test."""
        return None

    def tested_as(self) -> TestedAs:
        """The question that its run answers."""
        return TestedAs(f"independent values, uniform on {span(self.low, self.high)}", self.is_stated)

    def doubts(self, alpha: float) -> list[str]:
        """After a pass: why it cannot stand, such as a more usual claim that would fail."""
        return []

    def diagnose(self, head: np.ndarray) -> list[str]:
        """After a rejection: findings that name a likely misreading, given the first values as `fill` wrote them."""
        return []

    def close(self) -> None:  # noqa: B027
        """Release files and end child processes."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class Unarrived(Stream):
    """Stands for a source that was stopped before it gave enough to tell even how it is written."""

    def __init__(self, name: str) -> None:
        super().__init__(name, 0, 255)
        self.notes.append("Reading stopped before enough had arrived to tell the format or the range.")

    def fill(self, out: np.ndarray) -> int:
        return 0
