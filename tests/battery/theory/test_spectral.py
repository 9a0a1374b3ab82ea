import itertools
import math

import numpy as np
import pytest
from flint import fmpz_mat
from hypothesis import given
from hypothesis import strategies as st

import battery
from battery.theory.spectral import lattice_modulus, marsaglia_bound, widest_planes

# m, a, c, and nu^2 in dimensions 2 to 8 by fplll 5.4.4's exact search
# fmt: off
FPLLL = [
    (256, 137, 123, [274, 30, 14, 6, 4, 4, 4]),
    (2**31, 65539, 0, [536936458, 118, 116, 116, 116, 116, 116]),
    (2**31 - 1, 16807, 0, [282475250, 408197, 21682, 4439, 895, 274, 160]),
    (2**31 - 1, 48271, 0, [1990735345, 1433881, 47418, 4404, 1402, 289, 82]),
    (2**32, 1103515245, 12345, [1760809082, 1212614, 25950, 6266, 1212, 158, 126]),
    (2**31, 1103515245, 12345, [1760809082, 568114, 25950, 1938, 1010, 158, 126]),
    (2**32, 69069, 1, [4243209856, 2072544, 52804, 6990, 242, 170, 170]),
    (2**48, 25214903917, 11, [84862060372330, 3489362614, 4788790, 312120, 47650, 15680, 2948]),
    (2**64, 6364136223846793005, 1442695040888963407,
     [8810664174654508192, 6398304806574, 4112636266, 45662836, 1846368, 302470, 53256]),
    (2**128, 0x2360ED051FC65DA44385DF649FCCF645, 1,
     [269312784955870641663790912090837673192, 25414770945415651807877314, 12484128061910001390,
      1713714857006734, 6126587344108, 78159677212, 3641602248]),
]
# fmt: on


@pytest.mark.parametrize(("m", "a", "c", "expected"), FPLLL)
def test_lengths_match_fplll(m, a, c, expected):
    table = battery.spectral_test(m=m, a=a, c=c)
    assert list(table.columns) == ["dim", "nu2", "spacing", "planes", "merit", "vector"]
    assert table.nu2.tolist() == expected
    for row in table.itertuples():
        assert sum(h * a**i for i, h in enumerate(row.vector)) % lattice_modulus(m, a, c) == 0
        assert sum(h * h for h in row.vector) == row.nu2


def test_enumeration_finds_what_lll_misses():
    m, a, dim, nu2 = 2**32, 1000528153, 8, 282  # nu^2 by fplll
    basis = [[-pow(a, i, m) if i else m] + [int(i == j) for j in range(1, dim)] for i in range(dim)]
    assert min(sum(h * h for h in row) for row in fmpz_mat(basis).lll().tolist()) > nu2
    assert widest_planes(m, a, 1, dim)[0].nu2 == nu2


def test_randu():
    (row,) = widest_planes("2^31", 65539, 0, 3)
    assert (row.vector, row.planes, row.spacing) == ((9, -6, 1), 15, 1 / math.sqrt(118))
    assert marsaglia_bound(2**32, 3) == pytest.approx(2953, abs=1)  # from Marsaglia's table


def test_merit_is_against_hermites_constants():
    hermite_powers = [4 / 3, 2, 4, 8, 64 / 3, 64, 256]
    for row, power in zip(widest_planes(2**31 - 1, 16807, 0, range(2, 9)), hermite_powers, strict=True):
        assert row.merit**2 == pytest.approx(row.nu2 / (power * (2**31 - 1) ** 2) ** (1 / row.dim))


@given(st.integers(2, 400), st.integers(0, 400), st.integers(2, 4))
def test_the_vector_is_the_shortest_by_brute_force(m, a, dim):
    reach = math.ceil(1.2 * m ** (1 / dim))  # Hermite's bound
    box = np.array([*itertools.product(range(-reach, reach + 1), repeat=dim)])
    lengths = (box[box @ [pow(a, i, m) for i in range(dim)] % m == 0] ** 2).sum(axis=1)
    assert widest_planes(m, a, 1, dim)[0].nu2 == lengths[lengths > 0].min()


@given(st.integers(50, 3000), st.integers(2, 3000), st.integers(1, 3000), st.integers(2, 4))
def test_the_planes_hold_every_tuple(m, a, c, dim):
    (row,) = widest_planes(m, a, c % (m - 1) + 1, dim)
    columns = [np.arange(m)]
    while len(columns) < dim:
        columns.append((a * columns[-1] + c % (m - 1) + 1) % m)
    levels = np.unique(np.dot(row.vector, columns))
    assert not (np.diff(levels) % m).any()
    # Where the vector has no negative entry, one more plane may touch the cube at its corner or face.
    assert len(levels[levels != 0] if min(row.vector) >= 0 else levels) <= row.planes


@pytest.mark.parametrize(
    "mistake", [{"m": 1}, {"m": 2**129}, {"a": -1}, {"a": "x"}, {"c": 0.5}, {"dims": [1]}, {"dims": [25]}, {"dims": []}]
)
def test_bad_parameters_are_refused(mistake):
    with pytest.raises(battery.InputError):
        battery.spectral_test(**{"m": 256, "a": 137} | mistake)
