"""Strings in which each character counts: bits, decimal digits, and bytes in hexadecimal or base64."""

import re
import statistics
import string
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from battery.data.alphabets import BASE32, BASE32_HEX, BASE64, BITS, DIGITS, FOREIGN, HEX, packed_bits, symbol_values
from battery.data.interpreted import run_on_text
from battery.data.majority import most
from battery.data.options import ReadOptions
from battery.data.texts import Cells
from battery.data.wording import quoted
from battery.remarks import Note, Topic
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.lines import BODY_ROWS
from battery.sources.syntax.notation import digit_string_base
from generators.compiled import kernel

if TYPE_CHECKING:
    from battery.sources.syntax.records import Records

TOSSES = "HT"
PADDING, BLANK = 253, 254
_WRAPPED_AT = {(BASE64, 76), (BASE32, 76), (BASE32_HEX, 76), (HEX, 60)}  # by base64, base32 and xxd -p
_SPELLINGS = {
    BITS: ("bits", "one string of digits, each bit a value", "a digit of base 2"),
    DIGITS: ("digits", "one string of digits, each decimal digit a value", "a digit of base 10"),
    HEX: ("hex", "one string of digits, each pair of hexadecimal digits a value", "a digit of base 16"),
    BASE64: ("base64", "base64, each byte a value", "a character of base64"),
    BASE32: ("base32", "base32, each byte a value", "a character of base32"),
    BASE32_HEX: ("base32", "base32hex, each byte a value", "a character of base32hex"),
    TOSSES: ("words", "one string of tosses, each a value: H is 0 and T is 1", "H or T"),
}
_BASE64_TEXT = re.compile(r"[\w+/-]+={0,2}(?:[\w+/-]+={0,2})*+", re.ASCII)


def claim(cells: list[str], options: ReadOptions) -> "Symbols | None":
    if not cells:
        return None
    length = statistics.median_high(map(len, cells))
    text = "".join(cells[-BODY_ROWS:])
    if options.notation is None and are_zeros_in_base64(cells):
        return Symbols(BASE64, ends_at_breaks=len(set(map(len, cells[:-1]))) > 1)
    if options.notation in (None, "words") and length >= 20 and (letters := _letters(text)):
        return Symbols(letters)
    if base := digit_string_base([cell.replace(" ", "") if not cell.strip("01 ") else cell for cell in cells], options):
        return Symbols({2: BITS, 10: DIGITS, 16: HEX}[base])
    if options.notation in (None, "words") and length > 1 and not "".join(cells).strip(TOSSES):
        return Symbols(TOSSES)
    for alphabet in (BASE32, BASE32_HEX) if options.notation is None and length >= 64 else ():
        if not text.rstrip("=").strip(alphabet) and len(set(text)) > 28:
            return Symbols(alphabet)
    if options.notation in (None, "base64") and most([bool(_BASE64_TEXT.fullmatch(cell)) for cell in cells]):
        # Lines of one length were wrapped, and may part a byte; others are strings of their own.
        is_wrapped = len(set(map(len, cells[:-1]))) < 2
        if (
            options.notation
            or (length == 76 and is_wrapped and "AA" in text)
            or (length >= 16 and _looks_like_base64(text))
        ):
            return Symbols(BASE64, ends_at_breaks=not is_wrapped)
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


def are_written_so(cells: list[str], options: ReadOptions) -> bool:
    """In the alphabet that --format names."""
    found, some = claim(cells, options), cells[-BODY_ROWS:]
    known = symbol_values(found.alphabet if found else "")
    return most([FOREIGN not in known[list(re.sub(r"[ =]", "", cell).encode())] for cell in some])


@dataclass(frozen=True)
class Symbols:
    alphabet: str
    ends_at_breaks: bool = False

    @property
    def bounds(self) -> tuple[int, int]:
        return 0, 255 if packed_bits(self.alphabet) else len(self.alphabet) - 1

    @property
    def wording(self) -> tuple[str, str, str]:
        """The name of the notation, how it is read, and what each character is."""
        letters = quoted(self.alphabet)
        other = "words", f"one string of the letters {letters}, each a value from 0 up", f"in {letters}"
        return _SPELLINGS.get(self.alphabet, other)

    def is_wrapped_at(self, length: int) -> bool:
        return (self.alphabet, length) in _WRAPPED_AT

    def values(self, records: "Records", pieces: Iterator[Cells]) -> Iterator[np.ndarray]:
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
                character = quoted(tokens.text[wrong : wrong + 4].decode(errors="replace")[0])
                records.refuse(tokens.lines[index], f"{character} in {quoted(near)} is not {self.wording[2]}.", True)
            yield out[:count]
        if held[1] and bits == 4:
            records.channel.notes.append(
                Note("The last hexadecimal digit makes no whole byte and was not tested.", Topic.LEFT_OUT)
            )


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
