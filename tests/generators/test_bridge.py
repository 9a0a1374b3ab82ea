import _thread
import copy
import sys
import threading

import numpy as np
import pytest
from scipy import stats

from generators import Generator, GeneratorError, create
from generators.bits import PackedBits


class Uniform(Generator):
    """A sound source of any range."""

    def __init__(self, low, high):
        super().__init__(low, high)
        self.rng, self.error = np.random.default_rng(1), None

    def _generate(self, out):
        if error := self.error:
            self.error = None
            raise error
        out[:] = self.rng.integers(self.low, self.high, len(out), np.uint64, endpoint=True)


RANGES = [(0, 1), (1, 6), (0, 2**24 - 1), (1, 2**31 - 2), (0, 3 * 2**30), (5, 2**63 + 2**62), (0, 2**64 - 1)]


def assert_bits_are_fair(words):
    ones = np.unpackbits(words.view(np.uint8)).reshape(len(words), -1).sum(axis=0, dtype=int)
    assert np.abs(ones - len(words) / 2).max() < 5.5 * np.sqrt(len(words)) / 2


@pytest.mark.parametrize(("low", "high"), RANGES)
def test_a_sound_source_of_any_range_gives_uniform_words_and_doubles(low, high):
    rng = Uniform(low, high).as_numpy()
    assert_bits_are_fair(rng.integers(0, 2**64, 20_000, np.uint64))
    assert_bits_are_fair(rng.integers(0, 2**32, 20_000, np.uint32))
    u = rng.random(20_000)
    assert stats.kstest(u, "uniform").pvalue > 1e-6
    assert len(np.unique(u)) >= len(u) - 3


@pytest.mark.parametrize(("low", "high"), RANGES)
def test_packed_words_are_uniform(low, high):
    packed = PackedBits(Uniform(low, high))
    assert_bits_are_fair(packed.raw(20_000).astype(np.min_scalar_type(packed.high)))


@pytest.mark.parametrize("spec", ["randu", "ranlux24-base", "mt19937", "lcg(2^48, 5^13, 1)", "lfsr([31, 3], bits=1)"])
def test_packed_words_hold_every_bit_in_order(spec):
    source, packed = create(spec), PackedBits(create(spec))
    bits = "".join(f"{value:0{source.high.bit_length()}b}" for value in source.raw(40_000).tolist())
    words = packed.raw(7).tolist() + packed.raw(len(bits) // 64 - 7).tolist()
    assert bits.startswith("".join(f"{word:0{packed.high.bit_length()}b}" for word in words))


@pytest.mark.parametrize("name", ["randu", "park-miller", "mt19937", "mrg32k3a", "xoshiro256++"])
def test_doubles_are_the_generators_own(name):
    assert np.array_equal(create(name).as_numpy().random(40_000), create(name).random(40_000))


def test_randus_planes_reach_the_sampler():
    u = create("randu").as_numpy().random((1000, 3))
    assert set(u @ [9, -6, 1]) == set(range(-5, 10))


def test_words_are_joined_as_numpy_joins_them():
    theirs = np.random.Generator(np.random.RandomState(5)._bit_generator)
    assert np.array_equal(create("mt19937", 5).as_numpy().integers(10**12, size=99), theirs.integers(10**12, size=99))


def test_a_copy_goes_on_from_the_same_place():
    rng = create("taus88").as_numpy()
    rng.random(10)
    assert np.array_equal(copy.deepcopy(rng).random(30_000), rng.random(30_000))


def test_an_error_in_the_source_crosses_numpy_and_no_stand_in_value_is_left():
    source = Uniform(0, 2**32 - 1)
    rng, source.error = source.as_numpy(), OSError("unplugged")
    with pytest.raises(OSError, match="unplugged"):
        rng.standard_normal(50_000)
    assert np.array_equal(rng.random(5), Uniform(0, 2**32 - 1).random(5))


def test_ctrl_c_ends_a_rejection_loop_that_a_stuck_generator_would_never_leave():
    rng = create("lcg(m=2^32, a=2)").as_numpy()  # all zeros after 32 steps
    rng.random(100)
    threading.Timer(0.2, _thread.interrupt_main).start()
    with pytest.raises(KeyboardInterrupt):
        rng.integers(0, 3, 10)


def test_a_source_stuck_on_skipped_values_is_an_error_and_no_hang():
    stuck = "lcg(m=1000, a=10, c=9)"  # ends at 999
    with pytest.raises(GeneratorError, match="stuck"):
        create(stuck).as_numpy().integers(0, 2**64, 1000, np.uint64)
    with pytest.raises(GeneratorError, match="stuck"):
        PackedBits(create(stuck)).raw(1000)


def test_an_error_in_the_source_crosses_numba():
    import numba

    @numba.njit
    def draw(rng, count):
        return rng.random(count)

    if monitoring := getattr(sys, "monitoring", None):  # as a debugger does
        monitoring.use_tool_id(3, "test")
        monitoring.set_events(3, monitoring.events.LINE)
        monitoring.set_events(3, 0)
        monitoring.free_tool_id(3)
    source = Uniform(0, 2**32 - 1)
    rng, results = source.as_numpy(), []
    for _ in range(2):
        source.error = OSError("unplugged")
        with pytest.raises(OSError, match="unplugged"):
            results.append(draw(rng, 50_000))
    assert not results
    assert np.array_equal(draw(rng, 5), Uniform(0, 2**32 - 1).random(5))


@pytest.mark.parametrize("engine", [stats.qmc.LatinHypercube, stats.qmc.Sobol, stats.qmc.Halton])
def test_scipys_qmc_engines_draw_from_the_source(engine):
    rng = create("mt19937", 3).as_numpy()
    first, second = engine(2, rng=rng), engine(2, rng=rng)
    points, others = first.random(64), second.random(64)
    assert stats.qmc.discrepancy(points) < 0.002
    assert not np.array_equal(points, others)
    assert np.array_equal(second.reset().random(64), others)
    assert np.array_equal(engine(2, rng=create("mt19937", 3).as_numpy()).random(64), points)
    assert not np.array_equal(engine(2, rng=create("mt19937", 4).as_numpy()).random(64), points)


def test_randus_planes_reach_a_qmc_engine():
    u = stats.qmc.LatinHypercube(2, rng=create("randu").as_numpy()).rng.random((1000, 3))
    assert set(u @ [9, -6, 1]) == set(range(-5, 10))
