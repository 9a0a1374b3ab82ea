"""The registered samplers. Each is built, beside its target, by the function of the same name in `examples`."""

import functools
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import numpy as np

_STEPS_IN_A_DRAW = 10


@dataclass(frozen=True)
class Case:
    """A sampler and its target. By `shape`, a draw and the target are:

    - scalar: a number; a SciPy law or a MixedLaw.
    - permutation: a row of 0..k-1; the integer k.
    - vector: a row; a VectorLaw.
    - process: a path, with its start in column 0; the law of its independent increments.
    - chain: the state of a chain after `start` and a few of `step`; the law that `step` should keep.
    """

    name: str
    description: str
    shape: Literal["scalar", "permutation", "vector", "process", "chain"] = "scalar"
    known_bad: bool = False
    reversible: bool = False  # of a chain: whether it claims detailed balance

    @functools.cached_property
    def _built(self) -> tuple[Any, ...]:
        from generators.samplers import examples

        return getattr(examples, self.name.replace("-", "_"))()

    @property
    def target(self) -> Any:
        return self._built[1]

    @property
    def acceptance(self) -> dict[str, float] | None:
        """Of a rejection sampler: the share of proposals kept in the draws so far, and the share in theory."""
        counts = getattr(self._built[0], "acceptance", None)
        return {"measured": counts.measured, "theoretical": counts.theoretical} if counts and counts.proposed else None

    def draw(self, rng: "np.random.Generator", size: int) -> "np.ndarray":
        if self.shape != "chain":
            return self._built[0](rng, size)
        states = self.start(rng, size)
        for _ in range(_STEPS_IN_A_DRAW):
            states = self.step(rng, states)
        return states

    def start(self, rng: "np.random.Generator", size: int) -> "np.ndarray":
        """Of a chain: states drawn exactly from the target."""
        return self._built[2](rng, size)

    def step(self, rng: "np.random.Generator", states: "np.ndarray") -> "np.ndarray":
        """Of a chain: one transition from each state."""
        return self._built[0](rng, states)


_CASES = (
    Case("uniform", "Uniform on (2, 5) by inversion"),
    Case("exponential", "Exponential with rate 2, as -log(1 - u) / 2"),
    Case("exponential-from-u", "Exponential with rate 2, as -log(u) / 2"),
    Case("cauchy", "Cauchy, as tan(pi (u - 1/2))"),
    Case("cauchy-from-u", "Cauchy, as tan(pi u)"),
    Case("pareto", "Pareto with least value 2 and shape 3, as 2 / (1 - u)^(1/3)"),
    Case("piecewise-steps", "Density 1/3 on [0, 1] and 2/3 on (1, 2], by piecewise inversion"),
    Case("piecewise-triangle", "Density (x - 2)/2 on [2, 3] and (2 - x/3)/2 on [3, 6], by piecewise inversion"),
    Case("numerical-beta", "Density 60 x^3 (1 - x)^2, by numerical inversion of its CDF"),
    Case("numerical-normal", "Normal, by numerical inversion of its CDF"),
    Case("table", "A table of four values, by the generalised inverse"),
    Case("atoms-and-density", "Atoms at 0 and 1 and an exponential density, by the generalised inverse"),
    Case("bernoulli", "Bernoulli with theta = 1/4, as floor(u + theta)"),
    Case("integers", "A die, as floor(6u) + 1"),
    Case("integers-unbiased", "1..100 with no bias at all, by rejection of whole words"),
    Case("integers-modulo", "1..100 as a byte modulo 100, which favours 1..56", known_bad=True),
    Case("integers-lcg", "1..30 as the states of an LCG with m = 31, which repeat in one order", known_bad=True),
    Case("fisher-yates", "Permutations of 5 items by Fisher-Yates", "permutation"),
    Case("swap-with-any", "Permutations of 5 items, swapping each with any position", "permutation", known_bad=True),
    Case("poisson", "Poisson with mean 4, by search"),
    Case("poisson-large", "Poisson with mean 1000, where exp(-mean) underflows"),
    Case("rejection-rectangle", "Density 60 x^3 (1 - x)^2, by rejection in a rectangle"),
    Case("rejection-beta", "Beta(2, 4), by rejection from a uniform with c = 135/64"),
    Case("rejection-gamma", "Gamma(3/2), by rejection from an exponential of mean 3/2"),
    Case("rejection-normal", "Normal, by rejection from an exponential with a random sign"),
    Case("rejection-discrete", "A table of ten values, by rejection from a uniform on 1..10"),
    Case("composition", "p = 0.05 on 1..5 and 0.15 on 6..10, as half uniform on 1..10 and half on 6..10"),
    Case("mixture", "A mixture of two normals, by composition"),
    Case("alias", "Zipf's law on 1..100, by the alias method"),
    Case("box-muller", "Normal, by Box-Muller"),
    Case("polar", "Normal, by the polar form of Box-Muller"),
    Case("adaptive-rejection", "Gamma(3), by adaptive rejection"),
    Case("resampling", "Beta(2, 4) by sampling-importance-resampling, which repeats values", known_bad=True),
    Case("iterated-resampling", "Beta(2, 4) by resampling with the state in the pool", "chain", reversible=True),
    Case("metropolis", "Normal, by random-walk Metropolis", "chain", reversible=True),
    Case("metropolis-hastings", "Gamma(3), with a log-normal proposal", "chain", reversible=True),
    Case("metropolis-uncorrected", "Gamma(3), omitting Hastings' correction", "chain", known_bad=True, reversible=True),
    Case("gibbs", "Two normals with correlation 0.8, by Gibbs sweeps", "chain"),
    Case("gibbs-simultaneous", "Gibbs with both normals updated from the old state", "chain", known_bad=True),
    Case("slice-sampling", "Gamma(3), by slice sampling", "chain", reversible=True),
    Case("hamiltonian", "Two normals with correlation 0.8, by Hamiltonian Monte Carlo", "chain", reversible=True),
    Case(
        "hamiltonian-uncorrected",
        "Hamiltonian Monte Carlo that accepts every path",
        "chain",
        known_bad=True,
        reversible=True,
    ),
    Case("cholesky", "Three normals with a given correlation matrix", "vector"),
    Case("gaussian-copula", "An exponential, a uniform and a Pareto, joined by a Gaussian copula", "vector"),
    Case("poisson-process", "The first 16 arrival times at rate 3", "process"),
    Case("poisson-counts", "The counts of a Poisson process of rate 3 at 16 times, 1/2 apart", "process"),
    Case("brownian-motion", "Brownian motion at 16 times in (0, 1]", "process"),
)


def cases() -> dict[str, Case]:
    """Every case by name. They are new objects, which count acceptance from zero."""
    return {case.name: replace(case) for case in _CASES}
