"""Draws that the target cannot give: NaN, infinity and values outside its support. One is enough to fail."""

import math
from collections.abc import Iterator

import numpy as np

from battery.fit.checks.counts import bounded_binomial
from battery.fit.floats import format_of
from battery.fit.laws.integer_types import Ceiling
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
    holes = tally.holes[tally.counts[tally.holes] > 0]
    count = tally.strays.count + int(tally.counts[holes].sum())
    examples = [repr(value) for value, _ in tally.strays.examples.most_common(3)]
    examples += [tally.describe_cell(tally.grid, cell) for cell in holes[:3]]
    finding = f"Of {tally.drawn:,}, {draws(count)} outside the support of the target, such as {', '.join(examples)}."
    yield impossible("support", count, tally.drawn, finding)
    if tally.ceiling:
        yield _at_the_ceiling(tally, tally.ceiling)
    sizes, precision = abs(tally.grid.edges), tally.precision
    underflows = ((sizes > 0) & (sizes < 2**20 * precision.near_zero)).any()
    if tally.n and underflows and not (precision.blur or precision.decimals is not None):
        yield _zeros(tally)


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


def _at_the_ceiling(tally: Tally, ceiling: Ceiling) -> Outcome:
    n, count, slack = tally.drawn, tally.set_aside, tally.grid.error + tally.grid.grain
    if ceiling.excused:
        least, most = ceiling.chances
        log_p = bounded_binomial(count, n, (least + most) / 2, (most - least) / 2 + slack).two_sided
        finding = (
            f"Of {n:,}, {draws(count)} {ceiling.aside:,} or more, where the target and the limits of {ceiling.dtype} "
            f"allow {amount(n * least)} to {amount(n * most)}."
        )
    else:
        log_p = bounded_binomial(0, n, ceiling.beyond, slack).low
        finding = (
            f"The type is too narrow: {ceiling.dtype} holds nothing above {ceiling.aside:,}, where "
            f"{percent(ceiling.beyond)} of the target lies."
        )
    return Outcome(n, count, log_p, finding, {"type": ceiling.dtype.name}, Insight.CAUSE, "type", "overflow")


def _zeros(tally: Tally) -> Outcome:
    """Intermediate results may underflow well above the smallest normal number, but should not all become 0."""
    n, precision = len(tally.head), tally.precision
    smallest = min(format_of(precision.dtype).tiny * max(tally.law.scale, 1.0), precision.near_zero)
    reach = smallest + precision.ulp(np.zeros(1))
    chance = float(np.nan_to_num(tally.law.between(-reach, reach), nan=1.0)[0])
    count = int(np.count_nonzero(tally.head == 0))
    # SciPy's CDF may itself underflow there.
    log_p = bounded_binomial(count, n, chance, tally.grid.grain + 2 * tally.grid.error).high if chance else 0.0
    finding = (
        f"Too many draws underflow: {count:,} of {n:,} are exactly 0, where all that the target has below "
        f"{reach[0]:.2g} makes {amount(n * chance)}. Work with logarithms."
    )
    return Outcome(n, count, log_p, finding, {"expected_count": n * chance}, Insight.LAW, "zeros", "underflow")
