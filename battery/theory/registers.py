"""Periods of shift-register, xorshift and lagged Fibonacci generators, from their polynomials.

With a primitive trinomial of degree r > 2 on w bits, + and - give 2^(w-1) (2^r - 1), and * gives 2^(w-3) (2^r - 1)
(Marsaglia and Tsay 1985; Brent 1994, On the periods of generalized Fibonacci recurrences).
"""

import math
from dataclasses import dataclass

import numpy as np
from flint import nmod_mat

from battery.theory.polynomials import LARGEST_FACTORED_DEGREE, Primitivity, primitivity
from generators.families.lagged import LaggedFibonacci
from generators.families.shift_register import Gfsr, Lfsr
from generators.families.xorshift import Xorshift, Xorshift128Plus

Register = Gfsr | Lfsr | LaggedFibonacci | Xorshift | Xorshift128Plus


@dataclass(frozen=True)
class RegisterPeriod:
    exponents: list[int] | None  # of the characteristic polynomial, highest first; None if too long to work out
    polynomial: Primitivity
    period: int | None  # of the state: a multiple of it, and the period itself if `exact`
    exact: bool


def register_period(generator: Register) -> RegisterPeriod:
    parameters = generator.parameters
    if isinstance(generator, Xorshift | Xorshift128Plus):
        degree = parameters["bits"] * parameters["words"]
        if degree > LARGEST_FACTORED_DEGREE:
            return RegisterPeriod(None, Primitivity(degree, None, None), None, False)
        exponents = _characteristic_exponents(generator, parameters["bits"], degree)
    else:
        lags = parameters.get("taps") or (parameters["r"], parameters["s"])
        exponents = [max(lags) - lag for lag in sorted((0, *lags))]
    polynomial = primitivity(exponents)
    # Under a reducible polynomial, some seeds have shorter periods than others.
    period, exact = polynomial.order, polynomial.exact and bool(polynomial.irreducible)
    if period and isinstance(generator, Lfsr):
        period //= math.gcd(period, parameters["step"])
    elif period and isinstance(generator, LaggedFibonacci) and parameters["op"] != "xor":
        doublings, attained = _doublings_by_carries(generator)
        period <<= doublings
        exact = exact and attained and bool(polynomial.primitive) and polynomial.degree > 2
    return RegisterPeriod(exponents, polynomial, period, exact)


def _doublings_by_carries(generator: LaggedFibonacci) -> tuple[int, bool]:
    """How often the higher bits can double the period, and whether this start makes them do so."""
    bits, start = generator.parameters["bits"], generator.start
    if generator.parameters["op"] == "*":
        return bits - 3, bool(np.isin(start & 7, (3, 5)).any())
    ever_set = int(np.bitwise_or.reduce(start))
    return bits - (ever_set & -ever_set).bit_length(), True


def _characteristic_exponents(generator: Xorshift | Xorshift128Plus, bits: int, degree: int) -> list[int]:
    newest = degree - bits  # the state holds the oldest word lowest
    images = []
    for bit in range(degree):
        state = 1 << bit
        images.append(state >> bits | generator.next_word(state & generator.high, state >> newest) << newest)
    matrix = nmod_mat([[image >> bit & 1 for bit in range(degree)] for image in images], 2)
    return [e for e, coefficient in enumerate(matrix.charpoly().coeffs()) if coefficient != 0][::-1]
