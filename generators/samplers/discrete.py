"""Samplers of integers, finite tables and permutations."""

import math
from collections.abc import Sequence

import numpy as np

from generators.errors import GeneratorError, checked_integer, checked_real
from generators.samplers.inversion import Inversion
from generators.samplers.rejection import Retrying
from generators.samplers.uniforms import Sampler, uniforms

Table = Sequence[float] | np.ndarray


def checked_table(probabilities: Table, values: Table | None = None) -> tuple[np.ndarray, np.ndarray]:
    """The probabilities and the values (by default 0, 1, ...) as arrays."""
    try:
        weights = np.array(probabilities, float)
    except (TypeError, ValueError):
        raise GeneratorError("The probabilities must be a list of numbers.") from None
    if weights.ndim != 1 or not len(weights) or not (weights >= 0).all():
        raise GeneratorError("The probabilities must be a list of one or more numbers, none negative or NaN.")
    if abs(weights.sum() - 1) > 1e-6:
        raise GeneratorError(f"The probabilities add up to {weights.sum():g}. Divide them by that, to make 1.")
    outcomes = np.arange(len(weights)) if values is None else np.array(values)
    if outcomes.shape[:1] != weights.shape:
        raise GeneratorError(f"There are {len(weights)} probabilities. Give as many values.")
    return weights / weights.sum(), outcomes


def table(probabilities: Table, values: Table | None = None) -> Inversion:
    """The first value whose cumulative probability reaches u."""
    weights, outcomes = checked_table(probabilities, values)
    outcomes, cumulative = outcomes[weights > 0], np.cumsum(weights[weights > 0])[:-1]
    return Inversion(lambda u: outcomes[np.searchsorted(cumulative, u)])


class Alias:
    """Walker's alias method, built as by Vose (1991): constant time for each draw from any finite table."""

    def __init__(self, probabilities: Table, values: Table | None = None) -> None:
        weights, self.values = checked_table(probabilities, values)
        heights = (weights * len(weights)).tolist()
        self.keep, self.alias = np.ones(len(heights)), np.arange(len(heights))
        short = [i for i, height in enumerate(heights) if height < 1]
        tall = [i for i, height in enumerate(heights) if height >= 1]
        while short and tall:
            column, donor = short.pop(), tall.pop()
            self.keep[column], self.alias[column] = heights[column], donor
            heights[donor] = (heights[donor] + heights[column]) - 1
            (short if heights[donor] < 1 else tall).append(donor)

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        u = uniforms(rng, size, 2)
        column = (u[:, 0] * len(self.keep)).astype(np.intp)
        return self.values[np.where(u[:, 1] < self.keep[column], column, self.alias[column])]


def bernoulli(theta: float) -> Inversion:
    """floor(u + theta)."""
    theta = checked_real("theta", theta, 0, 1)
    return Inversion(lambda u: np.greater_equal(u, 1 - theta).astype(np.int64))  # u + theta could round up to 2


def integers(k: int) -> Inversion:
    """floor(k u) + 1, in 1..k. Its bias is about k times the spacing of the uniforms."""
    k = checked_integer("k", k, 1, 2**53)
    return Inversion(lambda u: np.floor(k * u).astype(np.int64) + 1)


def unbiased_integers(k: int) -> Retrying:
    """1..k exactly: 64-bit words are cut into k equal runs, and the few left over are drawn again."""
    k = checked_integer("k", k, 1, 2**63 - 1)
    run = min(2**64 // k, 2**64 - 1)

    def attempt(rng: np.random.Generator, count: int) -> np.ndarray:
        values = rng.integers(0, 2**64, count, np.uint64) // np.uint64(run)
        return values[values < k].astype(np.int64) + 1

    return Retrying(attempt, run * k / 2**64)


def poisson(mean: float) -> Inversion:
    """Search of the probabilities given by p[i+1] = p[i] mean / (i + 1).

    The recurrence runs outwards from the mode: the usual start, exp(-mean), is zero for a mean above 745.
    """
    mean = checked_real("mean", mean, 0, 1e10)
    mode, reach = int(mean), int(10 * math.sqrt(mean)) + 30  # beyond it lies less than 1e-20
    first = max(mode - reach, 0)
    down = np.cumprod(np.arange(mode, first, -1) / mean)
    up = np.cumprod(mean / np.arange(mode + 1, mode + reach + 1))
    weights = np.concatenate([down[::-1], [1], up])
    return table(weights / weights.sum(), first + np.arange(len(weights)))


def fisher_yates(k: int) -> Sampler:
    """Rows that are uniform permutations of 0..k-1: each position in turn swaps with one not after it."""
    k = checked_integer("k", k, 1)

    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        choices = np.arange(k, 1, -1)
        return swapped(k, choices - 1, (uniforms(rng, size, k - 1) * choices).astype(np.intp))

    return draw


def swapped(k: int, positions: np.ndarray, partners: np.ndarray) -> np.ndarray:
    """Rows of 0..k-1, in which each of `positions` in turn has swapped with that row's partner for it."""
    rows = np.arange(len(partners))
    items = np.tile(np.arange(k), (len(partners), 1))
    for position, partner in zip(positions, partners.T, strict=True):
        items[rows, partner], items[:, position] = items[:, position].copy(), items[rows, partner]
    return items
