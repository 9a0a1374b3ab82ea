"""Works out from a text's first lines where its values are and how they are written."""

import re
from dataclasses import dataclass, field
from typing import Any

from battery.errors import InputError
from battery.sources.options import ReadOptions
from battery.sources.text.lines import BODY_ROWS, Row, Sample, body_of
from battery.sources.text.notation import (
    base_of,
    commas_separate,
    digit_string_base,
    most,
    notation_of,
    spaces_group_thousands,
)
from battery.sources.text.splitting import BLANKS, WHOLE_LINE, Splitter
from battery.sources.text.table import Table
from battery.sources.text.tokens import BINARY, COMMA, HEX, POINT, Notation, is_damaged_number, is_decimal
from battery.sources.wording import counted, listed, quoted

_DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", BLANKS: "spaces"}
_PRINTED_LIST = re.compile(r"(?P<assignment>[\w. \[\]]+(=|<-)\s*)?([\w.]*[\[({]\s*)+([-+.'\"]*\d|np\.|$)")
_R_LABEL = re.compile(r"\[1\]\s+\S")
_DIEHARDER_FIELD = re.compile(r"(type|count|numbit)\s*:\s*(\w{1,20})[\s,;]*")
_DIEHARDER_TYPES = {"d": POINT, "i": POINT, "u": POINT, "f": POINT, "x": HEX, "b": BINARY}


@dataclass(frozen=True)
class Layout:
    offset: int  # of the first value, in bytes
    line: int
    notes: list[str]
    info: dict[str, Any] = field(default_factory=dict)
    notation: Notation = POINT
    delimiter: str | None = None  # None for a free list
    columns: tuple[int, ...] = ()
    width: int = 0
    commas: bool = True  # whether they part the values of a list
    labels: bool = False
    digit_base: int = 0  # set for one long string of digits
    promised: int | None = None  # how many values a header says that there are

    def splitter(self) -> Splitter:
        return Splitter(
            self.delimiter, self.columns, self.width, line=self.line, commas=self.commas, labels=self.labels
        )


def find_layout(sample: Sample, options: ReadOptions) -> Layout:
    lines = sample.rows(WHOLE_LINE)
    if layout := _dieharder(sample, lines, options) or _printed_list(sample, lines, options):
        if options.column not in (None, "all", 1, "1"):
            raise InputError(f"{sample.name} is one list of values and has no columns: leave out --column.")
        return layout
    if not lines:
        raise sample.no_numbers()
    words = sample.rows(None)
    if base := digit_string_base([word for row in body_of(words) for word in row.cells], options):
        return _digit_string(sample, words, base)

    delimiter, commas = _delimiter(sample, options)
    if not commas and delimiter != WHOLE_LINE:
        words = sample.rows(None, commas=False)
    is_flat = delimiter != WHOLE_LINE and options.column in (None, "all") and _is_all_numbers(words, options)
    if is_flat and (sample.endless or len(words) == 1):
        return _free_list(sample, words, commas, options)
    table = Table(sample.name, sample.rows(delimiter), delimiter, options)
    if is_flat and not (len(table.names) == table.width > 1 and table.bases):
        is_uneven = table.ragged or len(table.rows) == 1 or not _fills_columns(table)
        if is_uneven or table.is_wrapped_list():
            return _free_list(sample, words, commas, options)
    if not table.bases:
        raise sample.no_numbers()
    return _table_layout(sample, table, delimiter, options)


def _fills_columns(table: Table) -> bool:
    return bool(table.bases) and all(column in table.bases for column in range(table.width) if table.rows[-1][column])


def _is_all_numbers(words: list[Row], options: ReadOptions) -> bool:
    tokens = [word for row in body_of(words) for word in row.cells][-10 * BODY_ROWS :]
    base = base_of(tokens, options)
    return base is not None and most([_is_number(token, base) for token in tokens], 0.75)


