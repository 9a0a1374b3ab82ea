"""A number to a field: decimal, hexadecimal, octal or binary."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from battery.data.numbers import Batch, Numbers
from battery.data.options import ReadOptions
from battery.data.wording import quoted
from battery.errors import InputError
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import Fields
from battery.sources.syntax.lines import BODY_ROWS
from battery.sources.syntax.notation import base_of, notation_of
from battery.sources.syntax.parsing import FLOAT, NEGATIVE, UNPARSED, UNSIGNED, parse_plain
from battery.sources.syntax.splitting import Tokens
from battery.sources.syntax.tokens import COMMA, HEX, LONGEST_TOKEN, POINT, Notation, cleaned, is_decimal
from reports.summary.numbers import counted

PIECES_AHEAD = 2
HIGHEST_POCKET = 36  # of a roulette wheel
_POCKETS = [*map(str, range(HIGHEST_POCKET + 1)), "00", "000"]
_Parsed = tuple[np.ndarray, np.ndarray]  # values and their lines
_PRINTED_AROUND = re.compile(r"```|(dtype|shape|device)=.*|(numpy\.|np\.|torch\.)?(u?int|float)\d+")
_BASE_NAMES = {16: "hexadecimal", 10: "decimal", 8: "octal", 2: "binary"}
_OCTAL_WORD = re.compile(r"[0-3][0-7]{2}|[01][0-7]{5}|[0-3][0-7]{10}|[01][0-7]{21}")


def claim(cells: list[str], options: ReadOptions) -> "Numerals | None":
    if options.notation not in (None, "text", "hex", "octal"):
        return None
    if options.notation is None and _are_octal_words(cells):
        return Numerals(options, 8)
    base = base_of(cells[-10 * BODY_ROWS :], options)
    return Numerals(options, base) if base else None


def _are_octal_words(cells: list[str]) -> bool:
    """As od prints them: padded to the width of a word, and with too many digits to lack 8 and 9 by chance."""
    words = [cell for cell in cells if cell != "*"]
    is_padded = len(set(map(len, words))) == 1 and any(word.startswith("0") for word in words)
    return is_padded and all(map(_OCTAL_WORD.fullmatch, words)) and sum(map(len, set(words))) >= 200


@dataclass(frozen=True)
class Numerals:
    options: ReadOptions
    base: int

    def holds(self, cell: str) -> bool:
        return HEX.parse(cell) is not None if self.base == 16 else is_decimal(cell)

    def read(self, fields: Fields) -> Numbers:
        cells = fields.cells[: 2 * BODY_ROWS] if fields.columns else fields.cells[-10 * BODY_ROWS :]
        notation = notation_of(fields.channel.name, cells, self.base, fields.delimiter, self.options)
        spelling = f"{_BASE_NAMES[self.base]} {'numbers' if self.base == 10 else 'integers'}"
        info: dict[str, Any] = {"decimal": "comma" if notation == COMMA else "point"}
        if self.base != 10:
            info = {"base": self.base, **({"notation": "hex"} if self.base == 16 else {})}
        pockets = False
        if self.base == 10 and _has_double_zero(fields.cells):
            triple = " and 000 as 38" if "000" in fields.cells else ""
            pockets = True
            fields.notes.append(f"Both 0 and 00 occur, as in American roulette: 00 was counted as 37{triple}.")
        if self.base == 10 and not self.options.format and fields.row < 2 and _are_codes(cells):
            fields.notes.append("If these are codes, pass --format tokens to have each of their places tested too.")
        batches = iter(_Reader(fields, notation, pockets))
        spelling = "numbers with decimal commas" if notation == COMMA else spelling
        return fields.numbers(batches, spelling, info, printed=True, row=fields.row)


def _are_codes(cells: list[str]) -> bool:
    is_padded = len(set(map(len, cells))) == 1 and any(cell.startswith("0") for cell in cells)
    return is_padded and len(cells[0]) >= 4 and all(map(str.isdigit, cells))


def _has_double_zero(cells: list[str]) -> bool:
    """And no other number is padded with a zero."""
    return "00" in cells and set(cells) <= set(_POCKETS) and any(len(cell) == 1 for cell in cells)


class _Reader:
    def __init__(self, fields: Fields, notation: Notation, pockets: bool) -> None:
        self._fields = fields
        self._notation = notation
        self._pockets = pockets

    def __iter__(self) -> Iterator[Batch]:
        fields, count = self._fields, 0
        for values, lines in _overlapped(self._parse, fields.pieces()):
            yield Batch(values, count, lines)
            count += len(values)
        if fields.promised not in (None, count) and not fields.channel.cut:
            follow = f"{counted(count, 'value')} follow"
            fields.channel.notes.append(f"The header gives a count of {fields.promised:,}, but {follow}.")

    def _parse(self, tokens: Tokens) -> _Parsed:
        kinds, words = parse_plain(tokens, self._notation)
        if kinds.max(initial=0) == UNPARSED:
            for index in np.flatnonzero(kinds == UNPARSED).tolist():
                self._parse_unusual(tokens, index, kinds, words)
            kept = kinds != UNPARSED
            kinds, words, tokens = kinds[kept], words[kept], tokens.picked(kept)
        if self._pockets:
            for index in np.flatnonzero((words == 0) & (tokens.ends - tokens.starts > 1)).tolist():
                if (pocket := cleaned(decoded(tokens[index]))) in _POCKETS:
                    words[index] = _POCKETS.index(pocket)
        lines = tokens.lines
        self._fields.check_for_holes(lines)

        widest = kinds.max(initial=0)
        if widest == FLOAT:
            floats = words.view(np.float64)
            for kind, dtype in ((UNSIGNED, np.uint64), (NEGATIVE, np.int64)) if kinds.min() < FLOAT else ():
                whole = np.flatnonzero(kinds == kind)
                floats[whole] = words[whole].view(dtype)
            return floats, lines
        if words.max(initial=0) < 2**63 or not (huge := (words >= 2**63) & (kinds == UNSIGNED)).any():
            return words.view(np.int64), lines
        if widest == NEGATIVE:
            self._fields.refuse(lines[huge][0], f"{words[huge][0]} and the negative values do not fit one 64-bit type.")
        return words, lines

    def _parse_unusual(self, tokens: Tokens, index: int, kinds: np.ndarray, words: np.ndarray) -> None:
        text, line = decoded(tokens[index]), int(tokens.lines[index])
        value = self._notation.parse(text)
        if isinstance(value, float):
            kinds[index], words.view(np.float64)[index] = FLOAT, value
        elif value is not None:
            if not -(2**63) <= value < 2**64:
                self._fields.refuse(
                    line, f"{quoted(text)} is wider than 64 bits. Split such values, or print them in hex or as tokens."
                )
            kinds[index], words[index] = NEGATIVE if value < 0 else UNSIGNED, value % 2**64
        elif not text:
            self._fields.meet_blank(line)
        elif cleaned(text) and not _PRINTED_AROUND.fullmatch(text):
            self._refuse(line, text)

    def _refuse(self, line: int, text: str) -> NoReturn:
        fields, base = self._fields, self._notation.base
        if len(text) > LONGEST_TOKEN:
            fields.refuse(line, f"the token {quoted(text)} is longer than {LONGEST_TOKEN:,} bytes.")
        if cleaned(text) in ("...", "…"):
            fields.refuse(line, "'...' stands for values left out in printing. Save them all, as numpy.savetxt does.")
        if text == "*":
            fields.refuse(line, "'*' stands for lines that od or hexdump left out. Run it again with -v.")
        for other, flag in ((POINT, "--decimal point"), (COMMA, "--decimal comma"), (HEX, "--format hex")):
            fits = (other.parse(cell) is not None for cell in (text, *fields.cells[: 2 * BODY_ROWS]))
            if base == 10 and other.parse(text) is not None and (other != HEX or all(fits)):
                fields.refuse(
                    line,
                    f"{quoted(text)} is not a number written like the others. Mend it or, if all are so, pass {flag}.",
                )
        if text.isalnum() and len(set(fields.cells)) <= 64 < len(fields.cells) and fields.cells.count(text) > 2:
            fields.refuse(
                line, f"{quoted(text)} is not a number. If it is a face like the others, pass --format words."
            )
        fields.refuse_cell(line, text, "is not a number." if base == 10 else f"is no {_BASE_NAMES[base]} number.")


def _overlapped(parse: Callable[[Tokens], _Parsed], pieces: Iterator[Tokens]) -> Iterator[_Parsed]:
    """Parse each piece on a second thread while the next is read and cut. Errors come in the order of the text."""
    with ThreadPoolExecutor(1) as worker:
        pending: deque[Future[_Parsed]] = deque()
        try:
            for tokens in pieces:
                pending.append(worker.submit(parse, tokens))
                if len(pending) > PIECES_AHEAD:
                    parsed = pending.popleft()
                    if parsed.exception():
                        pending.clear()
                    yield parsed.result()
        except InputError:
            yield from (parsed.result() for parsed in pending)
            raise
        yield from (parsed.result() for parsed in pending)
