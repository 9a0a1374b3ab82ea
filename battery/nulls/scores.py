"""The sum of independent draws from a finite table of scores."""

import math

import numpy as np

from battery.nulls import tails


def mean_score_log_p(mean: float, n: int, scores: np.ndarray, chances: np.ndarray) -> float:
    """log P(the mean of n scores >= `mean`), by Barndorff-Nielsen's saddlepoint formula.

    Unlike the normal law it holds far into the tail of a skewed score.
    """
    centre = chances @ scores
    spread = math.sqrt(chances @ (scores - centre) ** 2)
    scores, mean = (scores[chances > 0] - centre) / spread, (mean - centre) / spread
    chances = chances[chances > 0]
    if mean * math.sqrt(n) < 0.5:
        return tails.normal(mean * math.sqrt(n)).high
    top = scores.max()
    mean = min(mean, top * (1 - 1e-6))
    low, high, tilt = 0.0, math.inf, min(mean, 1.0)
    for _ in range(200):
        weights = chances * np.exp(tilt * (scores - top))
        total = weights.sum()
        reached = weights @ scores / total
        variance = weights @ (scores - reached) ** 2 / total
        rate = tilt * (mean - top) - math.log(total)
        if abs(reached - mean) < 1e-9 * mean:
            break
        low, high = (tilt, high) if reached < mean else (low, tilt)
        newton = tilt + (mean - reached) / max(variance, 1e-300)
        tilt = newton if low < newton < min(high, 4 * tilt) else min((low + high) / 2, 4 * tilt)
    if rate <= 0 or variance <= 0:
        return 0.0
    root, standardised = math.sqrt(2 * n * rate), tilt * math.sqrt(n * variance)
    return min(-n * rate, tails.normal(root + math.log(standardised / root) / root).high)