def _is_number(token: str, base: int) -> bool:
    return HEX.parse(token) is not None if base == 16 else is_decimal(token)


def _delimiter(sample: Sample, options: ReadOptions) -> tuple[str, bool]:
    """What parts the cells of a row, and whether commas may part values."""
    if options.format == "tsv":
        return "\t", False
    if declared := re.fullmatch(r'"?sep=([;,|])"?', sample.text(1), re.IGNORECASE):
        return declared[1], declared[1] == ","
    lines = sample.unquoted_lines()
    body = body_of(lines)
    for delimiter in "\t;|,":
        if not most([delimiter in line for line in body], 0.5):
            continue
        if delimiter != ",":
            return delimiter, not any(re.search(r"\d,\d", line) for line in body)
        headings = ["", *(line for line in lines[: len(lines) // 2] if not re.match(r"[-+\d]", line) or '"' in line)]
        if commas_separate(sample.name, body, re.sub(r"[\[(].*[\])]", "", headings[-1]), options):
            return ",", True
    if not most([len(line.split()) > 1 for line in body], 0.25) or spaces_group_thousands(body):
        return WHOLE_LINE, False
    if most([is_decimal(line) and " " not in line for line in body], 0.75):  # thousands set off by thin spaces
        return WHOLE_LINE, False
    return BLANKS, not most(["," in line for line in body], 0.5)


def _dieharder(sample: Sample, lines: list[Row], options: ReadOptions) -> Layout | None:
    matches = [match for row in lines[:3] if (match := _DIEHARDER_FIELD.fullmatch(row[0]))]
    header = {match[1]: match[2] for match in matches}
    if "type" not in header or len(header) < 2:
        if options.format == "dieharder":
            raise InputError(f"{sample.name} lacks dieharder's header (type:, count:, numbit:). Leave out --format.")
        return None
    notation = _DIEHARDER_TYPES.get(header["type"].lower())
    if notation is None:
        raise InputError(f"{sample.name} has dieharder's type {header['type']!r}; d, f, x and b can be read.")
    note = "Read as dieharder's text format."
    info: dict[str, Any] = {"format": "dieharder"}
    if header.get("numbit", "").isdecimal():
        info["numbit"] = int(header["numbit"])
        note += f" Its header says numbit: {info['numbit']}, which is often wrong and was not relied on."
    line = lines[len(matches) - 1].line + 1
    promised = int(header["count"]) if header.get("count", "").isdecimal() else None
    return Layout(sample.offset(line), line, [note], info, notation, promised=promised)


def _printed_list(sample: Sample, lines: list[Row], options: ReadOptions) -> Layout | None:
    for index, row in enumerate(lines[:BODY_ROWS]):
        following = lines[index + 1][0] if index + 1 < len(lines) else "["
        # A heading such as U(0,1) closes its brackets, and has bare numbers under it.
        is_heading = len(re.findall(r"[\[({]", row[0])) == len(re.findall(r"[\])}]", row[0])) and len(row[0]) < 30
        if (printed := _PRINTED_LIST.match(row[0])) and not (is_heading and re.match(r"[-+.\d]", following)):
            words = [each for each in sample.rows(None) if each.line >= row.line]
            tokens = [word for each in words[:BODY_ROWS] for word in each.cells]
            base = base_of(tokens, options) or 10
            offset = sample.offset(row.line)
            if printed["assignment"]:
                offset += sample.column_after(row.line, rb"=|<-")
            notes = ["Read as a printed list.", *_skipped(sample, lines[:index])]
            notation = Notation(base) if base != 10 else POINT
            return Layout(offset, row.line, notes, {"format": "list"}, notation, labels=bool(_R_LABEL.match(row[0])))
        if re.match(r"[-+.]?\d", row[0]):
            break
    return None


def _digit_string(sample: Sample, words: list[Row], base: int) -> Layout:
    digits = {2: "[01]", 10: "[0-9]", 16: "[0-9a-fA-Fx]"}[base]

    def is_data(row: Row) -> bool:
        letters = "".join(row.cells)
        return len(re.findall(digits, letters)) >= 0.8 * len(letters)

    start = next((index for index, row in enumerate(words) if is_data(row)), 0)
    name, each = {2: ("bits", "bit"), 10: ("digits", "decimal digit"), 16: ("hex", "pair of hexadecimal digits")}[base]
    notes = [f"Read as one string of digits, each {each} a value.", *_skipped(sample, words[:start])]
    line = words[start].line if start else 1
    return Layout(sample.offset(line), line, notes, {"format": name}, digit_base=base)


def _free_list(sample: Sample, words: list[Row], commas: bool, options: ReadOptions) -> Layout:
    tokens = [word for row in body_of(words) for word in row.cells][-10 * BODY_ROWS :]
    base = base_of(tokens, options) or 10

    def is_data(row: Row) -> bool:
        cells = row.cells[:BODY_ROWS]
        return most([_is_number(cell, base) or is_damaged_number(cell) for cell in cells], 0.51)

    start = next((index for index, row in enumerate(words) if is_data(row)), 0)
    notation = notation_of(sample.name, tokens, base, None, options)
    notes = [f"Read as a list of {_spelling(notation)}, line by line.", *_skipped(sample, words[:start])]
    line = words[start].line if start else 1
    return Layout(sample.offset(line), line, notes, _info("text", notation), notation, commas=commas)


def _table_layout(sample: Sample, table: Table, delimiter: str, options: ReadOptions) -> Layout:
    if not table.names and table.rows[0].line > 1:  # numpy.savetxt writes its header as a comment
        heading = sample.text(table.rows[0].line - 1)
        for text in (heading, heading.lstrip("#% ")):
            if len(names := text.split(delimiter.strip(" ") or None)) == table.width:
                table.names = [name.strip(' "') for name in names]
    columns = table.choose(options.column)
    base = max(table.bases.get(column, 10) for column in columns)
    cells = [row[column] for row in table.rows for column in columns][: BODY_ROWS * 2]
    notation = notation_of(sample.name, cells, base, delimiter, options)
    if table.width == 1:
        note, info = f"Read as {_spelling(notation)}, one to a line.", _info("text", notation)
    else:
        which = f"column{'s' if len(columns) > 1 else ''} {listed([table.label(column) for column in columns])}"
        note = f"Read {which} of {table.width:,}, parted by {_DELIMITER_NAMES[delimiter]}, as {_spelling(notation)}."
        info = _info("tsv" if delimiter == "\t" else "csv", notation) | {"delimiter": delimiter}
        info["columns"] = [column + 1 for column in columns]
    line = table.skipped[-1].line + 1 if table.skipped else 1
    if table.skipped and sample.text(line - 1).count('"') % 2:  # a quoted heading that runs over several lines
        line = table.rows[0].line
    notes = [note, *_skipped(sample, table.skipped)]
    return Layout(sample.offset(line), line, notes, info, notation, delimiter, tuple(columns), table.width)


def _spelling(notation: Notation) -> str:
    if notation == COMMA:
        return "numbers with decimal commas"
    return {10: "decimal numbers", 16: "hexadecimal integers", 2: "binary integers"}[notation.base]


def _info(name: str, notation: Notation) -> dict[str, Any]:
    if notation.base == 10:
        return {"format": name, "decimal": "comma" if notation == COMMA else "point"}
    return {"format": "hex" if (name, notation) == ("text", HEX) else name, "base": notation.base}


def _skipped(sample: Sample, rows: list[Row]) -> list[str]:
    if not rows:
        return []
    last = f"line {rows[-1].line}, {quoted(sample.text(rows[-1].line))}"
    return [
        f"Took {last}, as a header." if len(rows) == 1 else f"Took {counted(len(rows), 'line')} as a header, to {last}."
    ]
