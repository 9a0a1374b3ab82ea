"""From records to the values of the chosen fields: numbers, with their keys, or texts."""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from battery.data.headings import COUNTS
from battery.data.majority import most, usual_length
from battery.data.numbers import Keys, Numbers, Pair, numbered
from battery.data.options import ReadOptions
from battery.data.texts import Cells, Texts
from battery.data.wording import quoted
from battery.errors import InputError
from battery.remarks import Note, Topic
from battery.sources.selection.choosing import choose, key_of
from battery.sources.selection.omissions import left_out
from battery.sources.syntax import symbols
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import Field
from battery.sources.syntax.lines import SKIP_ADVICE, Omissions
from battery.sources.syntax.numerals import Numerals
from battery.sources.syntax.records import Records, spread
from battery.sources.syntax.tokens import LONGEST_TOKEN, POINT, Notation, cleaned

MOST_FIRST = 4000
_NEEDS_CLEANING = re.compile(rb"""[\x1a\x80-\xff'(]|[ \t]#|=\"""")


def select(records: Records, options: ReadOptions) -> Numbers | Texts:
    records, columns = _chosen(records, options)
    return values_of(records, columns, options, [*records.notes, *left_out(records, columns, options)])


def _chosen(records: Records, options: ReadOptions) -> tuple[Records, list[int]]:
    """Where a field holds lists, some of their places may be meant, and not all."""
    names = [field.name for field in records.fields]
    if options.column not in (None, "all", *names) and (names == [""] or {"columns", "data"} <= set(names)):
        records = records.inner(names.index("data") if len(names) > 1 else 0) or records
    columns = choose(records, options)
    places = records.inner(columns[0]) if len(columns) == 1 else None
    if places and len(inner := choose(places, options if names == [""] else replace(options, column="all"))) < len(
        places.fields
    ):
        places.notes += left_out(records, columns, options)
        return places, inner
    return records, columns


def values_of(records: Records, columns: list[int], options: ReadOptions, notes: list[str]) -> Numbers | Texts:
    """`notes` follow the one that says what was read."""
    key = columns.pop(0) if options.format == "tally" and len(columns) == 2 else None
    field, channel = _joined(records, columns, options), records.channel
    if key is None and len(columns) == 1 and field.base == 10 and field.row < 2 and not field.parting:
        key = key_of(records, columns[0], options)
    pieces, place = _filled(records, columns, field.parting, options), len(channel.notes)
    channel.notes += ["", *notes]
    headings = tuple(_heading(records, at) for at in columns)
    if key is not None and records.fields[key].key_of == 0 and records.unit == "column":  # as `uniq -c` gives them
        headings = ("count",)
    shared: dict[str, Any] = {"notes": channel.notes, "info": channel.info, "close": channel.close}
    shared["headings"], row = headings * any(headings), _row(records, columns)

    def describe(spelling: str, more: dict[str, Any]) -> None:
        channel.notes[place], info = records.describe(columns, spelling)
        if info["format"] == "text" and "notation" in more:
            info["format"] = more.pop("notation")
        channel.info |= info | more | {name: value for name, value in channel.info.items() if value != "text"}

    def keys(notation: Notation) -> Keys | None:
        return None if key is None else _keys(records, key, columns[0], notation)

    def as_string() -> Numbers:
        assert strings
        describe(strings.wording[1], {"notation": strings.wording[0]})
        return Numbers(records.name, numbered(strings.values(records, pieces)), bounds=strings.bounds, **shared)

    # Counts such as 100 and 110 are no strings of bits.
    are_counts = key is not None and len(field.values[0]) < 19 and not any(re.match(r"0\d", c) for c in field.values)
    strings = None if are_counts else symbols.claim(field.values, options)
    if options.notation not in ("tokens", "words"):
        if stored := records.stored(columns):
            describe("numbers", stored.info)
            return replace(stored, **shared, row=row, keys=keys(POINT))
        if strings and _is_one_string(records, columns, field, strings):
            return as_string()
        if not strings and (base := _base(records, field, options)):
            numerals = Numerals(records, field, base, _with_decimal(records, field, options) if are_counts else options)
            describe(numerals.spelling, numerals.info)
            channel.notes += numerals.notes
            batches = numerals.batches(pieces)
            return Numbers(records.name, batches, printed=True, row=row, keys=keys(numerals.notation), **shared)
    if len(first := field.values[0]) > LONGEST_TOKEN:
        records.refuse(records.lines[0], f"{quoted(first)} is no string of digits or base64, and too long for a token.")
    describe("text", {})
    texts = Texts(records.name, field.values[: max(MOST_FIRST, 4 * row)], _cleaned(records, pieces), **shared)
    texts.as_string, texts.row = (as_string, 0) if strings else (None, row)
    texts.unit, texts.advice = records.counting, SKIP_ADVICE * records.may_skip
    return texts


def _joined(records: Records, columns: list[int], options: ReadOptions) -> Field:
    fields = [records.fields[at] for at in columns]
    rows = itertools.zip_longest(*(field.cells for field in fields), fillvalue="")
    joined = Field("", [cell for row in rows for cell in row], options) if len(fields) > 1 else fields[0]
    joined.parting = max((field.parting for field in fields), key=len)
    if not joined.values:
        raise InputError(
            f"{records.name} holds no values{f' in {records.which(columns)}' * (len(records.fields) > 1)}."
        )
    return joined


