"""The places that a binary search by a coin favours, as in Timsort with a random comparison.

Null: in a fair deck each item's rank among the items before it is uniform, and these ranks are independent. So the
number that are favoured is a sum of independent coins, whose exact law is summed over the decks.
"""

import functools
from collections.abc import Iterator

import numpy as np

from battery.fit.shuffles.decks import View, inverses
from battery.fit.shuffles.marks import Law
from battery.outcome import Insight, Outcome

_LONGEST_RUN, _SHORTEST_RUN = 63, 32  # Timsort searches in a short list, and in the first run of a longer one


def _depths(places: int) -> list[int]:
    """How many comparisons lead to each place."""
    return [0] if places == 1 else [1 + depth for part in (-(-places // 2), places // 2) for depth in _depths(part)]


@functools.lru_cache(8)
def _favoured(k: int) -> list[np.ndarray]:
    """For each item, which of its ranks take fewer comparisons than the rest."""
    depths = (np.array(_depths(item + 1)) for item in range(k if k <= _LONGEST_RUN else _SHORTEST_RUN))
    return [each < each.max() for each in depths]


def favoured_law(k: int) -> Law:
    return Law.of(functools.reduce(np.convolve, (np.array([1 - each.mean(), each.mean()]) for each in _favoured(k))))


def favoured_places(decks: np.ndarray) -> np.ndarray:
    """How many items of each deck are in one."""
    favoured = _favoured(decks.shape[1])
    places = np.ascontiguousarray(inverses(decks)[:, : len(favoured)].T)
    return np.sum([each[(places[:item] < places[item]).sum(axis=0)] for item, each in enumerate(favoured)], axis=0)


def check_searches(decks: np.ndarray, view: View) -> Iterator[Outcome]:
    if decks.shape[1] < 5:
        return
    counts, law = favoured_places(decks), favoured_law(decks.shape[1])
    finding = (
        f"Taken as they lay in {view.origin}, on average {counts.mean():.2f} items of a shuffle fall among the earlier "
        f"ones where a binary search ends soonest, where chance gives {law.mean:.2f}."
    )
    outcome = Outcome(len(decks), counts.mean(), law.log_p(np.bincount(counts)), finding, {}, Insight.SYMPTOM)
    yield view.named(outcome, "binary-search", "neighbours")
