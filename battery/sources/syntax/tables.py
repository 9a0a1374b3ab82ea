"""Text whose values are parted by one kind of mark: finds that mark, the header and the first row."""

import re
import string
from collections import Counter
from collections.abc import Iterator

from battery.data.majority import most, usual_length
from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.sources.syntax import symbols
from battery.sources.syntax.delimited import Delimited
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import Field, Kind, are_one_vocabulary
from battery.sources.syntax.lines import BODY_ROWS, Row, Sample, body_of, line_blocks, numbered_lines
from battery.sources.syntax.notation import commas_separate, spaces_group_thousands
from battery.sources.syntax.records import Given, Records, mapping
from battery.sources.syntax.splitting import BLANKS, MOST_COLUMNS, WHOLE_LINE
from battery.sources.syntax.tokens import is_damaged_number, is_decimal

MOST_LISTED = 4000
_QUOTED_OR_COMMENT = re.compile(rb'(?<![^\s,;|])("[^"]*+(?:""[^"]*+)*+")|(?<!\S)#[^\r\n]*')
_ANNOTATED = re.compile(r"[^\d:=]{0,10}[\d.,]{5,}[^\d:=]{0,10}")
_MARKS = frozenset(string.punctuation.encode()) - frozenset(b"+-./:=_")


