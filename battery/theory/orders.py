"""Factoring, and the order of an element from a known multiple of it."""

from collections.abc import Callable, Iterable

from flint import fmpz


def prime_factors(number: int) -> dict[int, int]:
    """Prime to exponent. Quick up to about 160 bits."""
    return {int(prime): int(exponent) for prime, exponent in fmpz(number).factor()}


def least_period(multiple: int, primes: Iterable[int], returns: Callable[[int], bool]) -> int:
    """The least n for which `returns(n)`, given that these n are the multiples of one that divides `multiple`."""
    for prime in primes:
        while multiple % prime == 0 and returns(multiple // prime):
            multiple //= prime
    return multiple
