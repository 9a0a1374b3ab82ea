"""The output of xxd, hexdump, od and Format-Hex, turned back into the bytes that were dumped."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from battery.data.majority import most
from battery.data.numbers import Numbers
from battery.data.options import RAW_FORMATS, ReadOptions
from battery.errors import InputError
from battery.sources.channels.channel import Channel
from battery.sources.channels.converted import PIECE, ConvertedChannel
from battery.sources.syntax.encoding import SAMPLE
from battery.sources.syntax.lines import BODY_ROWS, LONGEST_ROW, OtherLines, Sample, line_blocks
from battery.sources.words import Words, raw_words

LONGEST_RUN = 2**40  # bytes that one `*` may stand for
_LONGEST_LINE = 2600  # 256 bytes in binary, and their margin
_OFFSET = re.compile(rb"\s*(?:0x(?=\w+[: ]))?([0-9a-fA-F]{4,16})(?:(?: <[^>]*>)?:| -(?= )|(?!\S))")
_GROUP = re.compile(rb"(?:\s+|-)(?:0x)?(-?[0-9a-fA-F]+)(?![^\s-])")
_CHARACTERS = re.compile(rb"0{7} .*?\n.*? \\[0abtnvfr] .*? \\[0abtnvfr] ", re.DOTALL)
_AS_SHOWN = bytes(byte if 32 <= byte < 127 else ord(".") for byte in range(256))
_BASE_NAMES = {16: "hexadecimal", 8: "octal", 2: "binary", 10: "decimal"}


@dataclass(frozen=True)
class _Layout:
    radix: int  # of the offsets; 0 if they were cut off
    base: int  # of the groups
    size: int  # of a group, in bytes
    step: int  # bytes to a line
    end: int  # how far past the offset the groups reach; a margin of text may follow
    order: Literal["little", "big"] = "little"

    def data(self, rest: bytes) -> bytes:
        """`rest` is a line after its offset. Raises ValueError or OverflowError if it is none of this dump."""
        text = rest[: self.end]
        if rest[self.end : self.end + 1].strip():
            raise ValueError
        if self.base != 16:
            words = [int(group, self.base) for group in text.split()]
            return b"".join([word.to_bytes(self.size, self.order, signed=word < 0) for word in words])
        text = text.replace(b"0x", b"").replace(b"-", b" ")
        if self.size == 1 or self.order == "big":
            return bytes.fromhex(text.decode())
        return bytes.fromhex(b"".join(text.split()[::-1]).decode())[::-1]

    def shown_data(self, rest: bytes) -> bytes:
        """The line's bytes if its margin shows just those, and else none."""
        try:
            data = self.data(rest)
        except (ValueError, OverflowError):
            return b""
        shown, margin = data.translate(_AS_SHOWN), rest[self.end :].strip()
        return data if margin in (shown.strip(), b"|%s|" % shown, b">%s<" % shown) else b""


def read_dump(sample: Sample, options: ReadOptions) -> Words | Numbers | None:
    is_wanted = options.format in (None, "dump", "hex", "octal", *RAW_FORMATS) and options.column in (None, "all")
    numbers = list(sample.lines)
    first = next((number - 1 for number in numbers[:9] if _OFFSET.match(sample.raw[number - 1])), None)

    def lines_from(index: int) -> list[bytes]:
        return [line.rstrip(b"\r\n") for line in sample.raw[index : index + BODY_ROWS]]

    layout = None
    if is_wanted and first is not None:
        lines = lines_from(first)
        layout = _layout(lines, options)
        if layout is None or layout.base == 10:  # hexadecimal groups of uneven widths may lack letters
            layout = _layout_by_margin(lines, has_offsets=True) or layout
    if is_wanted and layout is None:
        first = min(numbers, default=1) - 1
        layout = _layout_by_margin(lines_from(first), has_offsets=False)
    if layout is None or first is None:
        if options.format == "dump":
            raise InputError(f"{sample.name} is no dump as from xxd, hexdump or od. Leave out --format and --column.")
        if options.format in RAW_FORMATS:
            return raw_words(sample.channel, options)
        if _CHARACTERS.match(sample.start[:SAMPLE]):
            raise InputError(f"{sample.name} is a dump of characters, as by od -c. Dump the bytes again with od -tx1.")
        return None
    source = sample.from_line(first + 1)
    undump = _bytes if layout.radix else _bytes_by_margin
    channel = ConvertedChannel(source, undump(source, first + 1, layout, OtherLines(source, options)))
    is_swapped = layout.size > 1 and layout.order == "little"
    groups = f"little-endian words of {layout.size} bytes" if is_swapped else "bytes"
    channel.notes += [
        f"Read as a dump of {_BASE_NAMES[layout.base]} {groups}, without its {'offsets' if layout.radix else 'margin'}."
    ]
    channel.notes += sample.header_before(first + 1)
    channel.info["dump"] = _BASE_NAMES[layout.base]
    if options.format in RAW_FORMATS:
        return raw_words(channel, options)
    # Pairs of bytes are only what these programs print unless told otherwise.
    are_words = layout.base == 10 or options.column == "all" or (layout.size > 2 and is_swapped)
    is_signed = layout.base == 10 and any(b"-" in line[: layout.end] for line in lines_from(first))
    word = f"{'i' if is_signed else 'u'}{8 * layout.size if are_words else 8}"
    words = raw_words(channel, replace(options, format=word, byte_order=layout.order))
    return words.numbers() if layout.base == 10 else words


