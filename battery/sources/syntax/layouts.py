"""Lines with more in them than values and one kind of separator: logs, sentences, numbered and bracketed lines."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from battery.data.options import ReadOptions
from battery.data.texts import Cells
from battery.data.wording import quoted
from battery.errors import InputError
from battery.sources.syntax.delimited import SUMMARY
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import Kind
from battery.sources.syntax.lines import (
    BODY_ROWS,
    NO_RECORD,
    Omissions,
    OtherLines,
    Sample,
    line_blocks,
    numbered_lines,
)
from battery.sources.syntax.records import Records
from battery.sources.syntax.splitting import Splitter
from battery.sources.syntax.templates import MARK, Lexer, Template

_NUMERIC = b"0123456789.-"
_ONLY_NUMERIC = bytes(byte if byte in _NUMERIC + b"\n" else ord(" ") for byte in range(256))
_SUMMARY = re.compile(SUMMARY)


class Layout(Records):
    """A line that is not of the template may still have a field after the same label."""

    unit = "label"

    def __init__(self, sample: Sample, options: ReadOptions) -> None:
        self._sample, self._options, self.lexer = sample, options, Lexer(sample, options)
        lines = list(sample.lines.values())
        self.template = Template(lines if len(lines) < 2 * BODY_ROWS else sample.body, self.lexer, options)
        names = self.template.names
        others = [line for line in sample.body if not self.template.pattern.fullmatch(line)]
        labels = Counter(decoded(label) for line in others for label, _ in self.lexer.pairs.findall(line))
        names = names + [
            label for label, n in labels.items() if n >= max(3, len(sample.body) / 20) and label not in names
        ]
        self.is_glued = bool(re.search(rb"[A-Za-z\])][:=]_", self.template.shown))  # its labels to their values
        self._numeric: set[int] = set()
        self._arrange(names, list(range(len(names))))
        rows = {number: row for number, line in sample.lines.items() if (row := self._cells(line))}
        fields = [self.lexer.field(name, [row.get(at, b"") for row in rows.values()]) for at, name in enumerate(names)]
        # --column numbers the values: without a label, times come last, and beside glued labels so does an index.
        is_last = [not f.name and (f.kind == Kind.TIMES or (self.is_glued and f.is_label)) for f in fields]
        self._arrange(names, sorted(self._places, key=is_last.__getitem__))
        fields = [fields[at] for at in self._places]
        self._numeric = {at for at, field in enumerate(fields) if field.base == 10 and options.skip_other_lines}
        for field in fields:  # in `Face 3: 170`, the label tells of the 3
            field.heading *= not re.search(rb"%s[ #\[(]*_" % re.escape(field.name.encode()), self.template.shown)
        super().__init__(sample.channel, fields, list(rows), sample.complete and len(lines) < 2000)
        self.share = sum(bool(self._cells(line)) for line in sample.body) / len(sample.body)
        self.is_dressed = self.template.is_dressed or (len(others) > len(sample.body) / 2 and bool(self._by_label))
        self.line = 1 if options.skip_other_lines else min(rows, default=1)
        self.notes = sample.header_before(self.line)
        self.unit = "label" if all(self._names) else "field"

    def _arrange(self, names: list[str], places: list[int]) -> None:
        self._places, self._names = places, [names[at] for at in places]
        self._by_label = {name.encode(): at for at, name in enumerate(self._names) if name}

    def checked(self) -> "Layout":
        if self.lexer.commas is None:
            raise InputError(
                f"Is each number with commas in {self.name} one value or more? "
                "Pass --column all if commas part values, or --decimal point if they group thousands."
            )
        return self

    def _cells(self, line: bytes) -> dict[int, bytes]:
        if self.template.names and (found := self.template.pattern.fullmatch(line)):
            return {at: found[place + 1] for at, place in enumerate(self._places) if place < len(self.template.names)}
        cells: dict[int, list[bytes]] = {}
        for label, cell in self.lexer.pairs.findall(line) if self._by_label else ():
            words = label.split()
            endings = (b" ".join(words[start:]) for start in range(len(words)))
            at = next((self._by_label[each] for each in endings if each in self._by_label), None)
            if at is not None and not (at in self._numeric and cell[:1].isalpha()):
                cells.setdefault(at, []).append(cell)
        return {at: b" ".join(each) for at, each in cells.items()}

    def label(self, column: int) -> str:
        return quoted(self._names[column]) if self.unit == "label" else super().label(column)

    def describe(self, columns: Sequence[int], spelling: str) -> tuple[str, dict[str, Any]]:
        labels = [self._names[column] or str(column + 1) for column in columns]
        shown = f"{self.which(columns)} of each line, {quoted(decoded(self.template.shown))},"
        which = f"what follows the {self.which(columns)}" if self.unit == "label" else shown
        return f"Read {which} as {spelling}.", {"format": "log", "labels": labels}

    def read_aligned(self, columns: Sequence[int]) -> Iterator[Cells]:
        return self.read(columns, is_aligned=True)

    def read(self, columns: Sequence[int], is_aligned: bool = False) -> Iterator[Cells]:
        channel = self._sample.from_line(self.line)
        others, omitted = OtherLines(channel, self._options), Omissions(channel, "line", " with other labels")
        unfilled = re.compile(
            rb"(?<!\w)(?:%s)%s" % (b"|".join(re.escape(self._names[c].encode()) or b"\0" for c in columns), MARK)
        )
        for first, block in line_blocks(channel, self.line):
            if quick := self._read_at_once(first, block, columns):
                yield quick
                continue
            cells, lines = [], []
            for number, line in numbered_lines(first, block):
                row = {} if NO_RECORD.match(line := line.strip()) else self._cells(line)
                found = [row[column] for column in columns if column in row]
                if len(found) == len(columns) or (found and not is_aligned and all(self._names[c] for c in columns)):
                    if (
                        not self.has_total
                        and len(row) > len(found)
                        and _SUMMARY.fullmatch(row[min(row.keys() - {*columns})])
                    ):
                        self.refuse(number, f"{quoted(decoded(line))} sums up the values. Delete the line.")
                    cells += found
                    lines += [number] * len(found)
                elif row and not found and not unfilled.search(line):
                    omitted.add(number, line)
                else:
                    others.meet(number, line, "is not written like the other lines.")
            yield Cells.of(cells, lines)

    def _read_at_once(self, first: int, block: bytes, columns: Sequence[int]) -> Cells | None:
        """Lines that differ only in their digits need no matching one by one."""
        line, count, width = block[: block.index(b"\n")], block.count(b"\n"), len(self.template.names)
        found = self.template.pattern.fullmatch(line)
        places = [self._places[column] for column in columns]
        if not found or list(found.groups()) != re.findall(rb"[-.\d]+", line) or max(places) >= width:
            return None
        if block.translate(None, _NUMERIC) != (line.translate(None, _NUMERIC) + b"\n") * count:
            return None
        cells = Splitter(None, line=first).split(block.translate(_ONLY_NUMERIC), last=True)
        if len(cells) != count * width or (cells.lines[::width] != cells.lines[width - 1 :: width]).any():
            return None
        return cells if width == 1 else cells.picked((width * np.arange(count)[:, None] + places).ravel())
