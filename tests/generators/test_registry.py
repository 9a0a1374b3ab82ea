import itertools
import pickle
import subprocess
import sys

import numpy as np
import pytest

from generators import GeneratorError, create, register, registry


@pytest.fixture(autouse=True)
def _private_registry(monkeypatch):
    monkeypatch.setattr(registry, "_entries", dict(registry._entries))
    yield
    registry._entry_points.cache_clear()


def counter(seed, step=1):
    """Counts up."""
    for value in itertools.count(seed, step):
        yield value % 256


def blocks(seed):
    for start in itertools.count(seed, 7):
        yield np.arange(start, start + 7) % 256


def test_listing_loads_nothing_heavy():
    script = (
        "import sys, generators.registry, generators.samplers.catalogue as catalogue;"
        "generators.registry.entries(); catalogue.cases();"
        "print({'numpy', 'numba', 'scipy'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "set()\n"


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("mt1993", "Did you mean mt19937"),
        ("RANDU", "Did you mean randu"),
        ("mersenne", "Did you mean mt19937"),
        ("lcg", r"It takes m, a, c, bits, as in 'lcg\(m=256"),
        ("randu(m=5)", "It takes no parameters"),
        ("lcg(m=1, a=1)", r"m must be an integer from 2 to 2\^128, not 1"),
        ("lcg(m=2^128+1, a=3)", r"not 2\^128 \+ 1"),
        ("lcg(m=256, a=1.5)", "a must be an integer"),
        ("lcg(m=256, a=5, bits=9)", "bits must be an integer from 1 to 8"),
        ("lfib(5, 5)", "must differ"),
        ("lfib(5, 2, op=or_)", "op must be"),
        ("lfsr(taps=7)", "taps must be a list"),
        ("gfsr([7, 7])", "different lags"),
        ("xorshift(32, 1, 1)", "a must be an integer from 1 to 31"),
        ("swb(10, 24)", "r=24, s=10"),
        ("randu(seed=-1)", "seed must be an integer of at least 0"),
    ],
)
def test_mistakes_are_explained(spec, message):
    with pytest.raises(GeneratorError, match=message):
        create(spec)


@pytest.mark.parametrize(
    ("spec", "seed", "reason"),
    [
        ("park-miller", 0, "fixed point"),
        ("park-miller", 2**31 - 1, "fixed point"),
        ("randu", 2**30, "fixed point"),
        ("lcg(m=31, a=12, c=9)", 2, "fixed point"),
        ("xorshift32", 0, "all-zero"),
        ("xorshift32", 2**32, "all-zero"),
        ("taus88", 0, "all-zero"),
        ("r250", 0, "all-zero"),
        ("lfsr([4, 3])", 16, "all-zero"),
        ("lfsr([4, 3, 1])", 15, "never changes"),
        ("xorshift128(state=[0, 0, 0, 0])", 1, "all-zero"),
        ("mrg32k3a(state=[1, 2, 3, 0, 0, 0])", 1, "all-zero"),
        ("lfib(2, 1, op=*, state=[3, 4])", 1, "decay to zero"),
        ("glibc-random", 2**31 - 1, "words of the state zero"),
    ],
)
def test_degenerate_seeds_are_refused(spec, seed, reason):
    with pytest.raises(GeneratorError, match=reason):
        create(spec, seed)


@pytest.mark.parametrize(
    "spec", ["lcg(2^31-1, a=7, bits=20)", "lfib(17, 5, op=*)", "lfsr(taps=(5, 3))", "lfib(3, 1, '^')"]
)
def test_a_generators_name_and_seed_make_it_again(spec):
    first = create(spec, 5)
    assert np.array_equal(create(first.name, first.seed).raw(9), first.raw(9))


@pytest.mark.parametrize("function", [counter, blocks])
def test_a_decorated_function_is_a_generator_that_pickles(function):
    register("mine", bits=8)(function)
    generator = create("mine", 250)
    assert generator.raw(10).tolist() == [250, 251, 252, 253, 254, 255, 0, 1, 2, 3]
    assert pickle.loads(pickle.dumps(generator)).raw(9).tolist() == generator.raw(9).tolist() == list(range(4, 13))
    assert registry.name_of(function) == "mine"


def test_a_users_generator_takes_parameters_and_is_listed():
    register("mine", low=0, high=255)(counter)
    assert create("mine(3)", 1).raw(3).tolist() == [1, 4, 7]
    assert registry.entries()["mine"].description == "Counts up."
    assert registry.is_known("mine(step=2)")


def test_a_function_may_return_a_generator():
    register("java")(lambda seed: create("lcg(m=2^48, a=0x5DEECE66D, c=11, bits=32)", seed ^ 0x5DEECE66D))
    register("legacy")(lambda seed: np.random.MT19937(seed))
    assert create("java", 42).raw(1).astype(np.int32)[0] == -1170105035  # new Random(42).nextInt()
    assert np.array_equal(create("legacy", 3).raw(4), np.random.MT19937(3).random_raw(4))


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda seed: itertools.repeat(256), "256, outside its declared range 0..255"),
        (lambda seed: itertools.repeat(np.array([-1])), "-1, outside"),
        (lambda seed: itertools.repeat(0.5), "yielded float"),
        (lambda seed: itertools.cycle([1, [2, 3]]), "yielded list"),
        (lambda seed: itertools.repeat(np.array([], int)), "empty array"),
        (lambda seed: [1, 2], "stopped yielding"),
        (lambda seed: 4, "returned int"),
        (lambda seed: 1 / 0, "ZeroDivisionError"),
        (lambda seed: (1 // n for n in (1, 0)), "ZeroDivisionError"),
    ],
)
def test_a_users_mistakes_are_explained(function, message):
    register("mine", bits=8)(function)
    with pytest.raises(GeneratorError, match=message):
        create("mine").raw(5)


def test_a_built_in_name_cannot_be_taken():
    with pytest.raises(GeneratorError, match="built-in"):
        register("pcg64", bits=64)


def test_entry_points_are_found_and_a_broken_one_harms_no_other(tmp_path, monkeypatch):
    (tmp_path / "third_party_rng.py").write_text(
        "import itertools, generators\n"
        "@generators.register('sevens', bits=3)\n"
        "def sevens(seed): return itertools.repeat(7)\n"
    )
    (metadata := tmp_path / "third_party_rng-1.dist-info").mkdir()
    (metadata / "METADATA").write_text("Name: third-party-rng\nVersion: 1\n")
    (metadata / "entry_points.txt").write_text(
        "[rng_battery.generators]\nsevens = third_party_rng:sevens\nbroken = third_party_rng:absent\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    registry._entry_points.cache_clear()
    assert create("sevens").raw(2).tolist() == [7, 7]
    with pytest.warns(UserWarning, match="Cannot load broken"):
        assert {"sevens", "randu"} <= set(registry.entries())
