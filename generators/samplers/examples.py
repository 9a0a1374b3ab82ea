"""Builds the cases of the catalogue: each function gives (sampler, target), or for a chain (step, target, start).

No target shares a formula with its sampler: they are SciPy's.
"""

import math
from typing import Any

import numpy as np
from scipy import special, stats

from generators.samplers import chains, discrete, faulty, inversion, normal, processes, vectors
from generators.samplers import composition as mixing
from generators.samplers.adaptive import AdaptiveRejection
from generators.samplers.laws import MixedLaw, VectorLaw
from generators.samplers.numerical import numerical_inversion
from generators.samplers.rejection import Rejection, rectangle
from generators.samplers.resampling import Resampling
from generators.samplers.resampling import iterated_resampling as resampling_chain

Example = tuple[Any, ...]

_RHO = 0.8
_PAIR = np.array([[1, _RHO], [_RHO, 1]])
_TRIPLE = np.array([[1, 0.6, -0.3], [0.6, 1, 0.2], [-0.3, 0.2, 1]])


def uniform() -> Example:
    return inversion.uniform(2, 5), stats.uniform(2, 3)


def exponential() -> Example:
    return inversion.exponential(2), stats.expon(scale=0.5)


def exponential_from_u() -> Example:
    return inversion.exponential(2, from_u=True), stats.expon(scale=0.5)


def cauchy() -> Example:
    return inversion.cauchy(), stats.cauchy()


def cauchy_from_u() -> Example:
    return inversion.cauchy(centred=False), stats.cauchy()


def pareto() -> Example:
    return inversion.pareto(2, 3), stats.pareto(3, scale=2)


def piecewise_steps() -> Example:
    target = stats.rv_histogram(([1, 2], [0, 1, 2]), density=True)()
    return inversion.piecewise([(0, 1, 1 / 3, 1 / 3), (1, 2, 2 / 3, 2 / 3)]), target


def piecewise_triangle() -> Example:
    return inversion.piecewise([(2, 3, 0, 1 / 2), (3, 6, 1 / 2, 0)]), stats.triang(1 / 4, loc=2, scale=4)


def numerical_beta() -> Example:
    return numerical_inversion(lambda x: (x * x) ** 2 * (15 - 24 * x + 10 * x * x), 0, 1), stats.beta(4, 3)


def numerical_normal() -> Example:
    return numerical_inversion(special.ndtr), stats.norm()


def table() -> Example:
    values, probabilities = [1, 2, 5, 10], [0.2, 0.15, 0.25, 0.4]
    return discrete.table(probabilities, values), stats.rv_discrete(values=(values, probabilities))()


def atoms_and_density() -> Example:
    sampler = numerical_inversion(lambda x: 0.3 + 0.2 * (x >= 1) - 0.5 * np.expm1(-x), low=0)
    return sampler, MixedLaw({0.0: 0.3, 1.0: 0.2}, stats.expon())


def bernoulli() -> Example:
    return discrete.bernoulli(0.25), stats.bernoulli(0.25)


def integers() -> Example:
    return discrete.integers(6), stats.randint(1, 7)


def integers_unbiased() -> Example:
    return discrete.unbiased_integers(100), stats.randint(1, 101)


def integers_modulo() -> Example:
    return faulty.modulo_integers(100, bits=8), stats.randint(1, 101)


def integers_lcg() -> Example:
    return faulty.lcg_integers(30, a=12), stats.randint(1, 31)


def fisher_yates() -> Example:
    return discrete.fisher_yates(5), 5


def swap_with_any() -> Example:
    return faulty.swap_with_any(5), 5


def poisson() -> Example:
    return discrete.poisson(4), stats.poisson(4)


def poisson_large() -> Example:
    return discrete.poisson(1000), stats.poisson(1000)


def rejection_rectangle() -> Example:
    return rectangle(lambda x: 60 * x**3 * (1 - x) ** 2, 0, 1, height=2.0736), stats.beta(4, 3)


def rejection_beta() -> Example:
    return Rejection(lambda x: 20 * x * (1 - x) ** 3, inversion.uniform(), np.ones_like, 135 / 64), stats.beta(2, 4)


def rejection_gamma() -> Example:
    sampler = Rejection(
        lambda x: 2 * np.sqrt(x / np.pi) * np.exp(-x),
        inversion.exponential(2 / 3),
        lambda x: 2 / 3 * np.exp(-2 * x / 3),
        bound=3**1.5 / math.sqrt(2 * math.pi * math.e),
    )
    return sampler, stats.gamma(1.5)


def rejection_normal() -> Example:
    sampler = Rejection(
        lambda x: np.exp(-x * x / 2) / math.sqrt(2 * math.pi),
        inversion.Inversion(lambda u: np.copysign(np.log(2 * np.minimum(u, 1 - u)), u - 0.5)),
        lambda x: np.exp(-np.abs(x)) / 2,
        bound=math.sqrt(2 * math.e / math.pi),
    )
    return sampler, stats.norm()


