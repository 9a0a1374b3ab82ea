"""Tokens as programs make them: a draw for each character, groups of hexadecimal digits, or a float in base 36."""

import itertools
import math
import re
import string
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from battery.identifying.readings.integers import integer_readings, of_range
from battery.identifying.readings.reading import Reading, likeliest

_UUID_4 = re.compile(r"[0-9a-f]{8}(-?)[0-9a-f]{4}\1(4)[0-9a-f]{3}\1([89ab])[0-9a-f]{3}\1[0-9a-f]{12}", re.IGNORECASE)
_CLASSES = (string.ascii_lowercase, string.ascii_uppercase, string.digits)
_BASE_36 = string.digits + string.ascii_lowercase
_MOST_ALPHABETS = 10
_FEW_LABELS = 3
_SAMPLE = 2048
_ENOUGH_TO_FIX = 10  # a character that is the same in so many tokens is no draw


@dataclass(frozen=True)
class Template:
    """What tokens of one length share: `blank` has None where they differ."""

    blank: tuple[str | None, ...]

    @classmethod
    def of(cls, tokens: Sequence[str]) -> "Template":
        fixed = len(_prefix(tokens))
        return cls(
            tuple(
                column[0]
                if len(set(column)) == 1 and (at < fixed or len(tokens) >= _ENOUGH_TO_FIX or not column[0].isalnum())
                else None
                for at, column in enumerate(zip(*tokens, strict=True))
            )
        )

    def body(self, token: str) -> str:
        if not any(self.blank) and len(token) == len(self.blank):
            return token
        return "".join(character for character, fixed in zip(token, self.blank, strict=True) if fixed is None)

    def filled(self, body: str) -> str:
        if len(body) == len(self.blank):
            return body
        characters = iter(body)
        return "".join(fixed or next(characters) for fixed in self.blank)


def token_readings(seen: Sequence[str], alphabet: str | None, bounds: tuple[int, int] | None) -> list[Reading]:
    tokens = seen[:_SAMPLE]
    if 4 * len(set(tokens)) <= len(tokens) and not alphabet and not any(map(str.isdecimal, tokens)):
        return _labels(sorted(set(seen)))
    if len({len(token) for token in seen}) > 1:
        return [*_unpadded(tokens), *_fractions(tokens)]
    if all(_UUID_4.search(token) for token in tokens):
        return _uuids(tokens)
    template = Template.of(tokens)
    bodies = [template.body(token) for token in tokens]
    if not bodies[0]:
        return []
    length, used = len(bodies[0]), set("".join(bodies))
    readings = likeliest(
        (
            _characters(template, each, doubt, length)
            for each, doubt in _alphabets(used, length * len(bodies), alphabet)
        ),
        _MOST_ALPHABETS,
    )
    if used <= set(string.digits) and length <= 40:
        readings = [*_padded(template, bodies, bounds), *readings]
    elif used <= set(_BASE_36[:16]) or used <= set(_BASE_36[:16].upper()):
        case = "X" if "".join(used).isupper() else "x"
        readings = [*_hexadecimal(template, length, case), *_narrower(template, bodies, case), *readings]
    return readings + _fractions(tokens)


def _labels(labels: Sequence[str]) -> list[Reading]:
    """Such as heads and tails: in any order if there are few, and else in the alphabet's."""

    def reading(order: Sequence[str]) -> Reading:
        text = f"choices among {', '.join(order)}" if len(order) <= _FEW_LABELS else "choices among the sorted labels"
        return Reading(text, len(order), lambda label: (order.index(label),), lambda draws: order[draws[0]])

    return list(map(reading, itertools.permutations(labels) if len(labels) <= _FEW_LABELS else [labels]))


def _prefix(tokens: Sequence[str]) -> str:
    """Such as `sk_live_` or `0x`."""
    columns = itertools.takewhile(lambda column: len(set(column)) == 1, zip(*tokens, strict=False))
    common = "".join(column[0] for column in columns)
    found = re.match(r"0x|.*[^0-9A-Za-z]", common)
    return common if len(tokens) >= _ENOUGH_TO_FIX or len(common) >= 6 else found[0] if found else ""


