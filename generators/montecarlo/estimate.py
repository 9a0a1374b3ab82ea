"""An estimate, and its confidence intervals."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Literal

from generators.errors import GeneratorError, checked_integer, checked_real

Method = Literal["clt", "chebyshev"]


@dataclass(frozen=True)
class Estimate:
    value: float
    standard_error: float
    n: int  # the independent terms that were averaged
    effective_size: float | None = None  # of importance sampling: about how many unweighted draws they are worth

    def interval(self, confidence: float = 0.95, method: Method = "clt", simultaneous: int = 1) -> tuple[float, float]:
        """The value, give or take `critical_value` standard errors."""
        reach = critical_value(confidence, method, simultaneous) * self.standard_error
        return self.value - reach, self.value + reach


def critical_value(confidence: float = 0.95, method: Method = "clt", simultaneous: int = 1) -> float:
    """Standard errors on each side: at 95%, 1.96 by the central limit theorem, 4.47 by Chebyshev's inequality.

    With `simultaneous` intervals, the union bound makes all of them hold at once with that confidence.
    """
    if checked_real("confidence", confidence, 0, 1) in (0, 1):
        raise GeneratorError("confidence must be strictly between 0 and 1, such as 0.95.")
    miss = (1 - confidence) / checked_integer("simultaneous", simultaneous, 1)
    if method == "clt":
        return -NormalDist().inv_cdf(miss / 2)
    if method == "chebyshev":
        return 1 / math.sqrt(miss)
    raise GeneratorError(f"method must be 'clt' or 'chebyshev', not {method!r}.")
