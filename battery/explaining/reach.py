"""What a run's counts were, and how much bias a pass could have missed."""

import math
from collections.abc import Sequence
from typing import Any

from battery.counts.power import POWER, reach_of
from battery.empirical.values.equidistribution import MOST_FAVOURED, Faces
from battery.engine.lanes import Lane
from battery.nulls import tails
from battery.nulls.counted import counts_evidence
from battery.nulls.roots import crossing
from battery.verdicts import Judgement


def counts_in(lanes: Sequence[Lane]) -> dict[str, Any]:
    """The evidence for a chart, if a test counted each value."""
    for lane in lanes:
        counts = lane.accumulator.counts() if isinstance(lane.accumulator, Faces) else None
        if counts is not None and counts.any():
            labels = range(lane.low, lane.low + len(counts))
            return {"counts": counts_evidence(labels, counts, counts.sum() / len(counts))}
    return {}


def missed_bias(judgement: Judgement, size: int, values: int, alpha: float) -> tuple[list[str], dict[str, Any]]:
    """A note and its figures. They rest on one test, so the whole run's power is at least what they say."""
    results = {result.test: result for result in judgement.results if result.status != "skipped"}
    face, smooth = results.get("equidistribution-face"), results.get("kolmogorov-smirnov")
    if face and (values >= size or not smooth):
        level = alpha * judgement.shares[face.test]
        reach = reach_of(face.n, face.detail["cell_count"], level, most_draws=MOST_FAVOURED)
        return ([reach.sentence()], {"reach": reach.figures()}) if reach else ([], {})
    if not smooth or smooth.n < values:  # in a longer stream, other tests see far more than this one
        return [], {}
    share = _share_caught(smooth.n, math.log(alpha) + math.log(judgement.shares[smooth.test] / 2), size // 2 / size)
    if share is None:
        return [], {}
    note = (
        f"A smaller bias could have been missed: {100 * share:g}% of the values in the lower half of the range would "
        "have been caught at least 9 times in 10."
    )
    return [note], {"reach": {"power": POWER, "share_in_lower_half": share}}


def _share_caught(n: int, log_level: float, half: float) -> float | None:
    """Kolmogorov's distance is at least the excess of the lower half."""
    # Massart's form of the Dvoretzky-Kiefer-Wolfowitz inequality bounds the critical distance.
    least = math.ceil(n * (half + math.sqrt((math.log(2) - log_level) / (2 * n))))
    if least > n:
        return None
    share = crossing(lambda at: tails.binomial(least, n, at).high - math.log(POWER), half, 1.0, 1e-5)
    return math.ceil(1000 * share) / 1000
