"""Records that were never text: DataFrames, mappings, and Python's strings."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from battery.data.majority import usual_length
from battery.data.numbers import Numbers
from battery.data.options import ReadOptions
from battery.sources.arrays import read_array
from battery.sources.channels.channel import ObjectChannel
from battery.sources.syntax.lines import Row
from battery.sources.syntax.records import Given, Records, mapping


class Frame(Given):
    """Its fields are chosen as a table's are, and those of numbers are then read as they are stored."""

    counting, is_verbatim = "row", True

    def __init__(self, frame: Any, options: ReadOptions) -> None:
        rows = _rows(frame.itertuples(index=False, name=None))
        super().__init__(ObjectChannel("array", None), list(map(str, frame.columns)), rows, options, "array", "")
        self._frame = frame
        if isinstance(options.column, int) and options.column in frame.columns and 0 < options.column <= frame.shape[1]:
            self.notes.append(
                f"Columns are counted from 1, so the one labelled {frame.columns[options.column - 1]!r} was read."
            )

    def stored(self, columns: Sequence[int]) -> Numbers | None:
        part = self._frame.iloc[:, list(columns)]
        if part.select_dtypes(["number", "bool"]).shape[1] < len(columns):
            return None
        return read_array(part if len(columns) > 1 else part.iloc[:, 0], None)


def counts(name: str, source: Mapping[Any, Any], options: ReadOptions, heading: str) -> Records:
    records = mapping(ObjectChannel(name, None), _rows(source.items()), options, "object", "the values of the mapping")
    records.counting, records.fields[1].name = "item", heading
    return records


def strings(name: str, items: Iterator[Any], options: ReadOptions, form: str) -> Records:
    """Each item is a string or a sequence of them, which are the places of a record if all have one length."""
    first = list(itertools.islice(items, 20))
    width = usual_length(1 if isinstance(item, str) else len(item) for item in [*first, ""])
    rows = (
        [item] if isinstance(item, str) or not isinstance(item, Iterable) else item
        for item in itertools.chain(first, items)
    )
    rows = rows if width else ([cell] for row in rows for cell in row)
    records = Given(ObjectChannel(name, None), [], _rows(rows), options, form, "the strings")
    records.counting, records.is_verbatim, records.is_one_list = "row" if width > 1 else "value", True, True
    return records


def _rows(rows: Iterable[Iterable[Any]]) -> Iterator[Row]:
    return (Row(number, list(map(_cell, row))) for number, row in enumerate(rows, 1))


def _cell(value: Any) -> str:
    return "" if value is None else value.decode(errors="replace") if isinstance(value, bytes) else str(value)
