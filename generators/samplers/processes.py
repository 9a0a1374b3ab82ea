"""Processes with independent increments. Each draw is a row: a path that starts at 0."""

import math

import numpy as np

from generators.errors import checked_integer, checked_positive, checked_real
from generators.samplers.discrete import poisson
from generators.samplers.inversion import exponential
from generators.samplers.normal import box_muller
from generators.samplers.uniforms import Sampler


def random_walk(increment: Sampler, steps: int) -> Sampler:
    steps = checked_integer("steps", steps, 1)

    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        increments = increment(rng, checked_integer("size", size, 0) * steps).reshape(size, steps)
        return np.cumulative_sum(increments, axis=1, include_initial=True)

    return draw


def poisson_arrivals(rate: float, arrivals: int) -> Sampler:
    """The times of the first arrivals of a Poisson process."""
    return random_walk(exponential(rate), arrivals)


def poisson_counts(rate: float, steps: int, dt: float = 1) -> Sampler:
    """The number of arrivals of a Poisson process by the times 0, dt, 2 dt, ..."""
    return random_walk(poisson(checked_positive("rate", rate) * checked_positive("dt", dt)), steps)


def brownian_motion(steps: int, dt: float = 1, drift: float = 0, volatility: float = 1) -> Sampler:
    """The positions at the times 0, dt, 2 dt, ..."""
    mean = checked_real("drift", drift) * checked_positive("dt", dt)
    deviation = checked_positive("volatility", volatility) * math.sqrt(dt)
    return random_walk(lambda rng, size: mean + deviation * box_muller(rng, size), steps)
