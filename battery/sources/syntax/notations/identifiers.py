"""Tokens of one form, such as UUIDs, session keys and one-time codes. The places that vary are tested."""

import itertools
import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from battery.data.options import ReadOptions
from battery.data.texts import Texts
from battery.fit.strings.form import Form, form_of
from battery.sources.syntax.fields import Fields
from battery.sources.syntax.lines import BODY_ROWS
from battery.sources.syntax.notation import base_of, digit_string_base, most
from battery.sources.syntax.notations import symbols as run_on
from battery.sources.syntax.notations.symbols import (
    BASE32,
    BASE32_HEX,
    BASE64,
    BITS,
    FOREIGN,
    HEX,
    Symbols,
)
from battery.sources.syntax.tokens import LONGEST_TOKEN

_WRAPPED_AT = {(BASE64, 76), (BASE32, 76), (BASE32_HEX, 76), (HEX, 60)}  # by base64, base32 and xxd -p
_WITH_UNIT = re.compile(r"[\d.]+[^\d]{1,3}")
_DATE_OR_TIME = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}(T.*)?|\d\d?:\d\d(:\d\d([.,]\d+)?)?")


def claim(cells: list[str], options: ReadOptions) -> "Identifiers | Beginnings | None":
    if options.notation in ("text", "octal", "words") or not _may_be_tokens(cells, options):
        return None
    if options.notation == "digits" and (options.range or options.bits):  # the digits are then not all ten
        return None
    strings = run_on.claim(cells, options) if options.notation != "tokens" else None
    if strings and ((strings.alphabet, len(cells[-2])) in _WRAPPED_AT or run_on.are_zeros_in_base64(cells)):
        return None
    form = form_of(cells, options.notation)
    if options.notation == "tokens" and _are_uneven(cells) and not (form and form.is_padded):
        return _beginnings(cells)
    if form is None or options.notation == "tokens":
        return Identifiers(form) if form else None
    is_last_short = len(cells[-1]) < form.length and not form.is_padded
    if strings and is_last_short and (form.is_plain or len(cells[-1]) < form.length - 1):  # the end of one string
        return None
    return Identifiers(form) if form.bits >= 12 or digit_string_base(cells, options) else None


def _are_uneven(cells: list[str]) -> bool:
    """By more than a slip, a heading or a last token that was cut short."""
    lengths = Counter(map(len, cells[1:-1]))
    return lengths.total() - max(lengths.values(), default=0) > 1


def _beginnings(cells: list[str]) -> "Beginnings | None":
    """A token's end is left out: it may be padding, a suffix, or a character that whole bytes do not fill."""
    bare = [cell.rstrip("=") for cell in cells[1:-1]]
    from_end = zip(*map(reversed, bare), strict=False)
    ending = 1 + len(list(itertools.takewhile(lambda place: len(set(place)) == 1, from_end)))
    length = sorted(map(len, bare))[len(bare) // 20] - ending
    starts = [cell[:length] for cell in bare if len(cell) >= length + ending]
    form = form_of(starts, "tokens") if length > 2 else None
    return Beginnings(Identifiers(form), length + ending) if form else None


def _may_be_tokens(cells: list[str], options: ReadOptions) -> bool:
    some = cells[-BODY_ROWS:]
    if len(cells) < 2 or len(cells[0]) > LONGEST_TOKEN:
        return False
    if options.notation != "tokens" and not most([" " not in cell for cell in some]):
        return False
    if options.notation in ("tokens", "base64") or digit_string_base(some, options):
        return True
    if base := base_of(some, options):  # numbers, unless they are integers of more than 64 bits
        digits = [cell.removeprefix("0x") for cell in some]
        is_whole = all(re.fullmatch(r"[0-9a-fA-F]{1,99}" if base == 16 else r"[0-9]{1,99}", each) for each in digits)
        return is_whole and base > 8 and most([int(each, base) >= 2**64 for each in digits], 0.5)
    if len(set(map(len, some))) > 1 and most([bool(_WITH_UNIT.fullmatch(cell)) for cell in some]):
        return False
    is_varied = 2 * len(set(some)) > len(some) or len(some[-1]) >= 16
    is_prose = most([bool(re.fullmatch(r"[A-Z]?[a-z]+", cell)) for cell in some]) and len(some) < 20
    return is_varied and not is_prose and not most([bool(_DATE_OR_TIME.fullmatch(cell)) for cell in some], 0.5)


@dataclass(frozen=True)
class Identifiers:
    form: Form

    def holds(self, cell: str) -> bool:
        """A token with a slip in it is to be refused, and not taken for a heading."""
        token = self.form.padded(cell.encode())
        if len(token) != self.form.length:
            return len(cell) >= 16 and Symbols(self.form.alphabet).holds(cell) and not cell.replace("_", "").isalpha()
        wrong = int((self.form.table[np.arange(len(token)), list(token)] == FOREIGN).sum())
        return wrong <= len(token) // 12 and not re.fullmatch(r"(?i)tokens?|codes?|secret|password|value", cell)

    def read(self, fields: Fields) -> Texts:
        return fields.texts(
            (lambda: Symbols(self.form.alphabet).read(fields))
            if self.form.is_plain and self.form.alphabet in (BITS, HEX, BASE64)
            else None
        )


@dataclass(frozen=True)
class Beginnings:
    """Tokens of varying length, of which the places that nearly all have are tested."""

    whole: Identifiers
    shortest: int

    def holds(self, cell: str) -> bool:
        is_heading = re.fullmatch(r"(?i)[a-z_ ]*(token|code|secret|password|value|session|key)[a-z_ ]*", cell)
        return not is_heading and self.whole.holds(cell[: self.whole.form.length])

    def read(self, fields: Fields) -> Texts:
        return fields.texts()
