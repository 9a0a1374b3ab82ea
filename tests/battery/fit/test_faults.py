"""Each planted fault fails, with a finding that names it."""

import numpy as np
import pytest
from scipy import signal, special, stats

from battery import check_sampler
from battery.fit import Mixed

WIDE = int(0.4 * 2**32)
N = 200_000


def normal(rng, size):
    return rng.standard_normal(size)


def legacy(rng):
    return np.random.RandomState(rng.integers(2**32))


def one_heavy_value(rng, size):
    extra = rng.random(size) < 0.05 * stats.poisson.pmf(158, 157.17)
    return np.where(extra, 158, rng.poisson(157.17, size))


def shared_seed(draw, workers):
    return lambda rng, size: np.tile(draw(rng, -(-size // workers)), workers)[:size]


def planted(draw, value, times=1):
    def faulty(rng, size):
        values = draw(rng, size)
        values[rng.choice(size, times, replace=False)] = value
        return values

    return faulty


def stale_buffer(rng, size):
    values = normal(rng, size)
    values[5000:5100] = values[4900:5000]
    return values


def shared_radius(rng, size):
    radius, angles = np.sqrt(rng.chisquare(2, (size // 2, 1))), 2 * np.pi * rng.random((size // 2, 2))
    return (radius * np.cos(angles)).ravel()


def scaled(count, bits):
    return lambda rng, size: rng.integers(0, 2**bits, size) * count >> bits


SHIPPED = {
    "cancellation": (
        lambda r, n: legacy(r).wald(1e6, 2.25, n),
        stats.invgauss(1e6 / 2.25, scale=2.25),
        10**6,
        "40% duplicates",
    ),
    "rare event lost": (
        lambda r, n: legacy(r).binomial(5 * 10**10, 5e-17, n),
        stats.binom(5 * 10**10, 5e-17),
        10**7,
        "no draws are above 0, with 25 expected",
    ),
    "scaled 32-bit uniform": (scaled(WIDE, 32), stats.randint(0, WIDE), 10**6, "parity depends on the quantile"),
    "rejection step missing": (scaled(25000, 16), stats.randint(0, 25000), 10**6, "in a 2:3 ratio"),
    "one heavy value": (one_heavy_value, stats.poisson(157.17), 10**6, "158 is too frequent"),
    "shared seed": (shared_seed(normal, 4), stats.norm(), 10**6, "75% duplicates"),
    "impossible outcome": (
        lambda r, n: (r.random(n) < 2e-5).astype(int),
        stats.bernoulli(0),
        10**6,
        "outside the support",
    ),
    "underflow to NaN": (
        lambda r, n: legacy(r).dirichlet([5e-3] * 3, n)[:, 0],
        stats.beta(5e-3, 1e-2),
        10**6,
        "NaN values",
    ),
}

KINDS = {
    "shift": (lambda r, n: normal(r, n) + 0.02, stats.norm(), "The mean is"),
    "scale": (lambda r, n: normal(r, n) * 1.02, stats.norm(), "The variance is"),
    "scale in float16": (lambda r, n: (normal(r, n) * 1.02).astype(np.float16), stats.norm(), "The variance is"),
    "normal for a Poisson": (lambda r, n: np.rint(r.normal(100, 10, n)), stats.poisson(100), "The skewness is"),
    "sum of uniforms": (lambda r, n: (r.random((6, n)).sum(axis=0) - 3) * 2**0.5, stats.norm(), "The kurtosis is"),
    "heavy tails shifted": (lambda r, n: r.standard_cauchy(n) + 0.04, stats.cauchy(), "lie too high"),
    "tail cut": (lambda r, n: stats.truncnorm(-9, 3.4).rvs(n, random_state=r), stats.norm(), "upper tail is missing"),
    "rare component lost": (
        normal,
        stats.Mixture([stats.Normal(), stats.Normal(mu=99.0)], weights=[0.9997, 0.0003]),
        "upper tail is missing",
    ),
    "last value lost": (lambda r, n: r.integers(0, 3999, n), range(4000), "3999 is too rare"),
    "outlier": (planted(normal, 12.0), stats.norm(), "12, is an outlier"),
    "fallback": (planted(normal, 0.25, 10), stats.norm(), "0.25 is too frequent"),
    "infinity": (planted(normal, -np.inf), stats.norm(), "1 draw is infinite"),
    "one ulp too high": (planted(lambda r, n: r.random(n), 1 + 2**-52), stats.uniform(), "outside the support"),
    "fraction": (planted(lambda r, n: r.poisson(3, n) * 1.0, 2.5), stats.poisson(3), "such as 2.5"),
    "value of no chance": (planted(lambda r, n: r.choice([0, 2], n), 1), [0.5, 0, 0.5], "outside the support"),
    "draw in a gap": (
        planted(lambda r, n: r.random(n) + r.choice([0, 2], n), 1.5),
        Mixed([(0.5, stats.uniform()), (0.5, stats.uniform(2))]),
        "outside the support",
    ),
    "light atom": (
        lambda r, n: r.exponential(1, n) * (r.random(n) < 0.71),
        Mixed([(0.3, 0), (0.7, stats.expon())]),
        "too rare",
    ),
    "float32 inside": (lambda r, n: r.standard_normal(n, np.float32).astype(float), stats.norm(), "fits in float32"),
    "16 bits in float32": (
        lambda r, n: special.ndtri((r.integers(0, 2**16, n) + 0.5) / 2**16).astype(np.float32),
        stats.norm(),
        "resolution is 16 bits",
    ),
    "shared seed, discrete": (
        shared_seed(lambda r, n: r.poisson(3, n), 2),
        stats.poisson(3),
        "come again 100,000 draws later",
    ),
    "shared seed, rare": (shared_seed(lambda r, n: r.random(n) < 0.01, 2), stats.bernoulli(0.01), "100,000 apart"),
    "stale buffer": (stale_buffer, stats.norm(), "100 in a row, from draw 4,901"),
    "antithetic halves": (lambda r, n: np.outer([1, -1], normal(r, n // 2)).ravel(), stats.norm(), "100,000 apart"),
    "autoregression": (
        lambda r, n: signal.lfilter([1], [1, -0.02], normal(r, n)),
        stats.norm(),
        "1 apart are correlated",
    ),
    "shared radius": (shared_radius, stats.norm(), "pairs do not fill"),
    "sorted": (lambda r, n: np.sort(normal(r, n)), stats.norm(), "changes along the sample"),
    "stratified": (lambda r, n: (r.permutation(n) + r.random(n)) / n, stats.uniform(), "too even"),
    "no replacement": (lambda r, n: r.choice(10**8, n, replace=False), range(10**8), "too few duplicates"),
    "scaled double": (lambda r, n: (r.random(n) * 2**60).astype(np.int64), range(2**60), "parity is biased"),
    "scaled, as floats": (lambda r, n: scaled(1589137899, 32)(r, n) * 1.0, range(1589137899), "2:3 ratio"),
    "modulo": (lambda r, n: r.integers(0, 2**32, n) % (3 * 10**9), range(3 * 10**9), "1:2 ratio"),
    "multiples of 3": (lambda r, n: r.poisson(1e12, n) // 3 * 3, stats.poisson(1e12), "modulo 3 is biased"),
    "stuck bit": (lambda r, n: r.integers(0, 2**62, n) & ~(1 << 20), range(2**62), "Bit 20"),
    "all NaN": (lambda r, n: np.full(n, np.nan), stats.norm(), "NaN values"),
}


@pytest.mark.parametrize(("draw", "target", "n", "words"), SHIPPED.values(), ids=SHIPPED)
def test_bugs_that_shipped_are_named_first(draw, target, n, words):
    run = check_sampler(draw, target, n)
    assert run.verdict == "fail"
    assert words in run.findings[0]


@pytest.mark.parametrize(("draw", "target", "words"), KINDS.values(), ids=KINDS)
def test_each_kind_of_fault_is_named(draw, target, words):
    run = check_sampler(draw, target, N)
    assert run.verdict == "fail"
    assert words in " ".join(run.findings)
    run.to_json()


def test_a_wrong_law_is_not_called_dependence():
    run = check_sampler(lambda r, n: r.exponential(1, n), stats.norm(), N)
    assert {result.status for result in run.results if result.family in ("serial", "drift", "repeats")} == {"pass"}


def test_duplicates_are_found_between_calls():
    run = check_sampler(lambda rng, size: np.random.default_rng(0).random(size), stats.uniform(), 2**21)
    assert "50% duplicates" in run.findings[0]


@pytest.mark.parametrize(
    ("bits", "min_bits", "verdict"),
    [(32, None, "pass"), (30, None, "pass"), (28, None, "fail"), (16, 16, "pass"), (32, 36, "fail")],
)
def test_resolution_is_measured_and_held_to_min_bits(bits, min_bits, verdict):
    run = check_sampler(lambda r, n: r.integers(0, 2**bits, n) / 2**bits, stats.uniform(), min_bits=min_bits)
    assert run.verdict == verdict
    assert run.sampler["effective_bits"] == pytest.approx(bits, abs=0.5)


def test_faults_as_large_as_the_stated_power_are_caught():
    power = check_sampler(lambda r, n: r.random(n), stats.uniform(), 20_000).sampler["power"]
    error, rarest = power["cdf_error"], power["rarest_event"]
    bent = check_sampler(lambda r, n: np.interp(r.random(n), [0, 0.5 + error, 1], [0, 0.5, 1]), stats.uniform(), 20_000)
    assert next(result for result in bent.results if result.test == "kolmogorov-smirnov").status == "fail"
    assert check_sampler(lambda r, n: r.random(n) * (1 - rarest), stats.uniform(), 20_000).verdict == "fail"
    assert check_sampler(lambda r, n: r.random(n) * (1 - rarest / 10), stats.uniform(), 20_000).verdict == "pass"
