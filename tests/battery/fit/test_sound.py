"""Samplers that a careless checker rejects, against every kind of target."""

import math
from collections import defaultdict

import numpy as np
import pytest
from scipy import special, stats

from battery import check_sampler
from battery.fit import Cdf, Density, Mixed

HALF, SINGLE = np.float16, np.float32


def normal(rng, size):
    return rng.standard_normal(size)


def cast(draw, dtype):
    def rounded(rng, size):
        with np.errstate(over="ignore"):
            return draw(rng, size).astype(dtype)

    return rounded


def with_a_zero(rng, size):
    values = rng.standard_exponential(size, SINGLE)
    values[7] = 0
    return values


class Parabola(stats.rv_continuous):
    def _pdf(self, x):
        return 3 * x**2


SOUND = {
    "rounds to 1": (lambda r, n: r.beta(0.01, 0.01, n), stats.beta(0.01, 0.01)),
    "float32": (lambda r, n: r.standard_normal(n, SINGLE), stats.norm()),
    "far from zero": (lambda r, n: r.uniform(1e10, 1e10 + 1, n), stats.uniform(1e10, 1)),
    "no moments": (lambda r, n: r.pareto(0.8, n) + 1, stats.pareto(0.8)),
    "float16": (cast(normal, HALF), stats.norm()),
    "float16, few values": (cast(lambda r, n: r.normal(100, 1, n), HALF), stats.norm(100)),
    "float16 overflows": (cast(lambda r, n: r.pareto(0.5, n), HALF), stats.lomax(0.5)),
    "float32 atoms at both ends": (cast(lambda r, n: r.beta(0.01, 0.01, n), SINGLE), stats.beta(0.01, 0.01)),
    "float32 arithmetic": (lambda r, n: SINGLE(0.1) + SINGLE(0.2) * r.random(n, SINGLE), stats.uniform(0.1, 0.2)),
    "float32 gamma": (lambda r, n: r.standard_gamma(1000, n, SINGLE), stats.gamma(1000)),
    "float32 gives 0": (with_a_zero, stats.expon()),
    "shifted atoms": (lambda r, n: r.beta(0.05, 0.05, n) * 0.3 - 0.3, stats.beta(0.05, 0.05, -0.3, 0.3)),
    "underflows to 0": (lambda r, n: r.gamma(0.001, 5, n), stats.gamma(0.001, scale=5)),
    "overflows": (cast(lambda r, n: (1 - r.random(n)) ** -200.0, float), stats.pareto(0.005)),
    "tiny scale": (lambda r, n: r.normal(0, 1e-200, n), stats.norm(0, 1e-200)),
    "huge scale": (lambda r, n: r.normal(0, 1e200, n), stats.norm(0, 1e200)),
    "32-bit uniforms": (lambda r, n: special.ndtri((r.integers(0, 2**32, n) + 0.5) / 2**32), stats.norm()),
    "rounded to integers": (lambda r, n: np.rint(r.normal(50, 10, n)).astype(int), stats.norm(50, 10)),
    "bools": (lambda r, n: r.random(n) < 0.3, stats.bernoulli(0.3)),
    "constant": (lambda r, n: np.ones(n), stats.bernoulli(1)),
    "counts as floats": (cast(lambda r, n: r.poisson(4, n), SINGLE), stats.poisson(4)),
    "counts too large for float32": (cast(lambda r, n: r.poisson(1e9, n), SINGLE), stats.poisson(1e9)),
    "wide geometric": (lambda r, n: r.geometric(1e-9, n), stats.geom(1e-9)),
    "zipf": (lambda r, n: r.zipf(1.5, n), stats.zipf(1.5)),
    "all of uint64": (lambda r, n: r.integers(0, 2**64, n, np.uint64), range(2**64)),
    "all of int64": (lambda r, n: r.integers(-(2**63), 2**63, n), range(-(2**63), 2**63)),
    "all of int8": (lambda r, n: r.integers(-128, 128, n, np.int8), range(-128, 128)),
    "few huge integers": (lambda r, n: r.integers(2**62, 2**62 + 10, n), stats.randint(2**62, 2**62 + 10)),
    "fractional location": (lambda r, n: r.poisson(3, n) + 0.1, stats.poisson(3, loc=0.1)),
    "table in float32": (cast(lambda r, n: r.choice([0.1, 0.7], n, p=[0.2, 0.8]), SINGLE), {0.1: 0.2, 0.7: 0.8}),
    "labels": (lambda r, n: r.choice(["a", "bb"], n, p=[0.2, 0.8]).tolist(), {"a": 0.2, "bb": 0.8}),
    "CDF of one number": (normal, lambda x: math.erfc(-x / math.sqrt(2)) / 2),
    "CDF on a support": (lambda r, n: r.beta(4, 3, n), Cdf(lambda x: 15 * x**4 - 24 * x**5 + 10 * x**6, (0, 1))),
    "CDF with a jump": (lambda r, n: np.maximum(normal(r, n), 0.1), lambda x: special.ndtr(x) * (x >= 0.1)),
    "CDF with many jumps": (lambda r, n: r.poisson(1e5, n) * 1.0, lambda x: stats.poisson.cdf(x, 1e5)),
    "density": (lambda r, n: r.normal(1000, 1, n), Density(lambda x: np.exp(-((x - 1000) ** 2) / 2))),
    "density with poles": (lambda r, n: r.beta(0.5, 0.5, n), Density(lambda x: (x * (1 - x)) ** -0.5, (0, 1))),
    "SciPy subclass": (lambda r, n: r.power(3, n), Parabola(a=0, b=1)),
    "atom and density": (
        lambda r, n: r.exponential(1, n) * (r.random(n) < 0.7),
        Mixed([(0.3, 0), (0.7, stats.expon())]),
    ),
    "zero-inflated": (lambda r, n: r.poisson(5, n) * (r.random(n) < 0.7), Mixed([(0.3, 0), (0.7, stats.poisson(5))])),
    "angles": (lambda r, n: r.vonmises(2, 1, n), stats.vonmises(1, loc=2)),
    "newer Normal": (lambda r, n: r.normal(1, 2, n), stats.Normal(mu=1, sigma=2)),
    "newer Binomial": (lambda r, n: r.binomial(9, 0.2, n), stats.Binomial(n=9, p=0.2)),
    "text": (lambda r, n: r.gamma(1.5, 2, n), "gamma(a=3/2, scale=2)"),
}


