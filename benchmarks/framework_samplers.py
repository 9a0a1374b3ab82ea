"""`torch.distributions` and `jax.random` under `check_family`: `python -m benchmarks.framework_samplers`.

PyTorch's distributions are checked against their own log_prob, and JAX's samplers against SciPy, all in float32.
`benchmarks.framework_faults` confirms what this finds, without the checker.
"""

import argparse
import fnmatch
import time

import jax
import numpy as np
import torch
from scipy import stats
from torch import distributions as D

import battery
from battery.fit import Permutations

WIDE, MILD, PLACE, CHANCE = (1e-3, 1e4), (0.1, 1e3), (-1e3, 1e3), (1e-6, 1 - 1e-6)
COVARIANCE = torch.tensor([[2.0, 0.6], [0.6, 1.0]])


def own(make, **box):
    return make, make, box


def in_jax(name, family, **box):
    """JAX's names for the parameters, in SciPy's order. The target gets them as float32 has them."""

    def draw(key, shape, **parameters):
        return getattr(jax.random, name)(key, shape=shape, **parameters)

    def target(**parameters):
        return family(*(x if isinstance(x, int) else float(np.float32(x)) for x in map(parameters.get, box)))

    return draw, target, box


def plain(name, target):
    """One without parameters, at the one point that it has."""
    return lambda key, shape, only: getattr(jax.random, name)(key, shape), lambda only: target, {"only": [0]}


def three(a):
    return torch.tensor([a, a, a])


def falling(n):
    return 1 / np.arange(1, n + 1, dtype=np.float32)


