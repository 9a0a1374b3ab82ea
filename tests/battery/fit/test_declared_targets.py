"""Targets known up to a constant, functions that are no CDF, and what a record keeps of the draws."""

import math
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy import special, stats

from battery import InputError, check_family, check_sampler
from battery.fit import Cdf, Chain, LogDensity, Mass
from battery.fit.digest import Digest
from reports import Record
from reports.changes.diffing import difference

DENSITIES = {
    "far below any double": (lambda x: -x * x / 2 - 5000, (-math.inf, math.inf), stats.norm()),
    "narrow and far away": (lambda x: -(((x - 1e7) / 0.01) ** 2) / 2, (-math.inf, math.inf), stats.norm(1e7, 0.01)),
    "two poles": (lambda x: -0.999 * np.log(x) - 0.9 * np.log1p(-x), (0, 1), stats.beta(0.001, 0.1)),
    "one number at a time": (lambda x: -math.log1p(x * x), (-math.inf, math.inf), stats.cauchy()),
}
MASSES = {
    "no end": (Mass, lambda k: 4**k / math.factorial(k), (0, math.inf), stats.poisson(4)),
    "a table": (Mass, lambda k: np.array([1, 3, 3, 1])[k], range(4), stats.binom(3, 0.5)),
    "a heavy tail": (Mass, lambda k: k**-2.0, (1, math.inf), stats.zipf(2)),
    "wide": (
        lambda *x: Mass(*x, log=True),
        lambda k: k * math.log(1e9) - special.gammaln(k + 1),
        (0, math.inf),
        stats.poisson(1e9),
    ),
}


@pytest.mark.parametrize(("logpdf", "support", "truth"), DENSITIES.values(), ids=DENSITIES)
def test_log_density_has_scipys_cdf(logpdf, support, truth):
    law, x = LogDensity(logpdf, support), np.append(truth.ppf([1e-4, 0.3, 0.6, 0.995]), [1e-305, 1 - 1e-12])
    assert law.error < 1e-4
    assert law.split(x)[0] == pytest.approx(truth.cdf(x), abs=max(2 * law.error, 1e-7))


@pytest.mark.parametrize(("make", "pmf", "support", "truth"), MASSES.values(), ids=MASSES)
def test_mass_has_scipys_cdf(make, pmf, support, truth):
    law, k = make(pmf, support), truth.ppf([1e-3, 0.3, 0.6, 0.99])
    assert law.error < 1e-4
    assert law.split(k)[0] == pytest.approx(truth.cdf(k), abs=max(2 * law.error, 1e-9))


def test_they_pass_and_fail():
    normal, poisson = LogDensity(lambda x: -x * x / 2), Mass(lambda k: 4.0**k / special.factorial(k), (0, 60))
    for scale, verdict in ((1, "pass"), (1.05, "fail")):
        assert check_sampler(lambda rng, size, s=scale: rng.normal(0, s, size), normal, 50_000).verdict == verdict
        assert check_sampler(lambda rng, size, s=scale: rng.poisson(4 * s, size), poisson, 50_000).verdict == verdict


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Mass(stats.poisson(3).logpmf, (0, 9)), "pass log=True"),
        (lambda: Mass(lambda k: 150.0**k / special.factorial(k), (0, 400)), "overflows"),
        (lambda: Mass(lambda k: 1 / k, (1, math.inf)), "cannot be added up"),
        (lambda: Mass(lambda k: 0 * k, (0, 9)), "nowhere above 0"),
        (lambda: LogDensity(lambda x: -np.log(x), (0, 1)), "no finite integral near 0"),
        (lambda: LogDensity(lambda x: 0 * x), "cannot be integrated"),
    ],
)
def test_what_is_no_law(make, words):
    with pytest.raises(InputError, match=words):
        make()


@pytest.mark.parametrize(
    "function",
    [
        stats.poisson(3).logpmf,
        stats.poisson(3).pmf,
        stats.expon().pdf,
        stats.expon().sf,
        stats.norm().logcdf,
        stats.norm().ppf,
        stats.norm(1000).pdf,
        lambda x: -x * x / 2,
        lambda x: 2 * x,
        np.exp,
    ],
)
def test_a_bare_function_must_be_a_cdf(function):
    with pytest.raises(InputError, match=r"taken for a CDF.*LogDensity.*Mass"):
        check_sampler(lambda rng, size: rng.exponential(size=size), function, 1000)


