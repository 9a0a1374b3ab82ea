"""Means, integrals and pi by simulation."""

import math
import numbers
from dataclasses import replace

import numpy as np

from generators.errors import GeneratorError, checked_integer
from generators.montecarlo.estimate import Estimate
from generators.samplers.resampling import effective_sample_size, importance_weights
from generators.samplers.uniforms import Function, Sampler, evaluate, uniforms

_BLOCK = 1 << 16


def expectation(function: Function, sampler: Sampler, rng: np.random.Generator, n: int) -> Estimate:
    """The mean of `function` over n draws, in constant memory."""
    n = checked_integer("n", n, 2)
    mean = squares = 0.0
    for done in range(0, n, _BLOCK):
        terms = _finite(function, np.asarray(sampler(rng, min(_BLOCK, n - done))))
        # Chan, Golub and LeVeque's update, which does not cancel when the mean is large.
        shift, share = terms.mean() - mean, len(terms) / (done + len(terms))
        mean += shift * share
        squares += len(terms) * terms.var() + shift**2 * done * share
    return Estimate(float(mean), math.sqrt(squares / (n - 1) / n), n)


def integrate(
    function: Function, rng: np.random.Generator, n: int, low: float = 0, high: float = 1, *, antithetic: bool = False
) -> Estimate:
    """The integral from `low` to `high`, either of which may be infinite, by substitution onto (0, 1).

    With `antithetic`, the n evaluations are n/2 pairs at u and 1 - u, which helps if the integrand is monotone.
    """
    if not (isinstance(low, numbers.Real) and isinstance(high, numbers.Real) and low < high):
        raise GeneratorError(f"low must be a number below high, and {low!r} is not below {high!r}.")

    def on_unit_interval(u: np.ndarray) -> np.ndarray:
        if math.isfinite(low) and math.isfinite(high):
            return _finite(function, low + (high - low) * u) * (high - low)
        distance = 1 / u - 1
        if math.isfinite(low) or math.isfinite(high):
            return _finite(function, low + distance if math.isfinite(low) else high - distance) / u**2
        return (_finite(function, distance) + _finite(function, -distance)) / u**2

    if antithetic:
        pairs = checked_integer("n", n, 4) // 2
        return expectation(lambda u: (on_unit_interval(u) + on_unit_interval(1 - u)) / 2, uniforms, rng, pairs)
    return expectation(on_unit_interval, uniforms, rng, n)


def estimate_pi(rng: np.random.Generator, n: int) -> Estimate:
    """Four times the share of n points of the square that fall in its disc."""
    return expectation(
        lambda points: 4 * (((2 * points - 1) ** 2).sum(axis=1) <= 1), lambda rng, size: uniforms(rng, size, 2), rng, n
    )


def antithetic_pairs(quantile: Function) -> Sampler:
    """Rows (F^-1(u), F^-1(1 - u)): each has the law F, and the two are negatively correlated."""

    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        u = uniforms(rng, size)
        return np.column_stack([quantile(u), quantile(1 - u)])

    return draw


def importance_sampling(
    function: Function,
    log_weight: Function,
    proposal: Sampler,
    rng: np.random.Generator,
    n: int,
    *,
    exact: bool = False,
) -> Estimate:
    """The mean of `function` under a target, from n draws of `proposal`. `log_weight` is log(target / proposal).

    By default it may be off by a constant, and the weights are normalised. If it is `exact` they are not: the estimate
    is then unbiased, and the proposal need only cover where `function` is not zero, as suits a rare event.
    """
    x = np.asarray(proposal(rng, checked_integer("n", n, 2)))
    values, log_weights = _finite(function, x), evaluate("log weight", log_weight, x)
    weights = importance_weights(log_weights)
    if exact:
        terms = values * np.exp(log_weights)
        estimate = Estimate(float(terms.mean()), float(terms.std(ddof=1)) / math.sqrt(n), n)
    else:
        mean = float(weights @ values)
        estimate = Estimate(mean, float(np.linalg.norm(weights * (values - mean))), n)
    return replace(estimate, effective_size=effective_sample_size(weights))


def _finite(function: Function, x: np.ndarray) -> np.ndarray:
    values = evaluate("function", function, x)
    if (infinite := np.isinf(values)).any():
        raise GeneratorError(f"The function is infinite at {x[infinite][0]}, so it has no mean to estimate.")
    return values
