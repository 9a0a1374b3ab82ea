"""A log whose values follow labels, as in `value:12`, `x=3 y=4` or `[12:00:01] 57`."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator

from battery.data.options import ReadOptions
from battery.data.wording import listed, quoted
from battery.sources.channels.converted import ConvertedChannel
from battery.sources.column_names import folded
from battery.sources.syntax.choosing import choose_named, holds_values
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import SPELLING, Fields
from battery.sources.syntax.lines import Sample, body_of
from battery.sources.syntax.notation import base_of, most
from battery.sources.syntax.rewriting import OtherLines, each_line, line_blocks
from battery.sources.syntax.table import is_label
from battery.sources.syntax.tallies import number_them
from battery.sources.syntax.thousands import are_in_thousands

_FURTHER = rb"(?:, ?| +)(?:[-+]?(?=[a-fA-F.]*\d)[-\da-fA-Fx.]++|[a-f]{2,}+|[A-F]{2,}+)(?![^\s,;|]|\s*[:=])"
_VALUE = rb"(?<!http:)(?<!https:)([^\s,;|:=\[({]++=*+(?![^\s,;|])(?:%s)*)" % _FURTHER
_PAIR = re.compile(rb"(?<![\w\x80-\xff])([A-Za-z\x80-\xff][\w\x80-\xff #\[\]()]{0,40}?)\s*[:=]\s*" + _VALUE)
_STAMPED = re.compile(rb"\[[^\]]*\d[:.]\d[^\]]*\]()\s+" + _VALUE + rb"\s*")
_GLUED = re.compile(rb"[A-Za-z\])][:=]\S")
_BARE_NUMBER = re.compile(rb"(?<![^\s,;|])[-+]?(?=[a-fA-F]*\d)[\da-fA-Fx.]+(?![^\s,;|])")
TIMES = re.compile(
    rb"\b(\d{4}[-/.]\d\d?[-/.]\d\d?T?|\d\d?[-/.]\d\d?[-/.]\d{4})|(?<![\d:])\d\d?:\d\d:\d\d(\.\d+|,\d{3}(?= ))?"
)
_Pairs = Callable[[bytes], list[tuple[str, bytes]]]


def find(sample: Sample, options: ReadOptions) -> Fields | None:
    lines = [line for line in sample.lines if line.strip() and not line.lstrip().startswith(b"#")]
    body = body_of(lines)
    if sample.endless or options.format == "json" or not any(re.search(rb"[:=]|^\[", line) for line in body):
        return None
    if re.match(rb"[\s\[]*\{|\s*\[\s*[\"']", sample.start):
        return None
    pairs = _pair_finder(body, options)
    columns: dict[str, list[str]] = defaultdict(list)
    for line in lines[len(lines) // 10 :]:
        for label, value in pairs(line):
            columns[label] += decoded(value).split()
    columns = {label: cells for label, cells in columns.items() if len(cells) >= max(3, len(lines) / 20)}
    is_named = isinstance(options.column, str) and folded(options.column.split(",")[0]) in map(folded, columns)
    if not is_named and not _is_log(body, pairs, columns, options):
        return None
    labels = choose_named(sample.name, "label", columns, options)
    first = next(index for index, line in enumerate(sample.lines) if any(each in columns for each, _ in pairs(line)))
    first = 0 if options.skip_other_lines else first
    which = f"the label{'s' * (len(labels) > 1)} {listed([quoted(each) for each in labels])}"
    notes = [
        f"Read what follows {which if any(labels) else 'the time'} as {SPELLING}.",
        *sample.header_before(first + 1),
    ]
    channel = sample.from_line(first + 1)
    values = _values(sample, first + 1, pairs, labels, set(columns), OtherLines(channel, options))
    fields = Fields.listed(ConvertedChannel(channel, values), notes, {"format": "log", "labels": labels}, first + 1)
    if sample.complete and re.match(rb"[A-Za-z ]+\d+\s*[:=]", body[0]):  # as in `face 3: 170`
        number_them(fields, labels[0])
    return fields


def _pair_finder(body: list[bytes], options: ReadOptions) -> _Pairs:
    """A line's labels, each with its values parted by blanks."""
    seen = [pair for line in body for pair in _PAIR.findall(line)]
    are_numbered = len({label for label, _ in seen}) > len(seen) / 2  # as in `roll 12: 5`
    marked = [bool(re.fullmatch(rb"-?0,\d+", value)) for _, value in seen if b"," in value]
    comma = b"," if options.decimal or most(marked) or are_in_thousands(value for _, value in seen) else b" "

    def pairs(line: bytes) -> list[tuple[str, bytes]]:
        if line.startswith(b"[") and (stamped := _STAMPED.fullmatch(line)):
            return [("", stamped[2].replace(b",", comma))]
        return [
            (decoded(label.rstrip(b"0123456789 #[]()") if are_numbered else label), value.replace(b",", comma))
            for label, value in _PAIR.findall(line)
        ]

    return pairs


def _is_log(body: list[bytes], pairs: _Pairs, columns: dict[str, list[str]], options: ReadOptions) -> bool:
    """And not a table that has a label in some cell, nor bare values with status lines among them."""
    labelled = [any(label in columns for label, _ in pairs(line)) for line in body]
    if not most(labelled, 0.25 if options.skip_other_lines else 0.5):
        return False
    if not any(holds_values(cells, options) or base_of(cells, options) for cells in columns.values()):
        return False
    if options.column is not None and re.match(r"\d", str(options.column)) and not any(map(_GLUED.search, body)):
        return False
    rests = [_BARE_NUMBER.findall(_PAIR.sub(b"", TIMES.sub(b"", _STAMPED.sub(b"", line)))) for line in body]
    bare = [[decoded(number) for number in rest] for rest in rests if rest]
    return len(bare) < len(body) / 4 or all(is_label(list(column)) for column in zip(*bare, strict=False))


def _values(
    sample: Sample, first: int, pairs: _Pairs, labels: list[str], known: set[str], others: OtherLines
) -> Iterator[bytes]:
    last = next((line for line in reversed(sample.lines) if pairs(line)), b"")
    usual = _PAIR.fullmatch(last)
    prefix = b"\n" + last[: usual.start(2)] if usual and labels == [pairs(last)[0][0]] else b""

    unfilled = re.compile(rb"(?:^|[\s,;|])%s\s*[:=]\s*(?:$|[,;|]|\w+[:=])" % re.escape(labels[0].encode() or b"\0"))

    def rewrite(number: int, line: bytes) -> bytes:
        found = pairs(line)
        values = b" ".join([value for wanted in labels for label, value in found if label == wanted])
        if not values and (unfilled.search(line) or not any(label in known for label, _ in found)):
            return others.meet(number, line, f"has no value after {quoted(labels[0]) if labels[0] else 'a time'}.")
        return values

    for number, block in line_blocks(sample.channel, first):
        # Most logs repeat one label, which can be taken off a whole block at once.
        bare = (b"\n" + block).replace(prefix, b"\n")[1:] if prefix else block
        is_plain = prefix and len(block) - len(bare) == block.count(b"\n") * (len(prefix) - 1)
        if is_plain and not bare.translate(None, b"0123456789.-\n") and b"\n\n" not in b"\n" + bare:
            yield bare
        else:
            yield each_line(number, block, rewrite)
