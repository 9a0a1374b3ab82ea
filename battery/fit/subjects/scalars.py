"""Single numbers against a law."""

import math
from typing import Any

import numpy as np

from battery.fit.checks.cells import check_cells
from battery.fit.checks.distances import check_distances
from battery.fit.checks.duplicates import Ties, check_duplicates
from battery.fit.checks.moments import check_moments
from battery.fit.checks.rarity import check_rarest
from battery.fit.checks.repeats import check_repeats
from battery.fit.checks.residues import check_residues
from battery.fit.checks.scaling import check_scaling
from battery.fit.checks.serial import check_serial
from battery.fit.checks.support import check_support
from battery.fit.checks.tail_counts import LADDER_STEP, check_tails, ladder
from battery.fit.checks.total import check_total
from battery.fit.draws import as_keys
from battery.fit.evidence import figures
from battery.fit.laws.law import Law
from battery.fit.laws.tables import Categories, Table
from battery.fit.precision import Precision
from battery.fit.subjects.subject import (
    Impossible,
    Subject,
    Summary,
    first_of,
    power_summary,
    require_numbers,
    unseen_cdf_error,
)
from battery.fit.tally import HEAD, Tally
from battery.outcome import Outcome

_WORTH_A_NOTE = 0.01  # of a draw


class Scalars(Subject):
    """With `shape_only`, for a quantity derived from the draws, just its distribution is checked."""

    counts_in_background = True

    def __init__(self, law: Law, head: int = HEAD, shape_only: bool = False) -> None:
        self.law, self.target = law, law.name
        self.shape = None if isinstance(law, Categories) else ()
        self._head, self._shape_only = head, shape_only
        self._tally: Tally | None = None
        self._resolution: dict = {}

    @property
    def tally(self) -> Tally:
        assert self._tally is not None
        return self._tally

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self.law.draw(rng, size)

    def to_array(self, given: Any, lead: str) -> np.ndarray:
        return as_keys(given, lead) if isinstance(self.law, Categories) else super().to_array(given, lead)

    def _flat(self, block: np.ndarray) -> np.ndarray:
        if isinstance(self.law, Categories):
            return as_keys(block, "The draws have")
        if block.shape[1:] == (1,):
            block = block[:, 0]
        if block.ndim > 1 or not (isinstance(self.law, Table) and not self.law.numeric):
            require_numbers(block, (), "Flatten them, or give a target for vectors, such as battery.fit.Vector.")
        return block

    def add(self, block: np.ndarray) -> None:
        block = self._flat(block)
        if self._tally is None:
            given, self.law = self.settings, self.law.for_draws(block)
            precision = Precision.of(self.law, block.dtype, given.decimals, given.digits, given.blur)
            cells = 8192 if self._head == HEAD else 1024
            self._tally = Tally(self.law, block.dtype, precision, given.n, given.min_bits, self._head, cells)
        self._tally.add(self.law.tidy(block))

    def impossible(self, block: np.ndarray) -> Impossible | None:
        block = self._flat(block)
        marked = self.tally.impossible(self.law.tidy(block))
        finite = block.dtype.kind != "f" or np.isfinite(block[marked.argmax()])
        return first_of(block, marked, "outside the support of the target" if finite else "not finite")

    def outcomes(self) -> list[Outcome]:
        tally = self.tally
        outcomes = [] if self._shape_only else [*check_total(tally), *check_support(tally)]
        if not tally.n:
            return outcomes
        for check in (check_cells, check_distances, check_tails, check_rarest, check_moments):
            outcomes += check(tally)
        if self._shape_only or not len(tally.head):
            return outcomes
        ties = Ties.among(tally.sorted_head)
        self._resolution = ties.resolution()
        return [
            *outcomes,
            *check_duplicates(tally, ties),
            *check_residues(tally),
            *check_scaling(tally),
            *check_repeats(tally.head, ties),
            *check_serial(tally.head, tally.sorted_head),
        ]

    def summary(self, level: float) -> Summary:
        tally, grid = self.tally, self.tally.grid
        if not tally.n:
            return Summary()
        slack = grid.grain + float(grid.slack.max(initial=0.0))
        # Between two edges nothing is seen, unless the cell is one value.
        blind = 0.0 if grid.single_values else float(grid.masses[grid.masses < 0.01].max(initial=0.0))
        if grid.single_values:
            rarest = -math.log(level / (8 * len(grid.masses))) / tally.n
        else:
            steps = max(len(ladder(tally, side).edges) for side in range(2))
            rarest = -math.log(level / (2 * max(steps, 1))) / tally.n * LADDER_STEP**2
        error = grid.error
        cdf_error = unseen_cdf_error(tally.n, level) + 2 * slack + blind
        summary = power_summary(cdf_error, rarest + grid.grain + error)
        summary.sampler |= self._resolution
        summary.evidence = figures(tally)
        if self._resolution and not self.law.discrete:
            summary.notes.append(f"The null is the target rounded to {tally.precision.name}. {self._on_resolution()}")
        summary.notes += filter(None, [tally.law.note])
        if error * tally.n > _WORTH_A_NOTE and error > 1e-9:
            summary.notes.append(f"The target's CDF seems to be out by up to {error:.1g}, which was allowed for.")
        if tally.n > len(tally.head):
            summary.notes.append(f"Dependence between draws was checked on the first {len(tally.head):,}.")
        return summary

    def _on_resolution(self) -> str:
        bits, least = self._resolution["effective_bits"], self.tally.min_bits
        if self._resolution["effective_bits_is_lower_bound"]:
            return f"Next to no draws are equal; so many can show an effective resolution of only up to {bits:g} bits."
        limit = f" It fails only if it is surely below both {least:g} bits (min_bits) and that of the rounded target."
        return f"The effective resolution is about {bits:g} bits.{limit * bool(least)}"
