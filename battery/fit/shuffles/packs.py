"""The orders in which named items usually start: a new pack of cards, or names in the order of their numbers.

Null: the exact law of the count that is furthest out, corrected for every count and order that was tried.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from battery.fit.shuffles.decks import View
from battery.fit.shuffles.marks import Marks, laws_of, marks_of
from battery.fit.shuffles.searches import check_searches, favoured_law, favoured_places
from battery.nulls import tails
from battery.outcome import Outcome

_RANKS = "ace|a|1 two|2 three|3 four|4 five|5 six|6 seven|7 eight|8 nine|9 ten|10|t jack|j queen|q king|k"
_SUITS = "spades?|s|♠|♤ hearts?|h|♥|♡ diamonds?|d|♦|♢ clubs?|c|♣|♧"
_RANK, _SUIT = (f"(?:{'|'.join(f'({names})' for names in each.split())})" for each in (_RANKS, _SUITS))
_FILLER = re.compile(r"[\W_]of[\W_]|[\s_\-:\ufe0f]")
_MOST_JOKERS, _FEWEST_ITEMS = 4, 8
_SIFTED = 2**14  # items of the first decks, on which an order is chosen


def usual_starts(labels: Sequence[Any]) -> list[np.ndarray]:
    """Each gives every item's position. The order of `labels` themselves is left out."""
    if len(labels) < _FEWEST_ITEMS or not all(isinstance(label, str) for label in labels):
        return []
    orders = list(_of_cards(labels)) or [sorted(range(len(labels)), key=lambda item: _by_numbers(labels[item]))]
    distinct = dict.fromkeys(tuple(order) for order in orders if order != sorted(order))
    return [np.argsort(order) for order in distinct]


def _by_numbers(name: str) -> list[tuple[int, str]]:
    return [(len(part.lstrip("0")) * (at % 2), part.lstrip("0")) for at, part in enumerate(re.split(r"([0-9]+)", name))]


def _of_cards(labels: Sequence[str]) -> Iterator[list[int]]:
    """With the suits in any order, aces low or high, and by suit or by rank."""
    cards = {item: card for item, label in enumerate(labels[:64]) if (card := _card(label))}
    jokers = [item for item in range(len(labels)) if item not in cards]
    if len(jokers) > _MOST_JOKERS:
        return
    for suits, high, way in itertools.product(itertools.permutations(range(4)), (0, 1), (1, -1)):
        keys = {item: (suits[suit], (rank - high) % 13)[::way] for item, (rank, suit) in cards.items()}
        yield [*sorted(keys, key=keys.__getitem__), *jokers]


def _card(label: str) -> tuple[int, int] | None:
    """Its rank and suit, from 0."""
    for form, ranks_at, suits_at in ((_RANK + _SUIT, 0, 13), (_SUIT + _RANK, 4, 0)):
        if match := re.fullmatch(form, _FILLER.sub("", label.lower())):
            found = [at for at, group in enumerate(match.groups()) if group][:: 1 if suits_at else -1]
            return found[0] - ranks_at, found[1] - suits_at
    return None


def from_usual_start(decks: np.ndarray, labels: Sequence[Any]) -> tuple[Outcome, np.ndarray] | None:
    """The test against the usual order that has left most trace, and the decks as numbered by that order."""
    if not (starts := usual_starts(labels)):
        return None
    k = decks.shape[1]
    means, variances = np.array([(law.mean, law.variance) for law in (*laws_of(k), favoured_law(k))]).T

    def trace(start: np.ndarray) -> float:
        first = start.astype(decks.dtype)[decks[: max(_SIFTED // k, 1)]]
        return float(
            ((np.vstack([marks_of(first), favoured_places(first)]).mean(axis=1) - means) ** 2 / variances).sum()
        )

    start = max(starts, key=trace)
    renumbered, view = start.astype(decks.dtype)[decks], View([labels[item] for item in np.argsort(start)])
    tried = [Marks(k).add(renumbered).strongest(view.origin), *check_searches(renumbered, view)]
    best, log_p = tails.smallest(outcome.log_p or 0.0 for outcome in tried)
    outcome = replace(tried[best], log_p=tails.bonferroni(log_p, len(starts)))
    return view.named(outcome, "usual-start", "neighbours"), renumbered
