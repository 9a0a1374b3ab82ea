import itertools

import pytest
from flint import nmod_poly
from hypothesis import given
from hypothesis import strategies as st

from battery.theory.attach import theory_of
from battery.theory.polynomials import _sparse_is_irreducible, primitivity
from battery.theory.registers import register_period
from generators import GeneratorError, create
from generators.builtin import BUILT_IN


def observed_period(generator, bound):
    text = generator.raw(2 * bound + 200).astype("u1").tobytes()
    return text.index(text[: bound + 200], 1)


def test_the_order_of_every_small_polynomial_against_stepping():
    for polynomial in range(3, 512, 2):
        degree, power, order = polynomial.bit_length() - 1, 1, 0
        while not order or power != 1:
            power, order = min(power << 1, power << 1 ^ polynomial), order + 1
        found = primitivity(e for e in range(degree + 1) if polynomial >> e & 1)
        assert (found.order, found.exact, found.primitive) == (order, True, order == 2**degree - 1)


@given(st.integers(6, 80), st.sets(st.integers(1, 5), max_size=3))
def test_the_test_for_long_sparse_polynomials_against_factoring(degree, extra):
    for middle in range(1, degree):
        exponents = tuple(sorted({0, middle, degree} | extra))
        _, factors = nmod_poly([int(e in exponents) for e in range(degree + 1)], 2).factor()
        assert _sparse_is_irreducible(exponents) == (factors[0][0].degree() == degree)


@pytest.mark.parametrize(
    ("exponents", "irreducible", "primitive"),
    [
        ((9689, 4187, 0), True, True),  # from Knuth's table of lags
        ((9689, 85, 0), False, False),
        ((1023, 7, 0), True, None),  # 2^1023 - 1 is too hard to factor
        ((3_021_377, 361_604, 0), None, None),
    ],
)
def test_what_is_not_proven_is_unknown(exponents, irreducible, primitive):
    found = primitivity(exponents)
    assert (found.irreducible, found.primitive) == (irreducible, primitive)


SMALL = [
    *(
        f"lfib({r}, {s}, op={op}, bits=5)"
        for r, s in itertools.permutations(range(1, 7), 2)
        for op in ("+", "-", "*", "xor")
    ),
    *(f"xorshift({a}, {b}, {c}, bits=8)" for a, b, c in itertools.product((1, 3, 5, 7), repeat=3)),
    *(f"xorshift({a}, {b}, {c}, bits=4, words=2)" for a, b, c in itertools.product((1, 2, 3), repeat=3)),
    *(f"lfsr([6, {tap}], bits=6, step={step})" for tap in range(1, 6) for step in (1, 3, 7, 8)),
    "gfsr([8, 6, 5, 4], bits=8)",
    "lfib(3, 1, bits=6, state=[4, 8, 12])",
    "lfib(3, 1, op=*, bits=6, state=[7, 9, 15])",
]


def test_periods_against_the_generators_output():
    exact = 0
    for spec in SMALL:
        try:
            generator = create(spec)
        except GeneratorError:  # a fixed point
            continue
        found = register_period(generator)
        observed = observed_period(generator, found.period)
        assert found.period == observed if found.exact else found.period % observed == 0, spec
        exact += found.exact
    assert exact > 50


def test_listed_periods_are_those_that_theory_proves():
    theories = [(entry, theory_of(create(entry.name))) for entry in BUILT_IN if not entry.family]
    periods = [(entry.period, theory["period"]["text"]) for entry, theory in theories if theory]
    assert len(periods) == 14
    assert [listed for listed, _ in periods] == [proven for _, proven in periods]


def test_the_summary_names_what_is_wrong():
    assert "15 planes, 0.0921 apart: 9x[n] - 6x[n+1] + x[n+2] = 0 mod 2^31" in theory_of(create("randu"))["summary"][-1]
    assert "reducible" in theory_of(create("lfib(55, 23)"))["summary"][0]
    assert theory_of(None) == theory_of(create("pcg64")) == {}