TORCH = {
    "Bernoulli": own(D.Bernoulli, probs=CHANCE),
    "Beta": own(lambda a: D.Beta(a, a), a=WIDE),
    "Binomial": own(lambda n, p: D.Binomial(n, torch.tensor(p)), n=range(1, 10**7), p=CHANCE),
    "Categorical": own(lambda n: D.Categorical(torch.from_numpy(falling(n))), n=range(2, 10**4)),
    "Cauchy": own(D.Cauchy, loc=PLACE, scale=WIDE),
    "Chi2": own(D.Chi2, df=WIDE),
    "ContinuousBernoulli": own(D.ContinuousBernoulli, probs=CHANCE),
    "Dirichlet": own(lambda a: D.Dirichlet(three(float(a))), a=WIDE),
    "Exponential": own(D.Exponential, rate=WIDE),
    "FisherSnedecor": own(D.FisherSnedecor, df1=MILD, df2=MILD),
    "Gamma": own(D.Gamma, concentration=WIDE, rate=[1.0]),
    "GeneralizedPareto": own(lambda c: D.GeneralizedPareto(0.0, 1.0, float(c)), c=(-2, 2)),
    "Geometric": own(D.Geometric, probs=CHANCE),
    "Gumbel": own(D.Gumbel, loc=PLACE, scale=WIDE),
    "HalfCauchy": own(D.HalfCauchy, scale=WIDE),
    "HalfNormal": own(D.HalfNormal, scale=WIDE),
    "InverseGamma": own(D.InverseGamma, concentration=MILD, rate=[1.0]),
    "Kumaraswamy": own(D.Kumaraswamy, concentration1=MILD, concentration0=MILD),
    "Laplace": own(D.Laplace, loc=PLACE, scale=WIDE),
    "LKJCholesky": own(D.LKJCholesky, dim=[2, 3, 4], concentration=(1, 100)),
    "LogisticNormal": own(lambda s: D.LogisticNormal(torch.zeros(2), s * torch.ones(2)), s=(0.1, 2)),
    "LogNormal": own(D.LogNormal, loc=(-10, 10), scale=(1e-2, 10)),
    "LowRankMultivariateNormal": own(
        lambda d: D.LowRankMultivariateNormal(torch.zeros(3), torch.ones(3, 1), three(float(d))), d=MILD
    ),
    "Multinomial": own(lambda n: D.Multinomial(n, torch.tensor([0.2, 0.3, 0.5])), n=range(1, 100)),
    "MultivariateNormal": own(lambda s: D.MultivariateNormal(torch.zeros(2), s * COVARIANCE), s=WIDE),
    "NegativeBinomial": own(D.NegativeBinomial, total_count=MILD, probs=(1e-3, 0.999)),
    "Normal": own(D.Normal, loc=PLACE, scale=WIDE),
    "OneHotCategorical": own(lambda p: D.OneHotCategorical(torch.tensor([p, 1.0, 2.0])), p=WIDE),
    "Pareto": own(D.Pareto, scale=[1.0], alpha=(0.5, 1e3)),
    "Poisson": own(D.Poisson, rate=(1e-3, 1e9)),
    "RelaxedBernoulli": own(
        lambda t, p: D.RelaxedBernoulli(torch.tensor(t), torch.tensor(p)), t=(0.5, 10), p=(0.01, 0.99)
    ),
    "StudentT": own(D.StudentT, df=(0.5, 1e4)),
    "Uniform": own(lambda high: D.Uniform(0.0, high), high=WIDE),
    "VonMises": own(D.VonMises, loc=[0.0], concentration=(1e-3, 1e6)),
    "Weibull": own(D.Weibull, scale=[1.0], concentration=MILD),
    "Wishart": own(lambda df: D.Wishart(torch.tensor(float(df)), COVARIANCE), df=(3, 1e3)),
    "randint": (
        lambda generator, shape, n: torch.randint(n, shape, generator=generator),
        lambda n: range(n),
        {"n": range(2**20, 2**31)},
    ),
}
JAX = {
    "bernoulli": in_jax("bernoulli", stats.bernoulli, p=CHANCE),
    "beta": in_jax("beta", stats.beta, a=WIDE, b=WIDE),
    "binomial": in_jax("binomial", stats.binom, n=range(1, 10**7), p=CHANCE),
    "categorical": (
        lambda key, shape, n: jax.random.categorical(key, np.log(falling(n)), shape=shape),
        lambda n: list(falling(n)),
        {"n": [2, 30]},
    ),
    "cauchy": plain("cauchy", stats.cauchy()),
    "chisquare": in_jax("chisquare", stats.chi2, df=WIDE),
    "dirichlet": (
        lambda key, shape, a: jax.random.dirichlet(key, np.full(3, a, "f4"), shape),
        lambda a: stats.dirichlet([a] * 3),
        {"a": WIDE},
    ),
    "exponential": plain("exponential", stats.expon()),
    "f": in_jax("f", stats.f, dfnum=MILD, dfden=(1, 1e3)),
    "gamma": in_jax("gamma", stats.gamma, a=WIDE),
    "geometric": in_jax("geometric", stats.geom, p=CHANCE),
    "gumbel": plain("gumbel", stats.gumbel_r()),
    "laplace": plain("laplace", stats.laplace()),
    "loggamma": in_jax("loggamma", stats.loggamma, a=WIDE),
    "logistic": plain("logistic", stats.logistic()),
    "lognormal": in_jax("lognormal", stats.lognorm, sigma=(1e-2, 10)),
    "maxwell": plain("maxwell", stats.maxwell()),
    "normal": plain("normal", stats.norm()),
    "pareto": in_jax("pareto", stats.pareto, b=(0.5, 1e3)),
    "permutation": (
        lambda key, size, n: jax.random.permutation(key, np.tile(np.arange(n), (size, 1)), 1, True),
        lambda n: Permutations(n),
        {"n": [5]},
    ),
    "poisson": in_jax("poisson", stats.poisson, lam=(1e-3, 1e9)),
    "randint": in_jax("randint", range, minval=[0], maxval=range(2**20, 2**31)),
    "rayleigh": in_jax("rayleigh", lambda scale: stats.rayleigh(scale=scale), scale=WIDE),
    "t": in_jax("t", stats.t, df=(0.5, 1e4)),
    "triangular": in_jax(
        "triangular", lambda left, mode, right: stats.triang(mode), left=[0.0], mode=CHANCE, right=[1.0]
    ),
    "truncated_normal": in_jax("truncated_normal", stats.truncnorm, lower=(-5, 5.9), upper=[6.0]),
    "uniform": plain("uniform", stats.uniform()),
    "wald": in_jax("wald", stats.invgauss, mean=WIDE),
    "weibull_min": in_jax("weibull_min", lambda scale, c: stats.weibull_min(c), scale=[1.0], concentration=MILD),
}
CASES = {
    f"{library}.{name}": each for library, group in (("torch", TORCH), ("jax", JAX)) for name, each in group.items()
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["*"], help="such as 'torch.*' or jax.wald")
    parser.add_argument("--points", type=int, default=16)
    options = parser.parse_args()
    torch.set_num_threads(1)
    print(f"torch {torch.__version__}, jax {jax.__version__}")
    for name, (draw, family, box) in CASES.items():
        if any(fnmatch.fnmatchcase(name, pattern) for pattern in options.names):
            listed = all(isinstance(values, list) for values in box.values())
            started = time.process_time()
            n = 500_000 if name.endswith("randint") else None  # a missing rejection step is a faint fault
            run = battery.check_family(draw, family, box, points=4 if listed else options.points, n=n)
            print(
                f"{name}: {run.verdict} ({time.process_time() - started:.0f} s)",
                *run.findings,
                sep="\n    ",
                flush=True,
            )


if __name__ == "__main__":
    main()