def _heading(records: Records, column: int) -> str:
    heading = records.fields[column].heading
    return heading.rpartition(".")[2] if records.unit == "key" else heading


def _is_one_string(records: Records, columns: list[int], field: Field, strings: symbols.Symbols) -> bool:
    """And could be no tokens."""
    cells = field.values
    is_bare = len(columns) == len(records.fields) and records.unit == "column"
    if len(cells) < 2 or len(cells[0]) > LONGEST_TOKEN or (is_bare and strings.alphabet.isdigit()):
        return True
    return strings.is_wrapped_at(len(cells[-2])) or symbols.are_zeros_in_base64(cells)


def _base(records: Records, field: Field, options: ReadOptions) -> int | None:
    """None for integers of more than 64 bits, which are tokens."""
    base = records.base or field.base or (8 if options.notation == "octal" else None)
    is_wide = [isinstance(each, int) and each >= 2**64 for each in field.numbers]
    return None if len(is_wide) > 1 and most(is_wide, 0.5) and options.notation != "text" else base


def _with_decimal(records: Records, field: Field, options: ReadOptions) -> ReadOptions:
    """Counts are whole, so a mark before three digits groups thousands."""
    for mark, decimal in ((",", "point"), (r"\.", "comma")):
        are_grouped = all(re.fullmatch(rf"[1-9]\d{{0,2}}({mark}\d{{3}})*|0", cell) for cell in field.values)
        is_usual = (records.delimiter == ";") == (decimal == "comma")
        if are_grouped and is_usual and COUNTS.fullmatch(field.name) and not options.decimal:
            return replace(options, decimal=decimal)
    return options


def _row(records: Records, columns: Sequence[int]) -> int:
    """A record may also take several lines, each with one value beside the same number or date."""
    fields = records.fields
    if len(columns) > 1 or fields[columns[0]].row:
        return sum(fields[at].row or not fields[at].parting for at in columns)
    for at, other in enumerate(fields[: min(columns[0], 3)]):
        if (length := usual_length(len(list(run)) for _, run in itertools.groupby(other.cells))) > 2:
            records.channel.notes.append(f"Took each run of {length} with the same {records.which([at])} for a record.")
            return length
    return 0


def _filled(records: Records, columns: list[int], parting: str, options: ReadOptions) -> Iterator[Cells]:
    """A column may end early, but may have no holes."""
    first_blank, empty = None, Omissions(records.channel, "row", " without values")
    for cells in records.read(columns):
        if (
            options.skip_other_lines
            and not (is_filled := np.isin(cells.lines, cells.lines[cells.starts < cells.ends])).all()
        ):
            for line in np.unique(cells.lines[~is_filled]).tolist():
                empty.add(line)
            cells = cells.picked(is_filled)
        if (blank := cells.starts == cells.ends).any():
            if first_blank is None:
                first_blank = int(cells.lines[blank.argmax()])
                ending = f"The values end before the table does: cells are blank from {records.counting} {first_blank}."
                records.channel.notes.append(Note(ending, Topic.LEFT_OUT))
            cells = cells.picked(~blank)
        if first_blank is not None and len(cells) and cells.lines[-1] > first_blank:
            advice = " Or leave its column out with --column." * (len(columns) > 1)
            advice += " To pass over rows that have no values at all, pass --skip-other-lines." * records.may_skip
            records.refuse(first_blank, f"a value is missing. Fill it in or delete the row.{advice}")
        if len(cells):
            yield spread(cells, parting) if parting else cells


def _cleaned(records: Records, pieces: Iterator[Cells]) -> Iterator[Cells]:
    for cells in pieces:
        if not records.is_verbatim and _NEEDS_CLEANING.search(cells.text):
            cells = Cells.of([cleaned(decoded(cell)).encode() for cell in cells.cells()], cells.lines)
            cells = cells.picked(cells.starts < cells.ends)
        yield cells


def _keys(records: Records, key: int, column: int, notation: Notation) -> Keys:
    names, field = records.fields[key], records.fields[column]

    def pairs() -> Iterator[Pair]:
        records.has_total = True
        for cells in records.read_aligned([key, column]):
            texts = [cleaned(decoded(cell)) for cell in cells.cells()]
            for name, text, line in zip(texts[::2], texts[1::2], cells.lines[::2].tolist(), strict=True):
                if (value := notation.parse(text)) is None:
                    records.refuse(line, f"the count of {quoted(name)} is {quoted(text)}, and not a number.")
                yield Pair(name.removesuffix(":"), value, line)

    lines = itertools.chain(records.lines, itertools.repeat(records.lines[-1]))
    parsed = zip(names.cells, map(notation.parse, field.cells), lines, strict=False)
    first = [Pair(name.removesuffix(":"), value, line) for name, value, line in parsed if value is not None]
    return Keys(_heading(records, key), first, records.complete, pairs, names.key_of is not None)
