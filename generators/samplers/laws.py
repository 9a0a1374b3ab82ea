"""Targets that SciPy has no class for."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np


@dataclass(frozen=True)
class MixedLaw:
    """Atoms, as value: probability, and a frozen continuous SciPy law that carries the rest."""

    atoms: dict[float, float]
    continuous: Any

    def cdf(self, x: np.ndarray) -> np.ndarray:
        steps = sum(probability * np.greater_equal(x, value) for value, probability in self.atoms.items())
        return steps + (1 - sum(self.atoms.values())) * self.continuous.cdf(x)


@dataclass(frozen=True)
class VectorLaw:
    """Frozen SciPy marginals, joined by a Gaussian copula: `correlation` is that of their normal scores."""

    marginals: Sequence[Any]
    correlation: np.ndarray
