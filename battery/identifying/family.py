"""What an entry of the catalogue consists of."""

import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from battery.identifying.evidence import Evidence
from battery.identifying.forms import Form

LIGHT_SECONDS = 0.004  # a method that costs no more imports nothing heavy and compiles nothing, so `audit` may run it


class TooFew(Exception):
    """The state is not fixed by these words. About `words` would do."""

    def __init__(self, words: float) -> None:
        self.words = words


class Unsettled(Exception):
    """No state was found, but the search was not exhaustive."""


class OutOfTime(Exception):
    pass


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._end = time.perf_counter() + seconds

    def check(self) -> None:
        if time.perf_counter() > self._end:
            raise OutOfTime


class Seed(NamedTuple):
    call: str
    value: int
    skipped: int  # words, before the first value


@dataclass(frozen=True)
class State:
    """A candidate. `words` gives the generator's words afresh, from the evidence's word 0."""

    words: Callable[[], Iterator[int]]
    caveat: str = ""  # a sentence on what its predictions assume
    seed: Seed | None = None
    seeding: "Seeding | None" = None


class Method(ABC):
    name: str
    covers = ""  # the seeds that it searches, if not every state
    slip = 0.0  # the chance that the generator itself passes over a word

    @abstractmethod
    def cost(self, evidence: Evidence) -> float | None:
        """Roughly the seconds that it takes to find nothing; None if such clues are of no use to it."""

    @abstractmethod
    def recover(self, evidence: Evidence, deadline: Deadline) -> Iterator[State]:
        """Every state that the clues allow, and perhaps others. It may raise `TooFew` or `Unsettled`."""


@dataclass(frozen=True)
class Seeding:
    """A way to seed a generator. `words(seeds, count)` has a column of the first words for each seed."""

    call: str
    words: Callable[[np.ndarray, int], np.ndarray]
    nanoseconds: float  # for a seed
    languages: tuple[str, ...] = ()  # if not all those of its family
    clocks: tuple[int, ...] = (1,)  # ticks to a second, of those that programs seed it with
    every_seed: int = 0  # how many there are, if few enough to try
    deepest: int = 100_000  # the most words that a search skips
    rarity: float = 4.0  # how much later than its cost suggests it is searched


@dataclass(frozen=True, eq=False)
class Family:
    name: str
    languages: tuple[str, ...]
    forms: Callable[[int], Iterable[Form]]  # for draws below a size, or floats for 0
    methods: tuple[Method, ...]
    seedings: tuple[Seeding, ...] = ()
    # Under `audit`: a small state or a law among a few words fails, and a large or fine one is `linear`. None is for
    # generators in which a simulation meets no law at all, and which only `identify` looks for.
    audit_verdict: str | None = "fail"


def in_blocks(block: Callable[[int], np.ndarray]) -> Iterator[int]:
    """The words of a function that gives the next so many."""
    count = 256
    while True:
        yield from block(count).tolist()
        count = min(2 * count, 2**16)
