"""Streams the numbers of a text, a piece at a time."""

import codecs
import re
from collections.abc import Iterator
from typing import NoReturn

import numpy as np

from battery.errors import InputError
from battery.sources.channels.channel import Channel
from battery.sources.channels.converted import as_utf8
from battery.sources.numbers import Batch, Numbers, numbered
from battery.sources.options import ReadOptions
from battery.sources.text.encoding import SAMPLE, decoded, text_encoding
from battery.sources.text.layout import Layout, find_layout
from battery.sources.text.lines import LONGEST_ROW, Sample
from battery.sources.text.parsing import FLOAT, NEGATIVE, UNPARSED, UNSIGNED, digit_values, parse_plain
from battery.sources.text.splitting import Splitter, Tokens
from battery.sources.text.tokens import COMMA, HEX, LONGEST_TOKEN, MISSING, POINT, cleaned
from battery.sources.wording import counted, quoted

PIECE = 2**18
_PRINTED_AROUND = re.compile(r"```|(dtype|shape|device)=.*|(numpy\.|np\.|torch\.)?(u?int|float)\d+")


def read_text(channel: Channel, options: ReadOptions) -> Numbers:
    encoding = codecs.lookup(options.encoding or text_encoding(channel.peek(SAMPLE)) or "utf-8").name
    if encoding != "utf-8":
        channel.notes.append(f"Read the text as {encoding}.")
        channel.info["encoding"] = encoding
        channel = as_utf8(channel, encoding)
    while channel.peek(3) == codecs.BOM_UTF8:
        channel.read(3)
    layout = find_layout(Sample(channel), options)
    channel.read(layout.offset)
    channel.notes += layout.notes
    channel.info |= layout.info | channel.info
    if layout.digit_base:
        batches, bounds = numbered(_digits(channel, layout)), (0, {2: 1, 10: 9, 16: 255}[layout.digit_base])
        return Numbers(channel.name, batches, channel.notes, channel.info, channel.close, bounds)
    return Numbers(
        channel.name, iter(_TokenReader(channel, layout)), channel.notes, channel.info, channel.close, None, True
    )


class _TokenReader:
    def __init__(self, channel: Channel, layout: Layout) -> None:
        self._channel = channel
        self._layout = layout
        self._first_blank: int | None = None  # a column may end early, but may have no holes

    def __iter__(self) -> Iterator[Batch]:
        layout, notes = self._layout, self._channel.notes
        splitter = layout.splitter()
        count = 0
        for tokens in self._pieces(splitter):
            values, lines = self._parse(tokens)
            yield Batch(values, count, lines)
            count += len(values)
        if self._first_blank is not None:
            notes.append(f"The values end before the table does: cells are blank from line {self._first_blank}.")
        if splitter.comments:
            notes.append(f"Passed over {counted(splitter.comments, 'comment')} among the values.")
        if layout.promised not in (None, count):
            notes.append(f"The header gives a count of {layout.promised:,}, but {counted(count, 'value')} follow.")

    def _pieces(self, splitter: Splitter) -> Iterator[Tokens]:
        rest, is_list = b"", self._layout.delimiter is None
        while True:
            piece = self._channel.read(PIECE)
            tokens = splitter.split(rest + piece, last=not piece)
            yield tokens
            rest = tokens.text[tokens.used :]
            if splitter.overfull:
                row = quoted(decoded(re.split(rb"[\r\n]", rest, maxsplit=1)[0]))
                self._refuse(splitter.line, f"{row} has more than the table's {counted(self._layout.width, 'column')}.")
            if not piece and not rest:
                return
            if tokens.used and not is_list:
                continue
            if rest.count(b'"') % 2 and not is_list and (not piece or len(rest) > LONGEST_ROW):
                self._refuse(splitter.line, f"the quote in {quoted(decoded(rest))} is never closed.")
            limit, what = (LONGEST_TOKEN, "token") if is_list else (LONGEST_ROW, "row")
            if not piece or len(rest) > limit:
                self._refuse(splitter.line, f"the {what} {quoted(decoded(rest))} does not end within {limit:,} bytes.")

    def _parse(self, tokens: Tokens) -> tuple[np.ndarray, np.ndarray]:
        kinds, words = parse_plain(tokens, self._layout.notation)
        lines = tokens.lines
        if self._first_blank is not None or kinds.max(initial=0) == UNPARSED:
            for index in np.flatnonzero(kinds == UNPARSED).tolist():
                self._parse_unusual(tokens, index, kinds, words)
            kept = kinds != UNPARSED
            kinds, words, lines = kinds[kept], words[kept], lines[kept]
            if self._first_blank is not None and len(lines) and lines[-1] > self._first_blank:
                self._refuse(self._first_blank, "a value is missing. Fill it in or delete the row.")

        widest = kinds.max(initial=0)
        if widest == FLOAT:
            floats = words.view(np.float64)
            for kind, dtype in ((UNSIGNED, np.uint64), (NEGATIVE, np.int64)):
                whole = np.flatnonzero(kinds == kind)
                floats[whole] = words[whole].view(dtype)
            return floats, lines
        huge = (words >= 2**63) & (kinds == UNSIGNED)
        if not huge.any():
            return words.view(np.int64), lines
        if widest == NEGATIVE:
            self._refuse(lines[huge][0], f"{words[huge][0]} and the negative values do not fit one 64-bit type.")
        return words, lines

    def _parse_unusual(self, tokens: Tokens, index: int, kinds: np.ndarray, words: np.ndarray) -> None:
        text, line = decoded(tokens[index]), int(tokens.lines[index])
        value = self._layout.notation.parse(text)
        if isinstance(value, float):
            kinds[index], words.view(np.float64)[index] = FLOAT, value
        elif value is not None:
            if not -(2**63) <= value < 2**64:
                self._refuse(line, f"{quoted(text)} is wider than 64 bits. Split such values, or print them in hex.")
            kinds[index], words[index] = NEGATIVE if value < 0 else UNSIGNED, value % 2**64
        elif not text and self._layout.delimiter is None:
            self._refuse(line, "a value is missing between two commas.")
        elif not text:
            self._first_blank = self._first_blank or line
        elif cleaned(text) and not _PRINTED_AROUND.fullmatch(text):
            self._refuse(line, self._complaint(text))

    def _complaint(self, text: str) -> str:
        notation = self._layout.notation
        if len(text) > LONGEST_TOKEN:
            return f"the token {quoted(text)} is longer than {LONGEST_TOKEN:,} bytes."
        if cleaned(text) in ("...", "…"):
            return "'...' stands for values that were left out in printing. Save them all, as numpy.savetxt does."
        if MISSING.fullmatch(cleaned(text)):
            return f"{quoted(text)} marks a missing value. Fill it in or delete it."
        for other, flag in ((POINT, "--decimal point"), (COMMA, "--decimal comma"), (HEX, "--format hex")):
            if notation.base == 10 and other.parse(text) is not None:
                return (
                    f"{quoted(text)} is not a number written like the others. Mend it or, if all are so, pass {flag}."
                )
        kind = {16: "hexadecimal number", 2: "binary number", 10: "number"}[notation.base]
        return f"{quoted(text)} is not a {kind}."

    def _refuse(self, line: int, complaint: str) -> NoReturn:
        raise InputError(f"{self._channel.name}, line {line}: {complaint}")


