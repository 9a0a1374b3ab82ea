"""Tests how often each face of a die, side of a coin or outcome of a circuit came up.

Nulls: exact binomials for the likeliest and least likely face and for each bit, the G test on all faces, and the
birthday bound where there are more faces than draws.
"""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import ClassVar

import numpy as np

from battery.fit.checks.equal_counts import most_unlikely, times
from battery.fit.checks.repeated_draws import birthdays
from battery.fit.subjects.subject import Summary
from battery.nulls import tails
from battery.nulls.cells import CellFit, fit_counts
from battery.nulls.counted import counts_evidence
from battery.outcome import Insight, Outcome
from battery.quantities import about

MOST_CELLS = 2**16
FEWEST_DRAWS, _FEWEST_BITS = 20, 64


def too_even(fit: CellFit) -> str:
    return (
        f"The counts are too even to be chance (G = {fit.statistic:,.1f}, where about {fit.freedom:,} is "
        "usual), as when faces are dealt in turn or the counts were smoothed."
    )


class FaceCounts:
    """Faces are numbered from 0, and `name` words one. With `bits`, they are strings of so many bits."""

    families: ClassVar = {
        "faces": "Finds faces that come up too often or too seldom, and counts too even to be chance."
    }

    def __init__(
        self, size: int, name: Callable[[int], str], bits: int = 0, counts: Mapping[int, int] | None = None
    ) -> None:
        self.size, self.name, self.bits = size, name, bits
        self.counts: Counter[int] = +Counter(counts)

    def feed(self, faces: np.ndarray) -> None:
        self.counts.update({face: count for face, count in enumerate(np.bincount(faces).tolist()) if count})

    def outcomes(self) -> list[Outcome]:
        total = self.counts.total()
        tests = {"each": self._each, "spread": self._spread, "bits": self._bits, "repeats": self._repeats}
        found = {name: outcome for name, test in tests.items() if total > 1 and (outcome := test(total))}
        named = [replace(each, test=f"faces-{name}", family="faces") for name, each in found.items()]
        return sorted(named, key=lambda outcome: outcome.log_p or 0.0)

    def summary(self, level: float) -> Summary:
        total = self.counts.total()
        summary = Summary(conclusive=total >= max(FEWEST_DRAWS, _FEWEST_BITS / (self.size - 1).bit_length()))
        if self.size <= MOST_CELLS:
            labels = [self.name(face).removeprefix("face ") for face in range(self.size)]
            counts = [self.counts[face] for face in range(self.size)]
            summary.evidence["counts"] = counts_evidence(labels, counts, total / self.size, noun="face")
        return summary

    def _ends(self) -> list[int]:
        """The commonest face and the rarest, which may be missing."""
        missing = next((face for face in range(min(self.size, len(self.counts) + 1)) if not self.counts[face]), None)
        rarest = min(self.counts, key=self.counts.__getitem__) if missing is None else missing
        return [max(self.counts, key=self.counts.__getitem__), rarest]

    def _uneven(self, total: int, first: int, second: int) -> str:
        def came_up(face: int) -> str:
            return f"came up {times(self.counts[face])}" if self.counts[face] else "never came up"

        return (
            f"The faces are not equally likely: in {total:,} draws, {self.name(first)} {came_up(first)} and "
            f"{self.name(second)} {came_up(second)}, where {about(total / self.size)} each would be expected."
        )

    def _each(self, total: int) -> Outcome | None:
        if self.size > 2**53:
            return None
        ends = self._ends()
        log_ps = [tails.binomial(self.counts[face], total, 1 / self.size).two_sided for face in ends]
        first, second = ends if log_ps[0] <= log_ps[1] else ends[::-1]
        log_p = tails.bonferroni(min(log_ps), self.size if self.size > 2 else 1)
        detail = {"face": self.name(first), "count": self.counts[first], "expected_count": total / self.size}
        return Outcome(total, self.counts[first], log_p, self._uneven(total, first, second), detail, Insight.CAUSE)

    def _spread(self, total: int) -> Outcome | None:
        cells = min(self.size, MOST_CELLS)
        observed = np.zeros(cells)
        for face, count in self.counts.items():
            observed[face * cells // self.size] += count
        edges = [-(-cell * self.size // cells) for cell in range(cells + 1)]
        chances = np.array([(edges[cell + 1] - edges[cell]) / self.size for cell in range(cells)])
        if self.size == 2 or (fit := fit_counts(observed, chances)) is None:
            return None
        if fit.tails.too_low:
            finding = too_even(fit)
        elif len(fit.observed) == self.size:
            finding = self._uneven(total, *self._ends())
        else:
            first, after = (edges[cell] for cell in np.append(fit.first_cell, cells)[fit.worst : fit.worst + 2])
            finding = (
                f"The faces are not equally likely: those from {self.name(first)} to {self.name(after - 1)} came up "
                f"{times(fit.observed[fit.worst])}, where {about(fit.expected[fit.worst])} would be expected."
            )
        return Outcome(total, fit.statistic, fit.tails.two_sided, finding, fit.detail(), Insight.CAUSE)

    def _bits(self, total: int) -> Outcome | None:
        if self.bits < 2:
            return None
        strings = "".join(f"{face:0{self.bits}b}" for face in self.counts).encode()
        bits = np.frombuffer(strings, np.uint8).reshape(-1, self.bits) & 1
        ones = np.einsum("f,fb->b", np.array(list(self.counts.values())), bits)
        place, log_p = most_unlikely(ones, total, 0.5)
        finding = (
            f"The bit in place {place + 1} from the left is 1 in {ones[place]:,} of {total:,} draws, "
            f"where {about(total / 2)} would be expected."
        )
        return Outcome(total, int(ones[place]), log_p, finding, {"place": place + 1}, Insight.CAUSE)

    def _repeats(self, total: int) -> Outcome | None:
        if total > 5 * self.size:
            return None
        repeats = total - len(self.counts)
        null, commonest = birthdays(repeats, total, self.size), self._ends()[0]
        finding = (
            f"{repeats:,} of {total:,} draws repeat an earlier face, where chance would give {null.expected}; "
            f"the commonest, {self.name(commonest)}, came up {times(self.counts[commonest])}."
        )
        return Outcome(total, repeats, null.tails.two_sided, finding, {}, Insight.PATTERN)
