"""The spectral test of an LCG (Coveyou and MacPherson 1967; Knuth, vol. 2, section 3.3.4).

If h[0] + h[1] a + ... + h[t-1] a^(t-1) = 0 mod m, all t-tuples of outputs lie on parallel planes with normal h, 1/|h|
apart. The test finds the shortest such h: the widest gaps.
"""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

from battery.errors import InputError
from battery.quantities import parse_whole
from battery.theory.parameters import lcg_parameters
from battery.theory.shortest import shortest_vectors
from rng_battery_quiet import insulated

if TYPE_CHECKING:
    import pandas as pd

DEFAULT_DIMENSIONS = range(2, 9)
# 1 / (centre density)^2 of the densest known lattice in dimensions 2 to 24 (Conway and Sloane, Sphere Packings,
# Lattices and Groups). To dimension 8, and in 24, they are proven densest and give Hermite's constants.
_DENSEST = (12, 32, 64, 128, 192, 256, 256, 512, 768, 972, 729, 972, 768, 512, 256, 256, 192, 128, 64, 32, 12, 4, 1)
HIGHEST_DIMENSION = len(_DENSEST) + 1


@dataclass(frozen=True)
class Planes:
    """The most widely spaced family of planes that covers the tuples of one dimension."""

    dim: int
    nu2: int
    spacing: float
    planes: int
    merit: float
    vector: tuple[int, ...]


@insulated
def spectral_test(
    m: int | str, a: int | str, c: int | str = 0, dims: Iterable[int] | int = DEFAULT_DIMENSIONS
) -> "pd.DataFrame":
    """The exact spectral test of x' = (a x + c) mod m, for m up to 2^128 and dimensions 2 to 24.

    One row for each dimension: `vector` is the shortest normal h, `nu2` its squared length, `spacing` 1/|h|, `planes`
    how many of its planes cross the unit cube, and `merit` |h| as a share of the best that any lattice can do.
    For c = 0, m = 2^e and a = 3 or 5 mod 8 the lattice is that of m/4, as in Knuth.

    >>> spectral_test(m=2**31, a=65539, dims=[3]).vector[0]
    (9, -6, 1)
    """
    import pandas as pd

    return pd.DataFrame([asdict(row) for row in widest_planes(m, a, c, dims)])


def widest_planes(m: int | str, a: int | str, c: int | str, dims: Iterable[int] | int) -> list[Planes]:
    parameters = lcg_parameters(m, a, c)
    wanted = dims if isinstance(dims, Iterable) else [dims]
    rows = [_planes(*parameters, parse_whole("A dimension", dim, 2, HIGHEST_DIMENSION)) for dim in wanted]
    if not rows:
        raise InputError("dims is empty. Give dimensions such as range(2, 9).")
    return rows


def lattice_modulus(m: int, a: int, c: int) -> int:
    """A multiplicative generator with m = 2^e reaches a quarter of the states at most."""
    return m // 4 if c == 0 and m >= 8 and m & (m - 1) == 0 and a % 8 in (3, 5) else m


def best_length(modulus: int, dim: int) -> float:
    """The longest that the shortest vector can be, which has merit 1."""
    return 2 * (modulus / math.sqrt(_DENSEST[dim - 2])) ** (1 / dim)


def marsaglia_bound(m: int, dim: int) -> float:
    """Some family of at most (t! m)^(1/t) planes covers the t-tuples of any LCG (Marsaglia 1968)."""
    return math.exp((math.lgamma(dim + 1) + math.log(m)) / dim)


def residue(m: int, a: int, c: int, vector: Iterable[int], x: int) -> int:
    """h . (x, x', x'', ...) mod m."""
    total = 0
    for coefficient in vector:
        total, x = total + coefficient * x, (a * x + c) % m
    return total % m


def _planes(m: int, a: int, c: int, dim: int) -> Planes:
    modulus = lattice_modulus(m, a, c)
    basis = [[-pow(a, i, modulus) if i else modulus] + [int(i == j) for j in range(1, dim)] for i in range(dim)]
    # Of equally short vectors, take one with the fewest planes, on the earliest outputs.
    vector = min(
        map(_first_positive, shortest_vectors(basis)), key=lambda h: (sum(map(abs, h)), [*map(abs, h[::-1])], h)
    )
    nu2 = sum(h * h for h in vector)
    # h . u runs over an interval of length sum |h|. If the planes fall on its ends, one fewer lies inside.
    on_ends = residue(m, a, c, vector, 1) == 0
    planes = max(1, sum(map(abs, vector)) - on_ends)
    return Planes(dim, nu2, 1 / math.sqrt(nu2), planes, math.sqrt(nu2) / best_length(modulus, dim), vector)


def _first_positive(vector: tuple[int, ...]) -> tuple[int, ...]:
    return max(vector, tuple(-h for h in vector))
