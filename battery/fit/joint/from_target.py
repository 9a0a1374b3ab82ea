"""From SciPy's multivariate distributions, and those with arrays as parameters, to joint laws."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import stats

from battery.errors import InputError
from battery.fit.frameworks.distributions import Distribution
from battery.fit.frameworks.libraries import as_distribution
from battery.fit.frameworks.targets import law_of, twin_in_scipy, with_independent_parts
from battery.fit.joint.directions import Orthogonal, UniformDirection, VonMisesFisher
from battery.fit.joint.elliptical import Normal, Student, Vector, matrix_normal
from battery.fit.joint.law import JointLaw
from battery.fit.joint.shares import Shares
from battery.fit.joint.wishart import Wishart
from battery.fit.laws.from_scipy import elements_of
from battery.fit.laws.from_text import parse_target

_MOST_ELEMENTS = 2048
_LAWS: dict[str, Callable[[Any], JointLaw]] = {
    "multivariate_normal": Normal,
    "multivariate_t": Student,
    "matrix_normal": matrix_normal,
    "dirichlet": lambda d: Shares(d, "dirichlet", d.alpha, 1, stats.beta),
    "multinomial": lambda d: Shares(d, "multinomial", d.p, d.n, lambda a, b: stats.binom(d.n, a / (a + b))),
    "multivariate_hypergeom": lambda d: Shares(
        d, "multivariate_hypergeom", d.m, d.n[()], lambda a, b: stats.hypergeom(a + b, a, d.n[()])
    ),
    "wishart": lambda d: Wishart(d, inverse=False),
    "invwishart": lambda d: Wishart(d, inverse=True),
    "ortho_group": lambda d: Orthogonal(d, special=False),
    "special_ortho_group": lambda d: Orthogonal(d, special=True),
    "uniform_direction": UniformDirection,
    "vonmises_fisher": VonMisesFisher,
}


def as_joint_law(target: Any) -> JointLaw | None:
    """None if the target is not one for vectors or matrices."""
    if isinstance(target, JointLaw):
        return target
    if (distribution := as_distribution(target)) is not None:
        return _by_log_prob(with_independent_parts(distribution), distribution.name)
    if type(target).__module__ != "scipy.stats._multivariate":
        return _independent(*elements_of(parse_target(target) if isinstance(target, str) else target))
    family, _, state = type(target).__name__.rpartition("_")
    if state != "frozen":
        raise InputError(f"The target {family} needs its parameters: write {family}(...).")
    if family not in _LAWS:
        raise InputError(f"There is no exact check for {family}. Give a reference sampler, such as its `rvs`, instead.")
    return _LAWS[family](target)


def _by_log_prob(distribution: Distribution, name: str) -> JointLaw | None:
    if not distribution.event:
        law = _independent(distribution.batch, functools.partial(law_of, distribution))
    else:
        law = as_joint_law(twin) if (twin := twin_in_scipy(distribution)) is not None else None
    if law is not None:
        law.name = name
    return law


def _independent(shape: tuple[int, ...], element: Callable[[tuple[int, ...]], Any]) -> JointLaw | None:
    if not shape:
        return None
    if not 0 < math.prod(shape) <= _MOST_ELEMENTS:
        raise InputError(
            f"The target has {math.prod(shape):,} sets of parameters, and 1 to {_MOST_ELEMENTS:,} can be checked at "
            "once. To cover many, use check_family."
        )
    law = Vector([element(place) for place in np.ndindex(shape)])
    law.shape = shape
    return law
