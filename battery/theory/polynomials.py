"""Whether a polynomial over GF(2) is primitive, and its order: the longest period of the recurrence it stands for.

A proof needs the prime factors of 2^n - 1. The effort is bounded, and what could not be settled is reported as None.
"""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass

from flint import fmpz, fmpz_poly, nmod_poly

from battery.theory.orders import least_period, prime_factors

LARGEST_FACTORED_DEGREE = 1024
_LARGEST_FACTORED_BITS = 160
_MOST_BIT_OPERATIONS = 10**11  # a few seconds: enough for a trinomial of degree 44497
# The exponents n above LARGEST_FACTORED_DEGREE, and within that effort, for which 2^n - 1 is prime.
_MERSENNE_EXPONENTS = (1279, 2203, 2281, 3217, 4253, 4423, 9689, 9941, 11213, 19937, 21701, 23209, 44497, 86243)
_SPREAD_NIBBLE = [int(f"{nibble:b}", 4) for nibble in range(16)]
_SPREAD_LOW = bytes(_SPREAD_NIBBLE[byte & 15] for byte in range(256))
_SPREAD_HIGH = bytes(_SPREAD_NIBBLE[byte >> 4] for byte in range(256))


@dataclass(frozen=True)
class Primitivity:
    degree: int
    irreducible: bool | None
    primitive: bool | None
    order: int | None = None  # a multiple of the order of x, and the order itself if `exact`
    exact: bool = False


def primitivity(exponents: Iterable[int]) -> Primitivity:
    """Examine the sum of x^e over `exponents`, which must include 0."""
    return _primitivity(tuple(sorted(exponents)))


@functools.lru_cache(maxsize=64)
def _primitivity(exponents: tuple[int, ...]) -> Primitivity:
    degree = exponents[-1]
    if degree <= LARGEST_FACTORED_DEGREE:
        return _by_factoring(_as_flint(sum(1 << e for e in exponents)))
    irreducible = _sparse_is_irreducible(exponents)
    if not irreducible:
        return Primitivity(degree, irreducible, irreducible)
    proven = degree in _MERSENNE_EXPONENTS
    return Primitivity(degree, True, proven or None, 2**degree - 1, proven)


def _by_factoring(polynomial: nmod_poly) -> Primitivity:
    degree, (_, factors) = polynomial.degree(), polynomial.factor()
    orders, exact = [], True
    for factor, multiplicity in factors:
        primes, composites = _mersenne_factors(factor.degree())
        order = least_period(2 ** factor.degree() - 1, primes | composites, functools.partial(_is_period, factor))
        exact &= all(math.gcd(order, composite) == 1 for composite in composites)
        orders.append(order << (multiplicity - 1).bit_length())
    order = math.lcm(*orders)
    irreducible = factors[0][0].degree() == degree
    return Primitivity(degree, irreducible, False if order != 2**degree - 1 else exact or None, order, exact)


def _is_period(modulus: nmod_poly, steps: int) -> bool:
    return bool(nmod_poly([0, 1], 2).pow_mod(steps, modulus) == 1)


@functools.cache
def _mersenne_factors(n: int) -> tuple[frozenset[int], frozenset[int]]:
    """The primes of 2^n - 1 that come quickly, and the composite factors that are left."""
    found: set[int] = set()
    for d in range(1, n + 1):
        if n % d == 0:
            part = fmpz_poly.cyclotomic(d)(2)
            small = part.bit_length() <= _LARGEST_FACTORED_BITS
            found |= set(prime_factors(part)) if small else {int(p) for p, _ in part.factor_smooth(32, proved=0)}
    primes = frozenset(factor for factor in found if fmpz(factor).is_probable_prime())
    return primes, frozenset(found - primes)


def _sparse_is_irreducible(exponents: tuple[int, ...]) -> bool | None:
    """Rabin's test, with polynomials as the bits of integers. None if it would take too long."""
    degree = exponents[-1]
    if len(exponents) % 2 == 0 or all(e % 2 == 0 for e in exponents):
        return False  # divisible by x + 1, or a square
    # The reciprocal is irreducible too, or not; reduction is quicker for the one with the lower second term.
    lower = min(exponents[:-1], tuple(degree - e for e in exponents[1:]), key=max)
    passes = -(-degree // (degree - max(lower)))
    if degree**2 * (8 + passes * (len(lower) + 2)) > _MOST_BIT_OPERATIONS:
        return None
    checkpoints = {degree // prime for prime in prime_factors(degree)}
    modulus, mask, power = _as_flint(sum(1 << e for e in (*lower, degree))), 2**degree - 1, 0b10
    for squarings in range(1, degree + 1):
        power = _square(power)
        while excess := power >> degree:
            power &= mask
            for e in lower:
                power ^= excess << e
        if squarings in checkpoints and modulus.gcd(_as_flint(power ^ 0b10)) != 1:
            return False
    return power == 0b10


def _square(polynomial: int) -> int:
    packed = polynomial.to_bytes(-(-polynomial.bit_length() // 8), "little")
    spread = bytearray(2 * len(packed))
    spread[0::2], spread[1::2] = packed.translate(_SPREAD_LOW), packed.translate(_SPREAD_HIGH)
    return int.from_bytes(spread, "little")


def _as_flint(polynomial: int) -> nmod_poly:
    return nmod_poly([int(bit) for bit in reversed(f"{polynomial:b}")], 2)
