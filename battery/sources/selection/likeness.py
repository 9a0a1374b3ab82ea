"""Which neighbouring fields are one record, as the balls of a draw, the cards of a hand or a list wrapped in rows."""

import itertools
import math
import re

from battery.data.majority import most
from battery.sources.syntax import symbols
from battery.sources.syntax.fields import SORTED_BY_CHANCE, Field, Kind, are_one_vocabulary
from battery.sources.syntax.lines import BODY_ROWS
from battery.sources.syntax.templates import are_alike

LARGEST_SMALL = 1000


def is_small(field: Field) -> bool:
    return field.base == 10 and most([0 <= each <= LARGEST_SMALL and each % 1 == 0 for each in field.numbers], 0.95)


def like_run(fields: list[Field], columns: list[int]) -> list[int]:
    """The most of them that belong together. Two columns of numbers are too often a pair of things."""
    runs = [[at for _, at in run] for _, run in itertools.groupby(enumerate(columns), lambda each: each[1] - each[0])]
    runs += [list(run) for stem, run in itertools.groupby(columns, lambda at: stem_of(fields[at].name)) if stem]
    found = [
        run
        for run in runs
        if len(run) > 1 and _belong_together([fields[at] for at in run[:BODY_ROWS]], len(fields) - len(run))
    ]
    draws = [draw for run in runs if (draw := _never_equal(fields, run))]
    # Without headings, a bonus ball cannot be told from a day or a multiplier.
    found = draws + [run for run in found if not draws or fields[run[0]].name or len(run) == len(fields)]
    lists = [[at] for at in columns if fields[at].parting and is_draw([fields[at]])]
    return lists[0] if len(lists) == 1 else max(found, key=len, default=[])


def are_like_places(fields: list[Field]) -> bool:
    """Of lists, which belong together unless they plainly differ."""
    bases = {field.base for field in fields}
    return None not in bases and len(bases) == 1 and (all(map(is_small, fields)) or are_alike(fields))


def is_draw(fields: list[Field]) -> bool:
    """Whether its small numbers never repeat in a row, but for a bonus or two in the same cell."""
    width = max(fields[0].row - 2, 3) if fields[0].parting else len(fields)
    return all(map(is_small, fields)) and any(
        _are_apart([row[part] for row in _rows(fields) if len(row) > 2]) for part in (slice(width), slice(-width, None))
    )


def stem_of(name: str) -> str:
    return re.sub(r"\d+(st|nd|rd|th)?", "#", name)


def _belong_together(fields: list[Field], others: int) -> bool:
    strings = {each and each.alphabet for each in (symbols.claim(field.values, field.options) for field in fields)}
    if None not in strings and len(strings) == 1 and others < 2:
        return True
    stems = {stem_of(field.name) for field in fields}
    if len(stems) > 1 or (any(field.parting for field in fields) and stems != {""}):
        return False
    if not any(field.base for field in fields):
        return all(field.kind != Kind.TIMES for field in fields) and are_one_vocabulary(_rows(fields) or [[""]])
    if len(fields) < 3 or not all(field.base for field in fields):
        return False
    are_small = all(map(is_small, fields))
    if stems != {""}:
        return are_small and stems != {"#"}  # bare numbers may be the faces of a tally
    varied = [field for field in fields if not field.is_constant]
    if not others:
        return are_alike(varied if len(varied) > 2 else fields)
    return (
        len(fields[0].cells) >= SORTED_BY_CHANCE and len(varied) == len(fields) and are_alike(fields, SORTED_BY_CHANCE)
    )


def _rows(fields: list[Field]) -> list[list[str]]:
    if fields[0].parting:
        values, width = fields[0].values, max(fields[0].row, 1)
        return [values[at : at + width] for at in range(0, min(len(values), 2000 * width), width)]
    return [list(row) for row in zip(*(field.cells for field in fields), strict=False) if all(row)]


def _never_equal(fields: list[Field], run: list[int]) -> list[int]:
    """Sorted ones look unlike, and headings may be anything; but no two in a row are ever equal."""
    best: list[int] = []
    for start in range(min(len(run), 20)):
        kept: list[int] = []
        for at in itertools.takewhile(
            lambda at: is_small(fields[at]) and not fields[at].parting, run[start:][:BODY_ROWS]
        ):
            cells = fields[at].cells
            if (
                sum(a == b != "" for each in kept for a, b in zip(fields[each].cells, cells, strict=False))
                > len(cells) / 500
            ):
                break
            kept.append(at)
        if len(kept) > max(len(best), 2) and _are_apart(_rows([fields[at] for at in kept])):
            spans = [(min(fields[at].numbers), max(fields[at].numbers)) for at in kept]
            best = (
                kept
                if all(a[0] <= b[1] and b[0] <= a[1] for a, b in itertools.pairwise(spans)) or len(cells) < 12
                else best
            )
    return best


def _are_apart(rows: list[list[str]]) -> bool:
    """Whether the rows lack repeats, or keep in order, far beyond chance."""
    if not most([len(set(row)) == len(row) for row in rows], 0.99):
        return False
    width, size = len(rows[0]), len({cell for row in rows for cell in row})
    is_sorted = all(row == sorted(row, key=lambda cell: (len(cell), cell)) for row in rows)
    return len(rows) * (width * (width - 1) / 2 / size + is_sorted * math.lgamma(width + 1)) > 9
