"""The law of the number of steps that Euclid's algorithm takes on two random integers.

The pairs up to N with ratio p/q in lowest terms number N // q, and their steps are the terms of its continued fraction.
The sum of q^-s over fractions of k terms is the k-th iterate of Gauss's transfer operator (Hensley, 1994),

    (G f)(x) = sum over a >= 1 of (a + x)^-s f(1 / (a + x)),

and Perron's formula turns those sums back into counts. From N = 2^24 the chances are within about 1e-7.
"""

import functools
import math

import numpy as np
from numpy.polynomial import chebyshev

_NODES = 20
_DIGITS = 40  # partial quotients summed one by one; the rest by Euler and Maclaurin
_HEIGHT = 16.0
_SPACING = 0.08


@functools.cache
def step_chances(largest: int, most: int) -> np.ndarray:
    """The chances of 0 to `most` steps (the last: or more) from (u, v) to (v, u mod v), for u and v in 1..largest."""
    from scipy.special import zeta

    # On this line the sums neither grow nor shrink with k, and the counts come out as shares of N^2.
    heights = np.arange(_SPACING / 2, _HEIGHT, _SPACING)
    s = 2 + 1j * heights
    taper = np.exp(-((1.5 * heights / _HEIGHT) ** 6))
    weights = (
        _SPACING / math.pi * taper * zeta(s) * np.exp((s - 2) * math.log(largest + 0.5)) / s * (1 + 0.5 / largest) ** 2
    )
    nodes = (1 - np.cos(np.linspace(0, math.pi, _NODES))) / 2
    operator = _transfer_operator(s, nodes)
    sums = operator.sum(axis=2) - (1 + nodes) ** -s[:, None]  # a last quotient is at least 2
    ordered = np.zeros(most)  # the share of all pairs that have u > v and take so many steps
    for steps in range(1, most):
        ordered[steps] = (weights * sums[:, 0]).sum().real
        sums = np.einsum("tij,tj->ti", operator, sums)
    chances = np.maximum(ordered + np.roll(ordered, 1), 0)  # with u < v, one more step swaps them
    chances[:2] = 0, max(ordered[1], 0) + 1 / largest
    return np.append(chances, max(0.0, 1 - chances.sum()))


def _transfer_operator(s: np.ndarray, nodes: np.ndarray) -> np.ndarray:
    """For each s, the matrix of G on the values of a polynomial at the nodes."""
    basis = np.linalg.inv(chebyshev.chebvander(2 * nodes - 1, len(nodes) - 1))
    shifted = nodes[:, None] + np.arange(1, _DIGITS + 1)
    at_images = chebyshev.chebvander(2 / shifted - 1, len(nodes) - 1) @ basis
    operator = (np.exp(-np.log(shifted)[:, None, :] * s[:, None]) @ at_images).transpose(1, 0, 2)
    edge = nodes + _DIGITS + 0.5
    for order in range(6):
        taylor = chebyshev.chebval(-1, chebyshev.chebder(basis, order, scl=2)) / math.factorial(order)
        power = s[:, None] + order
        rest = edge ** (1 - power) / (power - 1) - power * edge ** (-power - 1) / 24
        operator += rest[:, :, None] * taylor
    return operator
