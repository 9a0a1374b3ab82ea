"""Goodness of fit for counts in cells.

The p-value comes from the likelihood-ratio chi-square, G = 2 sum O log(O/E). Its large deviations follow those of the
multinomial itself, whereas Pearson's statistic overstates a rejection at 1e-8 several times over when cells expect
tens. Williams' factor, taken to second order, removes the bias in G's mean, which matters in large tables.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from battery.nulls import tails
from battery.nulls.tails import Tails

LEAST_EXPECTED = 10.0
_SHOWN_CELLS = 48
_FAR_TAIL = math.log(1e-5)


@dataclass(frozen=True)
class CellFit:
    """`observed` and `expected` are after pooling; `first_cell` gives the first original cell of each."""

    statistic: float
    freedom: int
    tails: Tails
    observed: np.ndarray
    expected: np.ndarray
    first_cell: np.ndarray

    @property
    def worst(self) -> int:
        """The pooled cell that is most out of line."""
        return int(np.argmax(np.abs(self.observed - self.expected) / np.sqrt(self.expected)))

    def detail(self) -> dict[str, Any]:
        """For the record: the textbook figures, and the counts around the worst cell."""
        start = max(0, min(self.worst - _SHOWN_CELLS // 2, len(self.observed) - _SHOWN_CELLS))
        shown = slice(start, start + _SHOWN_CELLS)
        return {
            "df": self.freedom,
            "p_upper": math.exp(self.tails.high),
            "too_good": self.tails.too_low,
            "pearson": float(((self.observed - self.expected) ** 2 / self.expected).sum()),
            "cells": self.first_cell[shown].tolist(),
            "observed": self.observed[shown].astype(np.int64).tolist(),
            "expected": self.expected[shown].round(2).tolist(),
        }


def least_expected(cells: int) -> float:
    """What each cell should expect. Large tables need more, since what bias is left adds up over the cells."""
    return max(LEAST_EXPECTED, 2 * cells**0.25)


def fit_counts(observed: np.ndarray, chances: np.ndarray) -> CellFit | None:
    """Test multinomial counts, pooling sparse neighbours. None if there are too few for two cells."""
    return fit_expected(observed, np.asarray(chances, float) * float(observed.sum()))


def fit_expected(observed: np.ndarray, expected: np.ndarray) -> CellFit | None:
    """The same, given expected counts with the same total as the observed."""
    first_cell = _pool(expected, least_expected(len(expected)))
    if len(first_cell) < 2:
        return None
    counts = observed.astype(float)
    if len(first_cell) < len(expected):
        counts, expected = np.add.reduceat(counts, first_cell), np.add.reduceat(expected, first_cell)
    total = counts.sum()
    statistic, freedom = _deviance(counts, expected), len(counts) - 1
    if freedom == 1:
        exact = tails.binomial(int(counts[0]), int(total), expected[0] / expected.sum())
        return CellFit(statistic, 1, Tails(0.0, exact.two_sided), counts, expected, first_cell)
    bias = _bias(expected) - _bias(np.array([total]))
    return CellFit(
        statistic, freedom, _deviance_tails(statistic, freedom, bias, expected), counts, expected, first_cell
    )


def fit_transitions(observed: np.ndarray, chances: np.ndarray) -> CellFit | None:
    """Test overlapping tuples: `observed[context, symbol]` counts each symbol after each run of earlier ones.

    This is Good's serial test in likelihood-ratio form. Contexts seen too seldom to judge are pooled into one.
    """
    counts = observed.astype(float)
    seen = counts.sum(axis=1)
    enough = least_expected(counts.size) / chances.min()
    contexts = np.flatnonzero(seen >= enough)
    if len(contexts) < len(seen):
        rest = counts[seen < enough].sum(axis=0, keepdims=True)
        counts = counts[contexts]
        if rest.sum() >= enough:
            counts, contexts = np.vstack([counts, rest]), np.append(contexts, np.argmin(seen))
        seen = counts.sum(axis=1)
    if not len(contexts):
        return None
    expected = np.outer(seen, chances).ravel()
    statistic, freedom = _deviance(counts.ravel(), expected), len(contexts) * (len(chances) - 1)
    both = _deviance_tails(statistic, freedom, _bias(expected) - _bias(seen), expected)
    first_cell = (contexts[:, None] * len(chances) + np.arange(len(chances))).ravel()
    return CellFit(statistic, freedom, both, counts.ravel(), expected, first_cell)


def _pool(expected: np.ndarray, least: float) -> np.ndarray:
    least *= 0.99  # cells meant to be equal may fall a hair short
    if expected.min() >= least:
        return np.arange(len(expected))
    running = np.concatenate([[0.0], np.cumsum(expected)])
    ends = np.searchsorted(running, running + least).data
    starts, start = [], 0
    while ends[start] <= len(expected):
        starts.append(start)
        start = max(ends[start], start + 1)
    return np.array(starts, np.int64)


def _deviance(observed: np.ndarray, expected: np.ndarray) -> float:
    # Written in the excess, so that nothing cancels when counts reach 1e12.
    excess = observed - expected
    ratio = np.where(observed > 0, excess / expected, 0.0)
    return max(0.0, 2 * float((observed * np.log1p(ratio) - excess).sum()))


def _bias(expected: np.ndarray) -> float:
    inverse = 1 / expected
    return float((inverse * (1 + inverse)).sum()) / 6


def _deviance_tails(statistic: float, freedom: int, bias: float, expected: np.ndarray) -> Tails:
    scale = 1 + bias / freedom
    step = float((1 / expected).mean())
    # Counts are whole numbers, so no fit is judged closer than rounding each by a half could bring it.
    closest = max(statistic + step, step * len(expected) / 4)
    low = tails.chi_square(closest / scale, freedom).low
    high = tails.chi_square((statistic - step) / scale, freedom).high
    # Out where cells that expect tens run empty, enumeration shows tails up to three times the chi-square's.
    return Tails(low, high + max(0.0, _FAR_TAIL - high) * 1.2 / float(expected.min()))
