"""The first lines of a text, from which its layout is worked out."""

import itertools
import operator
import re
from dataclasses import dataclass
from typing import Any, TypeVar

from battery.data.options import ReadOptions
from battery.data.wording import quoted
from battery.errors import InputError
from battery.sources.channels.channel import Channel
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.splitting import Splitter
from battery.sources.syntax.tokens import cleaned
from reports.summary.numbers import counted

LONGEST_ROW = 2**20
MOST_HEADER_LINES = 1000
FIRST_LOOK = 2**16
BODY_ROWS = 200
MOST_CELLS = 50_000
MOST_WORDS = 128  # that stand for the faces of a die
_QUOTED_OR_COMMENT = re.compile(rb'(?<![^\s,;|])("[^"]*+(?:""[^"]*+)*+")|(?<!\S)#[^\r\n]*')
_Line = TypeVar("_Line")


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Sample:
    """At most LONGEST_ROW bytes, in whole lines unless one is `endless`."""

    def __init__(self, channel: Channel) -> None:
        self.name, self.channel = channel.name, channel
        self.table: Any = None  # kept for the shapes that share it
        for size in (FIRST_LOOK, LONGEST_ROW):
            text = channel.peek(size)
            self.complete = len(text) < size
            if self.complete or len(re.findall(rb"(?m)^[^#%/\n]*\d", text)) >= BODY_ROWS:
                break
        self._lines = text.splitlines(keepends=True)
        self.endless = not self.complete and len(self._lines[-1]) > size // 2
        if self.endless:
            self._lines[-1] = re.sub(rb"[\s,;][^\s,;]*\Z", b"", self._lines[-1][: FIRST_LOOK // 4])
        elif not self.complete:
            self._lines.pop()
        self.start = text[:FIRST_LOOK]
        self.lines = [line.rstrip(b"\r\n") for line in self._lines[: 2 * MOST_HEADER_LINES]]
        self._rows: dict[tuple[str | None, bool], list[Row]] = {}
        self._offsets = [0, *itertools.accumulate(map(len, self._lines))]

    def from_line(self, line: int) -> Channel:
        """The channel, read up to the start of that line."""
        self.channel.read(self._offsets[min(line - 1, len(self._lines))])
        return self.channel

    def header_note(self, rows: list[Row]) -> list[str]:
        if not rows:
            return []
        last = f"line {rows[-1].line}, {quoted(self.text(rows[-1].line))}"
        if len(rows) == 1:
            return [f"Took {last}, as a header."]
        return [f"Took {counted(len(rows), 'line')} as a header, to {last}."]

    def header_before(self, line: int) -> list[str]:
        return self.header_note(
            [Row(number, []) for number, text in enumerate(self.lines[: line - 1], 1) if text.strip()]
        )

    def refuse_columns(self, options: ReadOptions) -> None:
        if options.column not in (None, "all", 1, "1"):
            raise InputError(f"{self.name} is one list of values and has no columns: leave out --column.")

    def text(self, line: int) -> str:
        return decoded(self._lines[line - 1]).strip() if line <= len(self._lines) else ""

    def column_after(self, line: int, pattern: bytes) -> int:
        match = re.search(pattern, self._lines[line - 1])
        return match.end() if match else 0

    def unquoted_lines(self) -> list[str]:
        """The first lines that are neither blank nor comments, with their quoted cells emptied."""
        text = _QUOTED_OR_COMMENT.sub(lambda found: b'""' if found[1] else b"", b"".join(self._lines))
        lines = (decoded(line).lstrip().rstrip(" ") for line in text.splitlines())
        kept = (line for line in lines if line.strip(",;|\t") and not line.startswith(("%", "//")))
        return list(itertools.islice(kept, 2 * MOST_HEADER_LINES))

    def rows(self, delimiter: str | None, commas: bool = True) -> list[Row]:
        """The first rows that are neither blank nor comments, cut as the reader would cut them."""
        key = delimiter, commas or delimiter is not None
        if key not in self._rows:
            self._rows[key] = self._cut(delimiter, commas)
        return self._rows[key]

    def _cut(self, delimiter: str | None, commas: bool) -> list[Row]:
        tokens = Splitter(delimiter, commas=commas).split(b"".join(self._lines), last=True)
        rows: list[Row] = []
        spans = zip(*(each[:MOST_CELLS].tolist() for each in (tokens.lines, tokens.starts, tokens.ends)), strict=True)
        for line, row in itertools.groupby(spans, operator.itemgetter(0)):
            cells = [_cell(tokens.text[start:end]) for _, start, end in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                rows.append(Row(line, cells))
            if len(rows) == 2 * MOST_HEADER_LINES:
                break
        if len(tokens) > MOST_CELLS and 1 < len(rows) < 2 * MOST_HEADER_LINES:
            rows.pop()
        return rows

    def no_values(self, options: ReadOptions) -> InputError:
        rows = self.rows("")
        if not rows and self.complete:
            return InputError(f"{self.name} holds no values: it has only blank lines and comments.")
        if (
            len(rows) == 1
            and self.complete
            and not options.format
            and re.fullmatch(r"[A-Za-z_ ,;\t]{1,60}", rows[0][0])
        ):
            return InputError(f"{self.name} holds no values: it has only the heading {quoted(rows[0][0])}.")
        row = body_of(rows)[0] if rows else None
        seen = f"; line {row.line} reads {quoted(self.text(row.line))}" if row else ""
        limit = "" if self.complete else f" within {MOST_HEADER_LINES:,} lines and {LONGEST_ROW >> 20} MiB of its start"
        bare = [bool(re.fullmatch(r"[-+.\da-fA-Fx]+", each[0])) for each in rows]
        if options.format:
            advice = "Leave out --format."
        elif sum(bare) > max(len(bare) / 10, 3) and not options.skip_other_lines:
            advice = "To pass over the lines that hold none, pass --skip-other-lines."
        elif len(lengths := {len(each[0]) for each in body_of(rows)}) > 1 and not any(" " in each[0] for each in rows):
            advice = f"If they are tokens, of {min(lengths)} to {max(lengths)} characters, pass --format tokens."
        elif len(rows) == 1 and len(re.findall(r"\w *[:=] *\d", rows[0][0])) > 1:
            advice = "If these are faces and their counts, pass --format tally."
        else:
            advice = "If it is not text but raw bytes, pass --format u8."
        kinds = {"tokens": "tokens of one length", "words": f"2 to {MOST_WORDS} different words", "base64": "base64"}
        wanted = kinds.get(options.notation or "", "numbers, recurring words or tokens of one length")
        return InputError(f"{self.name} has no column or list of {wanted}{limit}{seen}. {advice}")


def _cell(text: bytes) -> str:
    return text.decode() if text.replace(b".", b"").isdigit() else cleaned(decoded(text))


def body_of(rows: list[_Line]) -> list[_Line]:
    """Rows that lie past any title and header."""
    return rows[len(rows) // 2 :][:BODY_ROWS]