def test_plain_formulas_for_a_cdf_still_serve():
    assert check_sampler(lambda rng, size: rng.exponential(size=size), lambda x: 1 - np.exp(-x), 5000).verdict == "pass"
    assert check_sampler(lambda rng, size: rng.random(size), lambda x: x, 5000).verdict == "pass"


def test_a_cdf_in_float32_is_allowed_for():
    target = Cdf(lambda x: special.ndtr(x.astype("f4")))
    draws = np.append(np.random.default_rng(0).normal(size=200_000), 5.5)  # where it gives exactly 1
    assert check_sampler(draws, target).verdict == "pass"


@pytest.mark.parametrize(
    "step", [lambda r, x: x.astype("f4"), lambda r, x: x.astype("f4") + 0.0, lambda r, x: x + 1 - 1]
)
def test_rounding_is_no_move(step):
    assert check_sampler(Chain(step), stats.norm(), 5000, min_bits=0).verdict == "inconclusive"


def test_a_scattered_tail_that_is_lost():
    weights = np.random.default_rng(0).permutation(np.arange(1.0, 5001) ** -1.4)
    for least, verdict in ((0, "pass"), (np.quantile(weights, 0.1), "fail")):
        kept = weights * (weights > least)
        run = check_sampler(np.random.default_rng(1).choice(5000, 50_000, p=kept / kept.sum()), list(weights))
        assert run.verdict == verdict
    assert "rarest values" in run.findings[0]


def test_a_family_that_returns_nothing():
    run = check_family(
        lambda rng, size, a: rng.gamma(a, size=size) if a >= 1 else None, stats.gamma, {"a": [0.5, 2]}, points=3, n=500
    )
    assert "None" in run.findings[0]


def test_diff_tells_of_a_changed_stream_and_no_more():
    def changes(draw, n=3000):
        new = check_sampler(draw, stats.norm(), n, name="normal")
        return [change.text for change in difference(Record([old]), Record([new])).changes if change.effect == "stream"]

    def halves(rng, size):
        return rng.normal(size=(2, size))[1]

    old = check_sampler(halves, stats.norm(), 3000, name="normal")
    old.versions["numpy"] = "1.0"
    assert changes(halves) == changes(halves, 4000) == []
    assert changes(lambda rng, size: -halves(rng, size)) == [
        f"seed 1 gives different values from the start (numpy 1.0 -> {np.__version__}). Both runs pass; their draws "
        "were not tested against each other"
    ]
    assert "after the first 1,024" in changes(lambda rng, size: halves(rng, size) * np.r_[np.ones(size - 1), -1])[0]


@pytest.mark.parametrize("values", [np.arange(3000.0), np.array(["a", "bc", "def"] * 1000)])
def test_a_digest_ignores_the_blocks(values):
    whole, parted = Digest(), Digest()
    whole.add(values)
    for part in np.split(values, [1, 1500]):
        parted.add(np.array(part.tolist()))
    assert whole.fields() == parted.fields()


def test_no_framework_is_imported():
    code = (
        "import sys, battery\n"
        "asked = []\n"
        "sys.meta_path.insert(0, type('Spy', (), {'find_spec': staticmethod(lambda name, *_: asked.append(name))}))\n"
        "battery.check_sampler(lambda rng, size: rng.integers(6, size=size), range(6), 100)\n"
        "battery.check_token_sampler\n"
        "assert not {'torch', 'jax', 'numpyro', 'tensorflow_probability', 'ml_dtypes'} & set(asked)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_guides_joint_test():
    guide = (Path(__file__).parents[3] / "docs" / "sampler-guide.md").read_text(encoding="utf-8")
    (recipe,) = re.findall(r"```python\n(.*?)```", guide.partition("Geweke")[2], re.DOTALL)
    exec(recipe, {})
    for right, wrong in ((" + np.log(scale)  # the Jacobian", "  #"), ("- 2 * np.log1p", "- 2.5 * np.log1p")):
        assert right in recipe
        with pytest.raises(AssertionError, match="does not draw from"):
            exec(recipe.replace(right, wrong), {})
