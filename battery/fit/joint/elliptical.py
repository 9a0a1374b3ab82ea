"""Gaussian copulas, and SciPy's multivariate normal and t."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import special, stats

from battery.errors import InputError
from battery.fit.floats import ulp, width
from battery.fit.joint.law import PROJECTIONS, Constraint, JointLaw, View
from battery.fit.laws.from_target import as_law
from battery.fit.laws.law import Law
from battery.fit.layout import Layout
from rng_battery_quiet import insulated

_SINGULAR = 1e-10


class _Elliptical(JointLaw):
    """Once whitened, its law is the same in every direction."""

    _along: Any  # the law in one direction

    def _find_axes(self, correlation: np.ndarray) -> None:
        values, axes = np.linalg.eigh(correlation)
        if values[0] < -1e-8:
            raise InputError(
                f"The correlation matrix is not positive semi-definite: it has eigenvalue {values[0]:.3g}."
            )
        live = values > _SINGULAR
        self._whiten, self._flat = axes[:, live] / np.sqrt(values[live]), axes[:, ~live]

    @abstractmethod
    def _squared_radius(self, rank: int) -> Any: ...

    def views(self, blur: np.ndarray, rng: np.random.Generator, layout: Layout) -> list[View]:
        rank, along = self._whiten.shape[1], as_law(self._along)
        directions = rng.standard_normal((PROJECTIONS, rank))
        weights = directions / np.linalg.norm(directions, axis=1, keepdims=True) @ self._whiten.T
        views = []
        for number, each in enumerate(weights, start=1):
            words = f"In {layout.weighted_sum(each)}, with x in standard scores"
            views.append(View(f"projection-{number}", words, each.__rmatmul__, along, abs(each) @ blur))
        radius_blur = 2 * (math.sqrt(rank) + 6) * float(np.linalg.norm(blur @ abs(self._whiten)))
        law = as_law(self._squared_radius(rank))
        return [
            View("radius", "In the squared Mahalanobis distance", self._radii, law, radius_blur, telling=True),
            *views,
        ]

    def _radii(self, standardised: np.ndarray) -> np.ndarray:
        return ((standardised @ self._whiten) ** 2).sum(axis=1)

    def constraints(self, standardised: np.ndarray, blur: np.ndarray) -> list[Constraint]:
        size = 1 + abs(standardised).max(axis=1, keepdims=True)
        off = abs(standardised @ self._flat) > (1e-3 + 100 * blur.sum()) * size
        return [Constraint("constraint", off.any(axis=1), "off the subspace that the singular correlation allows")]


class Vector(_Elliptical):
    """A target for vectors: a target for each coordinate, joined by a Gaussian copula.

    `correlation` is that of the normal scores. Without it the coordinates are independent.
    """

    _along = stats.norm()
    correlation: np.ndarray
    marginals: list[Law]

    @insulated
    def __init__(self, marginals: Sequence[Any], correlation: Any = None) -> None:
        if not isinstance(marginals, Sequence) or isinstance(marginals, str) or not marginals:
            raise InputError("Vector takes a list of targets, one for each coordinate.")
        self.marginals = [as_law(marginal) for marginal in marginals]
        self.shape = (len(marginals),)
        identity = np.eye(len(marginals))
        try:
            given = self.correlation = identity if correlation is None else np.asarray(correlation, float)
        except (TypeError, ValueError):
            given = np.zeros(0)
        if given.shape != identity.shape or not (np.allclose(given, given.T) and np.allclose(given.diagonal(), 1)):
            raise InputError(
                f"correlation is a symmetric {len(identity)} x {len(identity)} matrix with 1 on its diagonal."
            )
        self.independent = np.array_equal(given, identity)
        names = ", ".join(law.name for law in self.marginals[:4]) + ", ..." * (len(identity) > 4)
        self.name = f"{'independent' if self.independent else 'correlated'} coordinates ({names})"
        self._find_axes(given)

    def _squared_radius(self, rank: int) -> Any:
        return stats.chi2(rank)

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        if self.independent:
            return np.column_stack([law.draw(rng, size) for law in self.marginals]).reshape(size, *self.shape)
        uniforms = special.ndtr(rng.multivariate_normal(np.zeros(len(self.marginals)), self.correlation, size))
        return np.column_stack([law.invert(u) for law, u in zip(self.marginals, uniforms.T, strict=True)])

    def standardise(self, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Normal scores. A value that has mass of its own gets a random score within it."""
        scores = []
        for law, column in zip(self.marginals, rows.T, strict=True):
            x = (law.encode(column)[0] if law.discrete else column).astype(float)
            if law.discrete or law.may_jump or width(column.dtype) == 2 or column.dtype.kind != "f":
                floats = column.dtype.kind == "f" and not law.discrete
                reach = ulp(x, column.dtype) * (0.5 if column.dtype.itemsize < 8 else 1) if floats else 0.5
                share = rng.random(len(x))
                below, above = share * law.split(x - reach) + (1 - share) * law.split(x + reach)
            else:
                below, above = law.split(x)
            scores.append(np.where(below < 0.5, 1, -1) * special.ndtri(np.minimum(below, above).clip(1e-16)))
        return np.nan_to_num(np.column_stack(scores))


class Normal(Vector):
    def __init__(self, frozen: Any) -> None:
        self._frozen, self._spread = frozen, _spreads(frozen.cov)
        marginals = [stats.norm(mean, spread) for mean, spread in zip(frozen.mean, self._spread, strict=True)]
        super().__init__(marginals, frozen.cov / np.outer(self._spread, self._spread))
        self.name = f"multivariate_normal in {len(marginals)} dimensions"

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return JointLaw.draw(self, rng, size)

    def standardise(self, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return (rows - self._frozen.mean) / self._spread


class Student(_Elliptical):
    def __init__(self, frozen: Any) -> None:
        self._frozen, self._spread, self._along = frozen, _spreads(frozen.shape), stats.t(frozen.df)
        self.marginals = [as_law(stats.t(frozen.df, *each)) for each in zip(frozen.loc, self._spread, strict=True)]
        self.shape = (len(self.marginals),)
        self.name = f"multivariate_t(df={frozen.df:g}) in {len(self.marginals)} dimensions"
        self._find_axes(frozen.shape / np.outer(self._spread, self._spread))

    def _squared_radius(self, rank: int) -> Any:
        return stats.f(rank, self._frozen.df, scale=rank)

    def standardise(self, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return (rows - self._frozen.loc) / self._spread


def matrix_normal(frozen: Any) -> JointLaw:
    flat = stats.multivariate_normal(frozen.mean.ravel(), np.kron(frozen.rowcov, frozen.colcov), allow_singular=True)
    law = Normal(flat)
    law.shape, law.name = frozen.mean.shape, "matrix_normal of {} x {}".format(*frozen.mean.shape)
    return law


def _spreads(matrix: np.ndarray) -> np.ndarray:
    if not (matrix.diagonal() > 0).all():
        raise InputError("A coordinate of the target is constant. Leave it out of the target and the draws.")
    return np.sqrt(matrix.diagonal())
