"""A reversible Metropolis chain on a distribution's `log_prob`, for each member of its batch apart.

Most proposals are the difference of two draws that were held out, which suits any scale and correlation, jumps
between modes, and keeps a total or a symmetry. All are symmetric.
"""

import math

import numpy as np

from battery.errors import InputError
from battery.fit.frameworks.distributions import Distribution

STEPS = 24
# Of a free number. Beyond the first, a bounded value is too close to its edge for float32.
_FURTHEST_IF_BOUNDED, _FURTHEST = 12.0, 80.0


class Walk:
    """It walks among free numbers, which a bijection maps to the support, and within a region that rounding spares."""

    def __init__(self, distribution: Distribution, pilot: np.ndarray) -> None:
        self._distribution, self._lead = distribution, 1 + len(distribution.batch)
        lengths, sums = np.linalg.norm(self._flat(pilot), axis=-1), self._flat(pilot).sum(axis=-1)
        self._on_a_sphere = not distribution.discrete and bool(
            np.median(abs(lengths - 1)) < 1e-5 < np.median(abs(sums - 1))
        )
        self._bijection = None if distribution.discrete or self._on_a_sphere else distribution.bijection()
        if not (self._bijection or self._on_a_sphere) and distribution.holds(pilot[:1]) is None:
            raise InputError(f"{distribution.kind} does not say what its support is. Give a reference sampler.")
        self._furthest, free = math.inf, self.free(pilot)
        if self._bijection and not np.allclose(free.ravel()[:64], pilot.ravel()[:64]):
            far = self.fixed(np.multiply.outer([-30.0, 30.0], np.ones(free.shape[1:])))
            self._furthest = (
                _FURTHEST_IF_BOUNDED if abs(far).max() < 1e9 and not np.allclose(abs(far), 30, atol=20) else _FURTHEST
            )
        self.pilot = free[np.isfinite(self.log_density(free)).reshape(len(free), -1).all(axis=1)]

    def _flat(self, x: np.ndarray) -> np.ndarray:
        return x.reshape(*x.shape[: self._lead], -1)

    def free(self, x: np.ndarray) -> np.ndarray:
        return self._distribution.apply(self._bijection[1], x) if self._bijection else x

    def fixed(self, y: np.ndarray) -> np.ndarray:
        return self._distribution.apply(self._bijection[0], y) if self._bijection else y

    def outside(self, x: np.ndarray) -> np.ndarray:
        """Which draws are not in the support, by more than rounding."""
        held = self._distribution.holds(x)
        if self._distribution.discrete:
            wrong = ~np.isfinite(self.log_density(x)) | (self._flat(x) % 1 != 0).any(axis=-1)
        elif self._bijection:
            back = self._flat(self.fixed(self.free(x)))
            wrong = (abs(back - self._flat(x)) > 0.02 * abs(self._flat(x)).max(axis=-1, keepdims=True) + 1e-3).any(
                axis=-1
            )
            wrong = (
                wrong
                if held is None
                else ~held & (wrong | (self._flat(x) < 0).any(axis=-1) & np.isnan(back).any(axis=-1))
            )
        else:
            wrong = (
                abs(np.linalg.norm(self._flat(x), axis=-1) - 1) > 0.02 if self._on_a_sphere else np.zeros(len(x), bool)
            )
        return wrong.reshape(len(x), -1).any(axis=1)

    def log_density(self, y: np.ndarray) -> np.ndarray:
        """For each member; -inf outside the region."""
        distribution = self._distribution
        inside = np.asarray((abs(self._flat(y)) < self._furthest).all(axis=-1))
        if not (self._bijection or self._on_a_sphere) and (held := distribution.holds(y)) is not None:
            inside &= held
        if not inside.any():
            return np.full(inside.shape, -np.inf)
        # A library may raise for a value outside, so each is replaced by one inside.
        stand_in = np.take_along_axis(self._flat(y), inside.argmax(axis=0)[None, ..., None], 0)
        y = np.where(inside[..., None], self._flat(y), stand_in).reshape(y.shape)
        logs = distribution.log_prob(self.fixed(y))
        if self._bijection:
            logs = logs + np.broadcast_to(self._jacobian(y), logs.shape)
        return np.where(inside & np.isfinite(logs), logs, -np.inf)

    def _jacobian(self, y: np.ndarray) -> np.ndarray:
        assert self._bijection
        jacobian = self._bijection[2]
        # A constant one may come without the axis of the rows.
        return self._distribution.apply(
            lambda free: jacobian(free) + 0 * free.reshape(*free.shape[: self._lead], -1)[..., 0], y
        )

    def walk(self, y: np.ndarray, logs: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
        """Members whose `logs` are -inf stay where they are."""
        shape, flat = y.shape, self._flat(y)
        for _ in range(STEPS):
            proposed = flat + self._jumps(flat.shape, rng)
            if self._on_a_sphere:
                proposed /= np.linalg.norm(proposed, axis=-1, keepdims=True)
            offered = self.log_density(proposed.reshape(shape))
            taken = np.isfinite(logs) & (offered - logs > -rng.standard_exponential(logs.shape))
            flat, logs = np.where(taken[..., None], proposed, flat), np.where(taken, offered, logs)
        return flat.reshape(shape), logs

    def _jumps(self, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
        pilot, each, width = self._flat(self.pilot), (*shape[:-1], 1), shape[-1]
        one, other = (np.take_along_axis(pilot, rng.integers(len(pilot), size=each), 0) for _ in range(2))
        kind = rng.integers(4, size=each)
        if self._distribution.discrete:
            up, down = (np.arange(width) == rng.integers(width, size=each) for _ in range(2))
            if np.ptp(pilot.sum(axis=-1), axis=0).any():  # there is no total to keep
                kept = rng.integers(3, size=each)
                up, down = up & (kept != 0), down & (kept != 1)
            return np.where(kind < 2, one - other, 1.0 * up - down)
        usual, spread = (
            1.7 / math.sqrt(width),
            np.maximum(np.diff(np.quantile(pilot, [0.16, 0.84], axis=0), axis=0) / 2, 1e-9),
        )
        noise = (
            rng.standard_normal(shape) * usual * (spread.mean(axis=-1, keepdims=True) if self._on_a_sphere else spread)
        )
        if self._on_a_sphere:
            return noise * 0.5 * 2.0**kind
        return np.where(
            (kind == 3) & bool(self._bijection), noise, (one - other) * np.array([1, usual, usual / 2, usual])[kind]
        )
