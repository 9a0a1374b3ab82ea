"""The alphabets that tokens usually have, and which of them some tokens show."""

import math
from collections import Counter
from string import ascii_lowercase, ascii_uppercase, punctuation

from battery.data.alphabets import BASE32, BASE64, BITS, DIGITS, HEX, spellings
from battery.data.wording import quoted

CROCKFORD = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
BASE62 = DIGITS + ascii_uppercase + ascii_lowercase
BASE58 = "".join(character for character in BASE62 if character not in "0OIl")
NAMED = {
    "bits": BITS,
    "digits": DIGITS,
    "hex": HEX,
    "lowercase": ascii_lowercase,
    "uppercase": ascii_uppercase,
    "letters": ascii_uppercase + ascii_lowercase,
    "base32": BASE32,
    "base36": DIGITS + ascii_lowercase,
    "base58": BASE58,
    "base62": BASE62,
    "base64": BASE64,
}
_USUAL = {  # from the smallest up
    BITS: "binary",
    "ACGT": "the letters of DNA",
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
_MISREAD = frozenset("0Oo1IiLlUu" + punctuation)  # or awkward to pass on
_LEFT_OUT_BY_DESIGN = _MISREAD | frozenset("AEYaey" + "2Z5S8B" + "NVv")  # vowels spell words


def alphabet_name(alphabet: str) -> str:
    return _USUAL.get(alphabet, f"the {len(alphabet)} characters {quoted(alphabet)}")


def alphabet_of(columns: list[Counter[str]], has_padding: bool) -> tuple[str, str]:
    """The alphabet, and the usual one of which it is a part for no reason that is known, if there is such a one."""
    varied = [column for column in columns if len(column) > 1]
    counts = sum(varied or [Counter(filter(str.isalnum, column)) for column in columns], Counter())
    # A character that is far rarer than the rest is a slip, and is refused where it stands.
    seen = {character for character, count in counts.items() if count > 2 or counts.total() < 100 * len(counts)}
    fitting = [each for each in _USUAL if seen <= set("".join(spellings(each)))]
    if has_padding:
        fitting = [each for each in fitting if each in (BASE32, BASE32.lower(), BASE64)] or fitting
    own = "".join(sorted(seen))
    if not fitting or (fitting[0] == BASE64 and seen & set("+/") and seen & set("-_")):
        return own, ""
    usual = fitting[0]
    missing = len(usual) - len(seen)
    if missing <= 0 or not varied or not seen or has_padding:
        return usual, ""
    if math.log(math.comb(len(usual), missing)) + counts.total() * math.log(len(seen) / len(usual)) > math.log(0.01):
        return usual, ""
    lacking = set(usual) - seen
    if usual not in (DIGITS, HEX) and lacking <= (_LEFT_OUT_BY_DESIGN if missing > 2 else _MISREAD):
        return own, ""
    # One or two missing characters are a fault in the source, such as an index that stops short.
    return (own, usual) if missing > 2 else (usual, "")
