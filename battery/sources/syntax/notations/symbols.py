"""Strings in which each character counts: bits, decimal digits, and bytes in hexadecimal or base64."""

import re
import statistics
import string
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from battery.data.interpreted import run_on_text
from battery.data.numbers import Numbers, numbered
from battery.data.options import ReadOptions
from battery.data.wording import quoted
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import Fields
from battery.sources.syntax.lines import BODY_ROWS
from battery.sources.syntax.notation import digit_string_base, most
from battery.sources.syntax.splitting import Tokens
from generators.compiled import kernel

BITS, DIGITS, HEX, TOSSES = "01", string.digits, "0123456789abcdef", "HT"
BASE64 = string.ascii_uppercase + string.ascii_lowercase + string.digits + "+/"
BASE32 = string.ascii_uppercase + "234567"
BASE32_HEX = string.digits + string.ascii_uppercase[:22]
URL_BASE64 = BASE64[:62] + "-_"
PADDING, BLANK, FOREIGN = 253, 254, 255
_SPELLINGS = {
    BITS: ("bits", "one string of digits, each bit a value", "a digit of base 2"),
    DIGITS: ("digits", "one string of digits, each decimal digit a value", "a digit of base 10"),
    HEX: ("hex", "one string of digits, each pair of hexadecimal digits a value", "a digit of base 16"),
    BASE64: ("base64", "base64, each byte a value", "a character of base64"),
    BASE32: ("base32", "base32, each byte a value", "a character of base32"),
    BASE32_HEX: ("base32", "base32hex, each byte a value", "a character of base32hex"),
    TOSSES: ("words", "one string of tosses, in which H is 0 and T is 1", "H or T"),
}
_BASE64_TEXT = re.compile(r"[\w+/-]+={0,2}(?:[\w+/-]+={0,2})*+", re.ASCII)


def claim(cells: list[str], options: ReadOptions) -> "Symbols | None":
    if not cells:
        return None
    length = statistics.median_high(map(len, cells))
    text = "".join(cells[-BODY_ROWS:])
    if options.notation is None and are_zeros_in_base64(cells):
        return Symbols(BASE64, min(length, 16), ends_at_breaks=len(set(map(len, cells[:-1]))) > 1)
    if options.notation in (None, "words") and length >= 20 and (letters := _letters(text)):
        return Symbols(letters)
    if base := digit_string_base([cell.replace(" ", "") if not cell.strip("01 ") else cell for cell in cells], options):
        return Symbols({2: BITS, 10: DIGITS, 16: HEX}[base], 8 if base == 16 else 1)
    if options.notation in (None, "words") and length > 1 and not "".join(cells).strip(TOSSES):
        return Symbols(TOSSES)
    for alphabet in (BASE32, BASE32_HEX) if options.notation is None and length >= 64 else ():
        if not text.rstrip("=").strip(alphabet) and len(set(text)) > 28:
            return Symbols(alphabet, 16)
    if options.notation in (None, "base64") and most([bool(_BASE64_TEXT.fullmatch(cell)) for cell in cells]):
        # Lines of one length were wrapped, and may part a byte; others are strings of their own.
        is_wrapped = len(set(map(len, cells[:-1]))) < 2
        if (
            options.notation
            or (length == 76 and is_wrapped and "AA" in text)
            or (length >= 16 and _looks_like_base64(text))
        ):
            return Symbols(BASE64, min(length, 16), ends_at_breaks=not is_wrapped)
    return None


def are_zeros_in_base64(cells: list[str]) -> bool:
    """Nearly all A, which is a hexadecimal digit too. A dead source gives zeros far more often than 0xAA."""
    some = cells[-BODY_ROWS:]
    text = "".join(some).replace("=", "")
    is_long = statistics.median_high(map(len, some)) >= 16
    return is_long and text.count("A") >= 0.9 * len(text) and all(map(_BASE64_TEXT.fullmatch, some))


def _letters(text: str) -> str:
    """The alphabet, if the text is a few letters as for a coin or DNA, or all those of one case."""
    seen = "".join(sorted(set(text)))
    if len(text) < 100 or not re.fullmatch(r"[a-z]{2,}|[A-Z]{2,}|\+-", seen):
        return ""
    if len(seen) > 20:
        return string.ascii_lowercase if seen.islower() else string.ascii_uppercase
    # Bytes that are mostly 0 or 255 are a few letters too, in base64 or hexadecimal.
    return seen if len(seen) <= 4 and (seen in ("ht", TOSSES) or min(map(text.count, seen)) > len(text) / 8) else ""


