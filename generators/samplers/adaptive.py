"""Adaptive rejection sampling of a log-concave density (Gilks and Wild 1992)."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from generators.errors import GeneratorError, checked_integer, checked_positive
from generators.samplers.rejection import LARGEST_BATCH, Acceptance, gather
from generators.samplers.uniforms import Function, evaluate, uniforms

_MOST_TANGENTS = 64
_SLACK = 1e-7  # rounding allowed in a logarithm before the density is called not log-concave


class AdaptiveRejection:
    """Proposes from under the tangents of `log_density` at `points`, and adds tangents where it rejects.

    Towards an infinite end, some point must lie beyond the mode. `mass` is the density's integral, if that is not 1;
    it only sets the theoretical acceptance. Each call starts from `points`, so the draws depend on `rng` alone.
    """

    def __init__(
        self,
        log_density: Function,
        derivative: Function,
        points: Sequence[float],
        low: float = -math.inf,
        high: float = math.inf,
        mass: float = 1,
    ) -> None:
        self.log_density, self.derivative, self.low, self.high = log_density, derivative, low, high
        self._log_mass = math.log(checked_positive("mass", mass))
        start = np.unique(np.array(points, float))
        if not len(start) or not (low < start[0] and start[-1] < high):
            raise GeneratorError(f"Give one or more points strictly between {low:g} and {high:g}.")
        self._first_hull = self._hull(start)
        self.acceptance = Acceptance()

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return gather(self._batches(rng, size), checked_integer("size", size, 0), patience=1e6)

    def _hull(self, points: np.ndarray) -> "_Hull":
        heights, slopes = (
            evaluate("log density", self.log_density, points),
            evaluate("derivative", self.derivative, points),
        )
        return _Hull(points, heights, slopes, self.low, self.high)

    def _batches(self, rng: np.random.Generator, missing: int) -> Iterator[tuple[int, np.ndarray]]:
        hull, count = self._first_hull, 8
        while True:
            u = uniforms(rng, count, 3)
            x, ceiling = hull.propose(u[:, 0], u[:, 1])
            log_ratio = evaluate("log density", self.log_density, x) - ceiling
            if (above := log_ratio > _SLACK * (1 + np.abs(ceiling))).any():
                raise _not_log_concave(x[above][0])
            kept = np.log(u[:, 2]) <= log_ratio
            self.acceptance.add(count, int(kept.sum()), math.exp(min(self._log_mass - hull.log_area, 0)))
            missing -= int(kept.sum())
            yield count, x[kept]
            new = x[~kept & np.isfinite(log_ratio)][: min(4, _MOST_TANGENTS - len(hull.points))]
            if len(new):
                hull = self._hull(np.union1d(hull.points, new))
            count = (
                min(2 * count, max(missing + missing // 16, 16), LARGEST_BATCH) if kept.any() else min(2 * count, 4096)
            )


class _Hull:
    """The least of the tangents: a density made of exponential pieces."""

    def __init__(self, points: np.ndarray, heights: np.ndarray, slopes: np.ndarray, low: float, high: float) -> None:
        if not np.isfinite([heights, slopes]).all():
            raise GeneratorError("The log density and its derivative must be finite at each point. Give low and high.")
        bend = -np.diff(slopes)
        if (convex := bend < -_SLACK * (1 + np.abs(slopes[1:]))).any():
            raise _not_log_concave(points[1:][convex][0])
        if (low == -math.inf and slopes[0] <= 0) or (high == math.inf and slopes[-1] >= 0):
            raise GeneratorError("The tangents enclose an infinite area. Give a point on each side of the mode.")
        gaps = np.diff(points)
        crossing = np.divide(np.diff(heights) - slopes[1:] * gaps, bend, out=gaps / 2, where=bend > 0)
        edges = np.concatenate([[low], points[:-1] + np.clip(crossing, 0, gaps), [high]])
        self.points, self._widths = points, np.diff(edges)
        # Each piece is an exponential that decays from its higher edge.
        self._peaks, self._direction = np.where(slopes > 0, edges[1:], edges[:-1]), np.where(slopes > 0, -1, 1)
        self._tops, self._rates = heights + slopes * (self._peaks - points), np.maximum(np.abs(slopes), 1e-150)
        areas = np.exp(self._tops - self._tops.max()) * -np.expm1(-self._rates * self._widths) / self._rates
        self._cumulative = np.cumsum(areas)[:-1] / areas.sum()
        self.log_area = self._tops.max() + math.log(areas.sum())

    def propose(self, which: np.ndarray, where: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Points under the hull, and the hull's height at each."""
        i = np.searchsorted(self._cumulative, which)
        drop = -np.log1p(where * np.expm1(-self._rates * self._widths)[i])
        return self._peaks[i] + self._direction[i] * drop / self._rates[i], self._tops[i] - drop


def _not_log_concave(x: float) -> GeneratorError:
    return GeneratorError(f"Near {x:g} the density is not log-concave, or its derivative is wrong. Use Rejection.")
