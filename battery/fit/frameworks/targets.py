"""From a distribution object to the law that its `log_prob` defines."""

import contextlib
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from battery.errors import InputError
from battery.fit.frameworks.distributions import Distribution
from battery.fit.frameworks.libraries import as_distribution
from battery.fit.laws.law import Law, quietly
from battery.fit.laws.log_density import LogDensity
from battery.fit.laws.mass import Mass
from battery.fit.laws.tables import Table

_THE_LINE = -math.inf, math.inf
_PROBES = np.array([0.0, 1.0, 2.0, 5.0])


def law_of(distribution: Distribution, place: tuple[int, ...] = ()) -> Law:
    """That of one member of the batch, whose draws are single numbers."""
    if distribution.event or len(place) != len(distribution.batch):
        shape = distribution.batch + distribution.event
        raise InputError(f"{distribution.kind} has draws of shape {shape}, where a law of single numbers is needed.")
    if distribution.has_atoms:
        raise InputError(f"The log_prob of {distribution.kind} is no density. Give battery.fit.Mixed, or a table.")
    try:
        with quietly():
            bounds, atoms = distribution.bounds(), distribution.atoms()
            low, high = (float(np.broadcast_to(end, distribution.batch)[place]) for end in bounds or _THE_LINE)
            inside = np.floor(_inside(low, high)) if distribution.discrete else _inside(low, high)
            log_prob = _log_prob_at(distribution, place, inside)
            log_prob(inside)
    except Exception as error:
        raise unusable(distribution, error) from error
    law: Law
    if atoms is not None:
        law = Table(atoms.tolist(), np.exp(log_prob(atoms)))
    else:
        law = Mass(log_prob, (low, high), log=True) if distribution.discrete else LogDensity(log_prob, (low, high))
        law.claims_total = bounds is not None
    if bounds is None and abs(law.log_total) > 1e-3:
        raise InputError(
            f"{distribution.kind} does not say what its support is, and over the whole line its probabilities do not "
            "add up to 1. Give battery.fit.LogDensity(law.log_prob, support), or Mass with log=True."
        )
    law.name = distribution.name + f"{list(place)}" * bool(place)
    return law


def unusable(distribution: Distribution, error: Exception) -> InputError:
    return InputError(
        f"The support or the log_prob of {distribution.kind} cannot be worked out in float64 "
        f"({type(error).__name__}: {error}). Give battery.fit.LogDensity, Mass or a reference sampler."
    )


def _inside(low: float, high: float) -> np.ndarray:
    if math.isfinite(high - low):
        return low + (high - low) * (_PROBES + 1) / 7
    return low + _PROBES + 0.5 if math.isfinite(low) else min(high, 3) - _PROBES - 0.5


def _log_prob_at(distribution: Distribution, place: tuple[int, ...], inside: np.ndarray) -> Callable:
    def of_all(x: np.ndarray) -> np.ndarray:
        x = np.broadcast_to(np.reshape(x, (-1, *[1] * len(place))), (np.size(x), *distribution.batch))
        logs: Any = distribution.log_prob(x)
        return logs[:, *place]

    if place:
        with contextlib.suppress(Exception):  # then all the members are worked out, which is only slower
            member = as_distribution(distribution.member(place))
            alone, among = member.log_prob(inside) if member else np.zeros(0), of_all(inside)
            if (
                member
                and alone.shape == among.shape
                and np.isfinite(among).any()
                and np.allclose(alone, among, 1e-12, 0)
            ):
                return _log_prob_at(member, (), inside)
    return of_all


def with_independent_parts(distribution: Distribution) -> Distribution:
    """The same law, with as many of its axes in the batch as may be."""
    base = as_distribution(distribution.base)
    return distribution if base is None else with_independent_parts(base)


def _first(distribution: Distribution, *names: str) -> np.ndarray:
    return distribution.parameter(next(name for name in names if hasattr(distribution.exact, name)))


def _normal(d: Distribution) -> Any:
    return stats.multivariate_normal(d.parameter("mean"), _first(d, "covariance_matrix", "covariance"))


def _multinomial(d: Distribution) -> Any:
    chances = _first(d, "probs_parameter", "probs")
    return stats.multinomial(int(getattr(d.given, "total_count", 1)), chances / chances.sum())


_TWINS: dict[str, Callable[[Distribution], Any]] = {
    "MultivariateNormal": _normal,
    "LowRankMultivariateNormal": _normal,
    "MultivariateNormalLinearOperator": _normal,
    "Dirichlet": lambda d: stats.dirichlet(d.parameter("concentration")),
    "Wishart": lambda d: stats.wishart(
        float(_first(d, "df", "concentration")), _first(d, "scale_matrix", "covariance_matrix")
    ),
    **dict.fromkeys(("Multinomial", "MultinomialProbs", "MultinomialLogits", "OneHotCategorical"), _multinomial),
}


def twin_in_scipy(distribution: Distribution) -> Any:
    """A law with exact checks of its own, if `log_prob` bears out that it is the same; else None."""
    make = next((_TWINS[kind.__name__] for kind in type(distribution.given).__mro__ if kind.__name__ in _TWINS), None)
    if make is None or distribution.batch:
        return None
    with quietly(), contextlib.suppress(Exception):  # then it gets the check that any law can
        twin = make(distribution)
        x = np.reshape(twin.rvs(16, random_state=np.random.default_rng(0)), (16, *distribution.event))
        if distribution.discrete:
            theirs = twin.logpmf(x)
        else:
            x = (x + x.mean(axis=0) + (make is _TWINS["Dirichlet"]) / x[0].size) / (2 + (make is _TWINS["Dirichlet"]))
            theirs = [twin.logpdf(each) for each in x]
        if np.allclose(distribution.log_prob(x), theirs, rtol=1e-5, atol=1e-3):
            return twin
    return None
