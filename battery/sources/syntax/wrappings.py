"""What encodings, terminals and programs put around the records. Each is taken off, and named in a note."""

import ast
import re
from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

from battery.data.majority import most
from battery.sources.channels.converted import PIECE, ConvertedChannel
from battery.sources.syntax.lines import Sample, rewritten
from rng_battery_quiet import silence


class Wrapping(NamedTuple):
    """Where the text has the `sign`, or else a `share` of its lines the `pattern`, that becomes `kept` in each line."""

    what: str
    pattern: bytes
    sign: bytes = b""
    share: float = 0.5
    kept: bytes | Callable[[re.Match[bytes]], bytes] = b""


def _bytes_of(literal: re.Match[bytes]) -> bytes:
    try:
        with silence():
            return ast.literal_eval(literal[0].decode())
    except (ValueError, SyntaxError):  # left as it is, to be refused where it stands
        return b""


_LITERAL = rb"""^b('.*'|".*")$"""
_WRAPPINGS = (
    Wrapping("the fence of backticks", rb"^```.*", sign=rb"\A```"),
    Wrapping("the lines that say BEGIN and END", rb"^-----(BEGIN|END) .*|^=[\w+/]{4}$", sign=rb"\A-----BEGIN "),
    Wrapping(
        "the name of value_counts", rb"^\S+$", sign=rb"(?s)\A\S++[ \r]*+\n.*\nName: count, dtype", kept=b"face count"
    ),
    Wrapping("the length of the C array", rb"unsigned int \w+_len = \d+;", sign=rb"\Aunsigned char"),
    Wrapping(
        "the last line of a pandas Series", rb"^(Name: |Length: |dtype: ).*", sign=rb"\n(Name: .*)?dtype: \w+\s*\Z"
    ),
    Wrapping(
        "all of ent's output but its counts",
        rb"^ *(\d{1,3} ) *(?:\S+ +)?(\d+) +[01]\.\d+$|^(Value )Char (Occurrences).*|.+",
        sign=rb"\AValue Char Occurrences Fraction",
        kept=rb"\1\2\3\4",
    ),
    Wrapping("the colour and control codes of each line", rb"\x1b\[[\d;]*+[mK]|^[\0\x1e]|\0$"),
    Wrapping("what stands before the JSON of each line", rb'^[^{"]{0,199}[^{"\s\[,:]:?\s++(?=\{".*\}\s*$)'),
    Wrapping("the escapes of a URL", rb"%(2[BFbf]|3[Dd])", share=0.2, kept=lambda found: unquote_to_bytes(found[0])),
    Wrapping(
        "Python's way of printing bytes",
        _LITERAL,
        sign=rb"""\A(b['"].*\n)?b['"].*\\x""",
        kept=lambda found: _bytes_of(found).hex().encode() or found[0],
    ),
    Wrapping(
        "the quotes of Python's bytes", _LITERAL, kept=lambda found: b" ".join(_bytes_of(found).split()) or found[0]
    ),
)
# These stand before one string of any length.
_OPENINGS = {
    "the start of the data URI": rb"data:[\w/.+;=-]*;base64,",
    "what stands before the decimal point": rb"\d\.(?=\s{0,2}\d{10}[\d\s]{2000}[^.]*+\Z)",
}
_PARTED_HEX = re.compile(rb"""(b?["'])?(?=((\\x[\da-fA-F]{2}){40}|([\da-fA-F]{2}[-:]){40})[\da-fA-F\\x:"'\s-]*+\Z)""")


def unwrapped(sample: Sample) -> Sample:
    for what, opening in _OPENINGS.items():
        if found := re.match(opening, sample.start):
            sample.channel.notes.append(f"Passed over {what}.")
            return sample.blanked(sample.channel.peek(2**20).index(found[0]) + found.end())
    # Python prints some bytes as letters.
    if (parted := _PARTED_HEX.match(sample.start)) and (sample.endless or not parted[1]):
        source = sample.blanked(sample.channel.peek(2**20).index(sample.start[:9]) + parted.end()).channel
        source.notes.append("Passed over what parts the bytes.")
        pieces = (piece.translate(None, b"\\x:-") for piece in iter(lambda: source.read(PIECE), b""))
        return Sample(ConvertedChannel(source, pieces))
    for wrapping in () if sample.endless else _WRAPPINGS:
        pattern = re.compile(wrapping.pattern)
        if wrapping.sign:
            is_wrapped = bool(re.search(wrapping.sign, sample.start))
        else:
            is_wrapped = most([bool(pattern.search(line)) for line in sample.body], wrapping.share)
        if is_wrapped:
            sample.channel.notes.append(f"Passed over {wrapping.what}.")
            sample = _without(sample, pattern, wrapping)
    return sample


def _without(sample: Sample, pattern: re.Pattern[bytes], wrapping: Wrapping) -> Sample:
    return Sample(rewritten(sample.channel, lambda _, line: pattern.sub(wrapping.kept, line)))
