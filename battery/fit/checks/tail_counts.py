"""Exact binomial counts in ever deeper tails, and the chance of the most extreme draw."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from battery.fit.checks.counts import worst_count
from battery.fit.grid import nearest
from battery.fit.tally import Tally
from battery.fit.wording import amount, draws
from battery.nulls import tails
from battery.outcome import Insight, Outcome

SIDES = ("lower", "upper")
LADDER_STEP = math.sqrt(2)
_PLAINLY_MISSING = 20  # draws expected in an empty tail, which is then the step to report


class Ladder(NamedTuple):
    """One tail at ever smaller probabilities."""

    edges: np.ndarray  # indices into the grid
    chances: np.ndarray
    counts: np.ndarray


def ladder(tally: Tally, side: int) -> Ladder:
    grid, running = tally.grid, np.cumsum(tally.counts[:-1])
    levels = LADDER_STEP ** -np.arange(8, math.log(100 * max(tally.n, 10), LADDER_STEP))
    if side:
        edges = len(grid.edges) - 1 - nearest(grid.above[::-1], levels)[::-1]
        found = Ladder(edges, grid.above[edges], tally.n - running[edges])
    else:
        edges = nearest(grid.below, levels)[::-1]
        found = Ladder(edges, grid.below[edges], running[edges])
    return Ladder(*(part[found.chances <= 0.5] for part in found))


def check_tails(tally: Tally) -> Iterator[Outcome]:
    for side in range(2):
        steps = ladder(tally, side)
        if len(steps.edges):
            yield _tail(tally, side, steps)
    if len(tally.grid.edges) and tally.extremes[0] <= tally.extremes[1]:
        yield _extreme(tally)


def _tail(tally: Tally, side: int, steps: Ladder) -> Outcome:
    n, grid = tally.n, tally.grid
    step, log_p = worst_count(steps.counts, n, steps.chances, grid.slack[steps.edges] + grid.grain)
    empty = np.flatnonzero((steps.counts == 0) & (n * steps.chances >= _PLAINLY_MISSING))
    step = int(empty[0]) if len(empty) else step
    count, chance = int(steps.counts[step]), float(steps.chances[step])
    edge = tally.label(grid.edges[steps.edges[step]])
    if count:
        fault = f"The {SIDES[side]} tail is too {'heavy' if count > n * chance else 'light'}"
    elif chance < 0.001:
        fault = f"A rare event is lost, as the {SIDES[side]} tail is missing"
    else:
        fault = f"The {SIDES[side]} tail is missing"
    finding = f"{fault}: {draws(count)} {('at or below', 'above')[side]} {edge}, with {amount(n * chance)} expected."
    detail = {"edge": edge, "probability": chance, "count": count, "expected_count": n * chance}
    insight = Insight.SYMPTOM if count and chance > 0.001 else Insight.PATTERN
    return Outcome(n, count, log_p, finding, detail, insight, f"{SIDES[side]}-tail", "tails")


def _extreme(tally: Tally) -> Outcome:
    """A single wild value, which no count of cells would notice."""
    grid, precision = tally.grid, tally.precision
    values = np.array(tally.extremes, float)
    inward = (precision.gap(values) / 2 + precision.doubt(values)) * [1, -1]
    below, above = tally.law.split(values + inward)
    # Beyond the grid the CDF may be NaN, or worse, but the tail cannot exceed what lies beyond the last edge.
    limits = np.where([tally.counts[0], tally.counts[-1]], [grid.below[0], grid.above[-1]], 1.0)
    chances = np.fmin([below[0], above[1]], limits + grid.slack[[0, -1]]) + grid.error
    # A uniform of few bits can be exactly 0. That excuses a draw at the end of the support, if the bulk is close by.
    outermost, centre = grid.edges[[0, -1]], grid.edges[np.argmin(abs(grid.below - 0.5))]
    chances += grid.grain * ((chances > 0) & (abs(values / 4 - outermost / 4) <= abs(outermost / 16 - centre / 16)))
    # It may also round a deep tail up to a whole step, which at most doubles it.
    side, log_p = tails.smallest(tails.sidak(math.log(min(max(2 * c, 1e-300), 1)), tally.n) for c in chances)
    value, chance = tally.law.label(values[side]), chances[side]
    rarity = f"goes so far once in {1 / chance:.2g} draws" if chance > 1e-200 else "has no probability so far out"
    finding = f"The {('smallest', 'largest')[side]} draw, {value}, is an outlier: the target {rarity}."
    detail = {"smallest": float(values[0]), "largest": float(values[1])}
    return Outcome(tally.n, values[side], log_p, finding, detail, Insight.SYMPTOM, "extremes", "extremes")
