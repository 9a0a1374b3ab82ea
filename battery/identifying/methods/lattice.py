"""Finds x from windows on its multiples: for every i, (multipliers[i] x - starts[i]) mod m is below `width`.

The multiples form a lattice. Its basis is reduced, and the points near the windows' centre are enumerated level by
level, for many guesses of `starts` at once.
"""

import functools
import math
from collections.abc import Iterator, Sequence

import numpy as np

from battery.identifying.family import Unsettled

MOST_CLUES = 56
_BEAM = 2**13
_FINEST = 2**32  # windows narrower than this share of the modulus are widened, to stay within a double's precision
_LOG_ODDS = 19.0  # against pruning the true point at one level: under one in a million over all levels


def bits_wanted(unknown_bits: float, bits_per_clue: float) -> float:
    """Coarse clues need more to spare, or many points lie about as near as the true one."""
    return unknown_bits + 24 + 1.2 * unknown_bits * (bits_per_clue < 5)


@functools.lru_cache(maxsize=1024)
def _reduced(multipliers: tuple[int, ...], modulus: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The x of each vector of a reduced basis, and that basis as Q and R."""
    from flint import fmpz_mat

    count, inverse = len(multipliers), pow(multipliers[0], -1, modulus)
    rows = [[each * inverse % modulus for each in multipliers]]
    rows += [[modulus * (i == j) for j in range(count)] for i in range(1, count)]
    basis = [[int(entry) for entry in row] for row in fmpz_mat(rows).lll().tolist()]
    q, r = np.linalg.qr(np.array(basis, float).T)
    return np.array([row[0] * inverse % modulus for row in basis], object), q, r


def solutions(multipliers: Sequence[int], modulus: int, starts: np.ndarray, width: int) -> Iterator[tuple[int, int]]:
    """Pairs of a row of `starts` and an x, the nearest first. The modulus is below 2^53."""
    unknowns, q, r = _reduced(tuple(multipliers), modulus)
    count, side = len(multipliers), max(width, modulus // _FINEST)
    left = (starts + (width - 1) / 2) @ q  # of each target, after the levels so far
    rows, distances = np.arange(len(left)), np.zeros(len(left))
    trail, is_whole = [], True
    for done, level in enumerate(reversed(range(count)), start=1):
        # An error that is uniform in its window is sub-Gaussian, which bounds its part in these directions.
        spread = done + 2 * math.sqrt(done * _LOG_ODDS) + 2 * _LOG_ODDS
        limit, step = side**2 * min(spread / 12, count / 4) * 1.0001, r[level, level]
        either_way = int(math.sqrt(limit) / abs(step) + 0.5)
        is_whole &= either_way <= 4
        tried = np.rint(left[:, level] / step)[:, None] + np.arange(-min(either_way, 4), min(either_way, 4) + 1)
        reached = distances[:, None] + (left[:, level, None] - tried * step) ** 2
        parents, children = np.nonzero(reached <= limit)
        if len(parents) > (room := max(_BEAM, 2 * len(starts))):
            best = np.argpartition(reached[parents, children], room)[:room]
            parents, children, is_whole = parents[best], children[best], False
        chosen, distances, rows = tried[parents, children], reached[parents, children], rows[parents]
        left = left[parents, :level] - chosen[:, None] * r[:level, level]
        trail.append((level, parents, chosen))
    for end in np.argsort(distances)[:_BEAM]:
        x, at = 0, end
        for level, parents, chosen in reversed(trail):
            x, at = x + int(chosen[at]) * unknowns[level], parents[at]
        row = starts[rows[end]].tolist()
        if all((a * x - start) % modulus < width for a, start in zip(multipliers, row, strict=True)):
            yield int(rows[end]), x % modulus
    if not is_whole or len(distances) > _BEAM:
        raise Unsettled
