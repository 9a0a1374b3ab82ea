"""Targets for vectors. Each gives its marginals, and functions of a whole vector whose laws are known exactly."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import special, stats

from battery.errors import InputError
from battery.fit.laws.law import Law
from battery.fit.laws.resolving import as_law

_PROJECTIONS = 8
_SINGULAR = 1e-10


class View(NamedTuple):
    test: str
    words: str
    of: Callable[[np.ndarray], np.ndarray]  # of the standardised rows
    law: Law
    blur: float


class JointLaw(ABC):
    name: str
    marginals: list[Law]
    correlation: np.ndarray | None = None  # of the standardised coordinates, if they are jointly normal

    def __repr__(self) -> str:
        return self.name

    @abstractmethod
    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray: ...

    def standardise(self, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return rows.astype(float)

    @abstractmethod
    def views(self, blur: np.ndarray, rng: np.random.Generator) -> list[View]:
        """`blur` is the rounding error of each standardised coordinate."""

    @abstractmethod
    def off_support(self, standardised: np.ndarray, blur: np.ndarray) -> tuple[np.ndarray, str]:
        """Which rows break a constraint that joins the coordinates, and what is then wrong with them."""


class _Elliptical(JointLaw):
    """Once whitened, its law is the same in every direction."""

    _along: Any  # the law in one direction

    def _shape(self, correlation: np.ndarray) -> None:
        values, axes = np.linalg.eigh(correlation)
        if values[0] < -1e-8:
            raise InputError(
                f"The correlation matrix is not positive semi-definite: it has eigenvalue {values[0]:.3g}."
            )
        live = values > _SINGULAR
        self._whiten, self._flat = axes[:, live] / np.sqrt(values[live]), axes[:, ~live]

    @abstractmethod
    def _squared_radius(self, rank: int) -> Any: ...

    def views(self, blur: np.ndarray, rng: np.random.Generator) -> list[View]:
        rank, along = self._whiten.shape[1], as_law(self._along)
        directions = rng.standard_normal((_PROJECTIONS, rank))
        weights = directions / np.linalg.norm(directions, axis=1, keepdims=True) @ self._whiten.T
        views = [
            View(f"projection-{number}", f"In random projection {number}", each.__rmatmul__, along, abs(each) @ blur)
            for number, each in enumerate(weights, start=1)
        ]
        radius_blur = 2 * (math.sqrt(rank) + 6) * float(np.linalg.norm(blur @ abs(self._whiten)))
        law = as_law(self._squared_radius(rank))
        return [*views, View("radius", "In the squared Mahalanobis distance", self._radii, law, radius_blur)]

    def _radii(self, standardised: np.ndarray) -> np.ndarray:
        return ((standardised @ self._whiten) ** 2).sum(axis=1)

    def off_support(self, standardised: np.ndarray, blur: np.ndarray) -> tuple[np.ndarray, str]:
        size = 1 + abs(standardised).max(axis=1, keepdims=True)
        off = abs(standardised @ self._flat) > (1e-3 + 100 * blur.sum()) * size
        return off.any(axis=1), "off the subspace that the singular correlation matrix allows"


class Vector(_Elliptical):
    """A target for vectors: a target for each coordinate, joined by a Gaussian copula.

    `correlation` is that of the normal scores. Without it the coordinates are independent.
    """

    _along = stats.norm()
    correlation: np.ndarray

    def __init__(self, marginals: Sequence[Any], correlation: Any = None) -> None:
        if not isinstance(marginals, Sequence) or isinstance(marginals, str) or not marginals:
            raise InputError("Vector takes a list of targets, one for each coordinate.")
        self.marginals = [as_law(marginal) for marginal in marginals]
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
        self._shape(given)

    def _squared_radius(self, rank: int) -> Any:
        return stats.chi2(rank)

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        if self.independent:
            return np.column_stack([law.draw(rng, size) for law in self.marginals])
        uniforms = special.ndtr(rng.multivariate_normal(np.zeros(len(self.marginals)), self.correlation, size))
        return np.column_stack([law.invert(u) for law, u in zip(self.marginals, uniforms.T, strict=True)])

    def standardise(self, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Normal scores. A value that has mass of its own gets a random score within it."""
        scores = []
        for law, column in zip(self.marginals, rows.T, strict=True):
            x = (law.encode(column)[0] if law.discrete else column).astype(float)
            if law.discrete or law.may_jump or column.dtype.itemsize == 2 or column.dtype.kind != "f":
                floats = column.dtype.kind == "f" and not law.discrete
                reach = (
                    np.spacing(abs(column)).astype(float) * (0.5 if column.dtype.itemsize < 8 else 1) if floats else 0.5
                )
                share = rng.random(len(x))
                below, above = share * law.split(x - reach) + (1 - share) * law.split(x + reach)
            else:
                below, above = law.split(x)
            scores.append(np.where(below < 0.5, 1, -1) * special.ndtri(np.minimum(below, above).clip(1e-16)))
        return np.nan_to_num(np.column_stack(scores))


