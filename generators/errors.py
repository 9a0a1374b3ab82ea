"""The error that the user can mend, and the checks of parameters that raise it."""

import math
import numbers
from typing import Any


class GeneratorError(ValueError):
    """A bad name, parameter or seed of a generator or sampler. The message names the cause and the remedy."""


def power_text(number: int) -> str:
    """Write a large number as people do: 2^31 - 1 rather than 2147483647."""
    for exponent in (number.bit_length() - 1, number.bit_length()):
        excess = number - 2**exponent
        if number > 0 and exponent >= 15 and abs(excess) < 256:
            return f"2^{exponent}" + (f" {'+' if excess > 0 else '-'} {abs(excess)}" if excess else "")
    return str(number) if number.bit_length() <= 256 else f"about {'-' * (number < 0)}2^{math.log2(abs(number)):.1f}"


def checked_integer(name: str, value: Any, low: int, high: int | None = None) -> int:
    """Return `value` as an int from `low` to `high`, both included."""
    if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53:
        value = int(value)
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    if not whole or value < low or (high is not None and value > high):
        span = f"of at least {low}" if high is None else f"from {low} to {power_text(high)}"
        raise GeneratorError(
            f"{name} must be an integer {span}, not {power_text(int(value)) if whole else repr(value)}."
        )
    return int(value)


def checked_integers(name: str, values: Any, low: int, high: int, count: int | None = None) -> list[int]:
    """Return `values` as a list of ints from `low` to `high`: `count` of them, or any number but none."""
    listed = list(values) if hasattr(values, "__iter__") and not isinstance(values, str) else []
    if not listed or count not in (None, len(listed)):
        raise GeneratorError(f"{name} must be a list of {count or 'one or more'} integers in square brackets.")
    return [checked_integer(f"Each item of {name}", value, low, high) for value in listed]


def checked_real(name: str, value: Any, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a finite float from `low` to `high`, both included."""
    if not isinstance(value, numbers.Real) or not math.isfinite(value) or not low <= float(value) <= high:
        span = f" from {low:g} to {high:g}" if high < math.inf else f" of at least {low:g}" if low > -math.inf else ""
        raise GeneratorError(f"{name} must be a finite number{span}, not {value!r}.")
    return float(value)


def checked_positive(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real) or not 0 < float(value) < math.inf:
        raise GeneratorError(f"{name} must be a finite number above 0, not {value!r}.")
    return float(value)