def table_or_list(sample: Sample, options: ReadOptions) -> Records | None:
    delimiter, commas = _delimiter(sample, options)
    rows, complete = sample.rows(delimiter)
    if not rows:
        return None
    body = body_of(rows)
    width = max(Counter(len(row.cells) for row in body).items(), key=lambda seen: seen[::-1])[0]
    later = rows[min(len(rows) // 4, 20) :] if len(rows) > 8 else rows[1:] or rows
    columns = [Field("", [row.cell(at) for row in body], options) for at in range(min(width, BODY_ROWS))]
    columns = [c if c.base else Field("", [row.cell(at) for row in later], options) for at, c in enumerate(columns)]
    if any(column.kind != Kind.NUMBERS and max(map(len, column.cells)) < 4 for column in columns if column.filled):
        for column in (each for each in columns if each.base == 16 and max(map(len, each.cells)) < 4):
            column.base, column.kind = None, Kind.NAMES  # a few cards may all be hexadecimal
    start = _first_row(sample, rows, columns, width)
    names, above, rows = (
        _names(sample, rows, start, width, delimiter, options.column not in (None, "all")),
        rows[:start],
        rows[start:],
    )
    if len(names) > MOST_COLUMNS:
        raise InputError(f"{sample.name} has more than {MOST_COLUMNS:,} columns: save the one to be tested by itself.")
    is_headed = len(names) >= width > 1 and bool(above)
    if options.column in (None, "all") and complete and (across := _across(sample, names, rows, options)):
        return across
    is_ragged = not most([len(row.cells) == width for row in (body[:-1] if len(rows) > 8 else rows)])
    is_uniform = all(column.base for column in columns) or not any(column.base for column in columns)
    if delimiter != WHOLE_LINE and options.column in (None, "all"):
        is_one_line = sample.endless or len(sample.lines) == 1
        if is_one_line or (not is_headed and is_uniform and (is_ragged or len(rows) == 1)):
            return _free_list(sample, commas, options)
        if is_ragged and delimiter == BLANKS and not is_headed:
            return None
    width = max(width, len(names))
    names += [""] * (width - len(names))
    fields = [Field(name, [row.cell(at) for row in rows], options) for at, name in enumerate(names)]
    # A quoted heading may have several lines.
    line = rows[0].line if above and sample.text(above[-1].line).count('"') % 2 else above[-1].line + 1 if above else 1
    table = Delimited(sample, fields, rows, complete, delimiter, line)
    table.commas = commas or delimiter == WHOLE_LINE
    table.is_plain = (
        width > 1 and not is_headed and all(field.base and not field.parting for field in fields[:BODY_ROWS])
    )
    if width == 2 and delimiter == BLANKS and all(re.match(rb"(?= )[ \d]{6}\d \S|\d{7} ", each) for each in sample.raw):
        fields[1].key_of = 0 if len(set(fields[1].cells)) == len(rows) > 1 else None  # as `uniq -c` sets its counts
    return table


def _delimiter(sample: Sample, options: ReadOptions) -> tuple[str, bool]:
    """What parts the cells of a row, and whether commas may part values."""
    if options.format == "tsv":
        return "\t", False
    if declared := re.fullmatch(r'"?sep=([;,|])"?', sample.text(1), re.IGNORECASE):
        return declared[1], declared[1] == ","
    text = _QUOTED_OR_COMMENT.sub(lambda found: b'""' if found[1] else b"", b"".join(sample.raw))
    stripped = (decoded(line).lstrip().rstrip(" ") for line in text.splitlines()[: max(sample.lines, default=0)])
    lines = [line for line in stripped if line.strip(",;|\t") and not line.startswith(("%", "//"))]
    body = body_of(lines)
    for delimiter in "\t;|,":
        if not most([delimiter in line for line in body], 0.5):
            continue
        if delimiter != ",":
            return delimiter, not any(re.search(r"\d,\d", line) for line in body)
        headings = ["", *(line for line in lines[: len(lines) // 2] if not re.match(r"[-+\d]", line) or '"' in line)]
        if symbols.claim([word for line in body for word in re.findall(r"[^,\s]+", line)], options) or commas_separate(
            sample.name, body, re.sub(r"[\[(][^\[(]*[\])]", "", headings[-1]), options
        ):
            return ",", True
    words = [line.replace(" of ", "_").split() for line in body]
    if not most([len(each) > 1 for each in words], 0.25) or spaces_group_thousands(body):
        return WHOLE_LINE, False
    if most([is_decimal(line) and " " not in line for line in body], 0.75):  # thousands set off by thin spaces
        return WHOLE_LINE, False
    if not usual_length(map(len, words)) and 4 * len(set(body)) < len(body) and Field("", body).kind == Kind.WORDS:
        return WHOLE_LINE, False  # names that recur, some of them with spaces
    return BLANKS, not most(["," in line for line in body], 0.5)


def _first_row(sample: Sample, rows: list[Row], columns: list[Field], width: int) -> int:
    numbers = [at for at, column in enumerate(columns) if column.base and 2 * len(column.filled) >= len(column.cells)]
    texts = [at for at, column in enumerate(columns) if not column.base and column.filled]

    telling = [
        at for at in texts if columns[at].kind in (Kind.WORDS, Kind.TOKENS) and not columns[at].is_label
    ] or texts
    words = Field("", [cell for at in texts for cell in columns[at].filled] * (len(texts) > 2))

    def is_data(row: Row) -> bool:
        if numbers:
            return all(columns[at].holds(row.cell(at)) for at in numbers)
        return most(
            [columns[at].holds(row.cell(at)) or bool(words.cells and words.holds(row.cell(at))) for at in telling], 0.6
        )

    def is_damaged(row: Row, above: Row | None) -> bool:
        """A row of data with a bad cell is for the reader to refuse, not a header to pass over."""
        cells = [row.cell(at) for at in numbers]
        if (
            row.cells[0]
            and not all(cells)
            and all(_outline(cell) in _outlines(at) for at, cell in enumerate(row.cells) if cell)
        ):
            return True
        if above and len(above.cells) == len(row.cells) == width:  # it has a header, so any value makes it data
            is_known = any(columns[at].kind != Kind.NAMES and columns[at].holds(row.cell(at)) for at in texts)
            return is_known or any(is_decimal(c) or is_damaged_number(c) or _ANNOTATED.fullmatch(c) for c in cells)
        if len(row.cells) < width:  # cut short, unless it is a title
            return is_decimal(cells[0]) and (len(row.cells) > 1 or above is not None)
        return len(row.cells) == width and (is_decimal(cells[0]) or is_damaged_number(cells[0]))

    def _outlines(at: int) -> set[str]:
        return set(map(_outline, columns[at].cells)) if at < len(columns) else set()

    start = next((index for index, row in enumerate(rows) if is_data(row)), 0)
    for _ in range(BODY_ROWS if numbers else 0):
        if not (start and is_damaged(rows[start - 1], rows[start - 2] if start > 1 else None)):
            break
        start -= 1
    is_headed = start and len(rows[start - 1].cells) == width > 1
    are_numbered = [Field("", [row.cell(at) for at in numbers]).counts_rows for row in rows[start : start + 3]]
    if texts and len(numbers) > 3 and not is_headed and are_numbered == [True, False, False]:  # as in `die,1,2,3,4`
        return start + 1
    return start + (not is_headed and _is_pandas_header(sample, rows[start:], width))


def _outline(cell: str) -> str:
    return re.sub(r"\d+", "0", cell)


def _is_pandas_header(sample: Sample, rows: list[Row], width: int) -> bool:
    """Unnamed columns are headed 0, 1, ..., which is told from data by no other value being so small and whole."""
    if len(rows) < 20 or rows[0].cells != [str(column) for column in range(width)]:
        return False
    if width == 1 and not re.search(r"\.(csv|tsv|xlsx)\b", sample.name, re.IGNORECASE):
        return False
    is_counter = all(Field("", [row.cell(at) for row in rows]).counts_rows for at in range(width))
    return not is_counter and not any("0" in row.cells for row in rows[1:])


def _names(sample: Sample, rows: list[Row], start: int, width: int, delimiter: str, is_wanted: bool) -> list[str]:
    is_underlined = start > 1 and not "".join(rows[start - 1].cells).strip("-:=+ ")
    names = list(rows[start - 1 - is_underlined].cells) if start else []
    if names and len(names) == width - 1 and Field("", [row.cell(0) for row in rows[start:]]).counts_rows:
        names.insert(0, "")  # R's write.table gives the row names no heading
    if (len(names) > width and delimiter == BLANKS) or (len(names) < width and not is_wanted):
        names = []  # a title, or headings with spaces in them
    heading = "" if names else sample.text(rows[start].line - 1).lstrip("#% ")  # numpy.savetxt writes it as a comment
    commented = [name.strip(' "') for name in heading.split(delimiter.strip(" ") or None)]
    return commented if heading and len(commented) == width else names


def _across(sample: Sample, names: list[str], rows: list[Row], options: ReadOptions) -> Records | None:
    """Keys in one row, and their numbers in the next."""
    if not 0 < len(rows) < 3 or (len(rows) == 1 and rows[0].line == min(sample.lines)):
        return None
    keys, numbers = names if len(rows) == 1 else rows[0].cells, rows[-1].cells
    if not 1 < len(set(keys)) == len(keys) == len(numbers) or not all(map(is_decimal, numbers)):
        return None
    are_numbered = len(keys) > 3 and Field("", keys).counts_rows and not Field("", numbers).counts_rows
    if len(rows) == 2 and not are_numbered and (options.format != "tally" or len(keys) == 2):
        return None
    pairs = [Row(rows[-1].line, list(pair)) for pair in zip(keys, numbers, strict=True)]
    return mapping(sample.channel, pairs, options, "text", "the row under the keys")


def _free_list(sample: Sample, commas: bool, options: ReadOptions) -> Records | None:
    rows, complete = sample.rows(None, commas)
    if not rows:
        return None
    later = Field("", [word for row in body_of(rows) for word in row.cells][-MOST_LISTED:], options)
    if not later.base and options.notation is None and len(later.values) < 8 and all(map(str.isalpha, later.values)):
        if len(set(map(str.casefold, later.values))) == len(later.values) and len(later.values[0]) < 20:
            return None  # a few words of prose
    elif not later.base and options.notation is None and later.kind != Kind.TOKENS:
        lines = [row.cells for row in body_of(rows)]
        ends = [[line[0], line[-1]] for line in lines]
        if (len(lines) > 20 or later.kind != Kind.WORDS) and not are_one_vocabulary(ends):
            return None

    def is_data(row: Row) -> bool:
        return most([later.holds(cell) or is_damaged_number(cell) for cell in row.cells[:BODY_ROWS]], 0.51)

    rows = rows[next((index for index, row in enumerate(rows) if is_data(row)), 0) :]
    label = re.match(rb"\s*+[A-Za-z][^:=,;\n]{0,80}[:=]\s", sample.raw[rows[0].line - 1])
    cells = [word for row in rows for word in row.cells][len(label[0].split()) if label else 0 :]
    field = Field("", cells[-MOST_LISTED:], options, usual_length(len(row.cells) for row in rows))
    records = Delimited(sample, [field], rows, complete, None)
    records.commas, records.skipped = commas, label.end() if label else 0
    records.notes += [f"Took {decoded(label[0].strip())!r} as a label." for label in [label] if label]
    return records


def whole_lines(sample: Sample, options: ReadOptions) -> Records | None:
    """Tokens, one to a line, in which commas, quotes, # and spaces are characters like any other."""
    body = [line for each in body_of(sample.raw[:MOST_LISTED]) if (line := each.rstrip(b"\r\n"))]
    if options.notation not in (None, "tokens") or options.column is not None or min(map(len, body), default=0) < 6:
        return None
    marks = _MARKS.intersection(b"".join(body))
    roaming = [mark for mark in marks if 0.02 < sum(mark in line for line in body) / len(body) < 0.98]
    marked = sum(b" " not in line and bool(set(line).intersection(roaming)) for line in body)
    has_letters = most([bool(re.search(rb"[A-Za-z]", line)) for line in body])
    are_passwords = (
        has_letters and marked > 2 and len(roaming) >= (1 if usual_length(map(len, body)) or options.notation else 5)
    )
    groups = {len(group) for line in body for group in line.split(b" ")}
    is_grouped = options.notation == "tokens" and not marks and b" " in body[0] and len(groups) == 1 and min(groups) < 6
    if not is_grouped and not (are_passwords and most([b" " not in line for line in body])):
        return None
    later = Field("", list(map(decoded, body)), options)
    first = next(line for line in range(1, len(sample.raw) + 1) if later.holds_value(sample.text(line)))

    def rows() -> Iterator[Row]:
        for block in line_blocks(sample.from_line(first), first):
            yield from (Row(number, [decoded(line)]) for number, line in numbered_lines(*block) if line)

    records = Given(sample.channel, [""], rows(), options, "text", "the whole lines")
    records.is_verbatim, records.notes, records.fields[0].parting = True, sample.header_before(first), ""
    return records
