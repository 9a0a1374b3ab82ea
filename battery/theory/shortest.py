"""The shortest vectors of an integer lattice: LLL, then Fincke and Pohst's enumeration (LLL alone can miss them)."""

import math
from collections.abc import Sequence

from flint import fmpz_mat

# Floating point only prunes the search, and lengths are compared as integers. On a reduced basis its relative error
# is far below this margin, so no vector within the radius is lost.
_MARGIN = 1 + 1e-6


def shortest_vectors(basis: Sequence[Sequence[int]]) -> list[tuple[int, ...]]:
    """All nonzero vectors of least length, one of each pair h and -h. The rows of `basis` must be independent."""
    rows = [[int(entry) for entry in row] for row in fmpz_mat([list(row) for row in basis]).lll().tolist()]
    mu, lengths = _gram_schmidt(rows)
    best = min(_dot(row, row) for row in rows)
    found: list[tuple[int, ...]] = []
    x = [0] * len(rows)

    def search(level: int, used: float) -> None:
        nonlocal best
        centre = -sum(x[i] * mu[i][level] for i in range(level + 1, len(rows)))
        reach = math.sqrt(max(best * _MARGIN - used, 0) / lengths[level])
        # Of h and -h, visit the one whose last nonzero coefficient is positive.
        first = math.ceil(centre - reach) if any(x[level + 1 :]) else int(level == 0)
        for coefficient in range(first, math.floor(centre + reach) + 1):
            x[level] = coefficient
            if level:
                search(level - 1, used + (x[level] - centre) ** 2 * lengths[level])
                continue
            vector = tuple(_dot(x, column) for column in zip(*rows, strict=True))
            if (length := _dot(vector, vector)) < best:
                best = length
                found.clear()
            if length == best:
                found.append(vector)

    search(len(rows) - 1, 0.0)
    return found


def _dot(left: Sequence[int], right: Sequence[int]) -> int:
    return sum(a * b for a, b in zip(left, right, strict=True))


def _gram_schmidt(rows: list[list[int]]) -> tuple[list[list[float]], list[float]]:
    """The coefficients mu and the squared lengths, computed in integers (de Weger's recurrence) and rounded once."""
    determinants = [1]
    scaled: list[list[int]] = []
    for i, row in enumerate(rows):
        scaled.append([])
        for j in range(i + 1):
            value = _dot(row, rows[j])
            for k in range(j):
                value = (determinants[k + 1] * value - scaled[i][k] * scaled[j][k]) // determinants[k]
            scaled[i].append(value)
        determinants.append(scaled[i][i])
    mu = [[value / determinants[j + 1] for j, value in enumerate(row)] for row in scaled]
    return mu, [determinants[i + 1] / determinants[i] for i in range(len(rows))]
