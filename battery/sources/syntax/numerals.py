"""A number to a field: decimal, hexadecimal, octal or binary."""

import re
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, NoReturn

import numpy as np

from battery.data.numbers import Batch
from battery.data.options import ReadOptions
from battery.data.texts import Cells
from battery.data.wording import quoted
from battery.errors import InputError
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import Field
from battery.sources.syntax.lines import BODY_ROWS
from battery.sources.syntax.notation import notation_of
from battery.sources.syntax.parsing import FLOAT, NEGATIVE, UNPARSED, UNSIGNED, parse_plain
from battery.sources.syntax.records import Records
from battery.sources.syntax.tokens import COMMA, HEX, LONGEST_TOKEN, MISSING, POINT, cleaned
from reports.summary.numbers import counted

PIECES_AHEAD = 2
HIGHEST_POCKET = 36  # of a roulette wheel
_POCKETS = [*map(str, range(HIGHEST_POCKET + 1)), "00", "000"]
_Parsed = tuple[np.ndarray, np.ndarray]  # values and their lines
_PRINTED_AROUND = re.compile(r"```|(dtype|shape|device)=.*|(numpy\.|np\.|torch\.)?(u?int|float)\d+")
_BASE_NAMES = {16: "hexadecimal", 10: "decimal", 8: "octal", 2: "binary"}
_OCTAL_WORD = re.compile(r"[0-3][0-7]{2}|[01][0-7]{5}|[0-3][0-7]{10}|[01][0-7]{21}")


def _are_octal_words(cells: list[str]) -> bool:
    """As od prints them: padded to the width of a word, and with too many digits to lack 8 and 9 by chance."""
    words = [cell for cell in cells if cell != "*"]
    is_padded = len(set(map(len, words))) == 1 and any(word.startswith("0") for word in words)
    return is_padded and all(map(_OCTAL_WORD.fullmatch, words)) and sum(map(len, set(words))) >= 200


def _are_codes(cells: list[str]) -> bool:
    is_padded = len(set(map(len, cells))) == 1 and any(cell.startswith("0") for cell in cells)
    return is_padded and len(cells[0]) >= 4 and all(map(str.isdigit, cells))


def _has_double_zero(cells: list[str]) -> bool:
    """And no other number is padded with a zero."""
    return "00" in cells and set(cells) <= set(_POCKETS) and any(len(cell) == 1 for cell in cells)


class Numerals:
    def __init__(self, records: Records, field: Field, base: int, options: ReadOptions) -> None:
        self._records, self._cells = records, field.values[:4000]
        base = 8 if not options.notation and not records.base and _are_octal_words(self._cells) else base
        cells = self._cells[: 10 * BODY_ROWS] if not records.base else []
        self.notation = notation_of(records.name, cells, base, records.delimiter, options)
        self.spelling = f"{_BASE_NAMES[base]} {'numbers' if base == 10 else 'integers'}"
        self.spelling = "numbers with decimal commas" if self.notation == COMMA else self.spelling
        self.info: dict[str, Any] = {"decimal": "comma" if self.notation == COMMA else "point"}
        if base != 10:
            self.info = {"base": base, **({"notation": "hex"} if base == 16 else {})}
        self._pockets, self.notes = base == 10 and _has_double_zero(self._cells), []
        if self._pockets:
            triple = " and 000 as 38" if "000" in self._cells else ""
            self.notes.append(f"Both 0 and 00 occur, as in American roulette: 00 was counted as 37{triple}.")
        if base == 10 and not options.format and field.row < 2 and _are_codes(self._cells):
            self.notes.append("If these are codes, pass --format tokens to have each of their places tested too.")

    def batches(self, pieces: Iterator[Cells]) -> Iterator[Batch]:
        records, count = self._records, 0
        for values, lines in _overlapped(self._parse, pieces):
            yield Batch(values, count, lines if records.counting == "line" else None)
            count += len(values)
        if records.promised not in (None, count) and not records.channel.cut:
            follow = f"{counted(count, 'value')} follow"
            records.channel.notes.append(f"The header gives a count of {records.promised:,}, but {follow}.")

    def _parse(self, tokens: Cells) -> _Parsed:
        kinds, words = parse_plain(tokens, self.notation)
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
            self._records.refuse(
                lines[huge][0], f"{words[huge][0]} and the negative values do not fit one 64-bit type."
            )
        return words, lines

    def _parse_unusual(self, tokens: Cells, index: int, kinds: np.ndarray, words: np.ndarray) -> None:
        text, line = decoded(tokens[index]), int(tokens.lines[index])
        value = self.notation.parse(text)
        if isinstance(value, float):
            kinds[index], words.view(np.float64)[index] = FLOAT, value
        elif value is not None:
            if not -(2**63) <= value < 2**64:
                self._records.refuse(
                    line, f"{quoted(text)} is wider than 64 bits. Split such values, or print them in hex or as tokens."
                )
            kinds[index], words[index] = NEGATIVE if value < 0 else UNSIGNED, value % 2**64
        elif cleaned(text) and not _PRINTED_AROUND.fullmatch(text):
            self._refuse(line, text)

    def _refuse(self, line: int, text: str) -> NoReturn:
        records, base = self._records, self.notation.base
        if len(text) > LONGEST_TOKEN:
            records.refuse(line, f"the token {quoted(text)} is longer than {LONGEST_TOKEN:,} bytes.")
        if cleaned(text) in ("...", "…"):
            records.refuse(line, "'...' stands for values left out in printing. Save them all, as numpy.savetxt does.")
        if text == "*":
            records.refuse(line, "'*' stands for lines that od or hexdump left out. Run it again with -v.")
        for other, flag in ((POINT, "--decimal point"), (COMMA, "--decimal comma"), (HEX, "--format hex")):
            fits = (other.parse(cell) is not None for cell in (text, *self._cells[: 2 * BODY_ROWS]))
            if base == 10 and other.parse(text) is not None and (other != HEX or all(fits)):
                records.refuse(
                    line,
                    f"{quoted(text)} is not a number written like the others. Mend it or, if all are so, pass {flag}.",
                )
        if text.isalnum() and len(set(self._cells)) <= 64 < len(self._cells) and self._cells.count(text) > 2:
            records.refuse(
                line, f"{quoted(text)} is not a number. If it is a face like the others, pass --format words."
            )
        if MISSING.fullmatch(cleaned(text)):
            records.refuse(line, f"{quoted(text)} marks a missing value. Fill it in or delete it.")
        kind = "not a" if base == 10 else f"no {_BASE_NAMES[base]}"
        records.refuse(line, f"{quoted(text)} is {kind} number.", may_be_status=True)


def _overlapped(parse: Callable[[Cells], _Parsed], pieces: Iterator[Cells]) -> Iterator[_Parsed]:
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
