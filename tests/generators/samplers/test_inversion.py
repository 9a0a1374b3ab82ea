import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from generators import GeneratorError, create
from generators.samplers import inversion
from generators.samplers.numerical import numerical_inversion

U = np.concatenate([[1e-12, 1e-6, 0.5, 1 - 1e-6], np.random.default_rng(0).random(500)])


@pytest.mark.parametrize(
    ("sampler", "law"),
    [
        (inversion.uniform(-2, 5), stats.uniform(-2, 7)),
        (inversion.exponential(3), stats.expon(scale=1 / 3)),
        (inversion.cauchy(1, 2), stats.cauchy(1, 2)),
        (inversion.pareto(2, 3), stats.pareto(3, scale=2)),
        (inversion.piecewise([(0, 1, 1 / 3, 1 / 3), (1, 2, 2 / 3, 2 / 3)]), stats.rv_histogram(([1, 2], [0, 1, 2]))),
        (inversion.piecewise([(2, 3, 0, 1 / 2), (3, 6, 1 / 2, 0)]), stats.triang(1 / 4, 2, 4)),
        (inversion.piecewise([(0, 1, 5, 5), (2, 3, 5, 5)]), stats.rv_histogram(([1, 0, 1], [0, 1, 2, 3]))),
        (numerical_inversion(lambda x: 15 * x**4 - 24 * x**5 + 10 * x**6, 0, 1), stats.beta(4, 3)),
        (numerical_inversion(stats.norm.cdf), stats.norm()),
        (numerical_inversion(stats.norm(1e9, 1e3).cdf), stats.norm(1e9, 1e3)),
        (numerical_inversion(stats.cauchy.cdf), stats.cauchy()),
        (numerical_inversion(stats.gamma(0.05).cdf, low=0), stats.gamma(0.05)),
    ],
)
def test_the_quantile_inverts_scipys_cdf(sampler, law):
    assert law.cdf(sampler.quantile(U)) == pytest.approx(U, abs=1e-10, rel=0)


def test_numerical_inversion_is_accurate_far_into_the_tail():
    u = np.array([1e-16, 1e-12, 1e-8, 1e-4])
    assert numerical_inversion(stats.norm.cdf).quantile(u) == pytest.approx(stats.norm.ppf(u), rel=1e-12)


def test_the_other_forms_mirror_or_shift_u():
    u = U[4:]
    assert inversion.exponential(2, from_u=True).quantile(u) == pytest.approx(stats.expon(scale=0.5).isf(u))
    assert inversion.cauchy(centred=False).quantile(u) == pytest.approx(stats.cauchy.ppf((u + 0.5) % 1))


def test_the_generalised_inverse_takes_the_least_x_at_atoms_and_gaps():
    # An atom of 1/4 at 0, a density on (0, 1), a gap, and an atom of 1/2 at 3.
    sampler = numerical_inversion(lambda x: (x >= 0) / 4 + np.clip(x, 0, 1) / 4 + (x >= 3) / 2)
    assert sampler.quantile(np.array([0.1, 0.25, 0.375, 0.5, 0.51, 1])) == pytest.approx(
        [0, 0, 0.5, 1, 3, 3], abs=1e-12
    )


@given(st.floats(0.1, 1e6))
def test_atoms_smaller_than_the_table_are_found_exactly(mean):
    law = stats.geom(1 / (1 + mean))
    sampler = numerical_inversion(lambda x: -np.expm1(np.floor(x) * -np.log1p(1 / mean)), low=1)
    assert np.array_equal(sampler.quantile(U[4:]), law.ppf(U[4:]))


def test_a_zero_from_the_generator_is_drawn_again():
    assert np.isfinite(inversion.exponential(from_u=True)(create("lcg(2^32, 1, 1)", 2**32 - 3).as_numpy(), 9)).all()
    with pytest.raises(GeneratorError, match="keeps giving 0"):
        inversion.exponential()(create("lcg(m=2^32, a=2)").as_numpy(), 100)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: inversion.uniform(1, 1), "below high"),
        (lambda: inversion.exponential(0), "rate must be"),
        (lambda: inversion.pareto(1, float("nan")), "beta must be"),
        (lambda: inversion.piecewise([(0, 2, 1, 1), (1, 3, 1, 1)]), "overlap"),
        (lambda: inversion.piecewise([(0, 1, -1, 3)]), "negative"),
        (lambda: inversion.piecewise([]), "Each piece"),
        (lambda: numerical_inversion(stats.norm.pdf), "not a CDF"),
        (lambda: numerical_inversion(lambda x: x / 2, 0, 1), "not a CDF"),
        (lambda: numerical_inversion(lambda x: x + np.sin(4 * np.pi * x) / 5, 0, 1), "not a CDF"),
        (lambda: numerical_inversion(lambda x: x if x < 1 else 1, 0, 1), "must take an array"),
        (lambda: inversion.uniform()(np.random.default_rng(), -1), "size must be"),
        (lambda: inversion.uniform()(create("randu"), 1), "as_numpy"),
    ],
)
def test_bad_parameters_are_refused(mistake, message):
    with pytest.raises(GeneratorError, match=message):
        mistake()
