"""The period and tail of an LCG from any seed, by number theory (Hull and Dobell 1962; Knuth, vol. 2, 3.2.1.2)."""

import math
from dataclasses import dataclass

from battery.quantities import parse_whole
from battery.theory.orders import least_period, prime_factors
from battery.theory.parameters import lcg_parameters
from battery.verdicts import DEFAULT_SEED
from rng_battery_quiet import insulated


@dataclass(frozen=True)
class Condition:
    """One of Hull and Dobell's conditions. It is true if it holds."""

    statement: str
    holds: bool
    reason: str

    def __bool__(self) -> bool:
        return self.holds


@dataclass(frozen=True)
class LcgPeriod:
    period: int  # the length of the cycle that the seed leads to
    tail: int  # how many states, the seed included, come before that cycle
    full: bool  # whether the period is m, as it is exactly when all the conditions hold
    conditions: tuple[Condition, Condition, Condition]
    longest: int  # the best period that any multiplier gives with this m: m itself, or less if c = 0
    primitive_root: bool | None  # whether a is one; None unless m is prime and c = 0


@insulated
def lcg_period(m: int | str, a: int | str, c: int | str = 0, seed: int | str = DEFAULT_SEED) -> LcgPeriod:
    """The exact period and tail of x' = (a x + c) mod m from `seed`, for m up to 2^128, without stepping.

    >>> found = lcg_period(m=256, a=135, c=123, seed=13)
    >>> found.period, [condition.holds for condition in found.conditions]
    (64, [True, True, False])
    """
    m, a, c = lcg_parameters(m, a, c)
    start = parse_whole("The seed", seed) % m
    factors = prime_factors(m)
    primes = {*factors, *(q for p in factors for q in prime_factors(p - 1))}
    # The map permutes the states modulo the primes that do not divide a. Modulo the rest, it ends in a fixed point.
    collapsing = math.prod(p**e for p, e in factors.items() if a % p == 0)
    first_step = (a - 1) * start + c
    tail = next(n for n in range(m.bit_length() + 1) if pow(a, n, collapsing) * first_step % collapsing == 0)
    on_cycle = _jump(m, a, c, start, tail)
    units_period = carmichael(factors)
    period = least_period(m * units_period, primes, lambda n: _jump(m, a, c, on_cycle, n) == on_cycle)
    primitive_root = None
    if c == 0 and factors == {m: 1}:
        primitive_root = a != 0 and all(pow(a, (m - 1) // q, m) != 1 for q in primes - {m})
    return LcgPeriod(
        period, tail, period == m, _hull_dobell(m, a, c, factors), m if c else units_period, primitive_root
    )


def _jump(m: int, a: int, c: int, x: int, steps: int) -> int:
    if a <= 1:
        return (x + c * steps) % m if a or not steps else c
    power = pow(a, steps, m * (a - 1))
    return (power * x + (power - 1) // (a - 1) * c) % m


def carmichael(factors: dict[int, int]) -> int:
    return math.lcm(*(2 ** (e - 2) if p == 2 and e > 2 else p ** (e - 1) * (p - 1) for p, e in factors.items()))


def _hull_dobell(m: int, a: int, c: int, factors: dict[int, int]) -> tuple[Condition, Condition, Condition]:
    common = math.gcd(c, m)
    missing = [p for p in factors if (a - 1) % p]
    named = ", ".join(map(str, missing or factors))
    return (
        Condition("c and m have no common factor", common == 1, f"gcd(c, m) = {common}" if c else "c = 0"),
        Condition(
            "every prime factor of m divides a - 1",
            not missing,
            f"a - 1 = {a - 1} is {'not ' * bool(missing)}divisible by {named}",
        ),
        Condition(
            "4 divides a - 1 if it divides m",
            m % 4 != 0 or a % 4 == 1,
            "4 does not divide m" if m % 4 else f"a - 1 = {a - 1} is {'not ' * (a % 4 != 1)}divisible by 4",
        ),
    )
