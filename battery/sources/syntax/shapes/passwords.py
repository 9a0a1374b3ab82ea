"""Tokens, one to a line, in which commas, quotes, # and spaces are characters like any other."""

import string
from collections.abc import Iterator

from battery.data.options import ReadOptions
from battery.sources.channels.channel import Channel
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import SPELLING, Fields, usual_length
from battery.sources.syntax.lines import Sample, body_of
from battery.sources.syntax.notation import most
from battery.sources.syntax.rewriting import line_blocks
from battery.sources.syntax.splitting import Tokens

_MARKS = frozenset(string.punctuation.encode()) - frozenset(b"+-./:=_")


def find(sample: Sample, options: ReadOptions) -> Fields | None:
    body = [line for line in body_of(sample.lines) if line]
    length = usual_length(map(len, body))
    is_uneven = not length and options.notation == "tokens"
    length = min(map(len, body), default=0) if is_uneven else length
    if options.notation not in (None, "tokens") or options.column is not None or length < 6:
        return None
    marks = _MARKS.intersection(b"".join(body))
    roaming = [mark for mark in marks if len({line.count(mark) for line in body}) > 1]
    groups = {len(group) for line in body for group in line.split(b" ")}
    is_grouped = options.notation == "tokens" and not marks and b" " in body[0] and len(groups) == 1 and min(groups) < 6
    if not is_grouped and (len(roaming) < 4 or not most([b" " not in line for line in body])):
        return None
    start = next(
        index for index, line in enumerate(sample.lines) if len(line) == length or (is_uneven and _is_mixed(line))
    )
    cells = [decoded(line) for line in sample.lines[start:] if line]
    notes = [f"Read as {SPELLING}, one to a line.", *sample.header_before(start + 1)]
    channel = sample.from_line(start + 1)
    return Fields(channel, cells, notes, {"format": "text"}, cut_pieces=_lines(channel, start + 1))


def _is_mixed(line: bytes) -> bool:
    """As no heading is."""
    return bool(line) and not line.translate(None, b"_ ").isalpha()


def _lines(channel: Channel, line: int) -> Iterator[Tokens]:
    for first, block in line_blocks(channel, line):
        lines = block.split(b"\n")
        yield Tokens.of(list(filter(None, lines)), [number for number, text in enumerate(lines, first) if text])
