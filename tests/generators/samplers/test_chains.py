import numpy as np
import pytest
from scipy import stats

from generators import GeneratorError
from generators.samplers import chains, inversion, vectors
from generators.samplers.catalogue import cases
from generators.samplers.laws import VectorLaw
from generators.samplers.resampling import Resampling, effective_sample_size


@pytest.mark.parametrize(
    "name", [name for name, case in cases().items() if case.shape == "chain" and not case.known_bad]
)
def test_chains_reach_the_target_from_one_point(name):
    """A chain that never moved would keep its target too."""
    case = cases()[name]
    is_vector = isinstance(case.target, VectorLaw)
    start = np.full((2000, 2) if is_vector else 2000, 0.9)
    last = chains.run(case.step, np.random.default_rng(0), start, 100)[-1]
    assert (start == 0.9).all()
    assert (
        stats.kstest(last[:, 0] if is_vector else last, stats.norm.cdf if is_vector else case.target.cdf).pvalue > 1e-6
    )


def test_slice_sampling_moves_each_coordinate_of_a_vector():
    step = chains.slice_sampler(lambda x: -(x[:, 0] ** 2) / 2 - (x[:, 1] - x[:, 0]) ** 2 / 2)
    last = chains.run(step, np.random.default_rng(0), np.zeros((4000, 2), int), 30)[-1]
    assert np.cov(last.T) == pytest.approx(np.array([[1, 1], [1, 2]]), abs=0.2)


def test_a_start_outside_the_support_is_refused():
    with pytest.raises(GeneratorError, match="inside the support"):
        chains.metropolis_hastings(stats.expon.logpdf, chains.normal_jump(1))(np.random.default_rng(0), -np.ones(2))


def test_resampling_approaches_the_target_and_reports_its_effective_size():
    sampler = Resampling(stats.beta(2, 4).logpdf, inversion.uniform(), pool_ratio=100)
    assert stats.kstest(sampler(np.random.default_rng(0), 2000), stats.beta(2, 4).cdf).pvalue > 1e-6
    assert sampler.effective_size / 200_000 == pytest.approx(63 / 100, rel=0.01)  # 1 / the integral of f^2
    assert effective_sample_size(np.array([1, 1, 0, 0])) == 2


def test_a_singular_correlation_is_allowed_and_an_impossible_one_refused():
    x = vectors.correlated_normals([[1, -1], [-1, 1]])(np.random.default_rng(0), 5)
    assert x[:, 0] == pytest.approx(-x[:, 1])
    with pytest.raises(GeneratorError, match="No vector has these correlations"):
        vectors.correlated_normals([[1, 0.9, -0.9], [0.9, 1, 0.9], [-0.9, 0.9, 1]])
    with pytest.raises(GeneratorError, match="symmetric"):
        vectors.correlated_normals([[1, 0.5], [0.4, 1]])
