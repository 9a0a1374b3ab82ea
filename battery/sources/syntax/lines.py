"""A text as lines: the first ones, from which its layout is learnt, and all of them in blocks."""

import itertools
import operator
import re
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

from battery.data.options import ReadOptions
from battery.data.wording import quoted
from battery.errors import InputError
from battery.remarks import Note, Topic
from battery.sources.channels.channel import Channel
from battery.sources.channels.converted import PIECE, ConvertedChannel
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.splitting import Splitter
from battery.sources.syntax.tokens import cleaned
from reports.summary.numbers import counted

LONGEST_ROW = 2**20
MOST_HEADER_LINES = 1000
FIRST_LOOK = 2**16
BODY_ROWS = 200
MOST_CELLS = 50_000
SKIP_ADVICE = "To pass over status lines, and have them counted, pass --skip-other-lines."
NO_RECORD = re.compile(rb"\s*+(?:$|#(?!\d|[\da-fA-F]{3,}+\s*$)|%|//(?![\w+/=]{12,}$))")  # a blank line or a comment
_Line = TypeVar("_Line")


class Row(NamedTuple):
    line: int
    cells: list[str]

    def cell(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


class Sample:
    """At most LONGEST_ROW bytes, in whole lines unless one is `endless`. `lines` has no blanks or comments."""

    def __init__(self, channel: Channel) -> None:
        self.name, self.channel = channel.name, channel
        for size in (FIRST_LOOK, LONGEST_ROW):
            text = channel.peek(size)
            self.complete = len(text) < size
            if self.complete or len(re.findall(rb"(?m)^[^#%/\n\d]*+\d", text)) >= BODY_ROWS:
                break
        self.raw = text.splitlines(keepends=True)
        self.endless = not self.complete and len(self.raw[-1]) > size // 2
        if self.endless:
            self.raw[-1] = re.sub(rb"[\s,;][^\s,;]*+\Z", b"", self.raw[-1][: FIRST_LOOK // 4])
        elif not self.complete:
            self.raw.pop()
        kept = ((number, line.strip()) for number, line in enumerate(self.raw, 1) if not NO_RECORD.match(line))
        self.lines = dict(itertools.islice(kept, 2 * MOST_HEADER_LINES))
        self.body = body_of(list(self.lines.values()))
        self.start = text[self.offset(min(self.lines, default=1)) :][:FIRST_LOOK].lstrip()

    def offset(self, line: int) -> int:
        return sum(map(len, self.raw[: line - 1]))

    def from_line(self, line: int) -> Channel:
        """The channel, read up to the start of that line."""
        self.channel.read(self.offset(line))
        return self.channel

    def blanked(self, size: int) -> "Sample":
        """The text without its first bytes, but with their line breaks."""
        source = self.channel
        breaks = b"\n" * (len((source.read(size) + b".").splitlines()) - 1)
        return Sample(ConvertedChannel(source, itertools.chain([breaks], iter(lambda: source.read(PIECE), b""))))

    def text(self, line: int) -> str:
        return decoded(self.raw[line - 1]).strip() if 0 < line <= len(self.raw) else ""

    def header_before(self, line: int) -> list[str]:
        """Notes on the lines above it."""
        above = [number for number, text in self.lines.items() if number < line and text.strip(b",;|")]
        comments = sum(bool(NO_RECORD.match(text) and text.strip()) for text in self.raw[: line - 1])
        notes: list[str] = [Note(f"Passed over {counted(comments, 'opening comment')}.", Topic.LEFT_OUT)] * bool(
            comments
        )
        if not above:
            return notes
        last = f"line {above[-1]}, {quoted(self.text(above[-1]))}"
        if len(above) == 1:
            return [*notes, f"Took {last}, as a header."]
        return [*notes, Note(f"Took {counted(len(above), 'line')} as a header, to {last}.", Topic.LEFT_OUT)]

    def rows(self, delimiter: str | None, commas: bool = True, labels: bool = False) -> tuple[list[Row], bool]:
        """The first rows, cut as the reader will cut them, and whether they are all."""
        tokens = Splitter(delimiter, commas=commas, labels=labels).split(b"".join(self.raw), last=True)
        rows: list[Row] = []
        spans = zip(*(each[:MOST_CELLS].tolist() for each in (tokens.lines, tokens.starts, tokens.ends)), strict=True)
        for line, row in itertools.groupby(spans, operator.itemgetter(0)):
            cells = [cleaned(decoded(tokens.text[start:end])) for _, start, end in row]
            while cells and not cells[-1]:
                cells.pop()
            if len(rows) == 2 * MOST_HEADER_LINES:
                return rows, False
            rows += [Row(line, cells)] * bool(cells)
        if len(tokens) > MOST_CELLS:
            return rows[:-1] or rows, False
        return rows, self.complete


def body_of(rows: list[_Line]) -> list[_Line]:
    """Rows that lie past any title and header."""
    return rows[len(rows) // 2 :][:BODY_ROWS]


def line_blocks(channel: Channel, line: int = 1) -> Iterator[tuple[int, bytes]]:
    """Blocks of whole lines that each end in LF, with the number of the first."""
    rest = b""
    while (piece := channel.read(PIECE)) or rest:
        text = rest + (piece or b"\n")
        end = max(text.rfind(b"\n"), text.rfind(b"\r", 0, -1)) + 1
        text, rest = text[:end], text[end:]
        if b"\r" in text:
            text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        if text:
            yield line, text
        line += text.count(b"\n")
        if len(rest) > LONGEST_ROW:
            complaint = f"the row {quoted(decoded(rest))} does not end within {LONGEST_ROW:,} bytes"
            raise InputError(f"{channel.name}, line {line}: {complaint}.")


def numbered_lines(first: int, block: bytes) -> Iterator[tuple[int, bytes]]:
    return enumerate(block[:-1].split(b"\n"), first)


def rewritten(channel: Channel, rewrite: Callable[[int, bytes], bytes]) -> Channel:
    """Each line, given with its number, becomes one line. So errors further on still name the right one."""
    blocks = (itertools.starmap(rewrite, numbered_lines(*block)) for block in line_blocks(channel))
    return ConvertedChannel(channel, (b"\n".join(block) + b"\n" for block in blocks))


class Omissions:
    """Counts what is passed over while reading, in a note that it keeps up to date."""

    def __init__(self, channel: Channel, noun: str, why: str = "") -> None:
        self.count = 0
        self._notes, self._noun, self._why = channel.notes, noun, why
        self._note = self._first = ""

    def add(self, line: int, text: bytes = b"", remark: str = "") -> None:
        self.count += 1
        self._first = self._first or f"line {line}" + f", {quoted(decoded(text))}" * bool(text)
        self.say(f"Passed over {counted(self.count, self._noun)}{self._why}, beginning with {self._first}.{remark}")

    def say(self, sentence: str) -> None:
        at = self._notes.index(self._note) if self._note in self._notes else len(self._notes)
        self._note = Note(sentence, Topic.LEFT_OUT)
        self._notes[at : at + 1] = [self._note]


class OtherLines:
    """Refuses lines that hold no value or, with --skip-other-lines, counts them."""

    def __init__(self, channel: Channel, options: ReadOptions) -> None:
        self._channel, self._skips = channel, options.skip_other_lines
        self._omitted, self._comments = Omissions(channel, "other line"), Omissions(channel, "comment")
        self._words: Counter[bytes] = Counter()
        if self._skips:
            channel.info["other_lines"] = 0
            self._omitted.say("There were no other lines to pass over.")

    def meet(self, number: int, line: bytes, complaint: str = "") -> bytes:
        """Returns the blank line that takes its place."""
        if re.fullmatch(rb"[\])}]*[;,]?|[-=*_]{3,}", text := line.strip()):
            return b""
        if NO_RECORD.match(text):
            self._comments.add(number)
            return b""
        if not self._skips:
            raise InputError(f"{self._channel.name}, line {number}: {quoted(decoded(text))} {complaint} {SKIP_ADVICE}")
        # A single word that keeps coming may be a rare face of a die of words.
        if text.isalpha() and (text in self._words or len(self._words) < 32):
            self._words[text] += 1
        word, count = max(self._words.items(), key=operator.itemgetter(1), default=(b"", 0))
        doubt = f" {count:,} of them are {quoted(decoded(word))}: if that is a value, delete the other lines instead."
        self._omitted.add(number, text, doubt * (count > 2))
        self._channel.info["other_lines"] = self._omitted.count
        return b""