def _alphabets(used: set[str], count: int, stated: str | None) -> Iterator[tuple[str, float]]:
    """Each with its doubt. The order of the characters matters, and the tokens cannot show it."""
    if stated and used <= set(stated):
        yield stated, 0.0
        return
    lower, upper, digits = _CLASSES
    known = dict.fromkeys([digits, _BASE_36[:16], _BASE_36[:16].upper(), upper + "234567", lower + "234567"], 0.0)
    known |= dict.fromkeys(["abcdef" + digits, "ABCDEF" + digits], 3.0)
    for number in (1, 2, 3):
        for classes in itertools.permutations(_CLASSES, number):
            known.setdefault("".join(classes), 0.0)
            for symbols in ("+/", "-_", "_-", "!@#$%^&*", "!@#$%^&*()", string.punctuation) if number == 3 else ():
                known["".join(classes) + symbols] = 1.0
    chosen = 4 + math.log2(math.comb(62, sum(each.isalnum() for each in used if each.isascii())))  # bits to pick them
    for order in (upper + lower + digits, lower + upper + digits, digits + lower + upper):  # less the look-alikes
        own = "".join(each for each in order if each in used) + "".join(sorted(used - set(order)))
        known.setdefault(own, chosen)
    known.setdefault("".join(sorted(used)), chosen)
    for alphabet, doubt in known.items():
        if used <= set(alphabet) and len(alphabet) > 1:
            yield alphabet, doubt + count * math.log2(len(alphabet))


def _abridged(alphabet: str) -> str:
    for whole in (*_CLASSES, "abcdef", "ABCDEF"):
        alphabet = alphabet.replace(whole, f"{whole[0]}-{whole[-1]}")
    return alphabet


def _characters(template: Template, alphabet: str, doubt: float, length: int) -> Reading:
    places = {character: place for place, character in enumerate(alphabet)}
    return Reading(
        f"characters of [{_abridged(alphabet)}]",
        len(alphabet),
        lambda token: [places.get(character, -1) for character in template.body(token)],
        lambda draws: template.filled("".join(alphabet[draw] for draw in draws)),
        (0,) * length,
        doubt,
    )


def _padded(template: Template, bodies: Sequence[str], bounds: tuple[int, int] | None) -> list[Reading]:
    """Numbers of one width, such as PINs."""
    width = len(bodies[0])
    return integer_readings(
        list(map(int, bodies)),
        bounds,
        lambda number: template.filled(f"{number:0{width}}"),
        lambda token: int(template.body(token)),
    )


def _hexadecimal(template: Template, length: int, case: str, forced: int = 0, hidden: int = 0) -> Iterator[Reading]:
    """`hidden` marks the bits of the whole token that were overwritten with those of `forced`."""
    for digits, order in dict.fromkeys([(length, ""), (16, ""), (8, ""), (8, "little"), (4, ""), (2, "")]):
        if digits > 1 and length % digits == 0:
            yield _groups(template, length, case, forced, hidden, digits, bool(order))


def _narrower(template: Template, bodies: Sequence[str], case: str) -> Iterator[Reading]:
    """Groups of eight digits whose top bit is never set, as from C's `rand`; or one number that does not fill them."""
    length = len(bodies[0])
    if length % 8 == 0 and all(digit < "8" for body in bodies for digit in body[::8]):
        yield replace(_groups(template, length, case, 0, 0, 8, False), size=2**31, text="31-bit numbers in hexadecimal")
    elif 1 < (bits := max(int(body, 16) for body in bodies).bit_length()) < 4 * length:
        whole = _groups(template, length, case, 0, 0, length, False)
        yield replace(whole, size=2**bits, text=f"{bits}-bit numbers in hexadecimal")


