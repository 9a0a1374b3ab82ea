"""Text that is nothing but strings of digits or base64, however long, in which spaces and line breaks mean little."""

import statistics

from battery.data.options import ReadOptions
from battery.sources.syntax.fields import MOST_CELLS, SPELLING, Fields
from battery.sources.syntax.lines import Row, Sample, body_of
from battery.sources.syntax.notation import most
from battery.sources.syntax.notations import symbols
from battery.sources.syntax.table import is_label


def find(sample: Sample, options: ReadOptions) -> Fields | None:
    rows = sample.rows(None)
    body = body_of(rows)
    if options.format == "tally" or (options.column not in (None, "all") and any(len(row.cells) > 1 for row in body)):
        return None
    reading = symbols.claim([word for row in body for word in row.cells], options)
    if reading is None or _has_unlike_columns(body, reading):
        return None
    start = next((index for index, row in enumerate(rows) if reading.holds("".join(row.cells))), 0)
    if options.column not in (None, "all", 1, "1") and not (start and rows[start - 1].cells == [options.column]):
        return None
    line = rows[start].line if start else 1
    return Fields(
        sample.from_line(line),
        [word for row in rows[start:] for word in row.cells][:MOST_CELLS],
        [f"Read as {SPELLING}.", *sample.header_note(rows[:start])],
        {"format": "text"},
        line,
        reading=reading if reading.alphabet.isdigit() else None,  # lines of the others may be tokens
        may_skip=len(body) > 1 and not options.skip_other_lines,
    )


def _has_unlike_columns(body: list[Row], reading: symbols.Symbols) -> bool:
    """As where one numbers the rows, or holds dates. That is a table."""
    width = statistics.mode(len(row.cells) for row in body)
    rows = [row.cells for row in body if len(row.cells) == width]
    if width == 1 or not most([len(row.cells) == width for row in body], 0.5):
        return False
    columns = [list(column) for column in zip(*rows, strict=True)]
    if not all(most([reading.holds(cell) for cell in column], 0.75) for column in columns):
        return True
    lengths = [statistics.median(map(len, column)) for column in columns]
    if reading.alphabet == "01":  # nothing counts rows in binary, but counts are often 1
        return width == 2 and 2 * min(lengths) <= max(lengths)
    return len(rows) > 1 and (any(map(is_label, (columns[0], columns[-1]))) or 2 * min(lengths) <= max(lengths) > 10)
