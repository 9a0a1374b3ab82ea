"""One field of a text's records, typed by its first cells."""

import itertools
import re
from collections import Counter
from enum import StrEnum
from functools import cached_property

from battery.data.majority import most, usual_length
from battery.data.options import DETECT, ReadOptions
from battery.sources.syntax import symbols
from battery.sources.syntax.lines import BODY_ROWS
from battery.sources.syntax.notation import are_one_number_each, base_of
from battery.sources.syntax.tokens import COMMA, HEX, POINT, Notation, is_decimal

SORTED_BY_CHANCE = 12  # this many random values are in order once in 12! = 5e8 times
PARTING = " \t\r\n,;|[](){}'\""  # what parts several values in one cell
_CLOCK = r"\d\d?:\d\d:\d\d(?:\.\d+|,\d{3}(?![^ ]))?(?:Z|[-+]\d\d:?\d\d)?"
_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]{0,6}"
_DAY = rf"\d\d? {_MONTH} \d{{4}}|{_MONTH} \d\d?,? \d{{4}}|"
_DAY += r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](?:\d\d?|[A-Za-z]{3})[-/.]\d{4}|\d\d?(?:/\d\d?/|-[A-Za-z]{3}-)\d\d"
TIME = rf"(?:(?:{_DAY})(?:[T ](?:{_CLOCK}|\d\d?:\d\d))?|{_CLOCK})"
_TIME_IN_CELL = re.compile(rf"{TIME}(?![\w-])|\d\d?:\d\d( ?[APap][Mm])?$|\d\d?[-.]\d\d?[-.]\d\d$")
# Three numbers with dashes between them are a date, and a bonus ball may follow a plus.
_DASHED = re.compile(r"\d{1,3}(( ?- ?\d{1,3}){3,}|([ ,]+\d{1,3})+(?= ?\+))( ?[+|] ?\d{1,3}([ ,-]+\d{1,3})?)?")
_HEADING = re.compile(
    r"[a-z_ ]*(token|code|secret|password|passphrase|value|session|result|output|nonce|digest|hash|uuid)[a-z_ ]*"
    r"|(key|id|word|name|card|item|side|face|toss|flip|draw|roll|outcome|colou?r|data)s?[ _]?\d?",
    re.IGNORECASE,
)


class Kind(StrEnum):
    NUMBERS = "numbers"
    TOKENS = "tokens"  # of one length, or strings in which each character counts
    WORDS = "words"  # that recur
    NAMES = "text"  # any other
    TIMES = "dates or times"
    BLANK = "nothing"


