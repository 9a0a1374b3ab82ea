"""Several small whole numbers in one field, as in "03 14 15 22 31" or 3-14-15-22-31."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from battery.data.numbers import Numbers
from battery.data.options import ReadOptions
from battery.sources.syntax.fields import Fields, usual_length
from battery.sources.syntax.lines import BODY_ROWS
from battery.sources.syntax.notation import most
from battery.sources.syntax.notations.numerals import Numerals
from battery.sources.syntax.splitting import Tokens
from battery.sources.syntax.tokens import is_decimal

# Three numbers with dashes between them are a date.
_SEVERAL = re.compile(
    r"[\[({]?\d{1,3}(([ ,;|]+\d{1,3})+|( ?- ?\d{1,3}){3,})( ?[+|] ?\d{1,3}([ ,-]+\d{1,3})?)?[\])}]?", re.ASCII
)


def claim(cells: list[str], options: ReadOptions) -> "Several | None":
    reading, cells = Several(options), cells[:BODY_ROWS]
    spread = [bool(_SEVERAL.fullmatch(cell)) and not is_decimal(cell) for cell in cells]
    is_likely = most(spread, 0.2) and most(list(map(reading.holds, cells)))
    return reading if options.notation in (None, "text") and is_likely else None


@dataclass(frozen=True)
class Several:
    options: ReadOptions

    def holds(self, cell: str) -> bool:
        return bool(_SEVERAL.fullmatch(cell)) or cell.isdigit()

    def read(self, fields: Fields) -> Numbers:
        numbers = [re.findall(r"\d+", cell) for cell in fields.cells]
        step = max(fields.row, 1)
        row = usual_length(sum(map(len, numbers[start : start + step])) for start in range(0, len(numbers), step))
        cells = [number for each in numbers for number in each]
        spread = replace(fields, cells=cells, row=row, cut_pieces=_spread(fields))
        return Numerals(self.options, 10).read(spread)


def _spread(fields: Fields) -> Iterator[Tokens]:
    """A cell of any other kind is left whole, to be refused as no number."""
    for tokens in fields.filled_pieces():
        parts = [
            re.findall(rb"\d+", cell) if _SEVERAL.fullmatch(cell.decode("latin-1")) else [cell]
            for cell in tokens.cells()
        ]
        yield Tokens.of([part for each in parts for part in each], np.repeat(tokens.lines, list(map(len, parts))))
