"""Draws that the target cannot give: NaN, infinity and values outside its support. One is enough to fail."""

import math
from collections.abc import Iterator

import numpy as np

from battery.fit.checks.counts import bounded_binomial
from battery.fit.tally import Tally
from battery.fit.wording import amount, draws, percent
from battery.nulls import tails
from battery.outcome import Insight, Outcome


def impossible(test: str, count: int, n: int, finding: str, family: str = "support") -> Outcome:
    log_p = -math.inf if count else 0.0
    return Outcome(n, count, log_p, finding, {"count": count}, Insight.CAUSE, test, family)


def nan_outcome(count: int, n: int) -> Outcome:
    finding = (
        f"There are NaN values: {count:,} of {n:,} draws ({percent(count / n)}). "
        "Look for 0/0 after an underflow, inf - inf, or the root or logarithm of a negative number."
    )
    return impossible("nan", count, n, finding, "nan")


def check_support(tally: Tally) -> Iterator[Outcome]:
    yield nan_outcome(tally.nans, tally.drawn)
    yield _infinities(tally)
    holes, examples = _holes(tally)
    count = tally.strays.count + holes
    examples = [repr(value) for value, _ in tally.strays.examples.most_common(3)] + examples
    finding = f"Of {tally.drawn:,}, {draws(count)} outside the support of the target, such as {', '.join(examples)}."
    yield impossible("support", count, tally.drawn, finding)


def _infinities(tally: Tally) -> Outcome:
    """Infinity is honest where the target itself overflows the type."""
    count, n = sum(tally.infinities), tally.drawn
    chances = tally.overflow if count else (0.0, 0.0)
    log_p = min(
        bounded_binomial(seen, n, chance, 0.0).high if chance or not seen else -math.inf
        for seen, chance in zip(tally.infinities, chances, strict=True)
    )
    cause = (
        f"Overflow of {tally.precision.name} explains {amount(n * sum(chances))}."
        if any(chances)
        else "Look for an overflow, a division by 0, or log(0) from a uniform that can be exactly 0."
    )
    finding = f"Of {n:,}, {draws(count)} infinite. {cause}"
    return Outcome(
        n, count, tails.bonferroni(log_p, 2), finding, {"count": count}, Insight.CAUSE, "infinity", "infinity"
    )


def _holes(tally: Tally) -> tuple[int, list[str]]:
    """Draws in a gap of the support, between parts that both have plenty of mass."""
    grid = tally.grid
    inner = np.minimum(grid.above[:-1], grid.below[1:]) > 1e-6
    firm = np.maximum(grid.slack[1:], grid.slack[:-1]) * tally.n < 1e-8
    cells = 1 + np.flatnonzero(inner & firm & (grid.masses[1:-1] == 0) & (tally.counts[1:-1] > 0))
    return int(tally.counts[cells].sum()), [tally.describe_cell(grid, cell) for cell in cells[:3]]