def _groups(template: Template, length: int, case: str, forced: int, hidden: int, digits: int, swap: bool) -> Reading:
    def turned(group: int) -> int:
        return int.from_bytes(group.to_bytes(digits // 2, "big"), "little") if swap else group

    def groups(number: int) -> list[int]:
        return [turned(number >> 4 * at & 16**digits - 1) for at in range(length - digits, -1, -digits)]

    def join(draws: Sequence[int]) -> str:
        number = 0
        for draw in draws:
            number = number << 4 * digits | turned(draw)
        return template.filled(f"{number & ~hidden | forced:0{length}{case}}")

    text = "bytes" if digits == 2 else f"{'little-endian ' * swap}{4 * digits}-bit numbers"
    return Reading(
        f"{text} in hexadecimal",
        16**digits,
        lambda token: groups(int(template.body(token), 16)),
        join,
        tuple(groups(hidden)),
        whole_only=swap,
    )


def _uuids(tokens: Sequence[str]) -> list[Reading]:
    """The version either takes no draw, as in the well-known line of JavaScript, or is written over one."""
    found = _UUID_4.search(tokens[0])
    assert found
    places = [at for at in range(*found.span()) if tokens[0][at] != "-"]
    template = Template(tuple(None if at in places else each for at, each in enumerate(tokens[0])))
    if any(template.filled(template.body(token)) != token or not _is_hex(template.body(token)) for token in tokens):
        return []
    case = "X" if "".join(map(template.body, tokens)).isupper() else "x"
    forced, hidden = 4 << 76 | 2 << 62, 15 << 76 | 3 << 62
    overwritten = _groups(template, 32, case, forced, hidden, 1, False)
    skipping = Reading(
        "characters of a UUID",
        16,
        lambda token: [draw for at, draw in enumerate(overwritten.split(token)) if at != 12],
        lambda draws: overwritten.join([*draws[:12], 0, *draws[12:]]),
        overwritten.holes[:12] + overwritten.holes[13:],
    )
    overwritten = replace(overwritten, text="characters of a UUID, with a draw for the version", doubt=2.0)
    return [*_hexadecimal(template, 32, case, forced, hidden), skipping, overwritten]


def _is_hex(text: str) -> bool:
    return bool(text) and set(text) <= set(string.hexdigits)


def _unpadded(tokens: Sequence[str]) -> Iterator[Reading]:
    """Numbers without their leading zeros."""
    prefix = _prefix(tokens)
    bodies = [token.removeprefix(prefix) for token in tokens]
    if all(body.isdecimal() and len(body) < 200 for body in bodies) and not prefix:
        yield from integer_readings(list(map(int, bodies)), None, str)
    elif all(map(_is_hex, bodies)):
        case = "X" if "".join(bodies).isupper() else "x"
        bits = max(int(body, 16) for body in bodies).bit_length()
        for width in dict.fromkeys([bits, -(-bits // 16) * 16]):
            reading = of_range(
                0, 2**width - 1, lambda number: f"{prefix}{number:{case}}", lambda token: int(token[len(prefix) :], 16)
            )
            yield replace(reading, text=f"{width}-bit numbers in hexadecimal")


def _fractions(tokens: Sequence[str]) -> list[Reading]:
    """JavaScript's `toString(36)` of a float, without its "0.", and perhaps cut short."""
    prefix = _prefix(tokens)
    bodies = [token.removeprefix(prefix) for token in tokens]
    text, longest = "".join(bodies), max(map(len, bodies))
    base = 16 if _is_hex(text) else 36
    if not (all(bodies) and set(text.lower()) <= set(_BASE_36) and longest <= 16) or text.isdigit():
        return []
    if text not in (text.lower(), text.upper()):
        return []
    kept = longest if longest <= (11 if base == 36 else 12) and _mostly(bodies, longest) else None

    def split(token: str) -> tuple[tuple[float, float]]:
        body = token[len(prefix) :]
        low, cell = int(body, base) / base ** len(body), base ** -len(body) if len(body) == kept else 0.0
        return ((low - 2**-52, low + cell + 2**-52),)

    def join(draws: Sequence[float]) -> str:
        body = radix_digits(draws[0], base)[:kept]
        return prefix + (body.upper() if text.isupper() else body)

    return [Reading(f"the digits of a float in base {base}", 0, split, join, doubt=1.0)]


def _mostly(bodies: Sequence[str], length: int) -> bool:
    return 2 * sum(len(body) == length for body in bodies) > len(bodies)


def radix_digits(fraction: float, base: int) -> str:
    """As JavaScript prints a fraction: digits until they tell it from its neighbours, the last one rounded."""
    digits, error = [], math.ulp(fraction) / 2
    while fraction >= error > 0:
        fraction, error = fraction * base, error * base
        digits.append(int(fraction))
        fraction -= digits[-1]
        if (fraction > 0.5 or (fraction == 0.5 and digits[-1] % 2)) and fraction + error > 1:
            while digits and digits[-1] == base - 1:
                digits.pop()
            digits[-1:] = [digit + 1 for digit in digits[-1:]]
            break
    return "".join(_BASE_36[digit] for digit in digits)