def _digits(channel: Channel, layout: Layout) -> Iterator[np.ndarray]:
    """Each digit as a value, or each pair of hexadecimal digits as a byte."""
    base, line, rest = layout.digit_base, layout.line, b""
    values = digit_values(base)
    pending = values[:0]
    while (piece := channel.read(PIECE)) or rest:
        text, rest = _without_comments(rest + piece, last=not piece)
        text = re.sub(rb"0[xX]", b"", text) if base == 16 else text
        digits = values[np.frombuffer(text.translate(None, b" \t\r\n,;\"'\x1a"), np.uint8)]
        if digits.max(initial=0) >= base:
            at = re.search(rb"[^%s \t\r\n,;\"'\x1a]" % bytes(np.flatnonzero(values < base).tolist()), text).start()  # type: ignore[union-attr]
            wrong, near = decoded(text[at : at + 4])[0], decoded(text[at : at + 20].splitlines()[0])
            raise InputError(
                f"{channel.name}, line {line + _line_ends(text[:at])}: "
                f"{quoted(wrong)} in {quoted(near)} is not a digit of base {base}."
            )
        line += _line_ends(text)
        if base == 16:
            digits, pending = np.split(np.concatenate([pending, digits]), [(len(pending) + len(digits)) // 2 * 2])
            digits = digits[::2] << 4 | digits[1::2]
        yield digits
    if len(pending):
        channel.notes.append("The last hexadecimal digit makes no whole byte and was not tested.")


def _without_comments(text: bytes, last: bool) -> tuple[bytes, bytes]:
    """The text, and an ending to put before the next piece: the start of a comment, a 0x or a CR LF."""
    rest = b""
    if not last:
        if b"#" in text[max(text.rfind(b"\n"), text.rfind(b"\r")) + 1 :]:
            rest = b"#"
        elif text.endswith((b"0", b"\r")):
            text, rest = text[:-1], text[-1:]
    return re.sub(rb"#[^\r\n]*", b"", text) if b"#" in text else text, rest


def _line_ends(text: bytes) -> int:
    return text.count(b"\n") + text.count(b"\r") - text.count(b"\r\n")
