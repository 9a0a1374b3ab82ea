"""A table of faces and how often each came up."""

from battery.data.numbers import Numbers
from battery.data.options import ReadOptions
from battery.data.wording import listed
from battery.errors import InputError
from battery.sources.syntax.delimiters import table_of
from battery.sources.syntax.fields import SPELLING, Fields
from battery.sources.syntax.lines import Sample
from battery.sources.syntax.notations.words import is_coin
from battery.sources.syntax.shapes.columns import table_fields
from battery.sources.syntax.splitting import WHOLE_LINE
from battery.sources.syntax.table import Table, counts_rows
from battery.sources.syntax.tallies import COUNTS, FACES, is_tally, read_tally, side_by_side


def find(sample: Sample, options: ReadOptions) -> Numbers | None:
    if options.notation not in (None, "bits", "hex") or options.format == "lottery" or not sample.rows(WHOLE_LINE):
        return None
    table = table_of(sample, options)
    if table.bases and sample.complete and (across := _across(sample, table, options)):
        return read_tally(across, options)
    if table.width < 2 or not table.bases or not (columns := _face_and_count(sample, table, options)):
        return None
    headings = [table.name_of(column) for column in columns]
    if _is_from_uniq(sample):
        headings = ["face", "count"]
    faces, counts = (table.cells(column) for column in columns)
    if options.format != "tally" and not is_tally(headings[0], headings[1], faces, counts):
        return None
    return read_tally(table_fields(sample, table, columns, options), options)


def _across(sample: Sample, table: Table, options: ReadOptions) -> Fields | None:
    """Faces in one row, and their counts in the next."""
    rows = [table.header, *table.rows] if table.header and len(table.rows) == 1 else table.rows
    if len(rows) != 2 or options.column not in (None, "all") or not 1 < len(rows[0].cells) == len(rows[1].cells):
        return None
    faces, counts = rows[0].cells, rows[1].cells
    if not all(map(str.isdecimal, counts)) or (len(faces) == 2 and not is_coin(faces)):
        return None
    are_numbered = all(map(str.isdecimal, faces)) and len(faces) > 3 and counts_rows(list(map(int, faces)))
    is_plain = is_coin(faces) or (are_numbered and not counts_rows(list(map(int, counts))))
    if options.format != "tally" and not is_plain:
        return None
    pieces = side_by_side(faces, counts, rows[1].line)
    return Fields(sample.channel, counts, [f"Read the two rows as {SPELLING}."], {"format": "text"}, cut_pieces=pieces)


def _face_and_count(sample: Sample, table: Table, options: ReadOptions) -> list[int] | None:
    if options.column in (None, "all"):
        named = [column for column in table.bases if COUNTS.fullmatch(table.name_of(column))]
        others = [column for column in table.bases if column and not FACES.fullmatch(table.name_of(column))]
        named = [column for column in named if column] or named  # in `count,frequency`, the first holds the faces
        counts = [0] if _is_from_uniq(sample) else named or others or list(table.bases)
    elif len(counts := table.named(options.column)) == 2 and options.format == "tally":
        return counts
    if len(counts) != 1 or (table.width > 3 and not table.names):
        if options.format == "tally" and table.names and len(table.rows) > 1:
            choices = listed([table.label(column) for column in counts])
            raise InputError(f"{table.name} may have its counts in columns {choices}: choose one with --column.")
        return None
    rest = [column for column in range(table.width) if column != counts[0]]
    faces = [column for column in rest if FACES.fullmatch(table.name_of(column))]
    faces = faces or [column for column in rest if table.name_of(column) and column < counts[0]] or rest
    return [faces[0], counts[0]]


def _is_from_uniq(sample: Sample) -> bool:
    """`uniq -c` sets each count to the right of seven places, and then the line that it counted."""
    lines = sample.lines
    is_aligned = all(line[:7].lstrip().isdigit() and line[7:8] == b" " and line[8:].isalnum() for line in lines)
    return is_aligned and len(lines) > 1 and lines[0][:1] == b" " and len({line[8:] for line in lines}) == len(lines)
