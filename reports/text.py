"""Keeps users' text harmless wherever it is shown, and lines it up."""

import re
from collections.abc import Sequence

# Control characters, bidirectional overrides, line separators, lone surrogates and what XML forbids.
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: object) -> str:
    """One line that cannot steer a terminal: every unsafe character is spelled as its Python escape."""
    return _UNSAFE.sub(lambda match: ascii(match.group())[1:-1], str(text))


def printable_lines(text: object) -> str:
    """As `printable`, but keeping the lines and columns of preformatted text."""
    return "\n".join(printable(line.expandtabs()) for line in str(text).splitlines())


def aligned(rows: Sequence[Sequence[str]], to_the_right: Sequence[bool]) -> list[str]:
    """A table as lines, with two spaces between its columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    justify = [str.rjust if right else str.ljust for right in to_the_right]
    return [
        "  ".join(pad(cell, width) for pad, cell, width in zip(justify, row, widths, strict=True)).rstrip()
        for row in rows
    ]
