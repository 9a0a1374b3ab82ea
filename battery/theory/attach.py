"""The theory of a generator as sentences and plain data, for a run's record and for `rng-battery lcg`."""

import math
from collections.abc import Iterable
from dataclasses import asdict
from typing import Any

from battery.theory.period import LcgPeriod, lcg_period
from battery.theory.registers import Register, RegisterPeriod, register_period
from battery.theory.spectral import DEFAULT_DIMENSIONS, Planes, lattice_modulus, marsaglia_bound, residue, widest_planes
from generators.errors import power_text
from generators.families.lcg import Lcg

_TUPLES = {2: "Pairs", 3: "Triples"}
_MOST_TERMS_SHOWN = 7


def theory_of(generator: object) -> dict[str, Any]:
    """`summary` (sentences), `period`, and for an LCG `spectral`. Empty for a generator that has no theory here."""
    if isinstance(generator, Lcg):
        m, a, c = (generator.parameters[key] for key in "mac")
        return lcg_theory(m, a, c, generator.start)
    if isinstance(generator, Register):
        return _register_theory(register_period(generator))
    return {}


def lcg_theory(m: int, a: int, c: int, seed: int, dims: Iterable[int] = DEFAULT_DIMENSIONS) -> dict[str, Any]:
    period, rows = lcg_period(m, a, c, seed), widest_planes(m, a, c, dims)
    worst = min(rows, key=lambda row: row.merit)
    return {
        "parameters": {"m": m, "a": a, "c": c, "seed": seed, "lattice_modulus": lattice_modulus(m, a, c)},
        "summary": [*_period_sentences(period, m, a, c), _lattice_sentence(worst, m, a, c, seed)],
        "period": asdict(period) | {"conditions": [*map(asdict, period.conditions)], "text": power_text(period.period)},
        "spectral": [
            asdict(row) | {"vector": list(row.vector), "marsaglia_bound": marsaglia_bound(m, row.dim)} for row in rows
        ],
    }


def _period_sentences(found: LcgPeriod, m: int, a: int, c: int) -> list[str]:
    period = f"The period from this seed is {power_text(found.period)}"
    if found.full:
        return [f"The period is full, {power_text(m)}, from every seed: Hull and Dobell's three conditions hold."]
    if found.tail:
        period += f", after a tail of {found.tail} state{'s' * (found.tail > 1)}"
    if c:
        failed = [condition for condition in found.conditions if not condition]
        return [f"{period}, and not the full {power_text(m)}."] + [
            f"Hull and Dobell's condition that {condition.statement} fails: {condition.reason}." for condition in failed
        ]
    if found.period == found.longest:
        sentences = [f"{period}, the longest that c = 0 allows with this modulus."]
    else:
        sentences = [f"{period}; with c = 0 this modulus allows {power_text(found.longest)}."]
    if found.primitive_root is not None:
        sentences.append(f"{a} is {'not ' * (not found.primitive_root)}a primitive root of the prime {power_text(m)}.")
    return sentences


def _lattice_sentence(row: Planes, m: int, a: int, c: int, seed: int) -> str:
    terms = " ".join(
        f"{'-' if h < 0 else '+'} {abs(h) if abs(h) > 1 else ''}x[n{f'+{i}' if i else ''}]"
        for i, h in enumerate(row.vector)
        if h
    )
    # In the lattice of m/4, a multiplier of 3 mod 8 can put every other tuple on a second family of planes.
    constants = sorted({residue(m, a, c, row.vector, x) for x in (seed, (a * seed + c) % m)})
    planes = f"{row.planes:,} {'line' if row.dim == 2 else 'plane'}{'s' * (row.planes > 1)}"
    return (
        f"{_TUPLES.get(row.dim, f'{row.dim}-tuples')} of states lie on {'two families of ' * (len(constants) > 1)}"
        f"{planes}, {row.spacing:.3g} apart: {terms[2:]} = {' or '.join(map(str, constants))} mod {power_text(m)}. "
        f"Of the dimensions tested, this has the lowest merit: {row.merit:.3g} out of 1."
    )


def _register_theory(found: RegisterPeriod) -> dict[str, Any]:
    polynomial, degree = found.polynomial, found.polynomial.degree
    name = f"of degree {degree}"
    if found.exponents and len(found.exponents) <= _MOST_TERMS_SHOWN:
        name = " + ".join({0: "1", 1: "x"}.get(e, f"x^{e}") for e in found.exponents)
    if polynomial.irreducible is None:
        nature = "is too large to examine quickly"
    elif not polynomial.irreducible:
        nature = "is reducible, so it is not primitive and the period depends on the seed"
    elif polynomial.primitive is None:
        nature = f"is irreducible; whether it is primitive is unknown, for want of the prime factors of 2^{degree} - 1"
    else:
        nature = "is primitive" if polynomial.primitive else "is irreducible but not primitive"
    text = "unknown" if found.period is None else f"{'a divisor of ' * (not found.exact)}{_period_text(found.period)}"
    return {
        "summary": [f"The characteristic polynomial {name} {nature}.", f"The period of the state is {text}."],
        "period": {
            "text": text,
            "exact": found.exact,
            "log2": math.log2(found.period) if found.period else None,
            "degree": degree,
            "irreducible": polynomial.irreducible,
            "primitive": polynomial.primitive,
        },
    }


def _period_text(period: int) -> str:
    twos = (period & -period).bit_length() - 1
    odd = period >> twos
    return f"2^{twos} ({power_text(odd)})" if twos and odd >= 2**15 - 1 and odd & (odd + 1) == 0 else power_text(period)
