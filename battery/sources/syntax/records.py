"""What every syntax gives: records of typed fields, of which some are then read."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NoReturn

import numpy as np

from battery.data.numbers import Numbers
from battery.data.options import ReadOptions
from battery.data.texts import Cells
from battery.data.wording import listed, quoted
from battery.errors import InputError
from battery.sources.channels.channel import Channel
from battery.sources.syntax.fields import Field
from battery.sources.syntax.lines import MOST_HEADER_LINES, SKIP_ADVICE, Row

ROWS_AT_ONCE = 2**12


class Records:
    unit = "column"  # what a field is called
    counting = "line"  # what the cells' `lines` count
    is_one_list = False  # whether the fields are the places of lists, and so belong together
    is_verbatim = False  # whether quotes and the like are a part of the cells
    may_skip = False  # whether --skip-other-lines could help with a bad line
    has_total = False  # whether a last row may sum up the others
    delimiter: str | None = None
    base: int | None = None  # of the numbers, if a header states it,
    promised: int | None = None  # and how many there are

    def __init__(self, channel: Channel, fields: list[Field], lines: Sequence[int], complete: bool) -> None:
        """`lines` are those of the fields' cells, which are all if `complete`."""
        self.channel = channel
        self.fields, self.lines, self.complete = fields, lines, complete
        self.notes: list[str] = []

    @property
    def name(self) -> str:
        return self.channel.name

    def stored(self, columns: Sequence[int]) -> Numbers | None:
        """Those fields, if they are held as numbers and not as text."""
        return None

    def read(self, columns: Sequence[int]) -> Iterator[Cells]:
        """The cells of those fields, record after record. It may be called once."""
        raise NotImplementedError

    def read_aligned(self, columns: Sequence[int]) -> Iterator[Cells]:
        """The same, with just one cell for each field of each record, in the order asked for."""
        return self.read(columns)

    def describe(self, columns: Sequence[int], spelling: str) -> tuple[str, dict[str, Any]]:
        """How they are read, in a sentence and as data."""
        raise NotImplementedError

    def inner(self, column: int) -> "Records | None":
        """If that field holds lists of one length: their places."""
        return None

    def label(self, column: int) -> str:
        name = self.fields[column].name
        return f"{column + 1} ({quoted(name)})" if name else str(column + 1)

    def which(self, columns: Sequence[int]) -> str:
        return f"{self.unit}{'s' * (len(columns) > 1)} {listed([self.label(column) for column in columns])}"

    def refuse(self, line: int, complaint: str, may_be_status: bool = False) -> NoReturn:
        advice = f" {SKIP_ADVICE}" * (may_be_status and self.may_skip)
        raise InputError(f"{self.name}, {self.counting} {line}: {complaint}{advice}")


class Given(Records):
    """Rows that are already cut: by a small syntax, or because they never were text."""

    def __init__(
        self, channel: Channel, names: Sequence[str], rows: Iterable[Row], options: ReadOptions, form: str, what: str
    ) -> None:
        """`form` is the name of the format, and `what` says what was read, if the fields' names do not."""
        rows = iter(rows)
        first = list(itertools.islice(rows, 2 * MOST_HEADER_LINES))
        names = names or [""] * max((len(row.cells) for row in first), default=1)
        fields = [Field(name, [row.cell(at) for row in first], options) for at, name in enumerate(names)]
        super().__init__(channel, fields, [row.line for row in first], len(first) < 2 * MOST_HEADER_LINES)
        self._rows, self._form, self._what = itertools.chain(first, rows), form, what

    def read(self, columns: Sequence[int]) -> Iterator[Cells]:
        while rows := list(itertools.islice(self._rows, ROWS_AT_ONCE)):
            if overfull := next((row for row in rows if len(row.cells) > len(self.fields)), None):
                self.refuse(overfull.line, f"this row has more than the {len(self.fields)} values of the first ones.")
            cells = [row.cell(column).encode(errors="replace") for row in rows for column in columns]
            yield Cells.of(cells, [row.line for row in rows for _ in columns])

    def describe(self, columns: Sequence[int], spelling: str) -> tuple[str, dict[str, Any]]:
        return f"Read {self._what or self.which(columns)} as {spelling}.", {"format": self._form}


def mapping(channel: Channel, pairs: Iterable[Row], options: ReadOptions, form: str, what: str) -> Records:
    """Rows of a key and its number."""
    records = Given(channel, ["", ""], pairs, options, form, what)
    records.fields[0].key_of = 1
    return records


def spread(cells: Cells, parting: str) -> Cells:
    """Each of the several values in a cell becomes a cell of its own."""
    cells = Cells.of(cells.cells(), cells.lines)
    data = np.frombuffer(cells.text, np.uint8)
    is_kept = np.ones(256, bool)
    is_kept[list(parting.encode())] = False
    starts, ends = np.flatnonzero(np.diff(is_kept[data], prepend=False, append=False)).astype(np.int32).reshape(-1, 2).T
    within = np.searchsorted(cells.starts, starts, "right") - 1
    breaks = np.flatnonzero(data == ord("\n"))
    lines = cells.lines[within] + np.searchsorted(breaks, starts) - np.searchsorted(breaks, cells.starts)[within]
    return Cells(cells.text, starts.copy(), ends.copy(), lines, cells.used)
