"""The places of tokens that a standard or an encoding narrows, or fills with something other than chance."""

import itertools
import math
import re
from collections import Counter

from battery.data.alphabets import BASE32, BASE64, DIGITS, HEX
from battery.data.majority import most
from battery.fit.strings.alphabets import CROCKFORD

UUID = re.compile(
    r"(?<![0-9a-f])[0-9a-f]{8}(-?)[0-9a-f]{4}\1([1-8])[0-9a-f]{3}\1([89ab])[0-9a-f]{3}\1[0-9a-f]{12}(?![0-9a-f])"
)
_TIME_DIGITS, _SHORTEST_COUNTER, _LONGEST_COUNTER = 12, 3, 11  # of version 7, not counting the version's own digit
_BEYOND_CHANCE = math.log(1e-4)


def apply_standards(
    places: list[str], tokens: list[str], columns: list[Counter[str]], alphabet: str
) -> tuple[str, str]:
    """Narrows `places`. Gives the name of the tokens, and why some places are not tested."""
    varying = [place for place, allowed in enumerate(places) if allowed == alphabet]
    if alphabet == HEX:
        return _apply_uuid(places, tokens)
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
            return "UUIDs of version 4", ""
    return "", ""


def _apply_uuid(places: list[str], tokens: list[str]) -> tuple[str, str]:
    found = [UUID.search(token.lower()) for token in tokens]
    uuid = found[len(found) // 2] or found[0]
    if not uuid or not most([each is not None and each[2] == uuid[2] for each in found], 0.98):
        return "", ""
    if not uuid[1] and len(tokens) <= 4:
        return "", ""
    places[uuid.start(2)], places[uuid.start(3)] = uuid[2], "89ab"
    counter = _counter_digits([each[0].replace("-", "") for each in found if each]) if uuid[2] == "7" else 0
    digits = [place for place in range(*uuid.span()) if places[place] != "-" and place != uuid.start(2)]
    for place in digits if uuid[2] in "3457" else ():  # whatever stays the same in these is stuck
        places[place] = HEX if len(places[place]) == 1 else places[place]
    for place in digits[: _TIME_DIGITS + counter] if uuid[2] == "7" else ():
        places[place] = ""
    return f"UUIDs of version {uuid[2]}", "they hold the time" + " and a counter, as RFC 9562 allows" * bool(counter)


def _counter_digits(uuids: list[str]) -> int:
    """How many digits after the time hold a counter or a finer time: 12 to 42 bits, by section 6.2 of RFC 9562.

    These keep the tokens of one millisecond in order. A counter may start afresh with its top bit clear.
    """
    pairs = [(a, b) for a, b in itertools.pairwise(uuids) if a[:_TIME_DIGITS] == b[:_TIME_DIGITS] and a != b]
    are_in_order = most([a < b for a, b in pairs]) and -len(pairs) * math.log(2) < _BEYOND_CHANCE
    has_guard = all(each[13] < "8" for each in uuids) and -len(set(uuids)) * math.log(2) < _BEYOND_CHANCE
    runs_on = sum(a[13:19] == b[13:19] for a, b in pairs) > len(pairs) / 2
    return _LONGEST_COUNTER if runs_on else _SHORTEST_COUNTER if are_in_order or has_guard else 0


def apply_customs(places: list[str], columns: list[Counter[str]], alphabet: str) -> str:
    """Narrows `places` as codes and printed numbers usually are. Gives why some places are not tested."""
    varying = [place for place, allowed in enumerate(places) if allowed == alphabet]
    if len(alphabet).bit_count() == 1 and alphabet in (HEX, BASE64, BASE32, BASE32.lower()):
        return ""
    # Codes such as ABC-1234 have letters in some places and digits in the others.
    classes = ["".join(filter(is_in, alphabet)) for is_in in (str.isdigit, str.isupper, str.islower)]
    held = [next((each for each in classes if set(columns[place]) <= set(each)), "") for place in varying]
    first, count = set(columns[varying[0]]), columns[0].total()
    if all(held) and len(set(held)) > 1 and count >= 10:
        for place, allowed in zip(varying, held, strict=True):
            places[place] = allowed
    elif alphabet == DIGITS and "0" not in first and count > 40:  # as in 100000 to 999999
        places[varying[0]] = DIGITS[1:]
    elif len(alphabet).bit_count() > 1 and _begins_binary_number(alphabet, len(varying), first):
        # The next places are uneven too, each less so by the size of the alphabet.
        for place in varying[: 1 + math.ceil(math.log(1e4, len(alphabet)))]:
            places[place] = ""
        return "the leading digits of a binary number are uneven"
    return ""


def _begins_binary_number(alphabet: str, length: int, first: set[str]) -> bool:
    """Whether the first place stops just where it would for 32 or 128 random bits, say, written in this alphabet."""
    top = max(alphabet.find(character) for character in first)
    bits = math.floor(length * math.log2(len(alphabet))) // 32 * 32
    return bits > 0 and top < len(alphabet) - 1 and (2**bits - 1) // len(alphabet) ** (length - 1) - top in (0, 1)
