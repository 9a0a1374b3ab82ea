"""Works out the form of tokens from the first ones: their alphabet, and which places are fixed.

A place gets a narrower alphabet only where a standard or the encoding explains it. Otherwise a stuck bit would be
taken for a part of the form.
"""

import functools
import math
import re
import statistics
from collections import Counter
from dataclasses import dataclass
from string import ascii_lowercase, ascii_uppercase, punctuation

import numpy as np

from battery.data.wording import quoted
from battery.sources.syntax.fields import usual_length
from battery.sources.syntax.notation import most
from battery.sources.syntax.notations.symbols import (
    BASE32,
    BASE64,
    BITS,
    DIGITS,
    FOREIGN,
    HEX,
    spellings,
    symbol_values,
)

CROCKFORD = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
BASE62 = DIGITS + ascii_uppercase + ascii_lowercase
_ALPHABETS = {  # from the smallest up
    BITS: "binary",
    DIGITS: "decimal digits",
    HEX: "hexadecimal",
    ascii_lowercase: "small letters",
    ascii_uppercase: "capital letters",
    BASE32: "base32",
    BASE32.lower(): "base32",
    CROCKFORD: "Crockford's base32",
    DIGITS + ascii_lowercase: "digits and small letters",
    DIGITS + ascii_uppercase: "digits and capital letters",
    ascii_uppercase + ascii_lowercase: "letters",
    BASE62: "letters and digits",
    BASE64: "base64",
    BASE62 + punctuation: "printable ASCII",
}
_DECLARED = {"bits": BITS, "digits": DIGITS, "hex": HEX, "base64": BASE64}
_OFTEN_LEFT_OUT = frozenset("0Oo1IiLlUu" + punctuation)  # as easily misread, or awkward to pass on
UUID = re.compile(
    r"(?<![0-9a-f])[0-9a-f]{8}(-?)[0-9a-f]{4}\1([1-8])[0-9a-f]{3}\1([89ab])[0-9a-f]{3}\1[0-9a-f]{12}(?![0-9a-f])"
)
BEYOND_CHANCE = math.log(1e6)


@dataclass(frozen=True)
class Form:
    alphabet: str
    places: tuple[str, ...]  # what may stand at each: one character if it is fixed, and none if it is not tested
    name: str = ""
    untested: str = ""  # why some places are not
    is_padded: bool = False  # whether tokens were printed as numbers, without their leading zeros

    @property
    def length(self) -> int:
        return len(self.places)

    @functools.cached_property
    def varying(self) -> list[int]:
        return [place for place, allowed in enumerate(self.places) if len(allowed) > 1]

    @property
    def fixed(self) -> list[int]:
        return [place for place, allowed in enumerate(self.places) if len(allowed) == 1]

    @property
    def bits(self) -> float:
        return sum(math.log2(len(self.places[place])) for place in self.varying)

    @property
    def commonest(self) -> str:
        """The alphabet that most places have."""
        return statistics.mode(self.places[place] for place in self.varying)

    @property
    def is_plain(self) -> bool:
        return set(self.places) == {self.alphabet} and not self.is_padded

    @functools.cached_property
    def table(self) -> np.ndarray:
        """For each place, the value of each byte."""
        table = np.array([symbol_values(allowed) if allowed else np.zeros(256, np.uint8) for allowed in self.places])
        for place, allowed in enumerate(self.places):
            if len(allowed) == 1 and allowed in self.alphabet:  # such as the top of a counter, which may yet change
                table[place] = np.where(symbol_values(self.alphabet) == FOREIGN, FOREIGN, table[place] == FOREIGN)
            if self.alphabet == HEX and allowed != HEX and allowed:
                table[place, list(allowed.upper().encode())] = range(len(allowed))
            if self.alphabet == BASE64 and len(allowed) > 1:
                table[place, list(b"-_")] = table[place, list(b"+/")]
        return table

    def padded(self, token: bytes) -> bytes:
        if not self.is_padded or not self.length - 8 <= len(token) < self.length:
            return token
        start = 2 * token.startswith(b"0x")
        return token[:start] + token[start:].rjust(self.length - start, self.alphabet[0].encode())


def alphabet_name(alphabet: str) -> str:
    return _ALPHABETS.get(alphabet, f"the {len(alphabet)} characters {quoted(alphabet)}")


