"""The well-known wrong shuffles, each made on many decks at once."""

import functools
import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from battery.fit.shuffles.decks import inverses

MOST_SORTED = 256  # items; sorting more is slow to imitate
_SWAP = "Swap position i only with one of the positions 0 to i, i included."


class Mistake(NamedTuple):
    name: str
    words: str
    remedy: str


ANY_PLACE = Mistake("swap-with-any", "a shuffle that swaps each position with any position of the whole deck", _SWAP)
SATTOLO = Mistake("sattolo", "Sattolo's shuffle, which never lets a position swap with itself", _SWAP)
SORT = Mistake(
    "random-comparison", "a sort by a random comparison", "Use the Fisher-Yates shuffle, or sort by random keys."
)

Maker = Callable[[np.random.Generator, int, int], np.ndarray]  # of so many decks of k items


def ways(k: int) -> Iterator[tuple[Mistake, Maker]]:
    for order in (range(k), range(k - 1), range(k - 1, -1, -1), range(k - 1, 0, -1), range(1, k)):
        yield ANY_PLACE, functools.partial(_swapped, order=order, any_place=True)
    yield SATTOLO, functools.partial(_swapped, order=range(k - 1, 0, -1), any_place=False)
    if k <= MOST_SORTED:
        yield from ((SORT, make) for make in (_insertion, _binary_insertion, _merge, _merge_upwards, _pythons_sort))


def _swapped(rng: np.random.Generator, count: int, k: int, order: range, any_place: bool) -> np.ndarray:
    decks, each = np.tile(np.arange(k, dtype=np.int16), (count, 1)), np.arange(count)
    for place in order:
        other = rng.integers(0, k if any_place else place, count)
        decks[each, other], decks[:, place] = decks[:, place].copy(), decks[each, other]
    return decks


def _inserted(count: int, k: int, place_of: Callable[[int], np.ndarray]) -> np.ndarray:
    places = np.zeros((k, count), np.int16)
    for item in range(1, k):
        places[item] = place_of(item)
        places[:item] += places[:item] >= places[item]
    return inverses(np.ascontiguousarray(places.T))


def _insertion(rng: np.random.Generator, count: int, k: int) -> np.ndarray:
    return _inserted(count, k, lambda item: np.maximum(item + 1 - rng.geometric(0.5, count), 0))


def _binary_insertion(rng: np.random.Generator, count: int, k: int) -> np.ndarray:
    """Timsort on a short list, as in JavaScript and Java: a first run, up or down, and then a search for each item."""
    run, falls = 1 + rng.geometric(0.5, count), rng.random(count) < 0.5

    def place_of(item: int) -> np.ndarray:
        low, high = np.zeros(count, np.int16), np.full(count, item, np.int16)
        for left in rng.integers(0, 2, (item.bit_length(), count), bool):
            middle = (low + high) >> 1
            low, high = np.where(left, low, np.minimum(middle + 1, high)), np.where(left, middle, high)
        return np.where(item < run, np.where(falls, 0, item), low)

    return _inserted(count, k, place_of)


def _merged(rng: np.random.Generator, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    both = np.hstack([left, right])
    done = np.arange(1, both.shape[1] + 1)
    from_left = np.clip(rng.integers(0, 2, both.shape, bool).cumsum(axis=1), done - right.shape[1], left.shape[1])
    took_left = np.diff(from_left, prepend=0) > 0
    return np.take_along_axis(both, np.where(took_left, from_left, left.shape[1] + done - from_left) - 1, axis=1)


def _merge(rng: np.random.Generator, count: int, k: int, first: int = 0) -> np.ndarray:
    if k == 1:
        return np.full((count, 1), first, np.int16)
    return _merged(rng, _merge(rng, count, k // 2, first), _merge(rng, count, k - k // 2, first + k // 2))


def _merge_upwards(rng: np.random.Generator, count: int, k: int) -> np.ndarray:
    runs = [np.full((count, 1), item, np.int16) for item in range(k)]
    while len(runs) > 1:
        runs = [_merged(rng, *pair) for pair in zip(runs[::2], runs[1::2], strict=False)] + runs[len(runs) & ~1 :]
    return runs[0]


def _pythons_sort(rng: np.random.Generator, count: int, k: int) -> np.ndarray:
    """The running Python's own, which covers Timsort's merges of longer lists."""
    coins = itertools.chain.from_iterable((rng.random(2**14) < 0.5).tolist() for _ in itertools.count())
    fickle = type("Fickle", (), {"__lt__": staticmethod(functools.partial(next, coins))})
    keys = [fickle() for _ in range(k)]
    return np.array([sorted(range(k), key=keys.__getitem__) for _ in range(count)], np.int16)
