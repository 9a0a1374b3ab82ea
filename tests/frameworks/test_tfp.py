import numpy as np
import pytest
from tensorflow_probability.substrates import numpy as tfp

from battery import check_family, check_sampler

D = tfp.distributions
SOUND = {
    "gamma": D.Gamma(2.0, 3.0),
    "truncated": D.TruncatedNormal(0.0, 1.0, -1.0, 2.0),
    "binomial": D.Binomial(10.0, probs=0.3),
    "listed values": D.FiniteDiscrete([0.5, 2.0, 4.0], probs=[0.2, 0.3, 0.5]),
    "mixture": D.MixtureSameFamily(D.Categorical(probs=[0.3, 0.7]), D.Uniform([0.0, 2.0], [1.0, 4.0])),
    "transformed": D.TransformedDistribution(D.Normal(0.0, 1.0), tfp.bijectors.Softplus()),
    "batch": D.Gamma([1.0, 2.0], 3.0),
    "sample": D.Sample(D.Exponential(2.0), 3),
    "normal vector": D.MultivariateNormalTriL(np.float32([0, 1]), np.float32([[1, 0], [0.5, 2]])),
    "counts": D.DirichletMultinomial(5.0, [1.0, 2.0, 3.0]),
    "sphere": D.PowerSpherical(np.float32([0, 0, 1]), 3.0),
    "correlations": D.CholeskyLKJ(3, 2.0),
}


@pytest.mark.parametrize("law", SOUND.values(), ids=SOUND)
def test_against_its_own_log_prob(law):
    run = check_sampler(law, law, 20_000)
    assert (run.verdict, run.findings) == ("pass", [])


@pytest.mark.parametrize(
    ("draw", "target"),
    [
        (D.Gamma(2.2, 3.0), "gamma"),
        (D.DirichletMultinomial(5.0, [2.0, 4.0, 6.0]), "counts"),
        (D.PowerSpherical(np.float32([0, 0, 1]), 3.5), "sphere"),
    ],
)
def test_against_another(draw, target):
    assert check_sampler(draw, SOUND[target], 20_000).verdict == "fail"


def test_a_seed_repeats_the_run():
    digests = [check_sampler(SOUND["gamma"], SOUND["gamma"], 1000, seed=seed).input["digest"] for seed in (3, 3, 4)]
    assert digests[0] == digests[1] != digests[2]


def test_a_family():
    assert check_family(D.Exponential, D.Exponential, {"rate": (0.1, 10.0)}, points=4).verdict == "pass"
