"""Each family's kernels against its recurrence in plain Python."""

import functools
import operator

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from generators import GeneratorError, create

COUNT = 2500  # more than two windows
OPERATIONS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "xor": operator.xor}
WIDTHS = st.sampled_from([3, 8, 31, 32, 33, 64])


def words(bits, count):
    return st.lists(st.integers(0, 2**bits - 1), min_size=count, max_size=count)


def created(*arguments, **parameters):
    try:
        return create(*arguments, **parameters)
    except GeneratorError as error:
        assume("for ever" not in str(error) and "never changes" not in str(error))
        raise


@pytest.mark.parametrize("width", [2, 8, 31, 32, 33, 62, 63, 64, 65, 100, 127, 128])
@pytest.mark.parametrize("below_power", [False, True])
@settings(max_examples=8)
@given(random=st.randoms(use_true_random=True), gap=st.integers(1, 2**127))
def test_lcg(width, below_power, random, gap):
    m = 2**width - below_power * (1 + (gap - 1) % (2 ** (width - 1) - 1))
    a, c, x = (random.choice([m - 1, random.randrange(1, m), random.randrange(1, m)]) for _ in range(3))
    bits = random.choice([min(width, 64), random.randint(1, min(width, 64))])
    generator = created("lcg", x, m=m, a=a, c=c, bits=bits)
    expected = [(x := (a * x + c) % m) >> (width - bits) for _ in range(300)]
    assert generator.raw(130).tolist() + generator.raw(170).tolist() == expected
    assert generator.low <= min(expected) <= max(expected) <= generator.high


def test_lcg_floats_are_x_over_m():
    assert create("park-miller", 1).random(2).tolist() == [16807 / (2**31 - 1), 282475249 / (2**31 - 1)]
    assert create("lcg(m=256, a=137, c=123)", 13).random(1)[0] == (137 * 13 + 123) % 256 / 256


@given(
    st.data(), st.lists(st.integers(1, 70), min_size=2, max_size=2, unique=True), st.sampled_from([*OPERATIONS]), WIDTHS
)
def test_lagged_fibonacci(data, lags, op, bits):
    x = [word | (op == "*") for word in data.draw(words(bits, max(lags)))]
    generator = created("lfib", r=lags[0], s=lags[1], op=op, bits=bits, state=x)
    for _ in range(COUNT):
        x.append(OPERATIONS[op](x[-lags[0]], x[-lags[1]]) % 2**bits)
    assert generator.raw(COUNT).tolist() == x[-COUNT:]


@pytest.mark.parametrize(("r", "s"), [(19937, 9842), (132049, 7)])
def test_long_lags(r, s):
    x = create("lfib", r=r, s=s, bits=64).raw(3 * r)
    assert (x[r:] == x[:-r] + x[r - s : -s]).all()
    assert len(set(x.tolist())) == len(x)


@given(st.data(), st.lists(st.integers(1, 40), min_size=2, max_size=5, unique=True), WIDTHS)
def test_gfsr(data, taps, bits):
    x = data.draw(words(bits, max(taps)))
    generator = created("gfsr", taps=taps, bits=bits, state=x)
    for _ in range(COUNT):
        x.append(functools.reduce(operator.xor, (x[-tap] for tap in taps)))
    assert generator.raw(COUNT).tolist() == x[-COUNT:]


@given(
    st.lists(st.integers(1, 64), min_size=2, max_size=4, unique=True),
    st.integers(1, 64),
    st.integers(1, 70),
    st.integers(1),
)
@example(taps=[4, 3], bits=4, step=1, seed=9)
@example(taps=[31, 3], bits=64, step=500, seed=1)
def test_lfsr(taps, bits, step, seed):
    assume(step >= bits - max(taps))
    generator = created("lfsr", seed, taps=taps, bits=bits, step=step)
    mask, register, expected = sum(1 << (tap - 1) for tap in taps), seed % 2 ** max(taps), []
    for _ in range(200):
        for _ in range(step):
            register = (register << 1 | (register & mask).bit_count() & 1) % 2**64
        expected.append(register % 2**bits)
    assert generator.raw(70).tolist() + generator.raw(130).tolist() == expected


def test_long_lfsr_obeys_its_taps_across_chunks():
    x = create("lfsr(taps=[19937, 9842], bits=64)").raw(100_000)  # whole words obey the taps of the bits
    assert (x[19937:] == x[:-19937] ^ x[19937 - 9842 : -9842]).all()


@given(st.data(), WIDTHS, st.integers(1, 5))
def test_xorshift(data, bits, count):
    a, b, c = data.draw(st.tuples(*[st.integers(1, bits - 1)] * 3))
    x = data.draw(words(bits, count))
    generator = created("xorshift", a=a, b=b, c=c, bits=bits, words=count, state=x)
    for _ in range(COUNT):
        t = (x[-count] ^ x[-count] << a) % 2**bits
        t ^= t >> b
        x.append((t ^ t << c) % 2**bits if count == 1 else x[-1] ^ x[-1] >> c ^ t)
    assert generator.raw(COUNT).tolist() == x[-COUNT:]


@given(words(64, 2))
def test_xorshift128_plus(x):
    generator, x = created("xorshift128+", state=x), list(x)
    for _ in range(100):
        t = (x[-2] ^ x[-2] << 23) % 2**64
        x.append(t ^ x[-1] ^ t >> 18 ^ x[-1] >> 5)
    assert generator.raw(100).tolist() == [(x[i] + x[i + 1]) % 2**64 for i in range(100)]


@given(st.integers(1, 30), st.integers(1, 30), st.sampled_from([2, 10, 2**32 - 5, 2**64 - 59, 2**64]), st.integers(0))
def test_subtract_with_borrow(s, gap, base, seed):
    r = s + gap
    outputs = create("swb", seed, r=r, s=s, base=base).raw(COUNT).tolist()
    x = outputs[:r]
    borrow = (x[-s] - x[-r] - outputs[r]) % base
    assert borrow in (0, 1)
    while len(x) < COUNT:
        difference = x[-s] - x[-r] - borrow
        borrow = difference < 0
        x.append(difference % base)
    assert x == outputs


@pytest.mark.parametrize("spec", ["gfsr([3, 2], bits=64)", "lfib(3, 2, op=xor, bits=64)"])
def test_seeding_leaves_no_bit_of_a_short_register_dead(spec):
    assert functools.reduce(operator.or_, create(spec).raw(7).tolist()) == 2**64 - 1