def form_of(cells: list[str], notation: str | None) -> Form | None:
    """Under a `notation` that names an alphabet, such as hex, none of its characters is taken to be fixed."""
    cells = [cell for cell in cells if cell.isascii() and cell.isprintable()]
    tokens, is_padded = _of_one_length(cells, _DECLARED.get(notation or ""))
    if len(tokens) < 2:
        return None
    # From here on, the kinds of prefix are one, so that their letters stay out of the alphabet.
    prefix = _varied_prefix(tokens)
    tokens = ["_" * prefix + token[prefix:] for token in tokens]
    if all(re.fullmatch(r"[^g-zG-Z]*", token.removeprefix("0x")) for token in tokens):
        lowered = [token.lower() for token in tokens]
        tokens = lowered if re.search(r"\d", "".join(tokens)) or notation == "hex" else tokens
    columns = [Counter(column) for column in zip(*tokens, strict=True)]
    alphabet = _DECLARED.get(notation or "") or _alphabet(columns, tokens[0].endswith("="))
    distinct = len(set(tokens))
    is_telling = notation == "tokens" or (notation is None and not tokens[0].isdigit())
    may_fix = is_telling and (distinct - 1) * math.log(len(alphabet)) > BEYOND_CHANCE + math.log(len(columns))
    known = set("".join(spellings(alphabet)))
    is_prefixed = tokens[0].startswith("0x") and len(columns[1]) == 1
    places = [
        min(seen) if len(seen) == 1 and (may_fix or min(seen) not in known or (is_prefixed and place < 2)) else alphabet
        for place, seen in enumerate(columns)
    ]
    if len(alphabet) < 2 or alphabet not in places:
        return None
    name, untested = _apply_standards(places, tokens, columns, alphabet)
    if prefix:
        places[:prefix], untested = [""] * prefix, "they name the kind of token"
    form = Form(alphabet, tuple(places), name, untested, is_padded)
    some = np.array([list(token.encode()) for token in tokens[-200:]])
    fitting = (form.table[np.arange(form.length), some] != FOREIGN).all(axis=1)
    return form if form.varying and fitting.mean() >= 0.9 else None


def _varied_prefix(tokens: list[str]) -> int:
    """The length of a prefix that is one of a few words, as in sk_test_ and pk_live_."""
    prefixes = {found[0] if (found := re.match(r"([A-Za-z]{2,8}[-_.:]){1,3}", token)) else "" for token in tokens}
    lengths = set(map(len, prefixes))
    return lengths.pop() if 1 < len(prefixes) <= min(8, len(tokens) / 5) and len(lengths) == 1 else 0


def _of_one_length(cells: list[str], declared: str | None) -> tuple[list[str], bool]:
    """Numbers that were printed without their leading zeros get them back."""
    digits = [cell.removeprefix("0x") for cell in cells]
    lengths = Counter(map(len, cells))
    longest = max(lengths, default=0)
    zero = "1" if not re.search("[0OIl]", "".join(digits)) and re.search("[g-z]", "".join(digits)) else "0"  # base58
    is_ragged = (
        len(set(map(len, cells[:-1]))) > 1 and longest - 6 <= min(lengths) and lengths[longest] > len(cells) / 10
    )
    lacks_zeros = sum(each.startswith(zero) for each in digits) <= len(cells) / 150 and all(map(str.isalnum, digits))
    # Two leading zeros are rare, and a number has digits.
    are_numbers = most([len(cell) >= longest - 1 for cell in cells], 0.8) and not all(map(str.isalpha, digits))
    if is_ragged and lacks_zeros and are_numbers and len(cells) >= 20 and declared in (None, HEX) and min(lengths) > 1:
        prefix = "0x" if cells[0].startswith("0x") else ""
        return [prefix + each.rjust(longest - len(prefix), zero) for each in digits], True
    length = usual_length(map(len, cells))
    return [cell for cell in cells if len(cell) == length], False


