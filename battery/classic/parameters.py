"""Checking the parameters of a suite."""

from numbers import Integral

from battery.errors import InputError


def whole_number(suite: str, name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, float) and value.is_integer():  # as in length=1e6
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) <= most:
        raise InputError(f"In the suite {suite}, {name} is a whole number from {least:,} to {most:,}; got {value!r}.")
    return int(value)
