"""Confirms the faults that `benchmarks.framework_samplers` finds: `python -m benchmarks.framework_faults`.

It uses none of this package. Each figure stands beside its exact value, or that of a sampler in float64 whose draws are
then rounded to float32.
"""

import jax
import numpy as np
import torch
from scipy import stats
from torch import distributions as D

N = 1_000_000
TINY = float(np.finfo("f4").tiny)
rng, key = np.random.default_rng(1), jax.random.key(1)


def drawn(law):
    return law.sample((N,)).numpy()


def repeats(values):
    return len(values) - len(np.unique(np.asarray(values, "f4")))


def in_torch():
    factors = D.LKJCholesky(3, 2.0).sample((N,))
    yield "LKJCholesky(3, 2): variance of correlation [2, 0]", (factors @ factors.mT)[:, 2, 0].var().item(), 1 / 6
    yield "Beta(0.001, 0.001): exactly 0.5", (drawn(D.Beta(0.001, 0.001)) == 0.5).sum(), 0
    third = np.float32(1 / 3)
    yield (
        "Dirichlet([0.001] * 3): all exactly 1/3",
        (drawn(D.Dirichlet(torch.full((3,), 0.001))) == third).all(1).sum(),
        0,
    )
    low = 2**32 % (3 << 26)
    yield (
        "randint(3 << 26): in the lowest third",
        (torch.randint(3 << 26, (N,)) < low).sum().item(),
        N * low / (3 << 26),
    )
    slope = np.log(0.495 / 0.505)
    exact = np.log1p(rng.random(N) * np.expm1(slope)) / slope
    yield "ContinuousBernoulli(0.495): repeats", repeats(drawn(D.ContinuousBernoulli(0.495))), repeats(exact)
    yield "FisherSnedecor(0.1, 0.1): exactly 1", (drawn(D.FisherSnedecor(0.1, 0.1)) == 1).sum(), 0
    yield "InverseGamma(0.1, 1): exactly 2^126", (drawn(D.InverseGamma(0.1, 1.0)) == 2.0**126).sum(), 0
    exact = (-np.expm1(np.log(rng.random(N)) / 1000)) ** (1 / 2)
    yield "Kumaraswamy(2, 1000): repeats", repeats(drawn(D.Kumaraswamy(2.0, 1000.0))), repeats(exact)


def in_jax():
    def sample(name, *parameters, **named):
        return np.asarray(getattr(jax.random, name)(key, *parameters, shape=(N,), **named))

    low = 2**32 % (3 << 28)
    yield "randint(0, 3 << 28): in the lowest third", (sample("randint", minval=0, maxval=3 << 28) < low).sum(), N / 3
    yield "wald(1000): negative", (sample("wald", 1000.0) < 0).sum(), 0
    yield "poisson(1e7): variance over mean", sample("poisson", 1e7).var() / 1e7, 1
    exact = stats.truncnorm(4, 6).rvs(N, random_state=rng)
    yield "truncated_normal(4, 6): repeats", repeats(sample("truncated_normal", 4.0, 6.0)), repeats(exact)
    yield (
        "binomial(9999999, 0.5): variance over n/4",
        sample("binomial", 9_999_999, 0.5).var(dtype="f8") / (9_999_999 / 4),
        1,
    )
    far = [values[values > 3e6] for values in (sample("geometric", 1e-6), rng.geometric(1e-6, N))]
    yield "geometric(1e-6): repeats above 3e6", repeats(far[0]), repeats(far[1])
    yield "f(0.1, 1): exactly 0", (sample("f", 0.1, 1.0) == 0).sum(), N * stats.f(0.1, 1).cdf(TINY)


def main():
    torch.manual_seed(1)
    print(f"torch {torch.__version__}, jax {jax.__version__}\n\n| Of a million draws | Found | Right |\n|---|---|---|")
    for library, rows in (("torch", in_torch()), ("jax.random", in_jax())):
        for words, *figures in rows:
            found, right = (f"{x:,.0f}" if x >= 100 else f"{x:.3g}" for x in figures)
            print(f"| {library} {words} | {found} | {right} |", flush=True)


if __name__ == "__main__":
    main()
