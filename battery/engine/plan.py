"""What a test is, and how suites are tabled."""

import inspect
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar, Protocol

import numpy as np

from battery.engine.views import View
from battery.outcome import Kind, Outcome

KiB, MiB, GiB, TiB = 2**10, 2**20, 2**30, 2**40
_MOST_UNSEEN = 20  # items that an end may have been due: more than any inference of a range allows


class Accumulator(Protocol):
    """A test in progress. Its state is arrays and numbers, so it can be pickled."""

    @property
    def done(self) -> bool:
        """Whether it wants no more data."""

    def feed(self, items: np.ndarray) -> None:
        """Take the next items of the view. The array is shared and reused: copy what must be kept."""

    def outcomes(self) -> Sequence[Outcome]:
        """The evidence so far. May be called at any time, and more than once."""


class QuotesValues:
    """An accumulator that quotes values. On whole values, the engine sets `origin` to what item 0 stands for."""

    origin = 0
    stride = 1  # how far apart in the source the items are
    inferred = False  # the range was not stated, and may be a little wider than the true one

    def judged_range(self, n: int, first: int, end: int, size: int) -> tuple[int, int]:
        """The range to judge by, where `n` items lie from `first` up to `end`.

        An inferred range is often rounded outwards, so values at its ends that never came are not held against them.
        """
        if not self.inferred or end - first < 2:
            return 0, size
        most = _MOST_UNSEEN * size / n
        return first if first <= most else 0, end if size - end <= most else size


class Test(Protocol):
    """Just parameters, which never change. The first paragraph of its module's docstring says what flaw it finds."""

    family: ClassVar[str]
    kind: ClassVar[Kind]

    def start(self, size: int) -> Accumulator | None:
        """Begin on items that should be uniform on 0..size-1. None if the test means nothing at that size."""


@dataclass(frozen=True)
class Share:
    """The part of the stream that a test sees, in bytes of the source.

    From `start` it takes `head` bytes whole, then one block in every `one_in` (none, if that is 0).
    """

    head: int = 0
    one_in: int = 1
    start: int = 0


@dataclass(frozen=True)
class Row:
    name: str
    test: Test
    view: View
    share: Share = Share()


@dataclass(frozen=True)
class Stage:
    """Where a suite ends. Each longer one judges the same rows there, on the same share of alpha."""

    bytes: int
    rows: frozenset[str]
    alpha_share: float


@dataclass(frozen=True)
class Suite:
    """`max_bytes` of None reads until every test is done. A `doubling` suite judges at each doubling of the length."""

    name: str
    rows: tuple[Row, ...]
    max_bytes: int | None = None
    doubling: bool = False
    stages: tuple[Stage, ...] = ()
    is_cut_down: bool = False  # to the tests that a user named


def looks_for(test: Test) -> str:
    """The flaw that a test finds, in plain words."""
    return " ".join((inspect.getdoc(sys.modules[type(test).__module__]) or "").split("\n\n")[0].split())
