import itertools

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from battery import lcg_period


def stepped(m, a, c, x):
    seen = {}
    while x not in seen:
        seen[x] = len(seen)
        x = (a * x + c) % m
    return len(seen) - seen[x], seen[x]


def test_the_worked_values():
    full, short = lcg_period(256, 137, 123, 13), lcg_period(m=256, a=135, c=123, seed=13)
    assert (full.period, full.tail, full.full) == (256, 0, True)
    assert (short.period, short.full, [*map(bool, short.conditions)]) == (64, False, [True, True, False])
    root, other = lcg_period(31, 12, 0, 1), lcg_period(31, 9, 0, 1)
    assert (root.period, root.primitive_root, other.period, other.primitive_root) == (30, True, 15, False)
    assert lcg_period("2^31", 65539).period == lcg_period("2^31", 65539).longest == 2**29


def test_every_small_generator_against_stepping():
    for m in range(2, 19):
        for a, c, seed in itertools.product(range(m), range(m), {0, 1, m // 2}):
            found = lcg_period(m, a, c, seed)
            assert (found.period, found.tail) == stepped(m, a, c, seed)
            assert found.full == all(found.conditions) == (found.period == m)


@settings(max_examples=200)
@given(st.integers(2, 20_000), st.integers(0, 20_000), st.integers(0, 20_000), st.integers(0, 20_000))
def test_larger_generators_against_stepping(m, a, c, seed):
    found = lcg_period(m, a, c, seed)
    assert (found.period, found.tail) == stepped(m, a, c, seed % m)


@given(st.integers(2, 130))
def test_the_longest_multiplicative_period(m):
    assert lcg_period(m, 1).longest == max(stepped(m, a, 0, 1)[0] for a in range(m))


@pytest.mark.parametrize(
    ("m", "a", "c", "period", "tail"),
    [
        (2**128, 0x2360ED051FC65DA44385DF649FCCF645, 1, 2**128, 0),  # PCG64's
        (2**128, 0x2360ED051FC65DA44385DF649FCCF645, 0, 2**126, 0),
        (2**127 - 1, 2, 0, 127, 0),
        (2**128, 2, 0, 1, 128),
        ((2**61 - 1) * (2**31 - 1) * 2**10, 2, 0, 61 * 31, 10),
    ],
)
def test_moduli_far_too_large_to_step(m, a, c, period, tail):
    found = lcg_period(m, a, c, 1)
    assert (found.period, found.tail) == (period, tail)
