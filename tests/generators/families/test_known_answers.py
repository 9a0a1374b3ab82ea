"""Outputs of other implementations: GSL 2.7, glibc 2.36, libstdc++ 12, OpenSSL, NumPy and published vectors."""

import numpy as np
import pytest

from generators import create
from generators.families.seeding import splitmix64

# fmt: off
OUTPUTS_1_2_3_AND_10000 = [
    ("randu", 1, [65539, 393225, 1769499, 1623524161]),
    ("park-miller", 1, [16807, 282475249, 1622650073, 1043618065]),
    ("minstd-48271", 1, [48271, 182605794, 1291394886, 399268537]),
    ("glibc", 13, [1460808642, 3055414739, 761707792, 3457865597]),
    ("glibc-type0", 13, [1460808642, 907931091, 761707792, 1310381949]),
    ("glibc-random", 13, [1358590890, 733184381, 1941561279, 963105053]),
    ("glibc-random", 0, [1804289383, 846930886, 1681692777, 1908609430]),
    ("glibc-random", 4000000000, [1111130805, 1380198982, 1306113867, 314869210]),
    ("drand48", 13, [2109937253, 3906607830, 2990001478, 2671850627]),
    ("drand48", 4000000000, [3578489564, 3111975809, 1158617109, 2579329846]),
    ("mt19937", 5489, [3499211612, 581869302, 3890346734, 4123659995]),
    ("mt19937-64", 5489, [14514284786278117030, 4620546740167642908, 13109570281517897720, 9981545732273789042]),
    ("ranlux24-base", 19780503, [15039276, 16323925, 14283486, 7937952]),
    ("swb(r=12, s=5, base=2^48)", 13, [21519310771355, 74201466654525, 63356051920688, 280913274498542]),
    ("r250", 13, [4219871300, 1746215964, 1481994724, 1213640220]),
    ("taus88", 13, [3485255019, 3517286111, 3422158591, 5064318]),
    ("taus88", 2783094533, [399276162, 2145108477, 1796563280, 4083802473]),  # makes a word too small, to be raised
    ("chacha20", 13, [1663996910, 3288842445, 962248984, 776981318]),
]
FIRST_OUTPUTS = [
    ("xorshift32(seed=2463534242)", [723471715, 2497366906, 2064144800, 2008045182, 3532304609]),
    ("xorshift128(state=[123456789, 362436069, 521288629, 88675123])",
     [3701687786, 458299110, 2500872618, 3633119408, 516391518]),
    ("xoshiro256++(state=[1, 2, 3, 4])",
     [41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205, 9973669472204895162]),
]
# fmt: on


@pytest.mark.parametrize(("spec", "seed", "expected"), OUTPUTS_1_2_3_AND_10000)
def test_outputs_match_the_libraries(spec, seed, expected):
    assert create(spec, seed).raw(10_000)[[0, 1, 2, 9999]].tolist() == expected


@pytest.mark.parametrize(("spec", "expected"), FIRST_OUTPUTS)
def test_outputs_match_the_authors_code(spec, expected):
    assert create(spec).raw(len(expected)).tolist() == expected


def test_mrg32k3a_matches_lecuyers_uniforms():
    uniforms = create("mrg32k3a", state=[12345] * 6).random(1000)[[0, 1, 2, 999]]
    expected = [0.12701112204657714, 0.3185275653967945, 0.3091860155832701, 0.98607848680213228]
    assert uniforms == pytest.approx(expected, rel=1e-15, abs=0)


def test_splitmix64():
    assert splitmix64(0, 3).tolist() == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4, 0x06C45D188009454F]


@pytest.mark.parametrize(
    ("name", "algorithm"), [("pcg64", "PCG64"), ("pcg64-dxsm", "PCG64DXSM"), ("philox", "Philox"), ("sfc64", "SFC64")]
)
def test_numpy_generators_are_numpys(name, algorithm):
    ours, theirs = create(name, 7), getattr(np.random, algorithm)(7)
    assert np.array_equal(ours.raw(50_000), theirs.random_raw(50_000))
    assert np.array_equal(ours.random(5), np.random.Generator(theirs).random(5))
    assert np.array_equal(ours.as_numpy().normal(size=5), np.random.Generator(theirs).normal(size=5))


def test_mt19937_is_numpys_legacy_stream():
    assert np.array_equal(create("mt19937", 42).raw(5000), np.random.RandomState(42).randint(0, 2**32, 5000, np.uint32))
