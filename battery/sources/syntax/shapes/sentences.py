"""Lines that are one sentence again and again, with other numbers in it, as in `Roll #12 is 5.` or `ADC=932mV`."""

import re
from collections import Counter

from battery.data.options import ReadOptions
from battery.data.wording import listed, quoted
from battery.sources.syntax.choosing import choose_named
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import SPELLING, Fields
from battery.sources.syntax.lines import Sample, body_of
from battery.sources.syntax.rewriting import OtherLines, rewritten
from battery.sources.syntax.shapes.labelled import TIMES
from battery.sources.syntax.table import is_label

MOST_NUMBERS = 100
_NUMBER = re.compile(rb"((?:(?<![\w-])-)?(?:0x[\da-fA-F]+|\d+(?:\.\d+)?(?:[eE][-+]?\d+)?))")


def _parts(line: bytes) -> tuple[bytes, list[bytes]]:
    """Its words, and its numbers."""
    parts = _NUMBER.split(TIMES.sub(b"", line))
    return b" ".join(b"_".join(parts[::2]).split()), parts[1::2]


def find(sample: Sample, options: ReadOptions) -> Fields | None:
    body = [_parts(line) for line in body_of(sample.lines) if line.strip()]
    if sample.endless or len(body) < 5:
        return None
    ((words, count),) = Counter(words for words, _ in body).most_common(1)
    rows = [list(map(decoded, numbers)) for each, numbers in body if each == words]
    if count < len(body) / 2 or not 0 < len(rows[0]) <= MOST_NUMBERS or len(set(map(len, rows))) > 1:
        return None
    columns = {str(place): list(cells) for place, cells in enumerate(zip(*rows, strict=True), 1)}
    if all(map(is_label, columns.values())) and options.column is None:
        return None
    places = choose_named(f"{sample.name}, whose lines read {quoted(decoded(words))},", "place", columns, options)
    first = next(number for number, line in enumerate(sample.lines, 1) if _parts(line)[0] == words)
    channel = sample.from_line(first)
    others = OtherLines(channel, options)

    def rewrite(number: int, line: bytes) -> bytes:
        found, numbers = _parts(line)
        if found != words or len(numbers) != len(columns):
            return others.meet(first + number - 1, line, "is not written like the other lines.")
        return b" ".join(numbers[int(place) - 1] for place in places)

    notes = [f"Read number {listed(places)} of each line, {quoted(decoded(words))}, as {SPELLING}."]
    notes += sample.header_before(first)
    return Fields.listed(rewritten(channel, rewrite), notes, {"format": "log", "labels": places}, first)
