"""Finds short stretches that fall in some orders of size more often than in others.

Statistic: likelihood-ratio chi-square of the t! orderings of disjoint groups of t; groups with ties are passed over.
Null: equal chances; chi-square with Williams' correction. From about 30 groups.
Reference: Knuth, The Art of Computer Programming 2, section 3.3.2 F.
"""

import itertools
import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from battery.empirical.accumulators.tally import Tally
from battery.outcome import Kind
from generators.compiled import kernel


@dataclass(frozen=True)
class Permutation:
    family: ClassVar[str] = "permutation"
    kind: ClassVar[Kind] = "distribution"
    group: int

    def start(self, size: int) -> "_Orderings | None":
        return _Orderings(size, self.group) if size > self.group else None


class _Orderings(Tally):
    subject = "the orderings of groups"

    def __init__(self, size: int, group: int) -> None:
        orderings = math.factorial(group)
        super().__init__(np.full(orderings, 1 / orderings), group * size**group / math.perm(size, group))
        self.group = group

    def feed(self, items: np.ndarray) -> None:
        _count_orderings(items, self.group, self.counts)

    def describe(self, first: int, last: int) -> str:
        orderings = ["".join(map(str, each)) for each in itertools.permutations(range(1, self.group + 1))]
        ranks = orderings[first] if first == last else f"{orderings[first]} to {orderings[last]}"
        return f"groups of {self.group} ranked in the order {ranks}"


@kernel
def _count_orderings(items: np.ndarray, group: int, counts: np.ndarray) -> None:
    for first in range(0, len(items) - group + 1, group):
        code = ties = 0
        for i in range(group):
            value = items[np.uint64(first + i)]
            smaller = 0
            for j in range(i + 1, group):
                smaller += items[np.uint64(first + j)] < value
                ties += items[np.uint64(first + j)] == value
            code = code * (group - i) + smaller
        counts[code] += ties == 0
