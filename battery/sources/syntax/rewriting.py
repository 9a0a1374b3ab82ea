"""For shapes that go through a text line by line, and may meet lines of another kind."""

from collections import Counter
from collections.abc import Callable, Iterator

from battery.data.options import ReadOptions
from battery.data.wording import quoted
from battery.errors import InputError
from battery.sources.channels.channel import Channel
from battery.sources.channels.converted import PIECE, ConvertedChannel
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import SKIP_ADVICE
from battery.sources.syntax.lines import LONGEST_ROW
from reports.summary.numbers import counted

_MOST_WORDS, _OFTEN = 32, 3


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


def each_line(first: int, block: bytes, rewrite: Callable[[int, bytes], bytes]) -> bytes:
    return b"\n".join([rewrite(number, line) for number, line in enumerate(block[:-1].split(b"\n"), first)]) + b"\n"


def rewritten(channel: Channel, rewrite: Callable[[int, bytes], bytes]) -> Channel:
    """Each line, given with its number, becomes one line. So errors further on still name the right one."""
    return ConvertedChannel(channel, (each_line(first, block, rewrite) for first, block in line_blocks(channel)))


class OtherLines:
    """Refuses lines that hold no value or, with --skip-other-lines, counts them in a note."""

    def __init__(self, channel: Channel, options: ReadOptions) -> None:
        self._channel = channel
        self._skips = options.skip_other_lines
        self._first = ""
        self._words: Counter[bytes] = Counter()
        self._note = len(channel.notes)
        if self._skips:
            channel.info["other_lines"] = 0
            channel.notes.append("There were no other lines to pass over.")

    def meet(self, number: int, line: bytes, complaint: str = "") -> bytes:
        """Returns the blank line that takes its place."""
        channel, text = self._channel, line.strip()
        if not text or text.startswith(b"#"):
            return b""
        if not self._skips:
            raise InputError(f"{channel.name}, line {number}: {quoted(decoded(text))} {complaint} {SKIP_ADVICE}")
        self._first = self._first or f"line {number}, {quoted(decoded(text))}"
        channel.info["other_lines"] += 1
        count = counted(channel.info["other_lines"], "other line")
        channel.notes[self._note] = f"Passed over {count}, beginning with {self._first}.{self._doubt(text)}"
        return b""

    def _doubt(self, text: bytes) -> str:
        """A single word that keeps coming may be a rare face of a die of words."""
        if text.isalpha() and (text in self._words or len(self._words) < _MOST_WORDS):
            self._words[text] += 1
        word, count = max(self._words.items(), key=lambda each: each[1], default=(b"", 0))
        if count < _OFTEN:
            return ""
        return f" {count:,} of them are {quoted(decoded(word))}: if that is a value, delete the other lines instead."
