"""Monte Carlo estimators. Each takes a numpy.random.Generator and gives an Estimate with its standard error."""

from generators.montecarlo.estimate import Estimate, critical_value
from generators.montecarlo.estimators import antithetic_pairs, estimate_pi, expectation, importance_sampling, integrate

__all__ = [
    "Estimate",
    "antithetic_pairs",
    "critical_value",
    "estimate_pi",
    "expectation",
    "importance_sampling",
    "integrate",
]
