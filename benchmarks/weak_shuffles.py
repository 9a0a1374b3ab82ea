"""Shuffles as programs and hands make them, one deck at a time, in code that owes nothing to the tests of them."""

import functools
import math
import random
from collections.abc import Callable

import numpy as np

Shuffle = Callable[[random.Random, list[int]], list[int]]


def fair(rng: random.Random, deck: list[int]) -> list[int]:
    return rng.sample(deck, len(deck))


def swapping(places: Callable[[int], range], partner: Callable[[random.Random, int, int], int]) -> Shuffle:
    def shuffle(rng: random.Random, deck: list[int]) -> list[int]:
        deck = list(deck)
        for i in places(len(deck)):
            i, j = i % len(deck), partner(rng, i, len(deck))
            deck[i], deck[j] = deck[j], deck[i]
        return deck

    return shuffle


swap_with_any = swapping(range, lambda rng, i, k: rng.randrange(k))
sattolo = swapping(lambda k: range(k - 1), lambda rng, i, k: rng.randrange(i + 1, k))
six_bits_modulo = swapping(lambda k: range(k - 1, 0, -1), lambda rng, i, k: rng.randrange(64) % (i + 1))
half_done = swapping(lambda k: range(k // 2), lambda rng, i, k: rng.randrange(i, k))
never_with_the_last = swapping(range, lambda rng, i, k: rng.randrange(k - 1))


def random_comparison(rng: random.Random, deck: list[int]) -> list[int]:
    return sorted(deck, key=functools.cmp_to_key(lambda a, b: rng.choice((-1, 1))))


def small_keys(rng: random.Random, deck: list[int]) -> list[int]:
    return sorted(deck, key=lambda item: rng.randrange(2 * len(deck)))


def random_swaps(rng: random.Random, deck: list[int]) -> list[int]:
    deck = list(deck)
    for _ in range(2 * len(deck)):
        i, j = rng.sample(range(len(deck)), 2)
        deck[i], deck[j] = deck[j], deck[i]
    return deck


def cut(rng: random.Random, deck: list[int]) -> list[int]:
    at = rng.randrange(len(deck))
    return deck[at:] + deck[:at]


def riffle(rng: random.Random, deck: list[int]) -> list[int]:
    """As Gilbert, Shannon and Reeds model it."""
    from_top = [rng.random() < 0.5 for _ in deck]
    top, bottom = iter(deck[: sum(from_top)]), iter(deck[sum(from_top) :])
    return [next(top if each else bottom) for each in from_top]


def overhand(rng: random.Random, deck: list[int]) -> list[int]:
    ends = [0, *(at for at in range(1, len(deck)) if rng.random() < 0.15), len(deck)]
    return [item for at in range(len(ends) - 1, 0, -1) for item in deck[ends[at - 1] : ends[at]]]


def affine(rng: random.Random, deck: list[int]) -> list[int]:
    k = len(deck)
    a, b = rng.choice([a for a in range(1, k) if math.gcd(a, k) == 1]), rng.randrange(k)
    return [deck[(a * i + b) % k] for i in range(k)]


def seeded(bits: int) -> Shuffle:
    return lambda rng, deck: fair(random.Random(rng.getrandbits(bits)), deck)


def in_turn(*shuffles: Shuffle) -> Shuffle:
    return lambda rng, deck: functools.reduce(lambda deck, shuffle: shuffle(rng, deck), shuffles, deck)


def sometimes(share: float, shuffle: Shuffle) -> Shuffle:
    return lambda rng, deck: (shuffle if rng.random() < share else fair)(rng, deck)


def deal(shuffle: Shuffle, k: int, n: int, start: str = "sorted", seed: int = 0) -> np.ndarray:
    """Each deck starts `sorted`, from one `unknown` order, or from the deck `before`."""
    rng = random.Random(seed)
    deck, decks = list(range(k)) if start == "sorted" else fair(rng, list(range(k))), []
    for _ in range(n):
        decks.append(shuffle(rng, deck))
        deck = decks[-1] if start == "before" else deck
    return np.array(decks)
