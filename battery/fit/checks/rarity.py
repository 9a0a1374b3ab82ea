"""The least likely values of a table, all together: they may lie anywhere, and each is too rare to judge alone."""

from collections.abc import Iterator

import numpy as np

from battery.fit.checks.counts import worst_count
from battery.fit.grid import nearest
from battery.fit.tally import Tally
from battery.fit.wording import amount, versus
from battery.outcome import Insight, Outcome

_FEWEST_VALUES = 16


def check_rarest(tally: Tally) -> Iterator[Outcome]:
    grid, n = tally.grid, tally.n
    live = np.flatnonzero(grid.masses > 0)
    if not (grid.single_values and tally.law.rough) or len(live) < _FEWEST_VALUES:
        return
    order = live[np.argsort(grid.masses[live], kind="stable")]
    masses = grid.masses[order]
    # Only where the next value is likelier, so that "the rarest" is true of them.
    ends = np.flatnonzero(masses[1:] > masses[:-1] * (1 + 1e-6) + 1e-15)
    if not len(ends):
        return
    ends = ends[nearest(np.cumsum(masses)[ends], 2 ** -np.arange(1, np.log2(100 * n), 0.25))]
    counts, chances, slack = (np.cumsum(x[order])[ends] for x in (tally.counts, grid.masses, grid.mass_slack))
    step, log_p = worst_count(counts, n, chances, slack)
    count, chance, values = int(counts[step]), float(chances[step]), int(ends[step]) + 1
    which = f"{values:,} rarest values, with {chance:.2g} of the mass," if values > 1 else "rarest value"
    finding = f"The {which} had {versus(count, n * chance)}."
    if not count and values > 1:
        finding = f"A tail is lost: the {which} are never drawn, with {amount(n * chance)} draws expected."
    insight = Insight.PATTERN if not count and values > 1 else Insight.SYMPTOM
    yield Outcome(n, count, log_p, finding, {"values": values, "probability": chance}, insight, "rarest", "rarest")
