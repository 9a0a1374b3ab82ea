"""Fields that are no numbers, as they were written: words, cards, tokens."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn

import numpy as np

from battery.data.headings import MISSING
from battery.data.numbers import Batch, Numbers
from battery.data.wording import quoted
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

    def as_values(
        self, value_of: Callable[[str], Any], complaint: str = "", watch: Callable[[np.ndarray], None] | None = None
    ) -> Numbers:
        """A value for each field, which may be a string. One that has None is refused with the `complaint`."""

        def batches() -> Iterator[Batch]:
            first = 0
            for piece in filter(len, self.pieces):
                cells = piece.cells()
                known = {cell: value_of(cell.decode(errors="replace")) for cell in dict.fromkeys(cells)}
                for cell in (cell for cell, value in known.items() if value is None):
                    text = cell.decode(errors="replace")
                    fault = "marks a missing value. Fill it in or delete it." if MISSING.fullmatch(text) else complaint
                    self.refuse(piece.lines[cells.index(cell)], f"{quoted(text)} {fault}")
                values = np.array([known[cell] for cell in cells])
                if watch:
                    watch(values)
                yield Batch(values, first, piece.lines if self.unit == "line" else None)
                first += len(values)

        return Numbers(self.name, batches(), self.notes, self.info, self.close, row=self.row, headings=self.headings)

    def refuse(self, line: int, complaint: str) -> NoReturn:
        raise InputError(f"{self.name}, {self.unit} {line}: {complaint} {self.advice}".rstrip())