def _alphabet(columns: list[Counter[str]], has_padding: bool) -> str:
    varied = [column for column in columns if len(column) > 1]
    counts = sum(varied or [Counter(filter(str.isalnum, column)) for column in columns], Counter())
    # A character that is far rarer than the rest is a slip, and is refused where it stands.
    seen = {character for character, count in counts.items() if count > 2 or counts.total() < 100 * len(counts)}
    fitting = [each for each in _ALPHABETS if seen <= set("".join(spellings(each)))]
    if has_padding:
        fitting = [each for each in fitting if each in (BASE32, BASE32.lower(), BASE64)] or fitting
    if not fitting or (fitting[0] == BASE64 and seen & set("+/") and seen & set("-_")):
        return "".join(sorted(seen))
    known = fitting[0]
    missing = len(known) - len(seen)
    if missing <= 0 or not varied or not seen:
        return known
    log_chance = math.log(math.comb(len(known), missing)) + counts.total() * math.log(len(seen) / len(known))
    if log_chance > math.log(0.01):
        return known
    # One or two missing characters are a fault in the source, such as an index that stops short.
    is_by_design = missing > 2 or (known not in (DIGITS, HEX) and set(known) - seen <= _OFTEN_LEFT_OUT)
    return "".join(sorted(seen)) if is_by_design and not has_padding else known


def _apply_standards(
    places: list[str], tokens: list[str], columns: list[Counter[str]], alphabet: str
) -> tuple[str, str]:
    """Narrows `places`. Gives the name of the tokens, and why some places are not tested."""
    varying = [place for place, allowed in enumerate(places) if allowed == alphabet]
    uuids = [UUID.search(token.lower()) for token in tokens] if alphabet == HEX else [None]
    uuid = uuids[len(uuids) // 2] or uuids[0]
    if (
        uuid
        and most([each is not None and each[2] == uuid[2] for each in uuids], 0.98)
        and (uuid[1] or len(tokens) > 4)
    ):
        places[uuid.start(2)], places[uuid.start(3)] = uuid[2], "89ab"
        for place in range(uuid.start(), uuid.start(2)) if uuid[2] == "7" else ():
            places[place] = "-" if places[place] == "-" else ""
        return f"UUIDs of version {uuid[2]},", "they hold the time"
    if alphabet == CROCKFORD and len(places) == 26 and set(columns[0]) == {"0"}:
        places[:10] = [""] * 10
        return "ULIDs", "they hold the time"
    if alphabet in (BASE64, BASE32, BASE32.lower()):
        # The last character ends in zeros, where whole bytes do not fill it.
        width = len(alphabet).bit_length() - 1
        spare = len(varying) * width % 8
        if 0 < spare < width and set(columns[varying[-1]]) <= set(allowed := alphabet[:: 2**spare]):
            places[varying[-1]] = allowed
        marks = {8: "QRST", 10: BASE64[2::4]} if alphabet == BASE64 and len(varying) == 22 and len(tokens) > 6 else {}
        if marks and all(set(columns[varying[at]]) <= {*allowed, "-"} for at, allowed in marks.items()):
            places[varying[8]], places[varying[10]] = marks.values()
            return "UUIDs of version 4,", ""
        return "", ""
    if _apply_classes(places, columns, varying, alphabet):
        return "", ""
    first, count = set(columns[varying[0]]), len(tokens)
    if alphabet == DIGITS and "0" not in first and count > 40:  # as in 100000 to 999999
        places[varying[0]] = DIGITS[1:]
    elif len(alphabet).bit_count() > 1 and _begins_binary_number(alphabet, len(varying), first):
        # The next places are uneven too, each less so by the size of the alphabet.
        for place in varying[: 1 + math.ceil(math.log(1e4, len(alphabet)))]:
            places[place] = ""
        return "", "the leading digits of a binary number are uneven"
    return "", ""


def _apply_classes(places: list[str], columns: list[Counter[str]], varying: list[int], alphabet: str) -> bool:
    """Codes such as ABC-1234 have letters in some places and digits in the others."""
    classes = ["".join(filter(is_in, alphabet)) for is_in in (str.isdigit, str.isupper, str.islower)]
    held = [next((each for each in classes if set(columns[place]) <= set(each)), None) for place in varying]
    if alphabet == HEX or None in held or len(set(held)) < 2 or columns[0].total() < 10:
        return False
    for place, allowed in zip(varying, held, strict=True):
        places[place] = allowed or ""
    return True


def _begins_binary_number(alphabet: str, length: int, first: set[str]) -> bool:
    """Whether the first place stops just where it would for 32 or 128 random bits, say, written in this alphabet."""
    top = max(alphabet.find(character) for character in first)
    bits = math.floor(length * math.log2(len(alphabet))) // 32 * 32
    return bits > 0 and top < len(alphabet) - 1 and (2**bits - 1) // len(alphabet) ** (length - 1) - top in (0, 1)
