"""Finds bits that are XORs of other bits nearby, through square matrices of them that have too low a rank.

Statistics: the lowest rank, and with enough matrices a likelihood-ratio chi-square of all the ranks. Null: the exact
law of the rank over GF(2), with Sidak's correction for the matrices. From one matrix.
Reference: Marsaglia and Tsay, Matrices and the structure of random number sequences, 1985.
"""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from battery.empirical.accumulators.tally import span, tally_outcome
from battery.kernels.gf2 import matrix_ranks
from battery.nulls import tails
from battery.nulls.rank import log_deficiency_masses
from battery.outcome import Insight, Kind, Outcome, too_short


@dataclass(frozen=True)
class Rank:
    family: ClassVar[str] = "matrix-rank"
    kind: ClassVar[Kind] = "structure"
    side: int  # 32, or a multiple of 64
    matrices: int | None = None

    def start(self, size: int) -> "_Ranks":
        return _Ranks(self.side, self.matrices)


class _Ranks:
    def __init__(self, side: int, limit: int | None) -> None:
        self.side, self.limit = side, limit
        self.words = side * side // 64
        self.n = 0
        self.deficiencies = np.zeros(side + 1, np.int64)
        self.pending: list[np.ndarray] = []

    @property
    def done(self) -> bool:
        return self.n == self.limit

    def feed(self, items: np.ndarray) -> None:
        held = sum(map(len, self.pending))
        if self.limit is not None:
            items = items[: (self.limit - self.n) * self.words - held]
        count = (held + len(items)) // self.words
        if count:
            items = np.concatenate([*self.pending, items])
            cells, items, self.pending = items[: count * self.words], items[count * self.words :], []
            rows = cells.view(np.uint32).astype(np.uint64) if self.side == 32 else cells
            ranks = matrix_ranks(rows.reshape(count, self.side, -1))
            self.deficiencies += np.bincount(self.side - ranks, minlength=self.side + 1)
            self.n += count
        self.pending.append(items.copy())

    def outcomes(self) -> list[Outcome]:
        if not self.n:
            return [too_short(self.words)]
        side, log_masses = self.side, log_deficiency_masses(self.side, self.side)
        worst = int(np.flatnonzero(self.deficiencies)[-1])
        finding = (
            f"In {{view}}, a {side} x {side} matrix of consecutive bits has rank {side - worst}: some bits are XORs of "
            "others, which matters to simulations that do linear algebra on random bits."
        )
        log_p = tails.sidak(min(0.0, float(np.logaddexp.reduce(log_masses[worst:]))), self.n)
        outcomes = [Outcome(self.n, side - worst, log_p, finding, {"side": side}, Insight.PATTERN)]

        def describe(first: int, last: int) -> str:
            return f"{side} x {side} matrices of rank {span(side - last, side - first)}"

        if self.limit is None or self.limit >= 64:
            spread = tally_outcome(self.deficiencies, np.exp(log_masses), self.words, "the ranks of matrices", describe)
            outcomes.append(replace(spread, test="spread"))
        return outcomes