class _Normal(Vector):
    def __init__(self, frozen: Any) -> None:
        self._frozen, self._spread = frozen, _spreads(frozen.cov)
        marginals = [stats.norm(mean, spread) for mean, spread in zip(frozen.mean, self._spread, strict=True)]
        super().__init__(marginals, frozen.cov / np.outer(self._spread, self._spread))
        self.name = f"multivariate_normal in {len(marginals)} dimensions"

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self._frozen.rvs(size, random_state=rng).reshape(size, -1)

    def standardise(self, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return (rows - self._frozen.mean) / self._spread


class _Student(_Elliptical):
    def __init__(self, frozen: Any) -> None:
        self._frozen, self._spread, self._along = frozen, _spreads(frozen.shape), stats.t(frozen.df)
        self.marginals = [as_law(stats.t(frozen.df, *each)) for each in zip(frozen.loc, self._spread, strict=True)]
        self.name = f"multivariate_t(df={frozen.df:g}) in {len(self.marginals)} dimensions"
        self._shape(frozen.shape / np.outer(self._spread, self._spread))

    def _squared_radius(self, rank: int) -> Any:
        return stats.f(rank, self._frozen.df, scale=rank)

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self._frozen.rvs(size, random_state=rng).reshape(size, -1)

    def standardise(self, rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        return (rows - self._frozen.loc) / self._spread


class _Shares(JointLaw):
    """Parts of a fixed total, in which the sum of any subset has the same kind of law as one part."""

    def __init__(self, frozen: Any, name: str, weights: np.ndarray, total: float, law_of: Callable) -> None:
        if np.ndim(weights) != 1 or np.ndim(total):
            raise InputError(f"The target {name} has arrays of parameters. Check one set at a time.")
        self._frozen, self._weights, self._total, self._law_of = frozen, weights, total, law_of
        self.name = f"{name} with {len(weights)} parts"
        self.marginals = [self._law_of_sum(chosen) for chosen in np.eye(len(weights), dtype=bool)]

    def _law_of_sum(self, chosen: np.ndarray) -> Law:
        return as_law(self._law_of(self._weights[chosen].sum(), self._weights[~chosen].sum()))

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self._frozen.rvs(size, random_state=rng)

    def views(self, blur: np.ndarray, rng: np.random.Generator) -> list[View]:
        parts = len(self._weights)
        subsets = np.unique(
            [rng.permutation(parts) < rng.integers(2, parts - 1) for _ in range(_PROJECTIONS * (parts > 3))], axis=0
        )
        return [
            View(
                f"sum-{number}",
                f"In the sum of coordinates {np.flatnonzero(chosen).tolist()}",
                chosen.astype(float).__rmatmul__,
                self._law_of_sum(chosen),
                2 * blur.sum(),
            )
            for number, chosen in enumerate(subsets, start=1)
        ]

    def off_support(self, standardised: np.ndarray, blur: np.ndarray) -> tuple[np.ndarray, str]:
        off = abs(standardised.sum(axis=1) - self._total) > 16 * blur.sum() + 1e-12
        return off, f"outside the support: the parts do not add up to {self._total:g}"


def _spreads(matrix: np.ndarray) -> np.ndarray:
    if not (matrix.diagonal() > 0).all():
        raise InputError("A coordinate of the target is constant. Leave it out of the target and the draws.")
    return np.sqrt(matrix.diagonal())


def as_joint_law(target: Any) -> JointLaw | None:
    """None if the target is not one for vectors."""
    kind = type(target).__name__
    if isinstance(target, JointLaw):
        return target
    if kind == "multivariate_normal_frozen":
        return _Normal(target)
    if kind == "multivariate_t_frozen":
        return _Student(target)
    if kind == "dirichlet_frozen":
        return _Shares(target, "dirichlet", target.alpha, 1, stats.beta)
    if kind == "multinomial_frozen":
        return _Shares(target, "multinomial", target.p, target.n, lambda a, b: stats.binom(target.n, a / (a + b)))
    if type(target).__module__ == "scipy.stats._multivariate":
        raise InputError(f"There is no exact check for {kind}. Give a reference sampler as the target instead.")
    return None
