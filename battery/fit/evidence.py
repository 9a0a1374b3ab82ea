"""Small data for the figures of a report."""

from typing import Any

import numpy as np

from battery.fit.checks.tail_counts import SIDES, ladder
from battery.fit.checks.two_sample import Comparison
from battery.fit.tally import Tally

_BINS = 60
_QUANTILES = (np.arange(200) + 0.5) / 200


def _plotted_range(quantiles: np.ndarray) -> tuple[float, float]:
    """Where the bulk lies, given the quantiles at _QUANTILES; a heavy tail is left out."""
    lower, upper = quantiles[[50, 149]]
    fence = 5 * (upper - lower) or np.inf
    return max(quantiles[0], lower - fence), min(quantiles[-1], upper + fence)


def _bin_edges(low: float, high: float, whole: bool) -> np.ndarray:
    if not whole:
        return np.unique(np.linspace(low, high, _BINS + 1))
    step = np.ceil((high - low + 1) / _BINS)
    return np.floor(low) - 0.5 + step * np.arange(np.ceil((high - low + 1) / step) + 1)


def figures(tally: Tally) -> dict[str, Any]:
    grid, law, ordered = tally.grid, tally.law, tally.sorted_head
    if not len(grid.edges) or not len(ordered) or abs(grid.edges).max() > 1e300:
        return {}
    if law.discrete:
        target = np.append(grid.edges, grid.edges[-1] + 1)[np.searchsorted(grid.below, _QUANTILES)]
        few = grid.single_values and len(grid.edges) < _BINS
        low, high = (grid.edges[0], grid.edges[-1] + 1) if few else _plotted_range(target)
        edges = _bin_edges(low, high, True)
    else:
        target = np.interp(_QUANTILES, grid.below, grid.edges)
        edges = np.unique(tally.precision.cut(_bin_edges(*_plotted_range(target), False)))
    evidence: dict[str, Any] = {"tails": {}}
    if len(edges) > 1:
        observed = np.diff(np.searchsorted(ordered.astype(float, copy=False), edges, side="right"))
        expected = np.nan_to_num(law.between(edges[:-1], edges[1:])) * len(ordered)
        evidence["histogram"] = _histogram(edges + law.shift, observed, expected, law.discrete)
    sample = ordered[(_QUANTILES * len(ordered)).astype(int)].astype(float)
    if np.isfinite(sample).all():
        evidence["qq"] = {"target": (target + law.shift).tolist(), "sample": (sample + law.shift).tolist()}
    for side, name in enumerate(SIDES):
        _, chances, counts = ladder(tally, side)
        if len(chances):
            evidence["tails"][name] = _tail(chances, counts, tally.n)
    return evidence


def compared_figures(comparison: Comparison) -> dict[str, Any]:
    """The same figures, with a reference sample in the place of the target."""
    sample, reference = (np.sort(head.astype(float)) for head in comparison.heads)
    found, target = (side[(_QUANTILES * len(side)).astype(int)] for side in (sample, reference))
    if not (abs(np.append(found, target)) < 1e300).all():
        return {}
    whole = bool((target % 1 == 0).all())
    edges = _bin_edges(*_plotted_range(target), whole)
    observed, usual = (np.diff(np.searchsorted(side, edges, side="right")) for side in (sample, reference))
    expected = usual * len(sample) / len(reference)
    evidence: dict[str, Any] = {"qq": {"target": target.tolist(), "sample": found.tolist()}, "tails": {}}
    if len(edges) > 1:
        evidence["histogram"] = _histogram(edges, observed, expected, whole)
    n, m = comparison.sizes
    for side, name in enumerate(SIDES):
        counts = comparison.tail_steps(side)[1]
        counts = counts[:, counts[1] > 0]
        if counts.size:
            evidence["tails"][name] = _tail(counts[1] / m, counts[0], n)
    return evidence


def _histogram(edges: np.ndarray, observed: np.ndarray, expected: np.ndarray, discrete: bool) -> dict[str, Any]:
    return {"edges": edges.tolist(), "observed": observed.tolist(), "expected": expected.tolist(), "discrete": discrete}


def _tail(chances: np.ndarray, counts: np.ndarray, n: int) -> dict[str, Any]:
    return {"probability": chances.tolist(), "observed": counts.tolist(), "expected": (chances * n).tolist()}