def _looks_like_base64(text: str) -> bool:
    """And not like words, nor like letters and digits alone, which would leave two of its characters unused."""
    has_both_cases = min(len(re.findall(letters, text)) for letters in ("[a-z]", "[A-Z]")) > len(text) / 10
    has_signs = any(all(sign in text for sign in signs) for signs in ("+/", "-_", "="))
    return has_both_cases and (has_signs or (len(text) < 400 and bool(re.search(r"\d", text))))


def spellings(alphabet: str) -> tuple[str, ...]:
    return {HEX: (HEX, HEX.upper()), BASE64: (BASE64, URL_BASE64)}.get(alphabet, (alphabet,))


def symbol_values(alphabet: str) -> np.ndarray:
    """The value of each byte as a character of the alphabet, or FOREIGN."""
    values = np.full(256, FOREIGN, np.uint8)
    for spelling in spellings(alphabet):
        values[list(spelling.encode())] = range(len(alphabet))
    return values


def packed_bits(alphabet: str) -> int:
    """How many bits a character adds to a byte; 0 if each is a value by itself."""
    return len(alphabet).bit_length() - 1 if len(alphabet) in (16, 32, 64) else 0


@dataclass(frozen=True)
class Symbols:
    alphabet: str
    shortest: int = 1  # anything shorter is a heading
    ends_at_breaks: bool = False

    @property
    def bounds(self) -> tuple[int, int]:
        return 0, 255 if packed_bits(self.alphabet) else len(self.alphabet) - 1

    def holds(self, cell: str) -> bool:
        known = symbol_values(self.alphabet)[list(re.sub(r"^0[xX]|[ =]", "", cell).encode())] != FOREIGN
        return len(cell) >= self.shortest and known.sum() >= max(0.8 * len(known), 1)

    def read(self, fields: Fields) -> Numbers:
        letters = "words", f"one string of the letters {quoted(self.alphabet)}, which stand for 0, 1 and so on", ""
        name, spelling, _ = _SPELLINGS.get(self.alphabet, letters)
        batches = numbered(self.values(fields, fields.filled_pieces(unbounded=True)))
        return fields.numbers(batches, spelling, {"notation": name}, bounds=self.bounds)

    def values(self, fields: Fields, pieces: Iterator[Tokens]) -> Iterator[np.ndarray]:
        table, bits = symbol_values(self.alphabet), packed_bits(self.alphabet)
        for byte in b" \t\x1a,;'" + b"=" * (bits > 4):
            if table[byte] == FOREIGN:
                table[byte] = PADDING if byte == ord("=") else BLANK
        held = np.zeros(2, np.int64)
        for tokens in pieces:
            data = np.frombuffer(tokens.text, np.uint8)
            out = np.empty(len(data) + 1, np.uint8)
            count, wrong = run_on_text(
                _decode, data, tokens.starts, tokens.ends, table, bits or 8, self.ends_at_breaks, held, out
            )
            if wrong >= 0:
                index = int(((tokens.starts <= wrong) & (wrong < tokens.ends)).argmax())
                near = decoded(tokens.text[max(tokens.starts[index], wrong - 20) : min(tokens.ends[index], wrong + 20)])
                kind = _SPELLINGS[self.alphabet][2] if self.alphabet in _SPELLINGS else f"in {quoted(self.alphabet)}"
                character = quoted(tokens.text[wrong : wrong + 4].decode(errors="replace")[0])
                fields.refuse_line(int(tokens.lines[index]), f"{character} in {quoted(near)} is not {kind}.")
            yield out[:count]
        if held[1] and bits == 4:
            fields.channel.notes.append("The last hexadecimal digit makes no whole byte and was not tested.")


@kernel
def _decode(
    data: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    table: np.ndarray,
    bits: int,
    ends_at_breaks: bool,
    held: np.ndarray,
    out: np.ndarray,
) -> tuple[int, int]:
    """How many bytes it wrote, and where a foreign character is, or -1. `held` is the bits left over, and how many."""
    word, filled, count = held[0], held[1], 0
    for token in range(len(starts)):
        at, end = np.int64(starts[token]), np.int64(ends[token])
        if bits == 4 and end - at > 2 and data[at] == 48 and data[at + 1] | 32 == 120:  # 0x
            at += 2
        for place in range(at, end):
            value = table[data[np.uintp(place)]]
            if value < PADDING:
                word, filled = (word & 255) << bits | value, filled + bits
                whole = filled >> 3
                filled &= 7
                out[np.uintp(count)] = word >> filled & 255
                count += whole
            elif value == PADDING:
                filled = 0
            elif value == FOREIGN:
                return count, place
        if ends_at_breaks:
            filled = 0
    held[0], held[1] = word & 255, filled
    return count, -1
