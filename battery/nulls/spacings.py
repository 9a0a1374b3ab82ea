"""Expected numbers of repeats among random points, and among the spacings between them."""

import math


def expected_repeats(points: int, cells: int) -> float:
    """The exact mean of the number of points less the number of occupied cells."""
    if points > cells / 2:
        return points + cells * math.expm1(points * math.log1p(-1 / cells))
    # The same by its binomial series, which does not cancel when repeats are rare.
    term, total = float(points), 0.0
    for order in range(2, 20):
        term *= -(points - order + 1) / (order * cells)
        total -= term
    return total


def expected_repeated_spacings(points: int, days: int) -> float:
    """The mean number of repeats among the spacings of points on a circle, for points^2 well below days.

    Inclusion and exclusion over groups of j equal spacings; j spacings of the uniform Dirichlet law coincide with
    chance (n - 1)...(n - j + 1) / (j days^(j - 1)). The first term is Marsaglia's n^3 / (4 days), whose error of
    several parts in a thousand shows once thousands of samples are summed.
    """
    return sum(
        (-1) ** j * math.comb(points, j) * math.perm(points - 1, j - 1) / (j * days ** (j - 1)) for j in range(2, 9)
    )
