"""Makes randomness: generators, their registry, samplers and Monte Carlo estimators."""

from typing import TYPE_CHECKING, Any

from generators.errors import GeneratorError
from generators.registry import create, register

if TYPE_CHECKING:
    from generators.base import Generator

__all__ = ["Generator", "GeneratorError", "create", "register"]


def __getattr__(name: str) -> Any:
    # Resolved on first use, so that listing the registry does not import NumPy.
    if name != "Generator":
        raise AttributeError(f"module 'generators' has no attribute {name!r}")
    from generators.base import Generator

    return Generator