def _layout(lines: list[bytes], options: ReadOptions) -> _Layout | None:
    """The reading under which each offset is the one before plus the bytes of its line."""
    rows = [(found[1], line[found.end() :]) if (found := _OFFSET.match(line)) else None for line in lines if line]
    pairs = [(row, after) for row, after in itertools.pairwise(rows) if row and after and after[1].strip()]
    if not pairs and rows[0] and lines[1:2] == [b"*"]:
        pairs = [(rows[0], (_second_offset(*rows[0]), b""))]
    is_one_line = not pairs and len(rows) == 2 and bool(re.match(rb"0{6,} ", lines[0]))
    if is_one_line and rows[0] and rows[1]:  # the second has only the length
        pairs = [(rows[0], rows[1])]
    if not pairs or not (groups := _leading_groups(pairs[0][0][1])):
        return None
    is_marked = bool(re.match(rb"\s*\w+( <[^>]*>)?:", lines[0]))
    if (
        not is_marked
        and not re.match(rb"\w{6}" if len(pairs) > 2 else rb"0{6}", lines[0])
        and lines[0].split()[0].strip(b"0")
    ):  # more likely a table of plain numbers
        return None
    bases = (16, 8, 2, 10) if is_marked or re.match(rb"\s*\w{6}", lines[0]) else (16,)
    for base, radix, size in itertools.product(bases, (16, 8, 10), (1, 2, 4, 8, 16)):
        try:
            step = int(pairs[0][1][0], radix) - int(pairs[0][0][0], radix)
        except ValueError:
            continue
        step += -step % size * is_one_line  # a last word is padded
        count, spare = divmod(step, size)
        if spare or not 0 < step <= 256 or not 0 < count <= len(groups) or (size > 8 and base != 16):
            continue
        width = len(np.base_repr(256**size - 1, base))
        if base != 10 and any(len(group[1]) != width for group in groups[:count]):
            continue
        if (base, radix) == (16, 10) and not re.search(rb"[a-fA-F:]", b"".join(lines)):  # a table of padded numbers
            continue
        end = groups[count - 1].end()
        if base == 10 and not pairs[0][0][1][end:].strip():  # such groups may differ in width
            end = LONGEST_ROW
        layout = _Layout(radix, base, size, step, end, "big" if options.byte_order == "big" else "little")
        if step == 1 and (radix == 10 or len(pairs) < 20):  # rows that are only numbered
            continue
        if (
            is_one_line
            and count == len(groups)
            and _leads_to(layout, b"0", pairs[0][0][1], np.base_repr(step, radix).encode())
        ):
            return layout
        if not is_one_line and most(
            [_leads_to(layout, *row, after[0]) for row, after in pairs], 0.9 if step > 1 else 1
        ):
            is_xxd = is_marked and b" 0x" not in pairs[0][0][1][: layout.end].expandtabs()
            return replace(layout, order=_xxd_order(layout, [row[1] for row, _ in pairs])) if is_xxd else layout
    return None


def _layout_by_margin(lines: list[bytes], has_offsets: bool) -> _Layout | None:
    """The reading under which the margin shows each line's bytes: for one line, uneven groups or no offsets."""
    found = [_OFFSET.match(line) for line in lines] if has_offsets else []
    rests = [each.string[each.end() :] for each in found if each] if has_offsets else list(map(_unmarked, lines))
    rests = [rest for rest in rests if rest.strip(b" *")]
    start = rests[0][:_LONGEST_LINE] if rests else b""
    groups = _leading_groups(start)
    for end in (
        group.end() for group in groups if start.startswith(b"  ", group.end()) and start[group.end() :].strip()
    ):
        size = len(groups[0][1]) // 2
        for layout in (_Layout(0, 16, 1, 0, end, "big"), _Layout(0, 2, 1, 0, end), _Layout(0, 16, size, 0, end)):
            step = len(layout.shown_data(start)) if layout.size in (1, 2, 4, 8) else 0
            if step < (1 if has_offsets else 4) or not most([bool(layout.shown_data(rest)) for rest in rests], 0.75):
                continue
            offsets = [each[1] for each in found[:3] if each]
            radix = next((each for each in (16, 8, 10) if _is_step(offsets, each, step)), 16) if has_offsets else 0
            return replace(layout, radix=radix, step=step)
    return None


