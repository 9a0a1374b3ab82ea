"""From whatever the user gave as a target to a law."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.frameworks.arrays import to_numpy
from battery.fit.frameworks.libraries import as_distribution
from battery.fit.frameworks.targets import law_of
from battery.fit.laws.bare_functions import allow_for_float32, checked_cdf
from battery.fit.laws.from_scipy import from_scipy
from battery.fit.laws.from_text import parse_target
from battery.fit.laws.law import Cdf, Law
from battery.fit.laws.tables import Table, UniformIntegers, table_of


def as_law(target: Any) -> Law:
    if isinstance(target, str):
        target = parse_target(target)
    if isinstance(target, Law):
        return allow_for_float32(target) if isinstance(target, Cdf) else target
    if (distribution := as_distribution(target)) is not None:
        return law_of(distribution)
    target = to_numpy(target)
    if isinstance(target, range):
        if target.step == 1 or not target:
            return UniformIntegers(target.start, target.stop - 1)
        return Table(target, np.full(len(target), 1 / len(target)))
    if isinstance(target, Mapping) or is_series(target):
        keys, chances = [key for key, _ in target.items()], [chance for _, chance in target.items()]
        if len(set(keys)) < len(keys):
            raise InputError("The index of the target has a value twice. Add up its weights: groupby(level=0).sum().")
        return table_of(keys, chances)
    if isinstance(target, list | tuple | np.ndarray):
        return Table(range(np.size(np.asarray(target, object))), target)
    if isinstance(target, type):
        raise InputError(f"The target is the class {target.__name__}. Give an instance: {target.__name__}(...).")
    if getattr(target, "__name__", "") == "cdf" and (owner := _owner_of(target)) is not None:
        return owner
    law = from_scipy(target)
    if law is not None:
        return law
    cdf = getattr(target, "cdf", target)
    if callable(cdf):
        return allow_for_float32(checked_cdf(cdf))
    raise InputError(
        f"Cannot use {target!r:.60} as a target. Give a SciPy distribution, a CDF, a range, a table of probabilities, "
        "a reference sampler, or one of the targets in battery.fit."
    )


def is_series(target: Any) -> bool:
    """Without importing pandas."""
    return any(base.__name__ == "Series" and base.__module__.startswith("pandas") for base in type(target).__mro__)


def _owner_of(method: Any) -> Law | None:
    """`stats.poisson(3).cdf` says less than the distribution that it belongs to."""
    owner = getattr(method, "__self__", None)
    return None if owner is None else from_scipy(owner)