@pytest.mark.parametrize(("draw", "target"), SOUND.values(), ids=SOUND)
def test_a_sound_sampler_passes_and_the_pass_has_power(draw, target):
    run = check_sampler(draw, target, 100_000)
    assert (run.verdict, run.findings) == ("pass", [])
    assert run.sampler["power"]["cdf_error"] < 0.06
    run.to_json()


@pytest.mark.parametrize("name", ["rounds to 1", "float16", "bools", "all of uint64", "labels", "constant"])
@pytest.mark.parametrize(("n", "verdict"), [(1, "inconclusive"), (5, "inconclusive"), (45, "pass")])
def test_few_draws(name, n, verdict):
    assert check_sampler(*SOUND[name], n).verdict == verdict


def test_moments_that_do_not_exist_are_skipped():
    run = check_sampler(lambda r, n: r.standard_t(2.5, n), stats.t(2.5), 10_000)
    assert [result.test for result in run.results if result.status == "skipped"] == ["skewness", "kurtosis"]


@pytest.mark.parametrize("misread", [lambda x: np.where(x < -3.5, -50, x), lambda x: np.where(abs(x) < 0.007, 0, x)])
def test_an_error_in_scipys_cdf_is_not_blamed_on_the_sampler(misread):
    class Inexact(type(stats.norm)):
        def _cdf(self, x):
            return special.ndtr(misread(x))

    run = check_sampler(normal, Inexact(name="inexact")(), 200_000)
    assert run.verdict == "pass"
    assert "CDF seems to be out" in " ".join(run.notes)


def test_p_values_are_calibrated():
    p_values = defaultdict(list)
    laws = [stats.gamma(2), stats.poisson(30), stats.randint(0, 10**9)]
    for seed in range(150):
        law = laws[seed % 3]
        for result in check_sampler(law.rvs(6000, random_state=seed), law).results:
            p_values[result.test] += [] if result.p_value is None else [result.p_value]
    for test, found in p_values.items():
        for level in (0.01, 0.1):
            assert stats.binom.sf(sum(p <= level for p in found) - 1, len(found), level) > 1e-4, test
    for test in ("chi-square-8", "chi-square-64", "mean", "variance", "drift"):
        assert stats.kstest(p_values[test], "uniform").pvalue > 1e-4, test
