"""Arithmetic on decks, and the two views in which they are tested.

If decks are independent and uniform, so are the steps from each to the next. So every test holds for both.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from battery.outcome import Outcome


@dataclass(frozen=True)
class View:
    """Decks against the order of their `labels` or, with none, each against the one before."""

    labels: Sequence[Any] | None = None

    @property
    def of_steps(self) -> bool:
        return self.labels is None

    @property
    def origin(self) -> str:
        if self.labels is None:
            return "the one before"
        shown = [f"{label!r:.24}" for label in (*self.labels[:-1][:3], self.labels[-1])]
        return f"the order {', '.join(shown[:-1])}{', ...' * (len(self.labels) > 4)}, {shown[-1]}"

    def item(self, item: int) -> str:
        if self.labels is None:
            return f"the item that the shuffle before had in position {item + 1:,}"
        return f"item {self.labels[item]!r:.60}"

    def number(self, row: int) -> str:
        """Of the shuffle, from 1. The first has no step."""
        return f"{row + 1 + self.of_steps:,}"

    def named(self, outcome: Outcome, test: str, family: str) -> Outcome:
        if not self.of_steps:
            return replace(outcome, test=test, family=family)
        return replace(outcome, test=f"step-{test}", family=family if family == "formula" else "succession")


def inverses(decks: np.ndarray) -> np.ndarray:
    """The position of each item."""
    places = np.empty(decks.shape, decks.dtype)
    places.ravel()[_flat(decks)] = np.arange(decks.shape[1], dtype=decks.dtype)
    return places


def through(tables: np.ndarray, decks: np.ndarray) -> np.ndarray:
    """Each deck's items, looked up in its own row of `tables`."""
    return tables.ravel()[_flat(decks)]


def steps(decks: np.ndarray, lag: int = 1) -> np.ndarray:
    """For each position, where its item was `lag` decks earlier."""
    return through(inverses(decks[:-lag]), decks[lag:])


def cycles(decks: np.ndarray) -> np.ndarray:
    """How many cycles each deck has. Pointer doubling finds the least member of every cycle."""
    successor, own = _flat(decks).ravel(), np.tile(np.arange(decks.shape[1], dtype=decks.dtype), len(decks))
    least = own
    for _ in range((decks.shape[1] - 1).bit_length()):
        least, successor = np.minimum(least, least[successor]), successor[successor]
    return (least == own).reshape(decks.shape).sum(axis=1)


def pattern(rows: np.ndarray) -> np.ndarray:
    """The number of each row's relative order. Divided by the row's length, it is that of the row less its end."""
    columns, code = np.ascontiguousarray(rows.T), np.zeros(len(rows), np.int64)
    for place in range(1, len(columns)):
        code = code * (place + 1) + (columns[:place] > columns[place]).sum(axis=0)
    return code


def _flat(decks: np.ndarray) -> np.ndarray:
    return decks + decks.shape[1] * np.arange(len(decks))[:, None]
