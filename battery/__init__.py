"""Judges randomness: audits generators and streams, checks samplers, and works out the theory of LCGs."""

import importlib
from typing import TYPE_CHECKING, Any

from battery.namesakes import keep_ours
from rng_battery_quiet import insulation

__version__ = "0.1.0"

if TYPE_CHECKING:
    from battery import fit as fit
    from battery.auditing import audit as audit
    from battery.campaign.comparing import compare as compare
    from battery.entropy.assessment import assess_entropy as assess_entropy
    from battery.errors import InputError as InputError
    from battery.fit.edges.edge_check import check_edges as check_edges
    from battery.fit.sampler_check import assert_distribution as assert_distribution
    from battery.fit.sampler_check import check_sampler as check_sampler
    from battery.fit.search.family_check import check_family as check_family
    from battery.fit.tokens.speculative import check_speculative as check_speculative
    from battery.fit.tokens.token_check import check_token_sampler as check_token_sampler
    from battery.identifying.identification import identify as identify
    from battery.mixers.assessment import check_mixer as check_mixer
    from battery.streams.independence import check_streams as check_streams
    from battery.theory.period import lcg_period as lcg_period
    from battery.theory.spectral import spectral_test as spectral_test

# Resolved on first use, so that `--help` imports nothing heavy.
_HOMES = {
    "InputError": "battery.errors",
    "assert_distribution": "battery.fit.sampler_check",
    "assess_entropy": "battery.entropy.assessment",
    "audit": "battery.auditing",
    "check_edges": "battery.fit.edges.edge_check",
    "check_family": "battery.fit.search.family_check",
    "check_mixer": "battery.mixers.assessment",
    "check_sampler": "battery.fit.sampler_check",
    "check_speculative": "battery.fit.tokens.speculative",
    "check_streams": "battery.streams.independence",
    "check_token_sampler": "battery.fit.tokens.token_check",
    "compare": "battery.campaign.comparing",
    "identify": "battery.identifying.identification",
    "lcg_period": "battery.theory.period",
    "spectral_test": "battery.theory.spectral",
}
__all__ = list(_HOMES)

keep_ours()


def __getattr__(name: str) -> Any:
    if name == "fit":
        return importlib.import_module("battery.fit")
    if name not in _HOMES:
        raise AttributeError(f"module 'battery' has no attribute {name!r}")
    keep_ours()  # the path may have changed since the import
    with insulation():
        return getattr(importlib.import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__", "fit"]