class Field:
    """`cells` are its first ones, a blank where a record has none. A cell may hold several `values`."""

    def __init__(self, name: str, cells: list[str], options: ReadOptions = DETECT, row: int = 0) -> None:
        self.name, self.cells, self.options = name, cells, options
        self.heading = name  # what it says of the values themselves
        self.filled = [cell for cell in cells if cell]
        self.key_of: int | None = None  # if it holds the keys of a mapping: the field of their values
        self._row = row

    @cached_property
    def parting(self) -> str:
        """The characters that part a cell's values, if it has several."""
        some = self.filled[-BODY_ROWS:]
        if self.options.notation not in (None, "text", "hex", "words") or not re.search(r"[\s,;|(-]", "".join(some)):
            return ""
        if are_one_number_each(some, self.options):
            return ""
        if most([bool(_DASHED.fullmatch(cell)) for cell in some]):
            return f"{PARTING}-+"
        rows = [parts_of(cell, PARTING) or [""] for cell in some]
        are_bits = most([not cell.strip("01 ") and len(cell) > 2 * cell.count(" ") + 1 for cell in some])
        if (
            are_bits
            or not most([row != [cell] for row, cell in zip(rows, some, strict=True)], 0.2)
            or most([bool(_TIME_IN_CELL.match(c)) for c in some])
        ):
            return ""
        parts = [part for row in rows for part in row][-10 * BODY_ROWS :]
        if base := base_of(parts, self.options):
            return PARTING if most([(HEX if base == 16 else POINT).parse(part) is not None for part in parts]) else ""
        return PARTING if usual_length(map(len, rows)) > 1 and are_one_vocabulary(rows) else ""

    @cached_property
    def values(self) -> list[str]:
        return [part for cell in self.filled for part in parts_of(cell, self.parting)] if self.parting else self.filled

    @property
    def row(self) -> int:
        """How many values it has in a record; 0 if that varies."""
        return usual_length(len(parts_of(cell, self.parting)) for cell in self.filled) if self.parting else self._row

    @cached_property
    def base(self) -> int | None:
        """Numbers among status words are numbers still; among the ranks of cards, they are words too."""
        some = self.values[-2 * BODY_ROWS :]
        base, words = base_of(some, self.options), Counter(cell for cell in some if cell.isalpha())
        if base == 16 or words.total() <= len(some) / 8:
            return base
        rest = Counter(cell for cell in some if cell not in words or words[cell] == 1)
        if len(words) > 2 and 0 < len(rest) < 14 and max(words.values()) < 3 * max(rest.values()):
            return base if self.options.notation else None
        return base or (base_of([*rest.elements()], self.options) if rest.total() > max(len(some) / 10, 5) else None)

    @cached_property
    def kind(self) -> Kind:
        some = self.values[-BODY_ROWS:]
        if not some or self.base:
            return Kind.NUMBERS if some else Kind.BLANK
        if most([bool(_TIME_IN_CELL.match(cell)) for cell in some], 0.5):
            return Kind.TIMES
        length = usual_length(map(len, [*some, ""])) * most([" " not in cell for cell in some])
        are_cards = most([bool(re.fullmatch(r"\w+ of \w+", cell)) for cell in some])
        if are_cards or (length < 16 and len(set(self.values)) <= 0.6 * len(self.values)):
            return Kind.WORDS
        has_unit = most([bool(re.fullmatch(r"[\d.]+[^\d]{1,3}", cell)) for cell in some])
        return Kind.TOKENS if (length and not has_unit) or symbols.claim(some, self.options) else Kind.NAMES

    @cached_property
    def numbers(self) -> list[float]:
        """Its first values; of names such as user9 and user10, their numbers."""
        cells = self.values[:BODY_ROWS]
        if not self.base:
            found = [int(each[1]) for cell in cells if (each := re.fullmatch(r"\D*([0-9]{1,9})\D*", cell))]
            return [*found] if 2 * len(found) > len(cells) else []
        best: list[float] = []
        for notation in [POINT, COMMA] if self.base == 10 else [Notation(self.base)]:
            if len(best) < len(cells):
                best = max(best, [value for cell in cells if (value := notation.parse(cell)) is not None], key=len)
        return best

    @cached_property
    def counts_rows(self) -> bool:
        steps = [after - before for before, after in itertools.pairwise(self.numbers)]
        if len(steps) + 1 >= SORTED_BY_CHANCE and most([step == -1 for step in steps]):  # the latest comes first
            return True
        return most([step == 1 for step in steps]) and (len(steps) > 2 or self.numbers[0] in (0, 1))

    @cached_property
    def order(self) -> int:
        """1 if it only rises, as times do, and -1 if it only falls."""
        values: list = self.numbers if self.base else self.values
        steps = {b - a for a, b in itertools.pairwise(values)} if self.base and len(values) > 5 else set()
        enough = SORTED_BY_CHANCE * (1 if len(set(values)) == len(values) else 3)
        if len(set(values)) < 2 or (len(values) < enough and len(steps) != 1):
            return 0
        return 1 if values == sorted(values) else -(values == sorted(values, reverse=True))

    @cached_property
    def is_constant(self) -> bool:
        """Beyond chance, even for a coin."""
        return len(set(self.values)) == 1 and len(self.values) >= (SORTED_BY_CHANCE if self.base else 2)

    @property
    def is_partly_blank(self) -> bool:
        return not any(self.cells[:2]) or not any(self.cells[-2:])

    @cached_property
    def is_label(self) -> bool:
        """Whether it only tells the records apart. Long tokens may be in order, as when they begin with the time."""
        if self.kind == Kind.TOKENS and len(self.values[-1]) >= 16:
            return False
        return self.kind in (Kind.TIMES, Kind.BLANK) or self.counts_rows or bool(self.order) or self.is_constant

    def holds(self, cell: str) -> bool:
        """Whether the cell is written like its own, and so is no heading. A value with a slip in it is none either."""
        if self.parting:
            return most([Field.holds_value(self, part) for part in parts_of(cell, self.parting)], 0.51)
        return self.holds_value(cell)

    def holds_value(self, cell: str) -> bool:
        typical = self.values[len(self.values) // 2] if self.values else ""
        if self.base == 16:
            return HEX.parse(cell) is not None and not (cell.isalpha() and 4 * len(cell) <= len(typical))  # a or b
        if self.base or not cell:
            return is_decimal(cell)
        seen, shortest, longest, classes, are_all_met = self._likeness
        if cell.casefold() in seen or are_all_met:
            return cell.casefold() in seen
        if _HEADING.fullmatch(cell) or (" " in cell and " " not in classes):
            return False
        is_word = bool(re.fullmatch(r"[^\W\d]+[^\w]?\d{0,2}", cell)) and cell[1:] in (
            cell[1:].lower(),
            cell[1:].upper(),
        )
        is_like = (
            shortest - (shortest < longest or len(seen) < 9) <= len(cell) <= longest + 1 and _classes(cell) <= classes
        )
        return is_like or (len(cell) >= 8 and not is_word and len(_classes(cell) - classes) < 2)

    @cached_property
    def _likeness(self) -> tuple[set[str], int, int, set[str], bool]:
        """The last says that its words recur so often that a new one is none of them."""
        seen, lengths = {cell.casefold() for cell in self.values}, list(map(len, self.values)) or [0]
        classes = _classes("".join(set("".join(self.values[:BODY_ROWS]))))
        return seen, min(lengths), max(lengths), classes, len(self.values) >= 6 * len(seen) and max(lengths) < 16


def _classes(text: str) -> set[str]:
    return {
        "0" if c.isdigit() else "A" if c.isupper() else "a" if c.isalpha() else " " if c == " " else "-" for c in text
    }


def parts_of(cell: str, parting: str) -> list[str]:
    return re.findall(f"[^{re.escape(parting)}]+", cell)


def are_one_vocabulary(rows: list[list[str]]) -> bool:
    """Whether each place has words that the others have, as in hands of cards and not in "Queen of Hearts"."""
    places = [set(place) for place in zip(*rows, strict=False)][:20] + [{row[-1] for row in rows}] * (len(rows[0]) > 20)
    seen, words = Counter(word for place in places for word in place), [word for row in rows for word in row]
    are_few = 2 * len(set(words)) > len(words) and max(map(len, words)) - min(map(len, words)) < 2
    are_shared = all(3 * sum(seen[word] > 1 for word in place) > len(place) for place in places)
    return min(map(len, places)) > 1 and (are_shared or are_few or len(places) == 1)
