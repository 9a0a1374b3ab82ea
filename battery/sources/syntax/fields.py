"""The fields of a text that hold the values: what a shape finds and a notation reads."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any, NoReturn, Protocol

import numpy as np

from battery.data.numbers import Batch, Keys, Numbers
from battery.data.options import ReadOptions
from battery.data.texts import Texts
from battery.data.wording import quoted
from battery.errors import InputError
from battery.sources.catalogue import NOTATIONS
from battery.sources.channels.channel import Channel
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.lines import FIRST_LOOK, LONGEST_ROW
from battery.sources.syntax.splitting import Splitter, Tokens
from battery.sources.syntax.tokens import LONGEST_TOKEN, MISSING, cleaned
from reports.summary.numbers import counted

PIECE = 2**19
MOST_CELLS = 4000
SPELLING = "{spelling}"
SKIP_ADVICE = "To pass over status lines, and have them counted, pass --skip-other-lines."
_SUMMARY = re.compile(
    rb'(?<![^\s,;|"])(total|sum|summe|gesamt|mean|average|avg|median|min|max|count|std|stdev|sd):?(?=[\s,;|"])',
    re.IGNORECASE,
)


class Reading(Protocol):
    """A notation, fitted to some cells."""

    def holds(self, cell: str) -> bool:
        """Whether the cell is written like those, and so is no heading."""

    def read(self, fields: "Fields") -> Numbers | Texts: ...


def reading_of(cells: list[str], options: ReadOptions) -> Reading | None:
    claims = (row.load().claim(cells, options) for row in NOTATIONS) if cells else ()
    return next(filter(None, claims), None)


@dataclass
class Fields:
    """`channel` stands at the first of them, on `line`. The notation is told from `cells`, which are the first ones."""

    channel: Channel
    cells: list[str]
    notes: list[str]  # the first has SPELLING where the notation's name goes
    info: dict[str, Any]
    line: int = 1
    delimiter: str | None = None  # None for a free list
    columns: tuple[int, ...] = ()
    width: int = 0
    commas: bool = True  # whether they part the values of a list
    labels: bool = False  # R's, at the start of each line
    row: int = 0  # how many make a record, if that is regular
    reading: Reading | None = None  # if the shape settles it
    promised: int | None = None  # how many values a header says that there are
    headings: tuple[str, ...] = ()
    keys: Keys | None = None
    may_skip: bool = False  # whether --skip-other-lines could help with a bad line
    is_bracketed: bool = False
    has_total: bool = False  # whether a last row may sum up the others
    cut_pieces: Iterator[Tokens] | None = None  # if the shape cuts them itself
    _first_blank: int | None = field(default=None, init=False)

    @classmethod
    def listed(cls, channel: Channel, notes: list[str], info: dict[str, Any], line: int = 1) -> "Fields":
        """For a shape that has rewritten its text, line for line, as nothing but values and blanks."""
        while len(text := channel.peek(FIRST_LOOK)) == FIRST_LOOK and text[: FIRST_LOOK // 2].isspace():
            line += channel.read(FIRST_LOOK // 2).count(b"\n")
        tokens = Splitter(None, commas=False).split(text, last=True)
        whole = len(tokens) - (len(text) == FIRST_LOOK and len(tokens) > 1)
        cells = [decoded(tokens[index]) for index in range(min(whole, MOST_CELLS))]
        row = usual_length(Counter(tokens.lines[: len(cells)].tolist()).values())
        return cls(channel, cells, notes, info, line, commas=False, row=row)

    def numbers(self, batches: Iterator[Batch], spelling: str, info: dict[str, Any], **more: Any) -> Numbers:
        """What a notation returns. Its `info` names it under "notation", which for plain text is the format."""
        channel = self.channel
        channel.notes += [self.notes[0].replace(SPELLING, spelling), *self.notes[1:]]
        info = self.info | info
        if info["format"] == "text" and "notation" in info:
            info["format"] = info.pop("notation")
        channel.info |= info | channel.info
        more |= {"headings": self.headings, "keys": self.keys}
        return Numbers(channel.name, batches, channel.notes, channel.info, channel.close, **more)

    def texts(self, as_string: Callable[[], Numbers] | None = None) -> Texts:
        first = [cleaned(cell) for cell in self.cells if cell]
        numbers, advice = self.numbers(iter(()), "text", {}), SKIP_ADVICE * self.may_skip
        return Texts(
            numbers.name,
            first,
            self.filled_pieces(),
            numbers.notes,
            numbers.info,
            numbers.close,
            self.row,
            self.headings,
            as_string,
            advice=advice,
        )

    def pieces(self, unbounded: bool = False) -> Iterator[Tokens]:
        """With `unbounded`, a field of a list may have any length, and comes in parts if need be."""
        if self.cut_pieces is not None:
            yield from self.cut_pieces
            return
        splitter = Splitter(
            self.delimiter, self.columns, self.width, line=self.line, commas=self.commas, labels=self.labels
        )
        order = np.argsort(np.argsort(self.columns))
        for tokens in self._pieces(splitter, unbounded):
            if list(self.columns) != sorted(self.columns):
                tokens = tokens.picked(np.arange(len(tokens)).reshape(-1, len(order))[:, order].ravel())
            yield tokens
        if splitter.comments:
            self.channel.notes.append(f"Passed over {counted(splitter.comments, 'comment')} among the values.")

    def _pieces(self, splitter: Splitter, unbounded: bool) -> Iterator[Tokens]:
        rest, ending, is_list = b"", b"", self.delimiter is None
        while True:
            piece = self.channel.read(PIECE)
            tokens = splitter.split(rest + piece, last=not piece)
            yield tokens
            rest = tokens.text[tokens.used :]
            if splitter.overfull:
                row = quoted(decoded(re.split(rb"[\r\n]", rest, maxsplit=1)[0]))
                self.refuse_line(splitter.line, f"{row} has more than the table's {counted(self.width, 'column')}.")
            ending = (ending + piece[-LONGEST_TOKEN:])[-LONGEST_TOKEN:]
            if not piece and (not rest or self.channel.cut):
                if self.is_bracketed and not self.channel.cut and not re.search(rb"[\])}]\D*\Z", ending[-99:]):
                    self.channel.notes.append("The list is never closed: it may have been cut short, even in a value.")
                self._check_for_summary(ending, splitter.line - 1)
                return
            if tokens.used and not is_list:
                continue
            if unbounded and is_list and len(rest) > LONGEST_TOKEN:
                yield Tokens.of([rest[:-64]], [splitter.line])
                rest = rest[-64:]
            if rest.count(b'"') % 2 and not is_list and (not piece or len(rest) > LONGEST_ROW):
                self.refuse(splitter.line, f"the quote in {quoted(decoded(rest))} is never closed.")
            limit, what = (LONGEST_TOKEN, "token") if is_list else (LONGEST_ROW, "row")
            if not piece or len(rest) > limit:
                self.refuse(splitter.line, f"the {what} {quoted(decoded(rest))} does not end within {limit:,} bytes.")

    def _check_for_summary(self, ending: bytes, last_line: int) -> None:
        """A total under a column is a number like the others, and only its label gives it away."""
        if self.width < 2 or self.has_total or not (found := _SUMMARY.search(ending)):
            return
        rows = ending[max(ending.rfind(end, 0, found.start()) for end in b"\r\n") + 1 :].splitlines()
        if all(_SUMMARY.search(row) or not row.strip(b" \t,;|") for row in rows) and len(rows) < 20:
            line = last_line - len(rows) + 1
            self.refuse(line, f"{quoted(decoded(rows[0]))} sums up the values and is not one of them. Delete the row.")

    def meet_blank(self, line: int) -> None:
        """A column may end early, but may have no holes: see `check_for_holes`."""
        if self.delimiter is None:
            self.refuse(line, "a value is missing between two commas.")
        if self._first_blank is None:
            self._first_blank = line
            self.channel.notes.append(f"The values end before the table does: cells are blank from line {line}.")

    def check_for_holes(self, lines: np.ndarray) -> None:
        """`lines` are those of the latest values."""
        if self._first_blank is not None and len(lines) and lines[-1] > self._first_blank:
            advice = " Or leave its column out, by naming the others with --column." * (len(self.columns) > 1)
            self.refuse(self._first_blank, f"a value is missing. Fill it in or delete the row.{advice}")

    def filled_pieces(self, unbounded: bool = False) -> Iterator[Tokens]:
        """The pieces, without the blank cells of a column that ends early."""
        for tokens in self.pieces(unbounded):
            if (blank := tokens.starts == tokens.ends).any():
                if not (unbounded and self.delimiter is None):
                    self.meet_blank(int(tokens.lines[blank.argmax()]))
                tokens = tokens.picked(~blank)
            self.check_for_holes(tokens.lines)
            if len(tokens):
                yield tokens

    def refuse(self, line: int, complaint: str) -> NoReturn:
        raise InputError(f"{self.channel.name}, line {line}: {complaint}")

    def refuse_line(self, line: int, complaint: str) -> NoReturn:
        """For what may be a line of another kind."""
        self.refuse(line, f"{complaint} {SKIP_ADVICE}" if self.may_skip else complaint)

    def refuse_cell(self, line: int, text: str, complaint: str) -> NoReturn:
        if MISSING.fullmatch(cleaned(text)):
            self.refuse(line, f"{quoted(text)} marks a missing value. Fill it in or delete it.")
        self.refuse_line(line, f"{quoted(text)} {complaint}")


def usual_length(lengths: Iterable[int]) -> int:
    """The length of nine records in ten, leaving out the last, which may be short; 0 if there is none."""
    whole = list(lengths)[:-1]
    length, count = Counter(whole).most_common(1)[0] if whole else (0, 0)
    return length if count >= 0.9 * len(whole) else 0
