"""Numerical inversion of any CDF, with or without atoms and gaps."""

import math
import numbers

import numpy as np

from generators.errors import GeneratorError
from generators.samplers.inversion import Inversion
from generators.samplers.uniforms import Function, evaluate

_CELLS = 4096
_SECANT_STEPS = 3
_TOLERANCE = 1e-13  # of F(x) - u, relative to u
_MAGNITUDE = np.int64(2**63 - 1)


def numerical_inversion(cdf: Function, low: float = -math.inf, high: float = math.inf) -> Inversion:
    """The generalised inverse min{x : F(x) >= u} of a CDF whose support lies from `low` to `high`.

    A table brackets x, and secant steps refine it. Where they do not converge, as at atoms and in the far tails,
    bisection finds the exact float.
    """
    if not (isinstance(low, numbers.Real) and isinstance(high, numbers.Real) and low < high):
        raise GeneratorError(f"low must be a number below high, and {low!r} is not below {high!r}.")

    def probability(x: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return evaluate("CDF", cdf, x)

    low, high = _far_end(probability, low, high, 0), _far_end(probability, high, low, 1)
    levels = np.arange(1, _CELLS) / _CELLS
    inner = _bisect(probability, levels, np.full_like(levels, low), np.full_like(levels, high))
    nodes = np.unique([low, *inner, high])
    at_nodes, before_nodes = probability(nodes), probability(np.maximum(np.nextafter(nodes, -np.inf), low))
    grid = np.union1d(nodes, np.linspace(inner[0], inner[-1], _CELLS))
    if np.diff([0, *probability(grid), 1]).min() < -1e-9 or at_nodes[-1] < 1 - 1e-9:
        raise GeneratorError(f"This is not a CDF: from {low:g} to {high:g} it must rise to 1, and never fall.")
    at_nodes = np.maximum.accumulate(at_nodes)

    def quantile(levels: np.ndarray) -> np.ndarray:
        u = np.ravel(levels)
        cell = np.minimum(np.searchsorted(at_nodes, u), len(nodes) - 1)
        x = nodes[cell]
        inside = np.flatnonzero((cell > 0) & (u <= before_nodes[cell]))  # the others fall on an atom at a node
        u, cell = u[inside], cell[inside]
        left, right = nodes[cell - 1], nodes[cell]
        found, solved = _secant(probability, u, left, right, at_nodes[cell - 1], before_nodes[cell])
        hard = np.flatnonzero(~solved | (cell == len(nodes) - 1))
        found[hard] = _bisect(probability, u[hard], left[hard], right[hard])
        x[inside] = found
        return x.reshape(np.shape(levels))

    return Inversion(quantile)


def _far_end(probability: Function, end: float, other_end: float, limit: int) -> float:
    """For an infinite end, a point beyond which there is less probability than a uniform double can resolve."""
    if math.isfinite(end):
        return float(end)
    anchor = other_end if math.isfinite(other_end) else 0.0
    for exponent in range(0, 1024, 4):
        x = anchor + math.copysign(2.0**exponent, end)
        if (distance := abs(probability(np.array([x]))[0] - limit)) <= (2**-52 if limit else 2**-64):
            return x
    if distance > 1e-9:
        raise GeneratorError(
            f"This is not a CDF: it must tend to {limit} at {end}. If it stops short, give low and high."
        )
    return x


def _secant(
    probability: Function, u: np.ndarray, left: np.ndarray, right: np.ndarray, at_left: np.ndarray, at_right: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    previous, previous_error, x, error = left, at_left - u, right, at_right - u
    for _ in range(_SECANT_STEPS + 1):
        moving = (error != previous_error) & (np.abs(error) > _TOLERANCE * u)
        step = np.divide(error * (x - previous), error - previous_error, out=np.zeros_like(x), where=moving)
        previous, previous_error, x = x, error, np.clip(x - step, left, right)
        error = probability(x) - u
    # If F has reached u a little to the left too, x is on a flat stretch, or beside an atom, and not the least.
    least = probability(np.maximum(x - 1e-6 * (right - left), left)) < u * (1 - _TOLERANCE)
    return x, least & (np.abs(error) <= _TOLERANCE * u)


def _bisect(probability: Function, u: np.ndarray, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    """Halve the count of floats between the ends, so that 64 steps are enough at any scale."""
    below, above = _rank(left.view(np.int64)) - 1, _rank(right.view(np.int64))
    while (unsettled := above - 1 > below).any():
        middle = np.where(unsettled, (below >> 1) + (above >> 1) + (below & above & 1), above)
        reached = probability(_rank(middle).view(float)) >= u
        below, above = np.where(reached, below, middle), np.where(reached, middle, above)
    return _rank(above).view(float) + 0.0  # -0.0 becomes 0.0


def _rank(bits: np.ndarray) -> np.ndarray:
    """Between the bits of floats and integers in the same order. It is its own inverse."""
    return bits ^ (bits >> 63 & _MAGNITUDE)
