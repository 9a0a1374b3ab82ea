"""Reads a table or a free list to its end, by the compiled splitter."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from battery.data.texts import Cells
from battery.data.wording import quoted
from battery.remarks import Note, Topic
from battery.sources.syntax import symbols
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import Field
from battery.sources.syntax.lines import LONGEST_ROW, Row, Sample
from battery.sources.syntax.records import Records
from battery.sources.syntax.splitting import BLANKS, Splitter
from battery.sources.syntax.tokens import LONGEST_TOKEN
from reports.summary.numbers import counted

PIECE = 2**19
SUMMARY = rb"(?i:total|sum|summe|gesamt|mean|average|avg|median|min|max|count|std|stdev|sd)"
_SUMMARY = re.compile(rb'(?<![^\s,;|"])%s:?(?=[\s,;|"])' % SUMMARY)
_DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", BLANKS: "spaces"}


class Delimited(Records):
    """It begins on the `line` of the first of `rows`, after `skipped` bytes of it."""

    commas = True  # whether they part the values of a list
    labels = False  # R's, at the start of each line
    skipped = 0
    is_plain = False  # whether its rows, when all their cells are wanted, are a free list
    form = ""  # the name of the format, if it is no plain text

    def __init__(
        self, sample: Sample, fields: list[Field], rows: list[Row], complete: bool, delimiter: str | None, line: int = 0
    ) -> None:
        super().__init__(sample.channel, fields, [row.line for row in rows], complete)
        self.delimiter, self.line, self._sample = delimiter, line or rows[0].line, sample
        self.may_skip = len(rows) > 2 and not fields[0].options.skip_other_lines
        self.notes = sample.header_before(self.line)

    def _is_list(self, columns: Sequence[int]) -> bool:
        return self.delimiter is None or (self.is_plain and list(columns) == list(range(len(self.fields))))

    def describe(self, columns: Sequence[int], spelling: str) -> tuple[str, dict[str, Any]]:
        if self._is_list(columns) or len(self.fields) == 1:
            how = f"a list of {spelling}, line by line" if self._is_list(columns) else f"{spelling}, one to a line"
            return f"Read as {spelling if 'a value' in spelling else how}.", {"format": self.form or "text"}
        parted = f"of {len(self.fields):,}, parted by {_DELIMITER_NAMES[self.delimiter or '']}"
        info = {"format": "tsv" if self.delimiter == "\t" else "csv", "delimiter": self.delimiter}
        return f"Read {self.which(columns)} {parted}, as {spelling}.", info | {"columns": [c + 1 for c in columns]}

    def read(self, columns: Sequence[int]) -> Iterator[Cells]:
        field = self.fields[columns[0]]
        is_string = len(columns) == len(self.fields) and bool(symbols.claim(field.values, field.options))
        if self._is_list(columns) or (is_string and len(self.fields) == 1):
            return self.split(None, (), is_string)
        return self.read_aligned(columns)

    def read_aligned(self, columns: Sequence[int]) -> Iterator[Cells]:
        order = np.argsort(np.argsort(columns))
        for cells in self.split(self.delimiter, tuple(columns)):
            if list(columns) != sorted(columns):
                cells = cells.picked(np.arange(len(cells)).reshape(-1, len(order))[:, order].ravel())
            yield cells

    def split(self, delimiter: str | None, columns: tuple[int, ...], is_string: bool = False) -> Iterator[Cells]:
        """A string may have any length, and comes in parts if need be."""
        channel, width, is_list = self._sample.from_line(self.line), len(self.fields), delimiter is None
        channel.read(self.skipped)
        splitter = Splitter(delimiter, columns, width, line=self.line, commas=self.commas, labels=self.labels)
        rest = ending = b""
        while True:
            piece = channel.read(PIECE)
            cells = splitter.split(rest + piece, last=not piece)
            if is_list and b"," in cells.text and (blank := cells.starts == cells.ends).any():
                if not is_string:
                    self.refuse(cells.lines[blank.argmax()], "a value is missing between two commas.")
                cells = cells.picked(~blank)
            yield cells
            rest, ending = cells.text[cells.used :], (ending + piece[-LONGEST_TOKEN:])[-LONGEST_TOKEN:]
            if splitter.overfull:
                row = quoted(decoded(re.split(rb"[\r\n]", rest, maxsplit=1)[0]))
                self.refuse(splitter.line, f"{row} has more than the table's {counted(width, 'column')}.", True)
            if not piece and (not rest or channel.cut):
                break
            if cells.used and not is_list:
                continue
            if is_string and len(rest) > LONGEST_TOKEN:
                yield Cells.of([rest[:-64]], [splitter.line])
                rest = rest[-64:]
            if rest.count(b'"') % 2 and not is_list and (not piece or len(rest) > LONGEST_ROW):
                self.refuse(splitter.line, f"the quote in {quoted(decoded(rest))} is never closed.")
            limit, what = (LONGEST_TOKEN, "token") if is_list else (LONGEST_ROW, "row")
            if not piece or len(rest) > limit:
                self.refuse(splitter.line, f"the {what} {quoted(decoded(rest))} does not end within {limit:,} bytes.")
        if splitter.comments:
            channel.notes.append(Note(f"Passed over {counted(splitter.comments, 'comment')}.", Topic.LEFT_OUT))
        if not channel.cut:
            self.check_ending(ending, splitter.line - 1)

    def check_ending(self, ending: bytes, last_line: int) -> None:
        """A total under a column is a number like the others, and only its label gives it away."""
        if len(self.fields) < 2 or self.has_total or not (found := _SUMMARY.search(ending)):
            return
        rows = ending[max(ending.rfind(end, 0, found.start()) for end in b"\r\n") + 1 :].splitlines()
        if all(_SUMMARY.search(row) or not row.strip(b" \t,;|") for row in rows) and len(rows) < min(
            20, len(self.lines)
        ):
            line = last_line - len(rows) + 1
            self.refuse(line, f"{quoted(decoded(rows[0]))} sums up the values and is not one of them. Delete the row.")
