"""Items with given chances, as in a loot table or a sum of dice."""

import math
from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from battery.counts.power import reach_of
from battery.data.wording import listed
from battery.fit.checks.cells import RESOLUTIONS
from battery.fit.checks.waits import check_waits
from battery.fit.laws.tables import Table
from battery.fit.subjects.scalars import Scalars
from battery.fit.subjects.subject import Summary
from battery.nulls.counted import counts_evidence
from battery.outcome import Outcome

_MOST_NAMED = 4096
_OF_NUMBERS = ("distance", "tails", "extremes", "moments")  # families that mean nothing for names


class Weighted(Scalars):
    families: ClassVar = {"waits": "Waits between the draws of one item, as a pity timer or a cooldown changes them."}

    def __init__(self, law: Table) -> None:
        super().__init__(law)
        self._table, self._counts = law, np.zeros(len(law.values), np.int64)

    def add(self, block: np.ndarray) -> None:
        super().add(block)
        if len(self._counts) <= _MOST_NAMED:
            codes, strays = self._table.encode(self._flat(block))
            self._counts += np.bincount(codes[~strays], minlength=len(self._counts))

    def outcomes(self) -> list[Outcome]:
        outcomes = [each for each in super().outcomes() if self._table.numeric or each.family not in _OF_NUMBERS]
        return [*outcomes, *check_waits(self.tally.head.astype(np.int64), self._table.label)]

    def summary(self, level: float) -> Summary:
        summary, n = super().summary(level), int(self._counts.sum())
        if n:
            labels, chances = list(map(self._table.label, range(len(self._counts)))), chances_of(self._table)
            if summary.conclusive and not self._table.numeric:  # the first note is of the CDF, which labels lack
                del summary.notes[0]
            summary.notes += what_could_be_missed(labels, chances, self._counts, level / (len(RESOLUTIONS) + 1))
            summary.evidence["counts"] = counts_evidence(labels, self._counts, n * chances, noun="item")
        return summary


def chances_of(table: Table) -> np.ndarray:
    codes = np.arange(len(table.values), dtype=float)
    return table.between(codes - 1, codes)


def what_could_be_missed(labels: Sequence[str], chances: np.ndarray, counts: np.ndarray, level: float) -> list[str]:
    """Notes on the power of the test of the worst item, which rejects at `level`, and on the items too rare for it."""
    n, log_level = int(counts.sum()), math.log(level / (2 * len(chances)))
    needs = log_level / np.log1p(-chances.clip(1e-300, 1 - 1e-16))
    rare, notes = np.flatnonzero(needs > n), []
    if len(rare) < len(chances) > 1:
        item = int(np.where(needs > n, np.inf, chances).argmin())
        reach = reach_of(n, max(len(chances), 3), level, float(chances[item]))
        notes += [reach.sentence(labels[item], "draws")] if reach else []
    if not len(rare):
        return notes
    rarest = rare[np.argsort(chances[rare], kind="stable")].tolist()
    unit = 10 ** max(int(math.log10(needs[rarest[0]])) - 1, 0)
    needed = math.ceil(needs[rarest[0]] / unit) * unit
    told = listed([f"{labels[i]} ({counts[i]:,} seen, {n * chances[i]:.2g} expected)" for i in rarest])
    return [
        *notes,
        f"Too rare to judge in {n:,} draws: {told}. Too many would show, but even none at all might not fail: for "
        f"{labels[rarest[0]]} that takes {needed:,} draws.",
    ]
