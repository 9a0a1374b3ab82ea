"""Whole numbers, sizes and durations as people write them."""

import math
import re
from fractions import Fraction

from battery.errors import InputError

_BYTES = {"": 1, "b": 1} | {
    prefix + suffix: base**power
    for power, prefix in enumerate("kmgtp", start=1)
    for suffix, base in (("", 1024), ("ib", 1024), ("b", 1000))
}
_SECONDS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
_QUANTITY = re.compile(r"\s*(?:2(?:\^|\*\*)(\d{1,2})|(\d+\.?\d*(?:e\d{1,2})?|\.\d+))\s*([a-z]*)\s*", re.ASCII)


def parse_whole(name: str, value: object, low: int = 0, high: int | None = None) -> int:
    """An integer from `low` to `high`, or such text as 1000, 0xff or 2^31-1. `name` begins the error's sentence."""
    from generators.errors import GeneratorError, checked_integer
    from generators.specs import parse_integer

    try:
        number = parse_integer(value.strip()) if isinstance(value, str) else value
    except GeneratorError as error:
        raise InputError(f"{name}: {error}") from None
    try:
        return checked_integer(name, number, low, high)
    except GeneratorError as error:
        raise InputError(str(error)) from None


def parse_bytes(size: int | float | str) -> int:
    count = _parse(size, _BYTES)
    if count is None or not 8 <= count < 2**64:
        raise InputError(f"Cannot use {size!r} as a size. Give 8 bytes or more, as in 4GiB, 500MB or 2^30.")
    return int(count)


def parse_seconds(duration: float | str) -> float:
    seconds = _parse(duration, _SECONDS)
    if seconds is None or seconds <= 0:
        raise InputError(f"Cannot use {duration!r} as a time. Give a positive one, as in 90, 30s, 10m or 2h.")
    return float(seconds)


def format_bytes(count: int) -> str:
    power = min(5, max(0, count.bit_length() - 1) // 10)
    return f"{count / 1024**power:.4g} {('bytes', 'KiB', 'MiB', 'GiB', 'TiB', 'PiB')[power]}"


def _parse(quantity: float | str, units: dict[str, int]) -> Fraction | None:
    if isinstance(quantity, float):
        return Fraction(quantity) if math.isfinite(quantity) else None
    match = _QUANTITY.fullmatch(str(quantity).lower().replace("_", ""))
    if not match or match[3] not in units:
        return None
    return Fraction(2 ** int(match[1]) if match[1] else match[2]) * units[match[3]]


def about(expected: float) -> str:
    return f"{expected:,.0f}" if expected >= 100 else f"{expected:.3g}"
