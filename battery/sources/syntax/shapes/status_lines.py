"""For --skip-other-lines: blanks the lines that are not built like most."""

import re
from collections import Counter
from collections.abc import Callable

from battery.data.options import ReadOptions
from battery.sources.channels.channel import Channel
from battery.sources.syntax.lines import Sample
from battery.sources.syntax.rewriting import OtherLines, rewritten

VALUE = b"\0"
_DECIMAL = re.compile(rb"[-+]?(\d+([.,]\d+)*|\.\d+)([eE][-+]?\d+)?")
_HEX = re.compile(rb"\b(0[xX])?[0-9a-fA-F]+\b")
_TOKEN = re.compile(rb"[\w+/=.-]{8,}")
_Outline = Callable[[bytes], bytes]  # of a line: the same for lines of one kind, and with VALUE in it if it has any


def find(sample: Sample, options: ReadOptions) -> Channel | None:
    lines = [line.strip() for line in sample.lines if line.strip()]
    are_records = sum(line.startswith(b"{") and line.endswith(b"}") for line in lines) > len(lines) / 4
    if not options.skip_other_lines or sample.endless or not lines or (_is_one_document(lines) and not are_records):
        return None
    outlines = [_record] if are_records else _outlines(lines, options)
    usual = [_commonest(outline, lines) for outline in outlines]
    # The outlines grow looser, and a looser one is taken only if it fits clearly more lines.
    enough = 0.92 * max(count for _, count in usual)
    outline, kept = next((each, kind) for each, (kind, count) in zip(outlines, usual, strict=True) if count >= enough)
    if not kept:
        return None
    first = next(index for index, line in enumerate(sample.lines) if outline(line.strip()) == kept)
    header = first if first and _is_header(sample.lines[first - 1], sample.lines[first], options) else 0
    others = OtherLines(sample.channel, options)

    def rewrite(number: int, line: bytes) -> bytes:
        return line if outline(line.strip()) == kept or number == header else others.meet(number, line)

    return rewritten(sample.channel, rewrite)


def _is_one_document(lines: list[bytes]) -> bool:
    return bool(re.match(rb"[\[{]\s*($|[\[{\"])|\[[-\d., ]+,$", lines[0]))


def _record(line: bytes) -> bytes:
    return VALUE if line.startswith(b"{") and line.endswith(b"}") else b""


def _outlines(lines: list[bytes], options: ReadOptions) -> list[_Outline]:
    words = Counter(line.lower() for line in lines if line.isalpha())
    frequent = {word for word, count in words.items() if 3 * count > max(words.values())}
    delimiter = max((b",", b";", b"\t", b"|"), key=lambda mark: sum(mark in line for line in lines))
    outlines: list[_Outline] = [
        lambda line: b" ".join(_DECIMAL.sub(VALUE, line.replace(b",", b" ") if line.count(b",") > 1 else line).split()),
        lambda line: b" ".join(_HEX.sub(VALUE, line).split()),
        lambda line: VALUE + b"%d" % len(line) if _TOKEN.fullmatch(line) and len(words) != 1 else b"",
        lambda line: VALUE if len(frequent) > 1 and line.lower() in frequent else b"",
        lambda line: VALUE * line.count(delimiter),
    ]
    return outlines[1:] if options.format == "hex" else outlines


def _commonest(outline: _Outline, lines: list[bytes]) -> tuple[bytes, int]:
    """Of kinds that are about as common, the shortest: a bare value before a line that reports on it."""
    kinds = Counter(kind for kind in map(outline, lines) if VALUE in kind)
    common = [(kind, count) for kind, count in kinds.most_common(9) if count >= 0.9 * max(kinds.values())]
    return min(common, key=lambda each: len(each[0]), default=(b"", 0))


def _is_header(line: bytes, below: bytes, options: ReadOptions) -> bool:
    cells, values = (re.split(rb"[\s,;|]+", each.strip()) for each in (line, below))
    is_named = isinstance(options.column, str) and not options.column.isdigit() and options.column.encode() in line
    return is_named or (len(cells) == len(values) > 1 and not re.search(rb"\b\d", line))
