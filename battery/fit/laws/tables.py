"""Discrete laws that need no SciPy: a table of probabilities, and equally likely integers."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.laws.law import Law, Pair

_ROUNDED_TOTAL = 1e-5


def checked_weights(chances: Any, what: str) -> np.ndarray:
    try:
        given = np.asarray(chances, float)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be numbers; got {chances!r:.80}.") from None
    except OverflowError:
        raise InputError(f"{what} must be below 1e308. Divide them all by one number.") from None
    if given.ndim != 1 or not len(given) or not (given >= 0).all():
        raise InputError(f"{what} must be a flat list of numbers, none negative or NaN.")
    if not 0 < given.sum() < np.inf:
        raise InputError(f"{what} add up to {given.sum():g}, but their sum must be above 0 and below 1e308.")
    return given


def checked_probabilities(chances: Any, what: str) -> np.ndarray:
    given = checked_weights(chances, what)
    if abs(given.sum() - 1) > _ROUNDED_TOTAL:
        raise InputError(f"{what} add up to {given.sum():.8g}, not 1. If they are weights, divide them by their sum.")
    return given / given.sum()


class Table(Law):
    """Numbers or labels, each with its probability or weight. They are coded by their place in sorted order."""

    discrete = True
    rough = True

    def __init__(self, values: Sequence[Any], chances: Any) -> None:
        masses = checked_weights(chances, "The target's probabilities")
        total, masses = masses.sum(), masses / masses.sum()
        self.name = f"a table of {len(masses):,} probabilities"
        if abs(total - 1) > _ROUNDED_TOTAL:
            self.name = f"a table of {len(masses):,} weights"
            self.note = f"The target's weights add up to {total:.8g}, and were divided by that."
        self.numeric = all(isinstance(value, numbers.Real | np.bool_) for value in values)
        if self.numeric and any(isinstance(value, int) and value.bit_length() > 1023 for value in values):
            raise InputError("The values in the target's table must be below 1e308.")
        listed = np.array(values if self.numeric else [str(value) for value in values])
        listed = listed.astype(np.int64 if listed.dtype == bool else float if listed.dtype == object else listed.dtype)
        order = np.argsort(listed, kind="stable")
        order = order[masses[order] > 0]
        self.values, masses = listed[order], masses[order]
        self._below = np.cumsum(masses)
        self._above = np.append(np.cumsum(masses[:0:-1])[::-1], 0.0)
        self.low, self.high = 0, len(masses) - 1
        if self.numeric and (np.diff(self.values) == 1).all():
            self.shift = float(self.values[0])

    def _split_inside(self, x: np.ndarray) -> Pair:
        codes = x.astype(np.int64)
        return self._below[codes], self._above[codes]

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self.values[np.searchsorted(self._below[:-1], rng.random(size), side="right")]

    def encode(self, values: np.ndarray) -> Pair:
        last = len(self.values) - 1
        if not self.numeric:
            values = values.astype(str)
        codes = np.searchsorted(self.values, values).clip(0, last)
        if values.dtype.kind != "f":
            return codes, self.values[codes] != values
        # 3 * 0.1 and float32(0.3) both stand for 0.3.
        before = np.maximum(codes - 1, 0)
        codes = np.where(abs(self.values[before] - values) < abs(self.values[codes] - values), before, codes)
        # Sums of large keys leave an error in a small one too, but one huge key must not excuse every draw.
        keys = self.values.astype(float)
        nearest = np.minimum(np.diff(keys, prepend=-np.inf), np.diff(keys, append=np.inf))[codes]
        carried = np.minimum(8 * np.spacing(abs(keys).max() / 2), nearest / 1000)
        reach = 4 * np.spacing(abs(values) / 2).astype(float) + carried  # halved: the largest float has no spacing
        return codes, ~(abs(self.values[codes] - values) <= reach)

    def decode(self, codes: np.ndarray) -> np.ndarray:
        return self.values[codes]

    def label(self, x: float) -> str:
        return repr(self.values[int(np.clip(x, self.low, self.high))].item())

    @property
    def coded(self) -> bool:
        return not (self.numeric and np.array_equal(self.values, np.arange(len(self.values))))


class Categories(Table):
    """Keys of any hashable kind, such as tuples. They are coded in the order given."""

    def __init__(self, keys: Sequence[Any], chances: Any) -> None:
        super().__init__(range(len(keys)), chances)
        self.numeric, self.shift = False, 0.0
        self.values = np.fromiter(keys, object, len(keys))[self.values]
        # An array of mixed items holds them all as text.
        self._codes = {_as_text(key): code for code, key in enumerate(self.values)}
        self._codes |= {key: code for code, key in enumerate(self.values)}

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        keys = super().draw(rng, size)
        return np.array(keys.tolist()) if len({np.shape(key) for key in self.values}) == 1 else keys

    def encode(self, values: np.ndarray) -> Pair:
        try:
            codes = np.array([self._codes.get(value, -1) for value in values], np.int64)
        except TypeError as error:
            raise InputError(f"The draws cannot be keys of the target's table: {error}.") from None
        return np.maximum(codes, 0), codes < 0

    def label(self, x: float) -> str:
        return repr(self.values[int(np.clip(x, self.low, self.high))])


def _as_text(key: Any) -> Any:
    return tuple(map(str, key)) if isinstance(key, tuple) else str(key)


def table_of(keys: Sequence[Any], chances: Any) -> Table:
    plain = any(all(isinstance(key, kind) for key in keys) for kind in (numbers.Real | np.bool_, str))
    return (Table if plain else Categories)(keys, chances)


class UniformIntegers(Law):
    """The integers from `first` to `last`, equally likely. Exact for any range of 64 bits."""

    discrete = True

    def __init__(self, first: int, last: int, name: str = "") -> None:
        if not (-(2**63) <= first <= last < 2**64 and last - first < 2**64):
            raise InputError(f"A range as a target holds at least one integer of 64 bits; got {first} to {last}.")
        self.name = name or f"range({first}, {last + 1})"
        self._first, self.count = first, last - first + 1
        self._origin = first if abs(first) > 2**52 else 0  # doubles could not tell its values apart
        self.low, self.high = float(first - self._origin), float(last - self._origin)
        self.centre = (self.low + self.high) / 2
        self.scale = max(1.0, self.count / 4)

    def _split_inside(self, x: np.ndarray) -> Pair:
        return (x - self.low + 1) / float(self.count), (self.high - x) / float(self.count)

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        last = self._first + self.count - 1
        return rng.integers(self._first, last, size, np.int64 if last < 2**63 else np.uint64, endpoint=True)

    def encode(self, values: np.ndarray) -> Pair:
        if values.dtype.kind == "f":
            return super().encode(values.astype(float) - float(self._origin))
        strays = (values < self._first) | (values > self._first + self.count - 1)
        codes = values.astype(np.uint64) - np.uint64(self._origin % 2**64)
        return (codes if self.high >= 2**63 and self.low >= 0 else codes.view(np.int64)), strays

    def decode(self, codes: np.ndarray) -> np.ndarray:
        return codes + float(self._origin)

    def label(self, x: float) -> str:
        return str(int(x) + self._origin)

    @property
    def coded(self) -> bool:
        return self._origin != 0
