"""A tally on one line, as in `Heads: 52, Tails: 48`, `1=170 2=161 3=169` or `52 heads and 48 tails`."""

import re

from battery.data.numbers import Numbers
from battery.data.options import ReadOptions
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import SPELLING, Fields
from battery.sources.syntax.lines import FIRST_LOOK, Sample
from battery.sources.syntax.notations.words import is_coin
from battery.sources.syntax.table import counts_rows
from battery.sources.syntax.tallies import are_faces, read_tally, side_by_side

_COUNT = r"(?P<count>\d{1,3}(?:,\d{3}){1,5}(?![\d:=])|\d{1,18})(?![\w:=]|\.\d)"
_SHARE = re.compile(r"\(\s*[\d.]{1,20}\s*%\s*\)")
_MARKED = re.compile(rf"\b(?P<face>\w{{1,40}}) *[:=] *{_COUNT}")
_UNMARKED = (re.compile(rf"\b(?P<face>[A-Za-z]{{1,9}}) {_COUNT}"), re.compile(rf"\b{_COUNT} (?P<face>[A-Za-z]+)"))


def find(sample: Sample, options: ReadOptions) -> Numbers | None:
    if options.format not in (None, "tally") or options.column not in (None, "all") or len(sample.start) >= FIRST_LOOK:
        return None
    lines = [(number, line) for number, line in enumerate(sample.start.splitlines(), 1) if line.strip()]
    if len(lines) != 1 or re.search(rb"[\[{]", lines[0][1]):
        return None
    text = _SHARE.sub("", decoded(lines[0][1]))
    for pattern in (_MARKED, *_UNMARKED):
        pairs = [(found["face"], found["count"].replace(",", "")) for found in pattern.finditer(text)]
        if len(pairs) < 2 or re.search(r"\d", pattern.sub("", text)):
            continue
        counts = {face: count for face, count in pairs if face.lower() != "total"}
        faces = list(counts)
        are_numbered = all(map(str.isdecimal, faces)) and len(faces) <= 100 and counts_rows(list(map(int, faces)))
        is_plain = are_numbered or are_faces(faces, list(counts.values())) if pattern is _MARKED else is_coin(faces)
        if len(dict(pairs)) == len(pairs) and (is_plain or options.format == "tally"):
            pieces = side_by_side([face for face, _ in pairs], [count for _, count in pairs], lines[0][0])
            notes = [f"Read the line as {SPELLING}."]
            return read_tally(Fields(sample.channel, [], notes, {"format": "text"}, cut_pieces=pieces), options)
    return None
