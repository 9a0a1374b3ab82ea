"""One long string of digits, whose spaces and line breaks mean nothing."""

import re
from collections.abc import Iterator

import numpy as np

from battery.errors import InputError
from battery.sources.channels.channel import Channel
from battery.sources.text.encoding import decoded
from battery.sources.text.parsing import digit_values
from battery.sources.wording import quoted

PIECE = 2**18
_BREAKS = b" \t\r\n,;\"'\x1a"


def read_digits(channel: Channel, base: int, line: int) -> Iterator[np.ndarray]:
    """Each digit as a value, or each pair of hexadecimal digits as a byte."""
    values = digit_values(base)
    pending, rest = values[:0], b""
    while (piece := channel.read(PIECE)) or rest:
        text, rest = _without_comments(rest + piece, last=not piece)
        text = re.sub(rb"0[xX]", b"", text) if base == 16 else text
        digits = values[np.frombuffer(text.translate(None, _BREAKS), np.uint8)]
        if digits.max(initial=0) >= base:
            at = next(at for at, byte in enumerate(text) if values[byte] >= base and byte not in _BREAKS)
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
