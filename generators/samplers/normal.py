"""Standard normal values, made in pairs from pairs of uniforms."""

import math

import numpy as np

from generators.errors import checked_integer
from generators.samplers.rejection import Retrying
from generators.samplers.uniforms import uniforms


def box_muller(rng: np.random.Generator, size: int) -> np.ndarray:
    """sqrt(-2 log u1) times the cosine, then the sine, of 2 pi u2 (Box and Muller 1958)."""
    u = uniforms(rng, (checked_integer("size", size, 0) + 1) // 2, 2)
    radius, angle = np.sqrt(-2 * np.log(u[:, 0])), 2 * np.pi * u[:, 1]
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle)]).ravel()[:size]


def normals(rng: np.random.Generator, *shape: int) -> np.ndarray:
    return box_muller(rng, math.prod(checked_integer("size", length, 0) for length in shape)).reshape(shape)


class Polar:
    """Box-Muller with a point of the unit disc in place of the sine and cosine (Marsaglia and Bray 1964)."""

    def __init__(self) -> None:
        self._pairs = Retrying(_polar_pairs, math.pi / 4)
        self.acceptance = self._pairs.acceptance

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self._pairs(rng, (checked_integer("size", size, 0) + 1) // 2).ravel()[:size]


def _polar_pairs(rng: np.random.Generator, count: int) -> np.ndarray:
    points = 2 * uniforms(rng, count, 2) - 1
    squares = points[:, 0] ** 2 + points[:, 1] ** 2
    inside = (squares > 0) & (squares < 1)
    return points[inside] * np.sqrt(-2 * np.log(squares[inside]) / squares[inside])[:, None]
