"""Fields that are no numbers, as they were written: words, cards, tokens."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np

from battery.data.numbers import Numbers
from battery.errors import InputError


@dataclass(frozen=True)
class Cells:
    """Where fields lie in `text`, which is UTF-8, and of which the first `used` bytes are done with."""

    text: bytes
    starts: np.ndarray
    ends: np.ndarray
    lines: np.ndarray
    used: int

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, index: int) -> bytes:
        return self.text[self.starts[index] : self.ends[index]]

    @classmethod
    def of(cls, cells: list[bytes], lines: "Sequence[int] | np.ndarray") -> "Cells":
        lengths = np.fromiter(map(len, cells), np.int32, len(cells))
        ends = np.cumsum(lengths + 1, dtype=np.int32) - 1
        text = b" ".join(cells)
        return cls(text, ends - lengths, ends, np.array(lines, np.int64), len(text))

    def picked(self, which: np.ndarray) -> "Cells":
        return Cells(self.text, self.starts[which], self.ends[which], self.lines[which], self.used)

    def cells(self) -> list[bytes]:
        return [self.text[start:end] for start, end in zip(self.starts.tolist(), self.ends.tolist(), strict=True)]


@dataclass
class Texts:
    """Read once, without their heading, quotes or blanks. `first` are some thousands from the start, or all.

    `row` is how many make a record, if several do. Where the fields could also be the lines of one long string of
    digits, hexadecimal or base64, `as_string` reads them so, in place of `pieces`.
    """

    name: str
    first: list[str]
    pieces: Iterator[Cells]
    notes: list[str] = field(default_factory=list)
    info: dict[str, Any] = field(default_factory=dict)
    close: Callable[[], None] = lambda: None
    row: int = 0
    headings: tuple[str, ...] = ()
    as_string: Callable[[], Numbers] | None = None
    unit: str = "line"  # what the cells' `lines` count: "value" where there are no lines
    advice: str = ""  # follows a complaint about a field, such as how to pass over status lines

    def refuse(self, line: int, complaint: str) -> NoReturn:
        raise InputError(f"{self.name}, {self.unit} {line}: {complaint} {self.advice}".rstrip())
