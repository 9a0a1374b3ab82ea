"""Numbers as they were written, before any range is put on them."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, NoReturn

import numpy as np

from battery.errors import InputError

BATCH = 2**16  # values converted at a time, so that they stay in cache


@dataclass(frozen=True)
class Batch:
    values: np.ndarray
    first: int = 0  # how many values came before
    lines: np.ndarray | None = None  # in text, the line of each value

    def place(self, index: int) -> str:
        return f"value {self.first + index + 1:,}" if self.lines is None else f"line {self.lines[index]}"


class Pair(NamedTuple):
    key: str
    value: int | float
    line: int


@dataclass(frozen=True)
class Keys:
    """What names each number: a mapping's keys, or a field beside the numbers that is different in every record.

    That may be a face, but also an index or a date. `first` are some thousands from the start, or all if `complete`.
    `pairs` reads them all, a row of totals too, in place of the numbers' batches.
    """

    heading: str
    first: list[Pair]
    complete: bool
    pairs: Callable[[], Iterator[Pair]]
    of_mapping: bool = False  # written as {"a": 1} or as a Counter, a dict, value_counts or `uniq -c` gives them


@dataclass
class Numbers:
    """Batches of numbers, read once.

    `bounds` is their range if the format fixes it, `printed` says that they were decimal text, and
    `word_bits` is the width of an array's unsigned type. `row` is how many make a record, if several do.
    """

    name: str
    batches: Iterator[Batch]
    notes: list[str] = field(default_factory=list)
    info: dict[str, Any] = field(default_factory=dict)
    close: Callable[[], None] = lambda: None
    bounds: tuple[int, int] | None = None
    printed: bool = False
    word_bits: int = 0
    row: int = 0
    headings: tuple[str, ...] = ()  # of the chosen fields, if they have any
    keys: Keys | None = None
    _ahead: list[Batch] = field(default_factory=list)

    def head(self, count: int) -> list[Batch]:
        """The first `count` values, which stay to be read; fewer only if there are no more."""
        held = sum(len(batch.values) for batch in self._ahead)
        while held < count and (batch := next(self.batches, None)) is not None:
            if len(batch.values):
                self._ahead.append(batch)
                held += len(batch.values)
        if not held:
            raise InputError(f"{self.name} holds no values.")
        return [Batch(b.values[: count - b.first], b.first, b.lines) for b in self._ahead if b.first < count]

    def __iter__(self) -> Iterator[Batch]:
        while self._ahead:
            yield self._ahead.pop(0)
        yield from (batch for batch in self.batches if len(batch.values))

    def refuse(self, batch: Batch, wrong: np.ndarray, complaint: str) -> NoReturn:
        """Raise the error for the first value that `wrong` marks."""
        index = int(wrong.argmax())
        raise InputError(f"{self.name}, {batch.place(index)}: {batch.values[index]} {complaint}")

    def refuse_first(self, batches: list[Batch], is_wrong: Callable[[np.ndarray], np.ndarray], complaint: str) -> None:
        for batch in batches:
            if (wrong := is_wrong(batch.values)).any():
                self.refuse(batch, wrong, complaint)


def numbered(arrays: Iterable[np.ndarray]) -> Iterator[Batch]:
    first = 0
    for array in arrays:
        for start in range(0, len(array), BATCH):
            yield Batch(array[start : start + BATCH], first + start)
        first += len(array)


def joined(batches: list[Batch]) -> np.ndarray:
    """The values in one array. NumPy would join int64 with uint64 as floats."""
    arrays = [batch.values for batch in batches]
    if {array.dtype.kind for array in arrays} == {"i", "u"} and all(array.min() >= 0 for array in arrays):
        return np.concatenate(arrays, dtype=np.uint64, casting="unsafe")
    return np.concatenate(arrays)
