"""Sampling-importance-resampling (Rubin 1987): propose a pool, and draw from it in proportion to target / proposal."""

import numpy as np

from generators.errors import GeneratorError, checked_integer
from generators.samplers.chains import Step
from generators.samplers.discrete import table
from generators.samplers.uniforms import Function, Sampler, evaluate, uniforms


def importance_weights(log_weights: np.ndarray) -> np.ndarray:
    """Weights that add up to 1 along the last axis, from logarithms known up to a constant."""
    largest = log_weights.max(axis=-1, keepdims=True)
    if not np.isfinite(largest).all():
        raise GeneratorError(
            "The importance weights are all zero, or one is infinite. The proposal must cover the target."
        )
    weights = np.exp(log_weights - largest)
    return weights / weights.sum(axis=-1, keepdims=True)


def effective_sample_size(weights: np.ndarray) -> float:
    """(sum w)^2 / sum w^2: about how many independent draws the weighted ones are worth (Kong 1992)."""
    return float(np.sum(weights) ** 2 / np.sum(np.square(weights)))


class Resampling:
    """`log_weight` is log(target / proposal), up to a constant. The pool holds `pool_ratio` proposals for each draw.

    The draws have the target's law only in the limit of a large pool, and some of them repeat.
    """

    def __init__(self, log_weight: Function, proposal: Sampler, pool_ratio: int = 20) -> None:
        self.log_weight, self.proposal = log_weight, proposal
        self.pool_ratio = checked_integer("pool_ratio", pool_ratio, 1)
        self.effective_size: float | None = None  # of the latest pool

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        pool = np.asarray(self.proposal(rng, max(checked_integer("size", size, 0) * self.pool_ratio, 1000)))
        weights = importance_weights(evaluate("log weight", self.log_weight, pool))
        self.effective_size = effective_sample_size(weights)
        return pool[table(weights)(rng, size)]


def iterated_resampling(log_weight: Function, proposal: Sampler, pool: int = 4) -> Step:
    """A Markov chain that keeps the target exactly, with any size of pool, because its own state is in the pool."""
    pool = checked_integer("pool", pool, 2)

    def step(rng: np.random.Generator, states: np.ndarray) -> np.ndarray:
        members = np.stack([states, *(proposal(rng, len(states)) for _ in range(pool - 1))])
        weights = importance_weights(np.column_stack([evaluate("log weight", log_weight, row) for row in members]))
        chosen = (weights.cumsum(axis=1)[:, :-1] < uniforms(rng, len(states), 1)).sum(axis=1)
        return members[chosen, np.arange(len(states))]

    return step
