"""Finds a table's header and first row, and what its columns hold."""

import itertools
import re
import statistics
from collections import Counter
from collections.abc import Sequence
from typing import Any

from battery.data.options import ReadOptions
from battery.data.wording import listed, quoted
from battery.errors import InputError
from battery.sources.column_names import named_columns
from battery.sources.syntax.fields import Reading, reading_of
from battery.sources.syntax.lines import BODY_ROWS, Row, Sample, body_of
from battery.sources.syntax.notation import base_of, most
from battery.sources.syntax.splitting import BLANKS, MOST_COLUMNS
from battery.sources.syntax.tokens import COMMA, HEX, POINT, is_damaged_number, is_decimal

SORTED_BY_CHANCE = 12  # this many random values are in order once in 12! = 5e8 times
_NUMBERED = re.compile(r"\D*([0-9]{1,9})\D*")
_ANNOTATED = re.compile(r"[^\d:=]{0,10}[\d.,]{5,}[^\d:=]{0,10}")


class Table:
    """`bases` holds the base of each column of numbers, and `texts` the reading of each other column of values."""

    def __init__(self, sample: Sample, delimiter: str, commas: bool, options: ReadOptions) -> None:
        self.name, self.delimiter, self.commas = sample.name, delimiter, commas
        rows = sample.rows(delimiter)
        body = body_of(rows)
        self.width = max(Counter(len(row.cells) for row in body).items(), key=lambda seen: seen[::-1], default=(0,))[0]
        self.ragged = not most([len(row.cells) == self.width for row in body[:-1] or body])
        self.bases = _number_columns(body, max((len(row.cells) for row in body), default=0), options)
        others = [each for each in range(self.width) if each not in self.bases]
        self.texts = {} if self.ragged and delimiter == BLANKS else _text_columns(rows, others, options)
        self._typical = body[len(body) // 2] if body else Row(0, [])
        start = self._first_row(rows)
        is_underlined = start > 1 and not "".join(rows[start - 1].cells).strip("-:=+ ")
        self.header = rows[start - 1 - is_underlined] if start else None
        self.skipped, self.rows = rows[:start], rows[start:]
        self.names = list(self.header.cells) if self.header else []
        self.commented_names: list[str] = []
        if len(self.names) == self.width - 1 and self.names and self.is_index(0) and delimiter in (BLANKS, "\t", ","):
            self.names.insert(0, "")  # R's write.table gives the row names no heading
        if len(self.names) > self.width and delimiter == BLANKS:
            self.names = []  # a title, or headings with spaces in them
        self.width = max(self.width, len(self.names), max(self.bases, default=0) + 1)
        if len(self.names) > MOST_COLUMNS:
            raise InputError(
                f"{self.name} has more than {MOST_COLUMNS:,} columns: save the one to be tested by itself."
            )
        if self.names:  # a column may end before the rows that were looked at
            self.bases = _number_columns(self.rows[:BODY_ROWS], self.width, options) | self.bases
        elif self.rows and self.rows[0].line > 1:  # numpy.savetxt writes its header as a comment
            heading = sample.text(self.rows[0].line - 1)
            for text in (heading, heading.lstrip("#% ")):
                if len(names := text.split(delimiter.strip(" ") or None)) == self.width:
                    self.commented_names = [name.strip(' "') for name in names]

    def _holds_value(self, row: Row, column: int) -> bool:
        if column not in self.bases:
            return self.texts[column].holds(row[column])
        if self.bases[column] != 16:
            return is_decimal(row[column])
        is_heading = row[column].isalpha() and 4 * len(row[column]) <= len(self._typical[column])  # such as a or b
        return HEX.parse(row[column]) is not None and not is_heading

    def _first_row(self, rows: list[Row]) -> int:
        telling = list(self.bases or self.texts)
        start = next((i for i, row in enumerate(rows) if all(self._holds_value(row, each) for each in telling)), 0)
        if not self.bases:
            return start
        # A row of data with a bad cell is for the reader to refuse, not a header to pass over.
        while start and (
            self._is_damaged(rows[start - 1], rows[start - 2] if start > 1 else None)
            or self._lacks_value(rows[start - 1], body_of(rows))
        ):
            start -= 1
        is_headed = start and len(rows[start - 1].cells) == self.width > 1
        return start + (not is_headed and self._is_pandas_header(rows[start:]))

    def _is_damaged(self, row: Row, above: Row | None) -> bool:
        cells = [row[column] for column in self.bases]
        if above and len(above.cells) == len(row.cells) == self.width:  # it has a header, so any value makes it data
            if any(row[column] and reading.holds(row[column]) for column, reading in self.texts.items()):
                return True
            return any(is_decimal(cell) or is_damaged_number(cell) or _ANNOTATED.fullmatch(cell) for cell in cells)
        if len(row.cells) < self.width:  # cut short, unless it is a title
            return is_decimal(cells[0]) and (len(row.cells) > 1 or above is not None)
        return len(row.cells) == self.width and (is_decimal(cells[0]) or is_damaged_number(cells[0]))

    def _lacks_value(self, row: Row, body: list[Row]) -> bool:
        """Whether it has blanks for numbers, and is otherwise written like the rows of data."""
        filled = [column for column, cell in enumerate(row.cells) if cell]
        if not row[0] or any(column in self.bases and not is_decimal(row[column]) for column in filled):
            return False
        is_known = [any(_outline(row[column]) == _outline(other[column]) for other in body) for column in filled]
        return all(is_known) and any(not row[column] for column in self.bases)

    def _is_pandas_header(self, rows: list[Row]) -> bool:
        """Unnamed columns are headed 0, 1, ..., which is told from data by no other value being so small and whole."""
        if len(rows) < 20 or rows[0].cells != [str(column) for column in range(self.width)]:
            return False
        if self.width == 1 and not re.search(r"\.(csv|tsv|xlsx)\b", self.name, re.IGNORECASE):
            return False
        others = {cell for row in rows[1:] for cell in row.cells}
        return "0" not in others and not all(self.is_index(column, rows) for column in range(self.width))

    def values(self, column: int, rows: list[Row] | None = None) -> list[float]:
        cells = [row[column] for row in (rows or self.rows)[:BODY_ROWS]]
        notations = [HEX] if self.bases.get(column) == 16 else [POINT, COMMA]
        best: list[float] = []
        for notation in notations:
            if len(best) < len(cells):
                best = max(best, [value for cell in cells if (value := notation.parse(cell)) is not None], key=len)
        return best

    def is_index(self, column: int, rows: list[Row] | None = None) -> bool:
        return counts_rows(self.values(column, rows))

    def is_ordered(self, column: int) -> bool:
        return _in_order(self.values(column))

    def candidates(self) -> list[int]:
        """The columns of numbers, without those that only count or time the rows, if that leaves any."""
        columns = sorted(self.bases)
        if self.width > BODY_ROWS:
            return columns[1:] if self.is_index(columns[0]) else columns
        for only_labels in (self.is_index, self.is_ordered):
            columns = [column for column in columns if not only_labels(column)] or columns
        return columns

    def is_wrapped_list(self) -> bool:
        """Whether it is one list, printed several values to a line. Two columns are too often a pair of things."""
        columns = self.candidates()
        if len(columns) != self.width or self.width < 3 or (self.header and len(self.header.cells) == self.width):
            return False
        values = [self.values(column) for column in columns[:BODY_ROWS]]
        if not all(values):
            return False
        if len(self.rows) < 4 * SORTED_BY_CHANCE:
            return len({any(isinstance(value, float) for value in each) for each in values}) == 1
        middle = statistics.median_low(itertools.chain.from_iterable(values))
        return all(min(each) <= middle <= max(each) for each in values)

    def named(self, wanted: str | int) -> list[int]:
        if columns := named_columns(wanted, self.names or self.commented_names, self.width):
            return columns
        garbled = "" if str(wanted).isascii() else " If the names look garbled, pass --encoding."
        raise InputError(
            f"{self.name} has no column {quoted(str(wanted))}. --column takes a name or a number from 1: "
            f"{listed([self.label(column) for column in range(self.width)])}.{garbled}"
        )

    def cells(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def name_of(self, column: int) -> str:
        names = self.names or self.commented_names
        return names[column] if column < len(names) else ""

    def label(self, column: int) -> str:
        return f"{column + 1} ({quoted(name)})" if (name := self.name_of(column)) else str(column + 1)


def _number_columns(rows: list[Row], width: int, options: ReadOptions) -> dict[int, int]:
    """Notes in the margin fill too few rows to count."""
    columns = {column: [row[column] for row in rows if row[column]] for column in range(width)}
    bases = {column: base_of(cells, options) for column, cells in columns.items() if 2 * len(cells) >= len(rows)}
    return {column: base for column, base in bases.items() if base}


def _text_columns(rows: list[Row], columns: list[int], options: ReadOptions) -> dict[int, Reading]:
    later = rows[min(len(rows) // 2, 20) :] if len(rows) > 8 else rows[1:]
    cells = {column: [row[column] for row in later if row[column]] for column in columns[:BODY_ROWS]}
    readings = {column: reading_of(each, options) for column, each in cells.items() if 2 * len(each) >= len(later)}
    return {column: reading for column, reading in readings.items() if reading}


def _outline(cell: str) -> str:
    return re.sub(r"\d+", "0", cell)


def is_label(cells: list[str]) -> bool:
    """Whether they count the rows, or keep in order as times and constants do."""
    numbers = [number for cell in cells[:BODY_ROWS] if (number := POINT.parse(cell)) is not None]
    if len(numbers) < 0.9 * len(cells[:BODY_ROWS]):
        names = [found for cell in cells[:BODY_ROWS] if (found := _NUMBERED.fullmatch(cell))]  # such as user9, user10
        return _in_order(cells) or (2 * len(names) > len(cells[:BODY_ROWS]) and counts_rows([int(n[1]) for n in names]))
    return counts_rows(numbers) or _in_order(numbers)


def counts_rows(values: Sequence[float]) -> bool:
    steps = [after - before for before, after in itertools.pairwise(values)]
    counts_down = len(values) >= SORTED_BY_CHANCE and most([step == -1 for step in steps])  # the latest comes first
    return counts_down or (most([step == 1 for step in steps]) and (len(values) > 3 or values[0] in (0, 1)))


def _in_order(values: list[Any]) -> bool:
    return (
        len(values) >= SORTED_BY_CHANCE
        and values == sorted(values)
        and (len(values) >= 3 * SORTED_BY_CHANCE or len(set(values)) in (1, len(values)))
    )
