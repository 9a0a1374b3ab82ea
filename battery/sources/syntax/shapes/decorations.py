"""What terminals, loggers and languages print around the values. Each kind is taken off, and named in a note."""

import ast
import itertools
import re
from collections.abc import Callable
from urllib.parse import unquote_to_bytes

from battery.data.options import ReadOptions
from battery.sources.channels.channel import Channel
from battery.sources.channels.converted import PIECE, ConvertedChannel
from battery.sources.syntax.lines import Sample, body_of
from battery.sources.syntax.notation import most
from battery.sources.syntax.rewriting import rewritten
from rng_battery_quiet import silence

_CODES = re.compile(rb"\x1b\[[\d;]*[mK]|^[\0\x1e]|\0$")
_BULLET = re.compile(rb"^\s*[-*] (?=[\w\"'.-]{1,99}$)(?=.*\w)")
_BEFORE_JSON = re.compile(rb'^[^{"]{0,199}[^{"\s\[,:]:?\s+(?=\{".*\}\s*$)')
_BEFORE_LIST = re.compile(rb"^[^,\[({]{0,99}[^\s,\[({]\s+[\[({]?(\d{1,20}(?:, ?\d{1,20}){2,})[\])}]?\s*$")
_ESCAPED = re.compile(rb"[\w=.-]*(%(2[BFbf]|3[Dd])[\w.-]*)+")
_BYTES = re.compile(rb"""b('.*'|".*")""")
_SERIES_END = re.compile(rb"(Name: (.*?), )?(Length: \d+, )?dtype: \w+")
_ENT_ROW = re.compile(rb" *(\d{1,3}) +(?:\S+ +)?(\d+) +[01]\.\d+")
_WHOLE_PART = re.compile(rb"\d\.(?=\s{0,2}\d{10}[\d\s]{2000})")
_DATA_URI = re.compile(rb"data:[\w/.+;=-]*;base64,")
_PARTED_HEX = re.compile(rb"""\s*(b?["'])?((\\x[\da-fA-F]{2}){40}|([\da-fA-F]{2}[-:]){40})""")
_Found = tuple[str, Channel] | None  # a note, and the text without the decoration


def find(sample: Sample, options: ReadOptions) -> Channel | None:
    tidied = None
    for decoration in (
        _fence,
        _codes,
        _one_string,
        _bytes,
        _escapes,
        _bullets,
        _before_json,
        _before_list,
        _series,
        _ent,
    ):
        if found := decoration(sample, [line for line in body_of(sample.lines) if line.strip()], options):
            note, tidied = found
            tidied.notes.append(note)
            sample = Sample(tidied)
    return tidied


def _without(sample: Sample, body: list[bytes], pattern: re.Pattern[bytes], what: str, kept: bytes = b"") -> _Found:
    if sample.endless or not most([bool(pattern.search(line)) for line in body], 0.5):
        return None
    return f"Passed over {what}.", rewritten(sample.channel, lambda _, line: pattern.sub(kept, line))


def _fence(sample: Sample, body: list[bytes], options: ReadOptions) -> _Found:
    """Around text that was copied from a chat or a README; and comments before JSON."""
    if opening := re.match(rb"(\s*(//|#)[^\n]*\n)+(?=\s*\{\s*\")", sample.start):
        sample.channel.read(opening.end())
        blank = b"\n" * opening[0].count(b"\n")
        return "Passed over the opening comments.", _piecewise(sample.channel, lambda piece: piece, blank)
    if sample.endless or not sample.start.lstrip().startswith(b"```"):
        return None
    channel = rewritten(sample.channel, lambda _, line: b"" if line.startswith(b"```") else line)
    return "Passed over the fence of backticks.", channel


def _piecewise(channel: Channel, change: Callable[[bytes], bytes], start: bytes = b"") -> Channel:
    return ConvertedChannel(channel, itertools.chain([start], map(change, iter(lambda: channel.read(PIECE), b""))))


def _codes(sample: Sample, body: list[bytes], options: ReadOptions) -> _Found:
    return _without(sample, body, _CODES, "the colour and control codes of each line")


def _bullets(sample: Sample, body: list[bytes], options: ReadOptions) -> _Found:
    return _without(sample, body, _BULLET, "the mark before each item")


def _before_json(sample: Sample, body: list[bytes], options: ReadOptions) -> _Found:
    if re.match(rb'\s*(\{|\[\s*[\[{"])', sample.start):
        return None
    return _without(sample, body, _BEFORE_JSON, "what stands before the JSON of each line")


