import numpy as np
import pytest
import torch
from scipy import stats
from torch import distributions as D
from torch import tensor

from battery import InputError, check_family, check_sampler, check_speculative, check_token_sampler
from battery.fit import Chain, LogDensity
from benchmarks.token_samplers import sampler_of

COVARIANCE = tensor([[2, 0.6], [0.6, 1]])
MEANS = tensor([[0.0, 0], [5, 5]])
SOUND = {
    "gamma": D.Gamma(2.0, 3.0),
    "poles": D.Beta(0.5, 0.3),
    "far from 0": D.Normal(1e4, 0.5),
    "circle": D.VonMises(3.0, 2.0),
    "transformed": D.TransformedDistribution(D.Exponential(1.0), [D.AffineTransform(2.0, -3.0)]),
    "two modes": D.MixtureSameFamily(D.Categorical(tensor([0.3, 0.7])), D.Normal(tensor([-100.0, 100]), 0.1)),
    "bfloat16": D.Normal(tensor(0, dtype=torch.bfloat16), tensor(1, dtype=torch.bfloat16)),
    "wide and whole": D.Geometric(1e-4),
    "a hole": D.Categorical(tensor([0.2, 0, 0.8])),
    "batch": D.Gamma(tensor([[1.0, 2], [4, 5]]), 2.0),
    "independent": D.Independent(D.Uniform(tensor([0.0, 5]), tensor([1.0, 7])), 1),
    "normal vector": D.MultivariateNormal(MEANS[1], COVARIANCE),
    "simplex": D.Dirichlet(tensor([0.5, 1, 2])),
    "counts": D.Multinomial(10, tensor([0.2, 0.3, 0.5])),
    "matrix": D.Wishart(tensor(5.0), COVARIANCE),
    "batch of vectors": D.MultivariateNormal(MEANS, COVARIANCE),
    "batch of simplices": D.Dirichlet(tensor([[0.3, 1, 2], [3, 3, 3]])),
    "batch of counts": D.Multinomial(10, tensor([[0.2, 0.3, 0.5], [0.1, 0.1, 0.8]])),
}


@pytest.mark.parametrize("law", SOUND.values(), ids=SOUND)
def test_a_distribution_against_its_own_log_prob(law):
    run = check_sampler(law, law, 20_000)
    assert (run.verdict, run.findings) == ("pass", [])


class Unnormalised(D.Normal):
    def log_prob(self, value):
        return super().log_prob(value) + self.scale.log()


class Heavier(D.MultivariateNormal):
    def log_prob(self, value):
        return 0.9 * super().log_prob(value)


class SharedNoise(D.MultivariateNormal):
    def sample(self, shape=()):
        return self.loc + torch.randn(*shape, 1, 2)


FLAWED = {
    "a quarter are exactly 1/2": (D.Beta(0.001, 0.001), "The value 0.5 is too frequent"),
    "too correlated": (D.LKJCholesky(3, 2.0), "do not follow log_prob"),
    "no Jacobian": (Unnormalised(0.0, 2.0), "add up to 2, not 1"),
    "not what its class says": (Heavier(MEANS[0], COVARIANCE), "log_prob is too high"),
    "one noise for the batch": (SharedNoise(MEANS, torch.eye(2)), "product of the ranks of entries"),
}


@pytest.mark.parametrize(("law", "words"), FLAWED.values(), ids=FLAWED)
def test_a_distribution_that_parts_from_it(law, words):
    run = check_sampler(law, law, 20_000)
    assert run.verdict == "fail"
    assert words in " ".join(run.findings[:2])


def test_the_walk_is_calibrated():
    law = SOUND["batch of simplices"]
    runs = [check_sampler(law, law, 2000, seed=seed) for seed in range(60)]
    p = np.array([result.p_value for run in runs for result in run.results if result.test == "balance"])
    assert stats.binomtest(int((p <= 0.1).sum()), 60, 0.1, "greater").pvalue > 1e-3


