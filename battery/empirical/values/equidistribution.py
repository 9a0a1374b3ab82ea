"""Finds values that occur too often or too seldom, and streams that are too flat to be chance.

Statistic: likelihood-ratio chi-square on as many cells as the data fill, again on 64 cells, and the worst cell. For
outcomes also the worst single value, the low values that `%` of a small word favours, and the two ends.
Null: chi-square with Williams' correction; exact binomials for the rest. From 24 values.
Reference: Knuth, The Art of Computer Programming 2, section 3.3.2 A.
"""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from battery.counts.bias import SPREAD_SHARE, bias_outcomes, worst_face
from battery.empirical.accumulators.grid import Grid
from battery.engine.kinds import holds_outcomes
from battery.outcome import Insight, Kind, Outcome

MOST_FAVOURED = 2**24  # values: a longer stream comes from a machine, where bias is no likelier than other flaws
_LEAST = 8


@dataclass(frozen=True)
class Equidistribution:
    family: ClassVar[str] = "equidistribution"
    kind: ClassVar[Kind] = "distribution"
    cells: int = 2**16
    whole: bool = False  # the view holds the source's own values

    def start(self, size: int) -> Grid:
        return (Faces if self.whole and (holds_outcomes(size) or size == 256) else Grid)(size, self.cells, 1)


class Faces(Grid):
    """Dice, cards, PINs and bytes, whose single values mean something."""

    def counts(self) -> np.ndarray | None:
        """Of each value, unless there are too many values to count."""
        return self.histogram.counts() if self.axis.cells == self.axis.size else None

    def outcomes(self) -> list[Outcome]:
        counts, size = self.histogram.counts(), self.axis.size
        n, occupied = int(counts.sum()), np.flatnonzero(counts)
        if n < _LEAST:
            return super().outcomes()
        first, end = self.judged_range(
            n, int(self.axis.edges[occupied[0]]), int(self.axis.edges[occupied[-1] + 1]), size
        )
        spread, *cells = self.outcomes_within(first, end)
        found = [replace(spread, share=SPREAD_SHARE), *cells]
        if self.axis.cells == size:
            name = range(first + self.origin, end + self.origin).__getitem__
            of_faces = (
                [worst_face(counts[first:end], name=name)] if size == 256 else bias_outcomes(counts[first:end], name)
            )
            if n < 2 * size:  # most values have not come up yet, so a repeat says little about which are favoured
                of_faces = [replace(each, insight=Insight.SYMPTOM) for each in of_faces]
            found = [each for each in found if each.detail.get("cell_count") != size] + of_faces
        return found if holds_outcomes(size) and n < MOST_FAVOURED else [replace(each, share=0.0) for each in found]