def _before_list(sample: Sample, body: list[bytes], options: ReadOptions) -> _Found:
    """As in `3 May 5,12,31`. Cut at its commas, the first number would be lost in the label."""
    rows = [list(map(int, found[1].split(b","))) for line in body if (found := _BEFORE_LIST.match(line))]
    firsts = [row[0] for row in rows]
    if options.column not in (None, "all") or len(set(firsts)) < 5 or sorted(firsts) in (firsts, firsts[::-1]):
        return None
    has_header = b"," in sample.lines[0] and not _BEFORE_LIST.match(sample.lines[0])
    if has_header or max(firsts) > 1.2 * max(max(row[1:]) for row in rows) or any(b"\t" in line for line in body):
        return None
    return _without(sample, body, _BEFORE_LIST, "what stands before the list of each line", rb"\1")


def _escapes(sample: Sample, body: list[bytes], options: ReadOptions) -> _Found:
    if sample.endless or not most([bool(_ESCAPED.fullmatch(line)) for line in body], 0.2):
        return None
    return "Undid the escapes of a URL, such as %2B.", rewritten(sample.channel, lambda _, line: _unquoted(line))


def _unquoted(line: bytes) -> bytes:
    return re.sub(rb"%(2[BFbf]|3[Dd])", lambda escape: unquote_to_bytes(escape[0]), line)


def _one_string(sample: Sample, body: list[bytes], options: ReadOptions) -> _Found:
    channel = sample.channel
    if uri := _DATA_URI.match(sample.start):
        channel.read(uri.end())
        return "Passed over the start of the data URI.", channel
    if (point := _WHOLE_PART.match(sample.start)) and sample.start.count(b".") == 1:  # as in the digits of pi
        channel.read(point.end())
        return "Passed over what stands before the decimal point.", channel
    parted = _PARTED_HEX.match(sample.start)
    if not parted or sample.start[parted.start(2) :].translate(None, b"0123456789abcdefABCDEF\\x:-\"' \r\n"):
        return None
    if parted[1] and not sample.endless:
        return None  # Python prints some bytes as letters
    channel.read(parted.start(2))
    return "Passed over what parts the bytes.", _piecewise(channel, lambda piece: piece.translate(None, b"\\x:-"))


def _bytes(sample: Sample, body: list[bytes], options: ReadOptions) -> _Found:
    if sample.endless or not most([bool(_BYTES.fullmatch(line)) for line in body], 0.5):
        return None
    are_raw = most([b"\\x" in line for line in body], 0.5)
    spelled: Callable[[bytes], bytes] = (lambda data: data.hex().encode()) if are_raw else lambda data: data.strip()

    def rewrite(_: int, line: bytes) -> bytes:
        try:
            with silence():
                text = spelled(ast.literal_eval(line.decode())) if _BYTES.fullmatch(line) else line
        except (ValueError, SyntaxError, AttributeError):  # left as it is, to be refused where it stands
            return line
        return text.replace(b"\n", b" ")

    note = f"Took each line for bytes as Python prints them{', and wrote them in hexadecimal' * are_raw}."
    return note, rewritten(sample.channel, rewrite)


def _series(sample: Sample, body: list[bytes], options: ReadOptions) -> _Found:
    """As pandas prints one. That of `value_counts` is a tally, and gets the headings of one."""
    if not sample.complete or len(sample.lines) < 3 or not (end := _SERIES_END.fullmatch(sample.lines[-1])):
        return None
    is_tally = end[2] == b"count" and len(sample.lines[0].split()) == 1
    changed = {len(sample.lines): b"", **({1: b"face count"} if is_tally else {})}
    note = f"Took the text for {'the value_counts of ' * is_tally}a pandas Series."
    return note, rewritten(sample.channel, changed.get)


def _ent(sample: Sample, body: list[bytes], options: ReadOptions) -> _Found:
    """The table of `ent -c` shows each byte as a character too, where it can."""
    if not sample.start.startswith(b"Value Char Occurrences Fraction"):
        return None

    def rewrite(number: int, line: bytes) -> bytes:
        row = _ENT_ROW.fullmatch(line)
        return b"%s %s" % row.groups() if row else b"byte count" * (number == 1)

    return "Took the counts of bytes from the output of ent, and nothing else.", rewritten(sample.channel, rewrite)
