"""Checks the parameters of an LCG, given as integers or as text such as '2^31-1'."""

from battery.errors import InputError
from generators.errors import GeneratorError, checked_integer
from generators.families.lcg import LARGEST_MODULUS
from generators.specs import parse_integer


def integer(name: str, value: int | str, low: int = 0, high: int | None = None) -> int:
    try:
        return checked_integer(name, parse_integer(value) if isinstance(value, str) else value, low, high)
    except GeneratorError as error:
        raise InputError(str(error)) from None


def lcg_parameters(m: int | str, a: int | str, c: int | str) -> tuple[int, int, int]:
    modulus = integer("m", m, 2, LARGEST_MODULUS)
    return modulus, integer("a", a) % modulus, integer("c", c) % modulus
