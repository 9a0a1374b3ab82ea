"""A list as a language prints it: Python's, NumPy's, R's, Java's, a JSON array of numbers or a C initialiser."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from battery.data.majority import most, usual_length
from battery.data.options import ReadOptions
from battery.data.texts import Cells
from battery.errors import InputError
from battery.sources.syntax.delimited import Delimited
from battery.sources.syntax.fields import Field
from battery.sources.syntax.json_leaves import DEEPEST
from battery.sources.syntax.lines import BODY_ROWS, Sample
from battery.sources.syntax.records import Records
from battery.sources.syntax.tables import MOST_LISTED

_LIST = re.compile(
    rb"(?P<name>[\w. \[\]]{1,99}(?:=|<-|:)|\w+\(\d+\)(?= ?[\[{]))?\s*+(?:[\w.]*+[\[({]\s*+)++"
    rb"""(?:[-+.'"]*+\d|np\.|(?i:true|false)\b|[\w\x80-\xff]++(?:,| [^\]]*+\]$)|$)"""
)
_WRAPPED = re.compile(rb"np\.\w+\(([^()]*)\)")
_BRACKETS = np.array([(byte in b"[({") - (byte in b"])}") for byte in range(256)], np.int8)


class Printed(Delimited):
    """Its fields are the places of its inner lists, if they have one length."""

    unit, is_one_list = "place", True

    def describe(self, columns: Sequence[int], spelling: str) -> tuple[str, dict[str, Any]]:
        which = "a printed list" if len(columns) == len(self.fields) else f"{self.which(columns)} of each list"
        return f"Read {which} as {spelling}.", {"format": "list"}

    def read(self, columns: Sequence[int]) -> Iterator[Cells]:
        return self.split(None, ()) if list(columns) == list(range(len(self.fields))) else self.read_aligned(columns)

    def read_aligned(self, columns: Sequence[int]) -> Iterator[Cells]:
        width, held = len(self.fields), Cells.of([], [])
        for piece in self.split(None, ()):
            data = np.frombuffer(piece.text + b"]", np.uint8)
            marks = np.flatnonzero((data > ord(" ")) & (data != ord('"')) & (data != ord("'")))
            lasts = np.arange(width - 1 - len(held), len(piece), width)
            if (unclosed := _BRACKETS[data[marks[np.searchsorted(marks, piece.ends[lasts])]]] >= 0).any():
                self.refuse(piece.lines[lasts[unclosed.argmax()]], f"a list lacks the {width} values of the others.")
            cells = Cells.of(held.cells() + piece.cells(), np.concatenate([held.lines, piece.lines]))
            whole = np.arange(len(cells) // width * width)
            yield cells.picked(whole.reshape(-1, width)[:, list(columns)].ravel())
            held = cells.picked(np.arange(len(whole), len(cells)))
        if len(held) and not self.channel.cut and not held[0].startswith(b"dtype"):
            self.refuse(held.lines[0], f"the last list lacks the {width} values of the others.")

    def check_ending(self, ending: bytes, last_line: int) -> None:
        if self._sample.start.startswith(b"[") and not self.labels and not re.search(rb"[\])}]\D*\Z", ending[-99:]):
            self.channel.notes.append("The list is never closed: it may have been cut short, even in a value.")


def printed_list(sample: Sample, options: ReadOptions) -> Records | None:
    lines = list(sample.lines.items())[:BODY_ROWS]
    for index, (line, text) in enumerate(lines):  # noqa: B007
        # A heading such as U(0,1) closes its brackets, and has bare numbers under it.
        is_heading = (
            len(text) < 30 and not _depths(text)[-1] and re.match(rb"[-+.\d]", [*lines, (0, b"")][index + 1][1])
        )
        if (opening := _LIST.match(text)) and not is_heading:
            break
        if re.match(rb"[-+.]?\d", text):
            return None
    else:
        return None
    skipped = len(sample.raw[line - 1]) - len(sample.raw[line - 1].lstrip()) + len(opening["name"] or b"")
    text = _WRAPPED.sub(rb"\1", b"".join(sample.raw[line - 1 :])[skipped:][: 2**16])
    labels, depths = bool(re.match(rb"\[1\]\s+\S", text)), _depths(text)
    if depths.max() > DEEPEST:
        raise InputError(f"{sample.name}, line {line}: the lists are nested more than {DEEPEST} deep.")
    outside = np.frombuffer(text, np.uint8)[depths <= 0].tobytes()
    if not labels and len(re.findall(rb"(?<!\w)\d+|\b[A-Za-z]\w*+(?![.(\w])", outside)) > 1:
        return None
    if most([_is_entry(each, labels) for _, each in lines[index + 1 :]], 0.25):
        return None
    rows, complete = sample.rows(None, labels=labels)
    rows = [row for row in rows if row.line >= line]
    cells = [word for row in rows for word in row.cells][len(re.findall(rb"[^\s\[\])]+", opening["name"] or b"")) :]
    if not cells:
        return None
    inner = [len(each.replace(b",", b" ").split()) for each in re.findall(rb"[\[({]([^\[\](){}]++)[\])}]", text)]
    width = max(usual_length(inner[:BODY_ROWS]), 1)
    is_regular = set(inner) == {width} and width <= BODY_ROWS
    cells = [cell for cell in cells[: MOST_LISTED * min(width, 10)] if not cell.startswith("dtype")]
    places = [cells[at::width] for at in range(width)] if is_regular else [cells]
    fields = [Field("", each, options, 0 if is_regular or width < 2 else width) for each in places]
    records = Printed(sample, fields, rows, complete and len(cells) < MOST_LISTED, None, line)
    records.labels, records.skipped, records.may_skip = labels, skipped, False
    records.lines = [row.line for row in rows for _ in row.cells][::width]
    records.notes += ["Left out the number in brackets at the start of each line."] * labels
    return records


def _is_entry(line: bytes, labels: bool) -> bool:
    """Whether it has more in it than like values in lists, as a line of a log does."""
    line = _WRAPPED.sub(rb"\1", re.sub(rb'"[^"\s]*"|dtype=.*|#.*', b"", line[:999]))
    has_words = (
        re.search(rb"\b(?!nan|inf|null|[a-f]+\b)[a-z]{3,}\b(?!\()", line)
        and re.search(rb"(?<!\w)\d", line)
        and not labels
    )
    marks = re.sub(rb"""[-+.\w\x80-\xff\s,;']""", b"", line)
    is_whole = marks[:1] in b"[({" and not _depths(line)[-1]
    lists = rb"[\[({]*[\])}]*|[\[({]+(\[\]|\(\)|\{\})\1*[\])}]+" if is_whole else rb"[\[\](){}]*"
    return bool(has_words) or not re.fullmatch(lists, marks)


def _depths(text: bytes) -> np.ndarray:
    return np.cumsum(_BRACKETS[np.frombuffer(text + b" " * (not text), np.uint8)])
