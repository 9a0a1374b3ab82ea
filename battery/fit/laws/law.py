"""What the checks ask of a target distribution."""

import math
import sys
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.frameworks.arrays import in_library, to_numpy
from rng_battery_quiet import silence

Pair = tuple[np.ndarray, np.ndarray]

_AFFORDABLE_SECONDS = 10.0


class Law(ABC):
    """A distribution on the line. A discrete one lives on whole numbers, to which `encode` maps its values.

    Quantile functions are never used: SciPy's are slow, or wrong, for too many distributions.
    """

    name = "the target"
    low = -math.inf
    high = math.inf
    discrete = False
    may_jump = False  # not discrete, but it may have atoms
    rough = False  # discrete, and the mass of one value says nothing of the next one's
    shift = 0.0  # added to its whole numbers in figures
    error = 0.0  # how far the CDF may be out
    blur = 0.0  # how far a shift of location moves values by rounding
    centre = 0.0  # where to start looking for the mass
    scale = 1.0
    note = ""  # what was assumed in reading the target
    log_total = 0.0  # of the density or the masses that it was given by
    claims_total = False  # and whether they were said to add up to 1
    _asked, _spent = 0, 0.0  # points of the CDF so far, and their processor time

    def __repr__(self) -> str:
        return self.name

    @abstractmethod
    def _split_inside(self, x: np.ndarray) -> Pair:
        """`split` for low <= x < high, where x is whole if the law is discrete."""

    def split(self, x: np.ndarray) -> Pair:
        """P(X <= x) and P(X > x), each accurate where it is small."""
        x = np.floor(x) if self.discrete else np.asarray(x, float)
        below = (x >= self.high).astype(float)
        above = 1 - below
        inside = (x >= self.low) & (x < self.high)
        if inside.any():
            began = time.thread_time()
            with quietly():
                below[inside], above[inside] = self._split_inside(x[inside])
            self._asked, self._spent = self._asked + int(inside.sum()), self._spent + time.thread_time() - began
        return below.clip(0, 1), above.clip(0, 1)

    def affords(self, points: float) -> bool:
        """Whether the CDF has so far been fast enough to ask about so many more points."""
        return self._spent < 0.5 or points * self._spent <= _AFFORDABLE_SECONDS * self._asked

    def for_draws(self, first: np.ndarray) -> "Law":
        """The law in the convention that the first draws follow, where there is more than one."""
        return self

    def tidy(self, block: np.ndarray) -> np.ndarray:
        """Draws in that convention."""
        return block

    def between(self, left: np.ndarray, right: np.ndarray) -> np.ndarray:
        """P(left < X <= right)."""
        return mass_between(self.split(left), self.split(right))

    def density(self, x: np.ndarray) -> np.ndarray | None:
        """The density or mass function, if there is one that was not derived from the CDF, nor the CDF from it."""
        return None

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self.invert(1 - rng.random(size))

    def invert(self, wanted: np.ndarray) -> np.ndarray:
        """The least values at which the CDF reaches these probabilities, by bisection among the doubles."""
        size = len(wanted)
        left = np.full(size, _rank(max(self.low, -1e100)) - 1)
        right = np.full(size, _rank(min(self.high, 1e100)))
        for _ in range(64):
            middle = (left >> 1) + (right >> 1) + (left & right & 1)
            reached = self.split(np.copysign(np.abs(middle).view(float), middle))[0] >= wanted
            left, right = np.where(reached, left, middle), np.where(reached, middle, right)
        values = np.copysign(np.abs(right).view(float), right)
        return self.decode(values.astype(np.int64)) if self.discrete else values

    def encode(self, values: np.ndarray) -> Pair:
        """Of a discrete law: the values as its whole numbers, and which of them it cannot take."""
        strays = (values < self.low) | (values > self.high)
        if values.dtype.kind == "f":
            return values.astype(float), strays | (values != np.floor(values))
        if values.dtype == np.uint64:
            values = np.minimum(values, np.uint64(2**63 - 1))
        return values.astype(np.int64), strays

    def decode(self, codes: np.ndarray) -> np.ndarray:
        return codes

    def label(self, x: float) -> str:
        """A point of the line as the user knows it."""
        return str(int(x)) if self.discrete and abs(x) < 1e20 else f"{x:.12g}"

    @property
    def coded(self) -> bool:
        """Whether its whole numbers stand for other values."""
        return False


def mass_between(left: Pair, right: Pair) -> np.ndarray:
    """The mass between two results of `Law.split`, taken from the nearer tail."""
    return np.maximum(np.where(right[0] <= 0.5, right[0] - left[0], left[1] - right[1]), 0.0)


def _rank(x: float) -> int:
    """The position of a double among all doubles."""
    return int(np.float64(abs(x)).view(np.int64)) * (-1 if x < 0 else 1)


@contextmanager
def quietly() -> Iterator[None]:
    """Targets are asked about places where they overflow; the answers are checked instead."""
    with np.errstate(all="ignore"), silence():
        yield


def whole_array(function: Callable, x: np.ndarray) -> np.ndarray | None:
    """A user's function on an array, or on a tensor if it needs that; None if it takes neither."""
    for library in ("", "torch") if "torch" in sys.modules else ("",):
        with quietly(), suppress(Exception):  # the caller asks again, and reports a failure
            values = np.asarray(to_numpy(function(in_library(library, x.copy()))), float)
            if values.shape == x.shape:
                return values
    return None


def rounding_in(values: np.ndarray) -> float:
    """Their rounding error if they were computed in float32, as their last bits tell; else 0."""
    values = values[np.isfinite(values) & (abs(values) < 1e38)]
    fractions = np.frexp(values)[0]
    narrow = (fractions * 2**24 % 1 == 0).all() and (fractions * 2**18 % 1 != 0).any()
    return 2.0**-23 * max(float(np.median(abs(values))), 1.0) if narrow else 0.0


def evaluate(function: Callable, x: np.ndarray, what: str) -> np.ndarray:
    """Call a user's function on an array, or on one number at a time if that is all it takes."""
    if (at_once := whole_array(function, x)) is not None:
        return at_once
    values = np.empty(len(x))
    for index, point in enumerate(x.tolist()):
        try:
            with quietly():
                values[index] = function(point)
        except ArithmeticError:
            values[index] = math.nan
        except Exception as error:
            raise InputError(
                f"The {what} raised {type(error).__name__} at x = {point:g}: {error}. "
                "It must give one number for any x, inside the support or not."
            ) from error
    return values


def checked_support(support: Any) -> tuple[float, float]:
    try:
        low, high = (float(end) for end in support)
    except (TypeError, ValueError):
        low = high = math.nan
    if not low < high:
        raise InputError(f"A support is a pair of numbers, the lower first, such as (0, 1); got {support!r}.")
    return low, high


class Cdf(Law):
    """The target whose cumulative distribution function is `cdf(x)` within `support`. It may jump."""

    may_jump = True

    def __init__(self, cdf: Callable, support: tuple[float, float] = (-math.inf, math.inf)) -> None:
        self.low, self.high = checked_support(support)
        self.name = f"the CDF {getattr(cdf, '__name__', type(cdf).__name__)}"
        self._cdf = cdf

    def _split_inside(self, x: np.ndarray) -> Pair:
        below = evaluate(self._cdf, x, "target CDF")
        return below, 1 - below
