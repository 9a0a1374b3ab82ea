"""Finds a table's header and first row, and which of its columns hold the values."""

import itertools
import re
import statistics
import unicodedata
from collections import Counter

from battery.errors import InputError
from battery.sources.options import ReadOptions
from battery.sources.text.lines import BODY_ROWS, Row, body_of
from battery.sources.text.notation import base_of, most
from battery.sources.text.splitting import BLANKS, MOST_COLUMNS
from battery.sources.text.tokens import COMMA, HEX, POINT, is_damaged_number, is_decimal
from battery.sources.wording import listed, quoted

SORTED_BY_CHANCE = 12  # this many random values are in order once in 12! = 5e8 times
_ANNOTATED = re.compile(r"[^\d:=]{0,10}[\d.,]{5,}[^\d:=]{0,10}")


class Table:
    """`bases` holds the base of each column of numbers; if it is empty, there is nothing more to ask."""

    def __init__(self, name: str, rows: list[Row], delimiter: str, options: ReadOptions) -> None:
        self.name = name
        body = body_of(rows)
        self.width = max(Counter(len(row.cells) for row in body).items(), key=lambda seen: seen[::-1], default=(0,))[0]
        self.ragged = not most([len(row.cells) == self.width for row in body[:-1] or body])
        self.bases = _number_columns(body, max((len(row.cells) for row in body), default=0), options)
        start = self._first_row(rows)
        self.header = rows[start - 1] if start else None
        self.skipped, self.rows = rows[:start], rows[start:]
        self.names = list(self.header.cells) if self.header else []
        if len(self.names) == self.width - 1 and self.names and self._is_index(0) and delimiter in (BLANKS, "\t", ","):
            self.names.insert(0, "")  # R's write.table gives the row names no heading
        if len(self.names) > self.width and delimiter == BLANKS:
            self.names = []  # a title, or headings with spaces in them
        self.width = max(self.width, len(self.names), max(self.bases, default=0) + 1)
        if len(self.names) > MOST_COLUMNS:
            raise InputError(f"{name} has more than {MOST_COLUMNS:,} columns: save the one to be tested by itself.")
        if self.names:  # a column may end before the rows that were looked at
            self.bases = _number_columns(self.rows[:BODY_ROWS], self.width, options) | self.bases

    def _holds_number(self, row: Row, column: int) -> bool:
        return HEX.parse(row[column]) is not None if self.bases[column] == 16 else is_decimal(row[column])

    def _first_row(self, rows: list[Row]) -> int:
        whole = (i for i, row in enumerate(rows) if all(self._holds_number(row, column) for column in self.bases))
        start = next(whole, 0)
        # A row of data with a bad cell is for the reader to refuse, not a header to pass over.
        while start and self._is_damaged(rows[start - 1], rows[start - 2] if start > 1 else None):
            start -= 1
        return start + (self.bases != {} and self._is_pandas_header(rows[start:]))

    def _is_damaged(self, row: Row, above: Row | None) -> bool:
        cells = [row[column] for column in self.bases]
        if above and len(above.cells) == len(row.cells) == self.width:  # it has a header, so any number makes it data
            return any(is_decimal(cell) or is_damaged_number(cell) or _ANNOTATED.fullmatch(cell) for cell in cells)
        if len(row.cells) < self.width:  # cut short, unless it is a title
            return is_decimal(cells[0]) and (len(row.cells) > 1 or above is not None)
        return len(row.cells) == self.width and (is_decimal(cells[0]) or is_damaged_number(cells[0]))

    def _is_pandas_header(self, rows: list[Row]) -> bool:
        """Unnamed columns are headed 0, 1, ..., which is told from data by no other value being so small and whole."""
        if len(rows) < 20 or rows[0].cells != [str(column) for column in range(self.width)]:
            return False
        if self.width == 1 and not re.search(r"\.(csv|tsv|xlsx)\b", self.name, re.IGNORECASE):
            return False
        others = {cell for row in rows[1:] for cell in row.cells}
        return "0" not in others and not all(self._is_index(column, rows) for column in range(self.width))

    def values(self, column: int, rows: list[Row] | None = None) -> list[float]:
        cells = [row[column] for row in (rows or self.rows)[:BODY_ROWS]]
        notations = [HEX] if self.bases.get(column) == 16 else [POINT, COMMA]
        readings = [[value for cell in cells if (value := each.parse(cell)) is not None] for each in notations]
        return max(readings, key=len)

    def _is_index(self, column: int, rows: list[Row] | None = None) -> bool:
        values = self.values(column, rows)
        counts = most([after == before + 1 for before, after in itertools.pairwise(values)])
        return counts and (len(values) > 3 or values[0] in (0, 1))

    def _is_ordered(self, column: int) -> bool:
        """As times and constants are."""
        values = self.values(column)
        return (
            len(values) >= SORTED_BY_CHANCE
            and values == sorted(values)
            and (len(values) >= 3 * SORTED_BY_CHANCE or len(set(values)) in (1, len(values)))
        )

    def candidates(self) -> list[int]:
        """The columns of numbers, without those that only count or time the rows, if that leaves any."""
        columns = sorted(self.bases)
        if self.width > BODY_ROWS:
            return columns[1:] if self._is_index(columns[0]) else columns
        for is_label in (self._is_index, self._is_ordered):
            columns = [column for column in columns if not is_label(column)] or columns
        return columns

    def is_wrapped_list(self) -> bool:
        """Whether it is one list, printed several values to a line. Two columns are too often a pair of things."""
        columns = self.candidates()
        if len(columns) != self.width or self.width < 3 or (self.header and len(self.header.cells) == self.width):
            return False
        values = [self.values(column) for column in columns[:BODY_ROWS]]
        if len(self.rows) < 4 * SORTED_BY_CHANCE:
            return len({any(isinstance(value, float) for value in each) for each in values}) == 1
        middle = statistics.median_low(itertools.chain.from_iterable(values))
        return all(min(each) <= middle <= max(each) for each in values)

    def choose(self, wanted: str | int | None) -> list[int]:
        if wanted is None:
            columns = self.candidates()
            if len(columns) > 1:
                raise InputError(
                    f"{self.name} has {len(columns):,} columns of numbers: {listed([self.label(c) for c in columns])}. "
                    "Choose one with --column, by name or number, or read them row by row with --column all."
                )
            if self.width > 1 and self._is_index(columns[0]):
                raise InputError(
                    f"The only numbers in {self.name} are in column {self.label(columns[0])}, which counts the rows. "
                    "If the values are missing, save the table again; to test that column, name it with --column."
                )
            return columns
        if isinstance(wanted, str):
            for key in (str, _folded):
                named = [column for column, name in enumerate(self.names) if key(name) == key(wanted)]
                if len(named) > 1:
                    numbers = listed([str(column + 1) for column in named])
                    raise InputError(f"Columns {numbers} of {self.name} are all named {quoted(wanted)}: pass a number.")
                if named:
                    return named
            if wanted == "all":
                return self.candidates()
        if re.fullmatch(r"[0-9]{1,9}", str(wanted)) and 1 <= int(wanted) <= self.width:
            return [int(wanted) - 1]
        garbled = "" if str(wanted).isascii() else " If the names look garbled, pass --encoding."
        raise InputError(
            f"{self.name} has no column {quoted(str(wanted))}. --column takes a name or a number from 1: "
            f"{listed([self.label(column) for column in range(self.width)])}.{garbled}"
        )

    def label(self, column: int) -> str:
        named = column < len(self.names) and self.names[column]
        return f"{column + 1} ({quoted(self.names[column])})" if named else str(column + 1)


def _number_columns(rows: list[Row], width: int, options: ReadOptions) -> dict[int, int]:
    """Notes in the margin fill too few rows to count."""
    columns = {column: [row[column] for row in rows if row[column]] for column in range(width)}
    bases = {column: base_of(cells, options) for column, cells in columns.items() if 2 * len(cells) >= len(rows)}
    return {column: base for column, base in bases.items() if base}


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
