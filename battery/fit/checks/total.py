"""A `log_prob` that claims to be normalised."""

import math
from collections.abc import Iterator

from battery.fit.tally import Tally
from battery.outcome import Insight, Outcome

_ALLOWED = 0.01  # in the logarithm: far more than the error of the integral


def check_total(tally: Tally) -> Iterator[Outcome]:
    law = tally.law
    if law.claims_total:
        finding = (
            f"The probabilities that log_prob gives add up to {math.exp(min(law.log_total, 700)):.4g}, not 1, so no "
            "draws can follow it. Look for a missing constant or Jacobian. The other tests divide by that total."
        )
        log_p = -math.inf if abs(law.log_total) > _ALLOWED + 10 * law.error else 0.0
        yield Outcome(tally.n, law.log_total, log_p, finding, {}, Insight.CAUSE, "total", "total")
