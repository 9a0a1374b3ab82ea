import jax
import jax.numpy as jnp
import numpy as np
import pytest
from numpyro import distributions as numpyro
from scipy import stats

from battery import check_family, check_sampler, check_token_sampler
from battery.fit import Chain

NUMPYRO = {
    "normal": lambda: numpyro.Normal(1.0, 2.0),
    "categorical": lambda: numpyro.Categorical(jnp.array([0.2, 0.3, 0.5])),
    "event": lambda: numpyro.Exponential(jnp.array([1.0, 2.0])).to_event(1),
    "batch of vectors": lambda: numpyro.MultivariateNormal(jnp.array([[0.0, 1], [2, 3]]), jnp.eye(2) + 1),
}


@pytest.mark.parametrize("make", NUMPYRO.values(), ids=NUMPYRO)
def test_numpyro_against_its_own_log_prob(make):
    assert check_sampler(make(), make(), 20_000).verdict == "pass"
    assert jnp.ones(1).dtype == np.float32  # the caller's precision is left alone


def test_numpyro_against_another():
    assert check_sampler(numpyro.Normal(1.0, 2.2), NUMPYRO["normal"](), 20_000).verdict == "fail"


@pytest.mark.parametrize(
    "draw",
    [
        jax.random.normal,
        lambda rng, n: jax.random.normal(rng, (n,)),
        lambda key, shape: jax.random.normal(key, (*shape, 2))[:, 0].astype(jnp.bfloat16),
        Chain(lambda key, x: 0.6 * x + 0.8 * jax.random.normal(key, x.shape)),
    ],
)
def test_keys_come_from_the_seed(draw):
    runs = [check_sampler(draw, stats.norm(), 20_000, seed=seed) for seed in (3, 3, 4)]
    assert runs[0].input["digest"] == runs[1].input["digest"] != runs[2].input["digest"]
    assert (runs[0].verdict, runs[0].seed, runs[0].versions["jax"]) == ("pass", 3, jax.__version__)


def test_randint_has_no_rejection_step():
    run = check_sampler(lambda key, shape: jax.random.randint(key, shape, 0, 3 << 28), range(3 << 28))
    assert "rejection step is missing" in run.findings[0]


def test_a_family():
    run = check_family(jax.random.wald, lambda mean: stats.invgauss(mean), {"mean": [1.0, 1000.0]}, points=4)
    assert run.verdict == "fail"
    assert "mean = 1000" in run.findings[0]


def test_tokens():
    rows = jnp.asarray(np.random.default_rng(0).normal(size=(4, 50)))
    assert check_token_sampler(jax.random.categorical, logits=rows).verdict == "pass"
    shared = check_token_sampler(jax.vmap(jax.random.categorical, (None, 0)), logits=rows)
    assert "share their randomness" in shared.findings[0]
