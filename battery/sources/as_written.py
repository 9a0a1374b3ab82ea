"""The first values of any source, as it has them and under no claim."""

from dataclasses import dataclass
from decimal import Context, Decimal
from typing import Any

import numpy as np

from battery.data.numbers import Numbers, joined
from battery.data.options import ReadOptions
from battery.data.stream import Stream
from battery.data.texts import Texts
from battery.sources.locating import locate
from battery.sources.syntax.encoding import decoded
from battery.sources.words import Words, joined_bytes

_EXACT = Context(prec=20)  # and not the caller's own


@dataclass
class Written:
    """`values` are all integers, all floats or all strings."""

    name: str
    values: list[Any]
    notes: list[str]
    info: dict[str, Any]
    bounds: tuple[int, int] | None = None  # if the source or its notation fixes them
    row: int = 0  # how many make a record, if that is regular
    decimals: int | None = None  # of printed floats: the most places that any needs after the point,
    significant_digits: int | None = None  # and the most digits that any needs in all


def read_as_written(source: Any, options: ReadOptions, most: int, seed: int | None = None) -> Written:
    located = locate(source, seed, options)
    if isinstance(located, Words):
        words, located = located.word, located.numbers()
        located.bounds = (int(np.iinfo(words).min), int(np.iinfo(words).max)) if words.kind != "f" else None
    elif isinstance(located, Numbers) and located.bounds == (0, 255) and (options.bits or 0) > 8:
        located = joined_bytes(located, options)
    try:
        written = Written(located.name, [], located.notes, located.info)
        if isinstance(located, Stream):
            offsets = np.empty(most, located.dtype)
            written.values = [offset + located.low for offset in offsets[: located.fill(offsets)].tolist()]
            written.bounds = located.low, located.high
            return written
        written.row = located.row
        if isinstance(located, Texts):
            while len(written.values) < most and (cells := next(located.pieces, None)) is not None:
                written.values += map(decoded, cells.cells()[: most - len(written.values)])
        else:
            _take_numbers(written, located, most)
        written.notes += options.unapplied(written.info)
        return written
    finally:
        located.close()


def _take_numbers(written: Written, numbers: Numbers, most: int) -> None:
    values = joined(numbers.head(most))
    written.values, written.bounds = values.tolist(), numbers.bounds
    if numbers.printed and values.dtype.kind == "f":
        spelled = [Decimal(repr(value)).normalize(_EXACT).as_tuple() for value in values[np.isfinite(values)].tolist()]
        written.decimals = max([0, *(-int(each.exponent) for each in spelled)])
        written.significant_digits = max((len(each.digits) for each in spelled), default=None)
