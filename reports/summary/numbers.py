"""Numbers as a reader would say them. The free-form parts of a record may hold anything, so nothing is assumed."""

import math
import re
from typing import Any

ABSENT = "\N{EN DASH}"
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MAGNITUDE = re.compile(r"(\d[\d,]{0,300}(?:\.\d+)?(?:e\+?\d{1,2})?)(?:\^(\d{1,12}(?:\.\d+)?))?")


def as_number(value: Any) -> float | None:
    if isinstance(value, bool) or not hasattr(value, "__float__"):
        return None
    try:
        return float(value) if math.isfinite(value) else None
    except (OverflowError, TypeError):
        return None


def number(value: Any) -> str:
    """Whole numbers in full while they are short, anything else to four digits."""
    real = as_number(value)
    if real is None:
        return ABSENT
    return f"{real:,.0f}" if abs(real) < 1e10 and (real.is_integer() or abs(real) >= 1000) else _digits(real, 4)


def amount(value: Any) -> str:
    """16777216 is '16.8 million'."""
    real = as_number(value)
    if real is None or not 1e6 <= real < 1e15:
        return number(value)
    return _scaled(real / 1e6, ("million", "billion", "trillion"), 1000)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def byte_size(value: Any) -> str:
    real = as_number(value)
    return ABSENT if real is None else _scaled(real, ("B", "KiB", "MiB", "GiB", "TiB", "PiB"), 1024)


def speed(bytes_per_second: Any) -> str:
    return f"{byte_size(bytes_per_second)}/s" if as_number(bytes_per_second) else ABSENT


def duration(seconds: float) -> str:
    return _scaled(seconds, ("s", "min", "h"), 60) if seconds >= 1 else f"{seconds:.2f} s"


def probability(log10_p: Any) -> str:
    """From the logarithm, so that what underflows a float can still be read."""
    log = as_number(log10_p)
    if log is None:
        return ABSENT
    if log < -1e15:
        return "0"
    if log < -300:
        return f"1e{log:.0f}"
    return _digits(10**log, 2) if log >= -3 else _short_exponent(f"{10**log:.1e}".replace(".0e", "e"))


def power_of_ten(exponent: float) -> str:
    return "1" if round(exponent) == 0 else "10" + str(round(exponent)).translate(_SUPERSCRIPTS)


def log2_of_period(text: Any) -> float | None:
    """Roughly, for sorting: the product of the powers in text such as '2^31 (2^55 - 1)', or else its first number."""
    first_clause = re.split(r"[,;] | (?:for|or|on|if|with) ", str(text or ""))[0]
    terms = _MAGNITUDE.findall(re.sub(r"[-+] [\d^]+", "", first_clause))
    powers = [term for term in terms if term[1]] or terms[:1]
    sizes = [(float(base.replace(",", "")), float(exponent or 1)) for base, exponent in powers]
    logs = [math.log2(base) * exponent for base, exponent in sizes if 0 < base < math.inf]
    return sum(logs) if logs else None


def _scaled(value: float, units: tuple[str, ...], step: int) -> str:
    index = 0
    while value >= step and index < len(units) - 1:
        value, index = value / step, index + 1
    return f"{number(round(value)) if value >= 100 else _digits(value, 3)} {units[index]}"


def _digits(value: float, digits: int) -> str:
    return _short_exponent(f"{value:.{digits}g}")


def _short_exponent(text: str) -> str:
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", text)