def _is_step(offsets: list[bytes], radix: int, step: int) -> bool:
    try:
        return int(offsets[1], radix) - int(offsets[0], radix) == step
    except (ValueError, IndexError):
        return False


def _unmarked(line: bytes) -> bytes:
    """A line whose offset was cut off, with or without its colon."""
    return b" " + line.removeprefix(b":")


def _second_offset(offset: bytes, rest: bytes) -> bytes:
    """Of a dump that is one line again and again, and so shows no step: that of the programs' defaults."""
    groups = _leading_groups(rest)
    if groups and len(groups[0][1]) == 6:
        return b"%o" % (2 * len(groups))
    return b"%x" % sum(len(group[1]) // 2 for group in groups)


def _leading_groups(rest: bytes) -> list[re.Match[bytes]]:
    groups: list[re.Match[bytes]] = []
    while group := _GROUP.match(rest, groups[-1].end() if groups else 0):
        groups.append(group)
    return groups


def _leads_to(layout: _Layout, offset: bytes, rest: bytes, following: bytes) -> bool:
    margin = rest[layout.end :]
    try:
        advance = int(following, layout.radix) - int(offset, layout.radix)
        has_margin_or_nothing = not margin.strip() or (margin.startswith(b"  ") and len(margin) <= layout.step + 5)
        return len(layout.data(rest)) == advance == layout.step and has_margin_or_nothing
    except (ValueError, OverflowError):
        return False


def _xxd_order(layout: _Layout, rests: list[bytes]) -> Literal["little", "big"]:
    """xxd prints bytes in their order, but for -e. The margin tells which."""

    def agreeing(order: Literal["little", "big"]) -> int:
        shown = replace(layout, order=order)
        whole = [
            rest for rest in rests if _leads_to(layout, b"0", rest, np.base_repr(layout.step, layout.radix).encode())
        ]
        return sum(shown.data(rest).translate(_AS_SHOWN) == rest[-layout.step :] for rest in whole)

    return "little" if agreeing("little") > agreeing("big") else "big"


def _bytes(channel: Channel, line: int, layout: _Layout, others: OtherLines) -> Iterator[bytes]:
    """Each line's bytes are held back until the next offset says how many of them are real, and how often."""
    held, held_at, repeats = b"", None, False
    for first, block in line_blocks(channel, line):
        ready: list[bytes] = []
        for number, text in enumerate(block.split(b"\n"), first):
            if text.strip() == b"*":
                repeats = True
                continue
            try:
                found = _OFFSET.match(text)
                offset, data = (
                    int(found[1] if found else b"", layout.radix),
                    layout.data(text[found.end() if found else 0 :]),
                )
            except (ValueError, OverflowError):
                others.meet(number, text, "is not a line of the dump.")
                continue
            length = len(held) if held_at is None or offset == 0 else offset - held_at  # a second dump may follow
            if repeats and held and 0 < length <= LONGEST_RUN:
                yield b"".join(ready)
                yield from _repeated(held, length)
                ready = []
            elif length == len(held) or (not data and 0 < len(held) - length < layout.size):  # a last word is padded
                ready.append(held[:length])
            else:
                limit = f", and a * may stand for {LONGEST_RUN:,} bytes at most" if repeats else ""
                raise InputError(
                    f"{channel.name}, line {number}: the offset has moved by {length:,} bytes, but the line before has "
                    f"{len(held)}{limit}. Lines are missing or damaged: write the dump again."
                )
            held, held_at, repeats = data, offset, False
        yield b"".join(ready)
    if repeats and not channel.cut:
        raise InputError(
            f"{channel.name} ends in a *, without the offset that says for how long. Write the dump again."
        )
    yield held


def _bytes_by_margin(channel: Channel, line: int, layout: _Layout, others: OtherLines) -> Iterator[bytes]:
    for first, block in line_blocks(channel, line):
        ready = []
        for number, text in enumerate(block.split(b"\n"), first):
            if text.strip() == b"*":
                raise InputError(
                    f"{channel.name}, line {number}: '*' stands for lines that were left out, and no offset says "
                    "how many. Write the dump again with its offsets, or with -v."
                )
            ready.append(layout.shown_data(_unmarked(text)) or others.meet(number, text, "is not a line of the dump."))
        yield b"".join(ready)


def _repeated(line: bytes, length: int) -> Iterator[bytes]:
    piece = line * (min(length, PIECE) // len(line) + 1)
    for start in range(0, length, len(piece)):
        yield piece[: length - start]
