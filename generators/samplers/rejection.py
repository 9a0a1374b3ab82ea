"""Rejection sampling (von Neumann 1951): propose x from g, and keep it with probability f(x) / (c g(x))."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from generators.errors import GeneratorError, checked_integer, checked_positive
from generators.samplers.inversion import Inversion, uniform
from generators.samplers.uniforms import Function, Sampler, evaluate, uniforms

LARGEST_BATCH = 1 << 18
_LEAST_ACCEPTANCE = 1e-7


@dataclass
class Acceptance:
    """How many proposals a sampler has kept, over all its calls, beside how many it should have."""

    proposed: int = 0
    accepted: int = 0
    expected: float = 0.0

    def add(self, proposed: int, accepted: int, probability: float) -> None:
        self.proposed += proposed
        self.accepted += accepted
        self.expected += proposed * probability

    @property
    def measured(self) -> float:
        return self.accepted / self.proposed if self.proposed else math.nan

    @property
    def theoretical(self) -> float:
        return self.expected / self.proposed if self.proposed else math.nan


def gather(batches: Iterator[tuple[int, np.ndarray]], size: int, patience: float) -> np.ndarray:
    """The first `size` values from batches of (how many were proposed, those kept). A run of rejections ends it."""
    parts, found, fruitless = [], 0, 0
    for proposed, kept in batches:
        parts.append(kept[: size - found])
        found += len(kept)
        if found >= size:
            break
        fruitless = 0 if len(kept) else fruitless + proposed
        if fruitless > patience:
            raise GeneratorError(
                f"{fruitless:,} proposals in a row were rejected. Either the generator is stuck in a short cycle, "
                "or the proposal misses the target."
            )
    return np.concatenate(parts)


class Retrying:
    """Repeats `attempt(rng, count)`, which gives the proposals that it keeps: each with `probability`."""

    def __init__(self, attempt: Sampler, probability: float) -> None:
        self.attempt, self.probability = attempt, probability
        self.acceptance = Acceptance()

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        size = checked_integer("size", size, 0)
        uniforms(rng, 0)  # refuses anything but a NumPy generator
        return gather(self._batches(rng, size), size, patience=max(1e5, 50 / self.probability))

    def _batches(self, rng: np.random.Generator, missing: int) -> Iterator[tuple[int, np.ndarray]]:
        least = 16
        while True:
            count = min(max(math.ceil(missing / self.probability), least), LARGEST_BATCH)
            kept = self.attempt(rng, count)
            self.acceptance.add(count, len(kept), self.probability)
            missing, least = missing - len(kept), 2 * least
            yield count, kept


class Rejection(Retrying):
    """Draws from `density` (or a probability mass function), given density <= bound * proposal_density everywhere.

    `mass` is the density's integral, if that is not 1; it only sets the theoretical acceptance, mass / bound.
    A proposal at which the bound fails raises an error, since the draws would be wrong.
    """

    def __init__(
        self, density: Function, proposal: Sampler, proposal_density: Function, bound: float, mass: float = 1
    ) -> None:
        self.density, self.proposal, self.proposal_density = density, proposal, proposal_density
        self.bound = checked_positive("bound", bound)
        super().__init__(self._attempt, checked_positive("mass", mass) / self.bound)
        self.ratio(np.asarray(proposal(np.random.default_rng(0), 4096)))  # fail now, rather than in some later call
        if self.probability > 1 + 1e-9:
            raise GeneratorError(f"The bound {bound:g} is too small: it cannot be below the density's mass, {mass:g}.")
        if self.probability < _LEAST_ACCEPTANCE:
            raise GeneratorError(f"Only {self.probability:.1g} of the proposals would be kept. Use a closer bound.")

    def ratio(self, x: np.ndarray) -> np.ndarray:
        """The probability of keeping each proposal."""
        density = evaluate("density", self.density, x)
        envelope = self.bound * evaluate("proposal's density", self.proposal_density, x)
        if (negative := (density < 0) | (envelope < 0)).any():
            raise GeneratorError(f"A density is negative at {x[negative][0]}.")
        with np.errstate(divide="ignore"):
            ratio = np.divide(density, envelope, out=np.zeros(len(x)), where=density > 0)
        if ratio.max() > 1 + 1e-9:
            raise GeneratorError(
                f"The bound {self.bound:g} is too small: at {x[ratio.argmax()]} it must be at least "
                f"{self.bound * ratio.max():g}."
            )
        return ratio

    def _attempt(self, rng: np.random.Generator, count: int) -> np.ndarray:
        if isinstance(self.proposal, Inversion):
            first, u = uniforms(rng, count, 2).T
            x = self.proposal.quantile(first)
        else:
            x, u = np.asarray(self.proposal(rng, count)), uniforms(rng, count)
        return x[u <= self.ratio(x)]


def rectangle(density: Function, low: float, high: float, height: float, mass: float = 1) -> Rejection:
    """Keeps the points of a rectangle that fall under the density: a share 1 / (height (high - low))."""
    proposal, height = uniform(low, high), checked_positive("height", height)
    return Rejection(density, proposal, lambda x: np.full(len(x), 1 / (high - low)), height * (high - low), mass)
