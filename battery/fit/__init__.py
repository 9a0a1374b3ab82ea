"""Checks samplers against their targets. The names here describe targets that SciPy has no object for."""

import importlib
from typing import Any

from rng_battery_quiet import insulation

# Resolved on first use, so that importing one module here does not load SciPy.
_HOMES = {
    "Baseline": "battery.fit.subjects.references",
    "Cdf": "battery.fit.laws.law",
    "Chain": "battery.fit.subjects.chains",
    "Density": "battery.fit.laws.density",
    "Increments": "battery.fit.subjects.processes",
    "LogDensity": "battery.fit.laws.log_density",
    "Mass": "battery.fit.laws.mass",
    "Mixed": "battery.fit.laws.mixed",
    "Permutations": "battery.fit.subjects.permutations",
    "Subsets": "battery.fit.subjects.subsets",
    "Tokens": "battery.fit.strings.subject",
    "Vector": "battery.fit.joint.elliptical",
    "as_uniform": "battery.fit.uniform",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'battery.fit' has no attribute {name!r}")
    with insulation():
        return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