def rejection_discrete() -> Example:
    p = np.array([0.11, 0.12, 0.09, 0.08, 0.12, 0.10, 0.09, 0.09, 0.10, 0.10])
    sampler = Rejection(lambda x: p[x - 1], discrete.integers(10), lambda x: np.full(len(x), 0.1), bound=1.2)
    return sampler, stats.rv_discrete(values=(range(1, 11), p))()


def composition() -> Example:
    sampler = mixing.mixture([0.5, 0.5], [discrete.integers(10), discrete.table([0.2] * 5, range(6, 11))])
    return sampler, stats.rv_discrete(values=(range(1, 11), [0.05] * 5 + [0.15] * 5))()


def mixture() -> Example:
    sampler = mixing.mixture([0.7, 0.3], [normal.box_muller, lambda rng, size: 3 + normal.box_muller(rng, size) / 2])
    return sampler, stats.Mixture([stats.Normal(mu=0, sigma=1), stats.Normal(mu=3, sigma=0.5)], weights=[0.7, 0.3])


def alias() -> Example:
    ranks = np.arange(1, 101)
    return discrete.Alias(1 / ranks / (1 / ranks).sum(), ranks), stats.zipfian(1, 100)


def box_muller() -> Example:
    return normal.box_muller, stats.norm()


def polar() -> Example:
    return normal.Polar(), stats.norm()


def _log_gamma_3(x: np.ndarray) -> np.ndarray:
    with np.errstate(divide="ignore"):
        return 2 * np.log(np.maximum(x, 0)) - x


def _draw_gamma_3(rng: np.random.Generator, size: int) -> np.ndarray:
    return inversion.exponential()(rng, 3 * size).reshape(size, 3).sum(axis=1)


def adaptive_rejection() -> Example:
    return AdaptiveRejection(_log_gamma_3, lambda x: 2 / x - 1, [1, 5], low=0, mass=2), stats.gamma(3)


def _log_beta_2_4(x: np.ndarray) -> np.ndarray:
    return np.log(x) + 3 * np.log1p(-x)


def resampling() -> Example:
    return Resampling(_log_beta_2_4, inversion.uniform(), pool_ratio=5), stats.beta(2, 4)


def iterated_resampling() -> Example:
    start, target = rejection_beta()
    return resampling_chain(_log_beta_2_4, inversion.uniform()), target, start


def metropolis() -> Example:
    return chains.metropolis_hastings(lambda x: -x * x / 2, chains.normal_jump(2.4)), stats.norm(), normal.box_muller


def _scale_at_random(rng: np.random.Generator, states: np.ndarray) -> np.ndarray:
    return states * np.exp(normal.box_muller(rng, len(states)))


def metropolis_hastings() -> Example:
    # The rest of the log-normal density is symmetric, and cancels.
    step = chains.metropolis_hastings(_log_gamma_3, _scale_at_random, lambda to, start: -np.log(to))
    return step, stats.gamma(3), _draw_gamma_3


def metropolis_uncorrected() -> Example:
    return chains.metropolis_hastings(_log_gamma_3, _scale_at_random), stats.gamma(3), _draw_gamma_3


def slice_sampling() -> Example:
    return chains.slice_sampler(_log_gamma_3, width=4), stats.gamma(3), _draw_gamma_3


def _on_normal_pair(step: chains.Step) -> Example:
    return step, VectorLaw([stats.norm()] * 2, _PAIR), vectors.correlated_normals(_PAIR)


def _given(other: int) -> chains.Step:
    return lambda rng, states: _RHO * states[:, other] + math.sqrt(1 - _RHO**2) * normal.box_muller(rng, len(states))


def _pair_gradient(x: np.ndarray) -> np.ndarray:
    return (_RHO * x[:, ::-1] - x) / (1 - _RHO**2)


def gibbs() -> Example:
    return _on_normal_pair(chains.gibbs([_given(1), _given(0)]))


def gibbs_simultaneous() -> Example:
    return _on_normal_pair(faulty.simultaneous_gibbs([_given(1), _given(0)]))


def hamiltonian() -> Example:
    return _on_normal_pair(
        chains.hamiltonian(lambda x: (x * _pair_gradient(x)).sum(axis=1) / 2, _pair_gradient, 0.6, 3)
    )


def hamiltonian_uncorrected() -> Example:
    return _on_normal_pair(faulty.uncorrected_hamiltonian(_pair_gradient, 0.6, 3))


def cholesky() -> Example:
    return vectors.correlated_normals(_TRIPLE), VectorLaw([stats.norm()] * 3, _TRIPLE)


def gaussian_copula() -> Example:
    samplers, marginals = zip(exponential(), uniform(), pareto(), strict=True)
    return vectors.gaussian_copula(_TRIPLE, [sampler.quantile for sampler in samplers]), VectorLaw(marginals, _TRIPLE)


def poisson_process() -> Example:
    return processes.poisson_arrivals(3, 16), stats.expon(scale=1 / 3)


def poisson_counts() -> Example:
    return processes.poisson_counts(3, 16, dt=0.5), stats.poisson(1.5)


def brownian_motion() -> Example:
    return processes.brownian_motion(16, dt=1 / 16), stats.norm(scale=0.25)
