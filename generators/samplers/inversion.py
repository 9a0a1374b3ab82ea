"""Inversion: if U is uniform, min{x : F(x) >= U} has the CDF F (Devroye 1986, chapter II)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from generators.errors import GeneratorError, checked_positive, checked_real
from generators.samplers.uniforms import Function, uniforms


@dataclass(frozen=True)
class Inversion:
    """The sampler of any quantile function."""

    quantile: Function

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self.quantile(uniforms(rng, size))


def checked_interval(low: float, high: float) -> tuple[float, float]:
    low, high = checked_real("low", low), checked_real("high", high)
    if low >= high:
        raise GeneratorError(f"low must be below high, and {low:g} is not below {high:g}.")
    return low, high


def uniform(low: float = 0, high: float = 1) -> Inversion:
    low, high = checked_interval(low, high)
    return Inversion(lambda u: low + (high - low) * u)


def exponential(rate: float = 1, *, from_u: bool = False) -> Inversion:
    """-log(1 - u) / rate; or with `from_u`, -log(u) / rate, which has the same law."""
    rate = checked_positive("rate", rate)
    return Inversion(lambda u: (np.log(u) if from_u else np.log1p(-u)) / -rate)


def cauchy(location: float = 0, scale: float = 1, *, centred: bool = True) -> Inversion:
    """tan(pi (u - 1/2)); or if not `centred`, tan(pi u), which has the same law."""
    location, scale = checked_real("location", location), checked_positive("scale", scale)
    return Inversion(lambda u: location + scale * np.tan(np.pi * (u - 0.5 if centred else u)))


def pareto(alpha: float, beta: float) -> Inversion:
    """alpha / (1 - u)^(1/beta): the least value is alpha, and the tail falls as x^-beta."""
    alpha, beta = checked_positive("alpha", alpha), checked_positive("beta", beta)
    return Inversion(lambda u: alpha / (1 - u) ** (1 / beta))


def piecewise(pieces: Sequence[tuple[float, float, float, float]]) -> Inversion:
    """A density that is linear on each piece: (start, end, density at start, density at end). It is normalised."""
    try:
        start, end, first, last = table = np.array(pieces, float).T
    except (TypeError, ValueError):
        raise GeneratorError("Each piece must be (start, end, density at start, density at end).") from None
    if table.ndim != 2 or not np.isfinite(table).all() or (start >= end).any() or (start[1:] < end[:-1]).any():
        raise GeneratorError("The pieces must be finite intervals, in order, that do not overlap.")
    edges = np.cumsum([0, *((first + last) / 2 * (end - start))])
    if (table[2:] < 0).any() or edges[-1] == 0:
        raise GeneratorError("A density cannot be negative, nor zero everywhere.")
    slope = (last - first) / (end - start)

    def quantile(u: np.ndarray) -> np.ndarray:
        area = u * edges[-1]
        i = np.searchsorted(edges[1:-1], area)
        area = area - edges[i]
        # The root of first t + slope t^2 / 2 = area, in the form that is stable when the slope is near zero.
        divisor = first[i] + np.sqrt(np.maximum(first[i] ** 2 + 2 * slope[i] * area, 0))
        return np.minimum(start[i] + 2 * area / np.where(divisor > 0, divisor, 1), end[i])

    return Inversion(quantile)
