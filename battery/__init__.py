"""Judges randomness: audits generators and streams, checks samplers, and works out the theory of LCGs."""

import importlib
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from battery.auditing import audit as audit
    from battery.errors import InputError as InputError

# Resolved on first use, so that `--help` and the pytest plugin import nothing heavy.
_HOMES = {
    "InputError": "battery.errors",
    "assert_distribution": "battery.fit.checking",
    "audit": "battery.auditing",
    "check_sampler": "battery.fit.checking",
    "check_streams": "battery.streams.checking",
    "compare": "battery.campaign.comparing",
    "lcg_period": "battery.theory.period",
    "spectral_test": "battery.theory.spectral",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'battery' has no attribute {name!r}")
    return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
