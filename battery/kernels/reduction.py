"""LLL reduction in floating point, for searches that confirm what it finds by other means.

FLINT's LLL is exact but holds the GIL, which stalls every other test, and is many times slower on these lattices.
"""

import numpy as np

from generators.compiled import fastmath_kernel

_LOVASZ = 0.98
_MOST_STEPS = 3_000_000  # rounding could otherwise keep a degenerate basis swapping for ever


@fastmath_kernel
def reduce_basis(basis: np.ndarray, lower: np.ndarray) -> None:
    """Reduce the rows of a square, fairly well conditioned `basis` in place. `lower` is work space of its shape."""
    n = len(basis)
    _triangulate(basis, lower)
    row = 1
    for _ in range(_MOST_STEPS):
        if row == n:
            break
        _shorten(basis, lower, row, row - 1)
        along, across, before = lower[row, row - 1], lower[row, row], lower[row - 1, row - 1]
        if along * along + across * across < _LOVASZ * before * before:
            _swap_down(basis, lower, row)
            row = max(1, row - 1)
        else:
            for earlier in range(row - 2, -1, -1):
                _shorten(basis, lower, row, earlier)
            row += 1


@fastmath_kernel
def _triangulate(basis: np.ndarray, lower: np.ndarray) -> None:
    """Householder reflections, leaving the rows' coordinates in their own Gram-Schmidt frame."""
    n = len(basis)
    for row in range(n):
        for column in range(n):
            lower[row, column] = basis[row, column]
    for row in range(n):
        mirror = lower[row, row:]
        length = 0.0
        for i in range(len(mirror)):
            length += mirror[i] * mirror[i]
        length = np.copysign(np.sqrt(length), mirror[0])
        mirror[0] += length
        for below in range(row + 1, n):
            other = lower[below, row:]
            dot = 0.0
            for i in range(len(mirror)):
                dot += other[i] * mirror[i]
            dot /= length * mirror[0]
            for i in range(len(mirror)):
                other[i] -= dot * mirror[i]
        for i in range(len(mirror)):
            mirror[i] = 0.0
        mirror[0] = -length


@fastmath_kernel
def _shorten(basis: np.ndarray, lower: np.ndarray, row: int, earlier: int) -> None:
    this, that = np.uint64(row), np.uint64(earlier)
    if 1.96 * abs(lower[this, that]) > abs(lower[that, that]):
        multiple = np.rint(lower[this, that] / lower[that, that])
        for column in range(earlier + 1):
            lower[this, column] -= multiple * lower[that, column]
        for column in range(len(basis)):
            basis[this, column] -= multiple * basis[that, column]


@fastmath_kernel
def _swap_down(basis: np.ndarray, lower: np.ndarray, row: int) -> None:
    """Exchange a row with the one before, and restore the triangle by a Givens rotation."""
    this, that = np.uint64(row), np.uint64(row - 1)
    for column in range(len(basis)):
        basis[this, column], basis[that, column] = basis[that, column], basis[this, column]
    for column in range(row + 1):
        lower[this, column], lower[that, column] = lower[that, column], lower[this, column]
    length = np.sqrt(lower[that, that] ** 2 + lower[that, this] ** 2)
    cosine, sine = lower[that, that] / length, lower[that, this] / length
    for below in range(that, np.uint64(len(basis))):
        left, right = lower[below, that], lower[below, this]
        lower[below, that] = cosine * left + sine * right
        lower[below, this] = cosine * right - sine * left
    lower[that, this] = 0.0
