"""Which residues a sum of values favours, modulo their range."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from battery.empirical.structure.relations import Relation

_MOST_BINS = 1024
_MOST_LISTED = 6


@dataclass(frozen=True)
class Favoured:
    """Those within `tolerance` of `centre` or, if there is a list, those `among` it."""

    modulus: int
    gain: float  # the logarithm of the likelihood that it gains for each place, less the cost of choosing it
    centre: int = 0
    tolerance: int = 0
    among: tuple[int, ...] = ()

    @property
    def chance(self) -> float:
        return (len(self.among) or 2 * self.tolerance + 1) / self.modulus

    def holds(self, residues: np.ndarray) -> np.ndarray:
        if self.among:
            return np.isin(residues, self.among)
        return (residues - self.centre + self.tolerance) % self.modulus <= 2 * self.tolerance

    def detail(self, shift: int) -> dict[str, Any]:
        """With `shift` added to each residue."""
        if self.among:
            return {"operation": "among", "residues": sorted((each + shift) % self.modulus for each in self.among)}
        return {"operation": "sum", "constant": (self.centre + shift) % self.modulus, "tolerance": self.tolerance}

    def words(self, shift: int) -> str:
        detail = self.detail(shift)
        if not self.among:
            return f"within {self.tolerance:,} of {detail['constant']}" if self.tolerance else str(detail["constant"])
        *others, last = map(str, detail["residues"])
        if len(others) >= _MOST_LISTED:
            return f"one of {len(self.among):,} values"
        return f"{', '.join(others)} or {last}" if others else last


def sums_of(relation: Relation, values: np.ndarray) -> np.ndarray:
    """At each place where all its terms lie within `values`, which are int64. They are not yet reduced."""
    count = len(values) - relation.span
    total = np.zeros(count, np.int64)
    for factor, offset in relation.terms:
        total += factor * values[offset : offset + count]
    return total


def favoured_by(residues: np.ndarray, modulus: int) -> Favoured:
    """Scaling leaves a sum near one value. `%` leaves it on a few scattered ones, one for each carry."""
    n = len(residues)
    distinct, counts = np.unique(residues, return_counts=True)

    order = np.argsort(-counts, kind="stable")
    number = np.arange(1, len(order) + 1)
    costs = np.cumsum(np.log((modulus - number + 1) / number))
    gains = _gains(np.cumsum(counts[order]), n, number / modulus) - costs
    best = int(gains.argmax())
    listed = Favoured(modulus, gains[best] / n, among=tuple(distinct[order[: best + 1]].tolist()))

    angle = np.angle((counts * np.exp(2j * np.pi * distinct / modulus)).sum())
    centre = round(angle / (2 * np.pi) * modulus) % modulus
    distances = np.abs((distinct - centre + modulus // 2) % modulus - modulus // 2)
    order = np.argsort(distances, kind="stable")
    gains = _gains(np.cumsum(counts[order]), n, (2 * distances[order] + 1) / modulus) - math.log(
        min(modulus, n) ** 2 / 2
    )
    best = int(gains.argmax())
    arc = Favoured(modulus, gains[best] / n, centre, int(distances[order[best]]))
    return arc if arc.gain > listed.gain else listed


def crowding(residues: np.ndarray, modulus: int) -> np.ndarray:
    """For each row, how much more often than by chance two residues fall together. A quick guide for searches."""
    rows, n = residues.shape
    width = -(-modulus // _MOST_BINS)
    bins = -(-modulus // width)
    counts = np.bincount((residues // width + bins * np.arange(rows)[:, None]).ravel(), minlength=rows * bins)
    return (counts * (counts - 1)).reshape(rows, bins).sum(axis=1) / (n * (n - 1)) * (modulus / width) - 1


def _gains(held: np.ndarray, n: int, chances: np.ndarray) -> np.ndarray:
    """The logarithm of each likelihood ratio, or minus infinity where no more are held than chance gives."""
    missed, due = n - held, n * np.minimum(chances, 1 - 1e-12)
    gains = held * np.log(held / due) + missed * np.log(np.maximum(missed, 1) / (n - due))
    return np.where((held > due) & (chances < 1), gains, -np.inf)
