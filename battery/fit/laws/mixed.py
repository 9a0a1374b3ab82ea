"""Mixtures of laws and single points."""

import math
import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.laws.from_target import as_law
from battery.fit.laws.law import Law, Pair
from battery.fit.laws.tables import Table, checked_probabilities
from rng_battery_quiet import insulated


class Mixed(Law):
    """A target made of (weight, part) pairs. A part is a number, or any target for single numbers.

    `Mixed([(0.3, 0), (0.7, stats.expon())])` is 0 three times in ten, and exponential otherwise.
    """

    @insulated
    def __init__(self, parts: Sequence[tuple[float, Any]]) -> None:
        if not isinstance(parts, Sequence) or not all(isinstance(x, Sequence) and len(x) == 2 for x in parts):
            raise InputError("Mixed takes a list of (weight, part) pairs, such as [(0.3, 0), (0.7, stats.expon())].")
        weights = checked_probabilities([weight for weight, _ in parts], "The weights of a mixed target")
        kept = [part for weight, (_, part) in zip(weights, parts, strict=True) if weight]
        self._weights = weights[weights > 0]
        self._parts = [_in_plain_values(part) for part in kept]
        self.name = " + ".join(f"{w:.6g} x {part.name}" for w, part in zip(self._weights, self._parts, strict=True))
        self.low, self.high = min(part.low for part in self._parts), max(part.high for part in self._parts)
        self.discrete = all(part.discrete for part in self._parts)
        self.may_jump = not self.discrete and any(part.discrete or part.may_jump for part in self._parts)
        self.rough = True
        self.error = max(part.error for part in self._parts)
        self.blur = max(part.blur for part in self._parts)
        heaviest = self._parts[int(self._weights.argmax())]
        self.centre, self.scale = heaviest.centre, heaviest.scale

    def _split_inside(self, x: np.ndarray) -> Pair:
        below, above = np.tensordot(self._weights, np.array([part.split(x) for part in self._parts]), 1)
        return below, above

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        counts = rng.multinomial(size, self._weights)
        drawn = [part.draw(rng, count) for part, count in zip(self._parts, counts, strict=True) if count]
        return rng.permutation(np.concatenate(drawn))


def _in_plain_values(part: Any) -> Law:
    if isinstance(part, numbers.Real):
        if not math.isfinite(part):
            raise InputError(f"A point of a mixed target must be finite; got {part!r}.")
        return _Points(Table([part], [1.0]), f"{float(part):.12g}")
    law = as_law(part)
    if isinstance(law, Table) and law.numeric:
        return _Points(law, law.name)
    if law.coded:
        raise InputError(f"{law.name} cannot be part of a mixed target. Give its numbers as {{value: probability}}.")
    return law


class _Points(Law):
    """A table on the line of its own values, not of their codes."""

    def __init__(self, table: Table, name: str) -> None:
        self.name, self._table = name, table
        self.low, self.high = float(table.values[0]), float(table.values[-1])
        self.discrete = bool((table.values % 1 == 0).all())
        self.may_jump = not self.discrete
        self.centre = self.low

    def _split_inside(self, x: np.ndarray) -> Pair:
        return self._table.split(np.searchsorted(self._table.values, x, side="right") - 1.0)

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self._table.draw(rng, size)
