"""Trials sorted into categories with known chances."""

from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from battery.counts.bias import occur
from battery.nulls import tails
from battery.nulls.cells import CellFit, fit_counts, least_expected
from battery.outcome import Outcome, too_short


class Tally(ABC):
    """A subclass adds to `counts` and words a category. `subject` names what is counted, such as "poker hands"."""

    done = False
    subject: str

    def __init__(self, chances: np.ndarray, items_per_trial: float) -> None:
        self.chances = chances
        self.counts = np.zeros(len(chances), np.int64)
        self.items_per_trial = items_per_trial

    @abstractmethod
    def feed(self, items: np.ndarray) -> None: ...

    @abstractmethod
    def describe(self, first: int, last: int) -> str:
        """The trials in these categories, as the subject of a sentence."""

    def outcomes(self) -> list[Outcome]:
        return [tally_outcome(self.counts, self.chances, self.items_per_trial, self.subject, self.describe)]


def tally_outcome(
    counts: np.ndarray, chances: np.ndarray, items_per_trial: float, subject: str, describe: Callable[[int, int], str]
) -> Outcome:
    fit = fit_counts(counts, chances)
    if fit is None:
        below = np.cumsum(chances)
        smaller_half = np.minimum(below, 1 - below).max()
        return too_short(1.5 * items_per_trial * least_expected(len(chances)) / smaller_half, int(counts.sum()))
    ends = np.append(fit.first_cell, len(counts))
    return fit_outcome(fit, subject, describe(int(ends[fit.worst]), int(ends[fit.worst + 1]) - 1))


def fit_outcome(fit: CellFit, subject: str, worst: str) -> Outcome:
    """`worst` words the cell that is most out of line."""
    if fit.tails.too_low:
        finding = (
            f"In {{view}}, {subject} are spread too evenly to be chance "
            f"(G = {fit.statistic:,.1f} where about {fit.freedom:,} is usual)."
        )
    else:
        finding = f"In {{view}}, {worst} {occur(fit.observed[fit.worst], fit.expected[fit.worst])}."
    return Outcome(int(fit.observed.sum()), fit.statistic, fit.tails.two_sided, finding, fit.detail())


def worst_cell(counts: np.ndarray, chances: np.ndarray) -> tuple[float, int]:
    """The cell that is most out of line, after its exact two-sided log p-value, which ignores the other cells."""
    n = int(counts.sum())
    excess = np.sqrt(counts + 0.25) - np.sqrt(n * chances)  # the root evens out the two tails
    cells = int(excess.argmax()), int(excess.argmin())
    return min((tails.binomial(int(counts[cell]), n, chances[cell]).two_sided, cell) for cell in cells)


def tuples_of(dimension: int) -> str:
    return {1: "values", 2: "pairs", 3: "triples"}.get(dimension, f"{dimension}-tuples")


def span(first: int, last: int, open_ended: bool = False) -> str:
    if open_ended:
        return f"{first:,} or more"
    return f"{first:,}" if first == last else f"{first:,} to {last:,}"
