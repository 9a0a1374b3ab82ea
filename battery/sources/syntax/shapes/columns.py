"""Plain text: a table, of which some columns are read, or a free list of values."""

import itertools
import re
from typing import Any

from battery.data.numbers import Keys, Pair
from battery.data.options import ReadOptions
from battery.data.wording import listed
from battery.sources.syntax.choosing import choose, partly_blank
from battery.sources.syntax.delimiters import table_of
from battery.sources.syntax.fields import MOST_CELLS, SPELLING, Fields, Reading, reading_of, usual_length
from battery.sources.syntax.lines import BODY_ROWS, Row, Sample, body_of
from battery.sources.syntax.notation import base_of, most
from battery.sources.syntax.notations.numerals import Numerals
from battery.sources.syntax.splitting import BLANKS, WHOLE_LINE
from battery.sources.syntax.table import Table, is_label
from battery.sources.syntax.tokens import POINT, is_damaged_number

_DELIMITER_NAMES = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas", BLANKS: "spaces"}


def find(sample: Sample, options: ReadOptions) -> Fields | None:
    if not sample.rows(WHOLE_LINE):
        return None
    table = table_of(sample, options)
    words = sample.rows(None, commas=table.commas or table.delimiter == WHOLE_LINE)
    may_be_list = table.delimiter != WHOLE_LINE and options.column in (None, "all")
    if may_be_list and (reading := _reading_of_all(words, options)) and _is_list(sample, words, table):
        return _free_list(sample, words, table.commas, reading, options)
    if not table.bases and not table.texts:
        return None
    fields = table_fields(sample, table, choose(table, options), options)
    unread = [each for each in table.texts if each not in fields.columns and not is_label(table.cells(each))]
    if unread and options.column is None:
        which = listed([table.label(column) for column in unread])
        fields.notes.append(f"To test the words or tokens of column {which} instead, pass --column.")
    if len(fields.columns) == 1:
        _weigh_counts(fields, sample, table, options)
    elif options.column in (None, "all"):
        partial = partly_blank(table, list(table.bases))
        if left_out := [table.label(column) for column in partial if column not in fields.columns]:
            fields.notes.append(f"Left out column {listed(left_out)}, which is blank in the first or last rows.")
    return fields


def _weigh_counts(fields: Fields, sample: Sample, table: Table, options: ReadOptions) -> None:
    """Whether the one column that is read may hold the counts of faces."""
    column = fields.columns[0]
    heading, labels = table.name_of(column), table.cells(int(not column))
    fields.headings = (heading,)
    if (
        table.width > 1
        and options.column in (None, "all")
        and len(set(labels)) == len(labels)
        and column in table.bases
    ):
        values = [POINT.parse(cell) for cell in table.cells(column)]
        pairs = [Pair(key, value, 0) for key, value in zip(labels, values, strict=False) if value is not None]
        fields.keys = Keys(table.name_of(int(not column)), pairs, sample.complete, lambda: iter(pairs))


def _reading_of_all(words: list[Row], options: ReadOptions) -> Reading | None:
    """The notation of the text's words, if nearly all have one."""
    body = body_of(words)
    tokens = [word for row in body for word in row.cells][-10 * BODY_ROWS :]
    base = base_of(tokens, options)
    reading = Numerals(options, base) if base else reading_of(tokens, options)
    if reading is None or not most([reading.holds(token) for token in tokens], 0.75 if base else 0.99):
        return None
    firsts, lasts = ({row.cells[end] for row in body} for end in (0, -1))
    is_two_vocabularies = not base and len(body) > 20 and len(firsts) < len(body) / 2 and not firsts & lasts
    return None if is_two_vocabularies else reading


def _is_list(sample: Sample, words: list[Row], table: Table) -> bool:
    if sample.endless or len(words) == 1:
        return True
    if len(table.names) == table.width > 1 and (table.bases or table.texts):
        return False
    fills = bool(table.bases) and all(column in table.bases for column in range(table.width) if table.rows[-1][column])
    is_regular = not table.ragged or (0 not in table.bases and partly_blank(table, list(table.bases)))
    if not fills and table.bases and is_regular and len(table.rows) >= 8:  # a column of names, and no slip
        return False
    return table.ragged or len(table.rows) == 1 or not fills or table.is_wrapped_list()


def _free_list(sample: Sample, words: list[Row], commas: bool, reading: Reading, options: ReadOptions) -> Fields:
    def is_data(row: Row) -> bool:
        return most([reading.holds(cell) or is_damaged_number(cell) for cell in row.cells[:BODY_ROWS]], 0.51)

    start = next((index for index, row in enumerate(words) if is_data(row)), 0)
    line = words[start].line if start else 1
    return Fields(
        sample.from_line(line),
        [word for row in words[start:] for word in row.cells][-MOST_CELLS:],
        [f"Read as a list of {SPELLING}, line by line.", *sample.header_note(words[:start])],
        {"format": "text"},
        line,
        commas=commas,
        row=usual_length(len(row.cells) for row in words[start:]),
        may_skip=len(words) > 2 and not options.skip_other_lines,
    )


def _rows_to_a_draw(table: Table, column: int) -> int:
    """A lottery may have a row for each ball, beside the number or date of its draw."""
    if table.bases.get(column) != 10:
        return 1
    for other in range(min(column, 3)):
        if (length := usual_length(len(list(run)) for _, run in itertools.groupby(table.cells(other)))) > 2:
            return length
    return 1


def table_fields(sample: Sample, table: Table, columns: list[int], options: ReadOptions) -> Fields:
    info: dict[str, Any] = {"format": "text"}
    notes = [f"Read as {SPELLING}, one to a line."]
    if table.width > 1:
        which = f"column{'s' if len(columns) > 1 else ''} {listed([table.label(column) for column in columns])}"
        notes = [f"Read {which} of {table.width:,}, parted by {_DELIMITER_NAMES[table.delimiter]}, as {SPELLING}."]
        info = {"format": "tsv" if table.delimiter == "\t" else "csv", "delimiter": table.delimiter}
        info["columns"] = [column + 1 for column in columns]
    line = table.skipped[-1].line + 1 if table.skipped else 1
    if table.skipped and table.rows and sample.text(line - 1).count('"') % 2:  # a quoted heading of several lines
        line = table.rows[0].line
    cells = [row[column] for row in table.rows[: MOST_CELLS // len(columns) + 1] for column in columns if row[column]]
    cells = cells or [""]
    is_hex = any(table.bases.get(column) == 16 for column in columns) and not re.search(r"[^\s,]{17}", " ".join(cells))
    return Fields(
        sample.from_line(line),
        cells,
        [*notes, *sample.header_note(table.skipped)],
        info,
        line,
        table.delimiter,
        tuple(columns),
        table.width,
        row=len(columns) if len(columns) > 1 else _rows_to_a_draw(table, columns[0]),
        reading=Numerals(options, 16) if is_hex and options.notation in (None, "hex") else None,
        may_skip=len(table.rows) > 2 and not options.skip_other_lines,
    )
