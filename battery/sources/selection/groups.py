"""--by: parts the records into groups by one field, in one pass, and keeps each on disk until it is read."""

import marshal
import tempfile
import threading
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from battery.data.numbers import Numbers
from battery.data.options import ReadOptions
from battery.data.texts import Texts
from battery.errors import InputError
from battery.sources.channels.channel import ObjectChannel
from battery.sources.locating import find
from battery.sources.selection.choosing import choose, key_of, named
from battery.sources.selection.omissions import left_out
from battery.sources.selection.values import values_of
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import Field
from battery.sources.syntax.lines import Row
from battery.sources.syntax.records import Given, Records
from battery.sources.syntax.tokens import cleaned
from battery.sources.words import Words

MOST_GROUPS = 1000


def read_groups(source: Any, seed: int | None, options: ReadOptions) -> dict[str, Numbers | Texts]:
    """In the order in which the groups first come. Each is to be closed."""
    found, spool = find(source, seed, options), _Spool()
    try:
        records = _as_records(found, options)
        by, *more = named(records, options.by or "", "--by")
        if more:
            raise InputError("--by takes one column.")
        values, keys = _chosen(records, by, options)
        spool.fill(records, [by, *values, *keys])
        notes = [*records.notes, *left_out(records, [*values, by], options)]
        groups = {label: _group(records, spool, label, by, values + keys, options) for label in spool.places}
        own = replace(options, column=None)
        return {label: values_of(group, [*range(len(values))], own, notes) for label, group in groups.items()}
    except BaseException:
        spool.close()
        raise
    finally:
        (found.channel if isinstance(found, Records | Words) else found).close()


def _as_records(found: Any, options: ReadOptions) -> Records:
    if isinstance(found, Records):
        return found
    if not isinstance(found, Numbers) or found.row < 2:
        name = found.channel.name if isinstance(found, Words) else found.name
        raise InputError(f"{name} is one list of values and has no columns: leave out --by.")
    cells = (str(value) for batch in found for value in batch.values.tolist())
    rows = (Row(number, list(row)) for number, row in enumerate(_batched(cells, found.row), 1))
    channel = ObjectChannel(found.name, None)
    channel.notes, channel.info = found.notes, found.info
    records = Given(channel, [], rows, options, found.info["format"], "")
    records.counting = "row"
    return records


def _chosen(records: Records, by: int, options: ReadOptions) -> tuple[list[int], list[int]]:
    """As in the largest group, where a field that counts its records shows as such. Also the field of keys, if any."""
    fields, labels = records.fields, records.fields[by].cells
    largest = max(set(labels), key=labels.count, default="")
    if all(len(field.cells) == len(labels) for field in fields) and labels.count(largest) >= min(12, len(labels) / 50):
        parts = (
            [cell for cell, label in zip(field.cells, labels, strict=True) if label == largest] for field in fields
        )
        records.fields = [
            Field(field.name, cells, options, field.row) for field, cells in zip(fields, parts, strict=True)
        ]
    try:
        if by in (columns := choose(records, options, by)):
            raise InputError("--by and --column name the same column.")
        key = key_of(records, columns[0], options, by) if len(columns) == 1 and records.complete else None
    finally:
        records.fields = fields
    return columns, [] if key is None else [key]


class _Spool:
    """One temporary file, in which each group has its own list of pieces."""

    def __init__(self) -> None:
        self.places: dict[str, list[int]] = {}
        self._file, self._lock = tempfile.TemporaryFile(), threading.Lock()  # noqa: SIM115

    def fill(self, records: Records, columns: list[int]) -> None:
        """The first column names the group."""
        for piece in records.read_aligned(columns):
            groups = defaultdict(list)
            cells = map(decoded, piece.cells()) if records.is_verbatim else map(cleaned, map(decoded, piece.cells()))
            for line, (label, *row) in zip(
                piece.lines[:: len(columns)].tolist(), _batched(cells, len(columns)), strict=True
            ):
                groups[label].append((line, row))
            for label, rows in groups.items():
                if not label:
                    records.refuse(rows[0][0], "the cell that --by names is blank. Fill it in or delete the row.")
                if label not in self.places and len(self.places) == MOST_GROUPS:
                    records.refuse(rows[0][0], f"--by gives more than {MOST_GROUPS:,} groups. Name another column.")
                self.places.setdefault(label, []).append(self._file.tell())
                marshal.dump(rows, self._file)

    def rows(self, label: str) -> Iterator[Row]:
        for place in self.places[label]:
            with self._lock:
                self._file.seek(place)
                rows = marshal.load(self._file)
            yield from map(Row._make, rows)

    def close(self, label: str | None = None) -> None:
        """The file goes with its last group."""
        self.places.pop(label or "", None)
        if label is None or not self.places:
            self._file.close()


def _group(whole: Records, spool: _Spool, label: str, by: int, columns: list[int], options: ReadOptions) -> Records:
    channel = ObjectChannel(f"{whole.name}, {whole.fields[by].name or 'group'} {label}", None)
    channel.notes, channel.info = list(whole.channel.notes), dict(whole.channel.info)
    channel.close = lambda: spool.close(label)  # type: ignore[method-assign]
    group = Given(channel, [whole.fields[at].name for at in columns], spool.rows(label), options, "", "")
    group.describe = lambda own, spelling: whole.describe([columns[at] for at in own], spelling)  # type: ignore[method-assign, assignment]
    group.counting, group.delimiter, group.unit, group.is_verbatim = whole.counting, whole.delimiter, whole.unit, True
    for field, at in zip(group.fields, columns, strict=True):  # a stuck group may not show how values are spelled
        field.parting, field.base = whole.fields[at].parting, whole.fields[at].base
    return group


def _batched(cells: Iterator[str], width: int) -> Iterator[tuple[str, ...]]:
    return zip(*[cells] * width, strict=False)