def test_a_law_with_atoms_is_refused():
    law = D.TransformedDistribution(D.Poisson(3.0), [D.AffineTransform(0.0, 0.5)])
    with pytest.raises(InputError, match="is no density"):
        check_sampler(law, law)


@pytest.mark.parametrize("dtype", [torch.bfloat16, torch.float16, torch.float8_e4m3fn], ids=str)
def test_narrow_floats_are_judged_at_their_precision(dtype):
    for target in (stats.norm(), lambda rng, size: rng.normal(size=size)):
        runs = [check_sampler(lambda size, s=s: (s * torch.randn(size)).to(dtype), target, 100_000) for s in (1.0, 1.2)]
        assert [run.verdict for run in runs] == ["pass", "fail"]
    stored = torch.randn(20_000, generator=torch.Generator().manual_seed(0)).to(dtype).requires_grad_()
    assert str(dtype).removeprefix("torch.") in " ".join(check_sampler(stored, stats.norm()).notes)


@pytest.mark.parametrize(
    "draw",
    [
        D.Normal(0.0, 1.0),
        D.Normal(0.0, 1.0).rsample,
        lambda size: torch.randn(size),
        lambda shape, generator: torch.randn(*shape, generator=generator),
        Chain(lambda generator, x: 0.6 * x + 0.8 * torch.randn(x.shape, generator=generator)),
        Chain(lambda rng, x: 0.6 * x + 0.8 * torch.randn_like(x), lambda rng, size: torch.randn(size), steps=1),
    ],
)
def test_a_seed_repeats_the_run_and_leaves_the_callers_stream_alone(draw):
    before = torch.get_rng_state()
    runs = [check_sampler(draw, stats.norm(), 2000, seed=seed) for seed in (3, 3, 4)]
    assert torch.equal(before, torch.get_rng_state())
    assert runs[0].input["digest"] == runs[1].input["digest"] != runs[2].input["digest"]
    assert (runs[0].verdict, runs[0].seed, runs[0].versions["torch"]) == ("pass", 3, torch.__version__)


def test_randint_has_no_rejection_step():
    run = check_sampler(lambda generator, size: torch.randint(3 << 26, size, generator=generator), range(3 << 26))
    assert "rejection step is missing" in run.findings[0]


def test_a_log_density_written_for_tensors():
    assert check_sampler(D.Normal(0.0, 1.0), LogDensity(lambda x: -x.square() / 2), 20_000).verdict == "pass"


def test_families():
    assert check_family(D.Gamma, D.Gamma, {"concentration": (0.5, 10), "rate": (0.1, 10)}, points=4).verdict == "pass"

    def law(a):
        return D.Beta(a, a)

    assert check_family(law, law, {"a": [0.001, 1.0]}, points=4).verdict == "fail"


def test_the_warpers_of_transformers():
    settings = {"temperature": 0.7, "top_k": 20, "top_p": 0.9}
    run = check_token_sampler(sampler_of(settings), **settings)
    assert run.verdict == "pass"
    assert run.sampler["convention"] == {"order": list(settings), "ties": {"top_k": "keep", "top_p": "cut"}}


def test_a_running_sum_in_bfloat16():
    def sample(logits, generator):
        totals = logits.bfloat16().softmax(-1).cumsum(-1).float()
        return (totals <= torch.rand(len(logits), 1, generator=generator) * totals[:, -1:]).sum(-1)

    assert check_token_sampler(sample, dtype=torch.bfloat16).verdict == "fail"


def test_speculation_on_tensors():
    def generate(generator, target, draft, size):
        p, q = target[0], draft[0]
        guess = torch.multinomial(q, size, True, generator=generator)
        other = torch.multinomial((p - q).clamp(min=0) + 1e-20 * p, size, True, generator=generator)
        return torch.where(torch.rand(size, generator=generator) * q[guess] < p[guess], guess, other)

    run = check_speculative(generate)
    assert (run.verdict, run.sampler["generator"]) == ("pass", "torch.Generator")
