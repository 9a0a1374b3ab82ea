""".NET's `Random`: Knuth's subtractive generator. From .NET 6 on, only a `Random` that is given a seed is this."""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from battery.identifying.evidence import Evidence
from battery.identifying.family import Deadline, Family, Method, Seed, Seeding, State, TooFew
from battery.identifying.forms import Form, Piece, Unit, by_hand, number, rarer
from battery.identifying.methods import lattice
from battery.identifying.methods.congruential import windows
from battery.identifying.methods.lagged import Lagged

_PRIME = 2**31 - 1
_WORD = Piece(0, _PRIME)
_LAGGED = Lagged(55, 34, _PRIME, sign=-1)
_DEPTH = 256


def _forms(size: int) -> Iterator[Form]:
    yield from rarer(by_hand("Next()", _WORD, size, scales=False), 4)
    for form in Unit("NextDouble()", number(_WORD), by_reciprocal=True).forms(size if size < _PRIME else 2**64):
        yield replace(form, name="Next(n)") if size else form


def _register(seed: int) -> list[int]:
    """The 55 words before the first output, oldest first. Its arithmetic is in signed 32-bit integers."""

    def difference(left: int, right: int) -> int:
        wrapped = (left - right + 2**31) % 2**32 - 2**31
        return wrapped + _PRIME * (wrapped < 0)

    register, older, newer = [0] * 55, 161803398 - seed, 1
    register[54] = older
    for i in range(1, 55):
        register[21 * i % 55 - 1] = newer
        older, newer = newer, difference(older, newer)
    for i in list(range(55)) * 4:
        register[i] = difference(register[i], register[(i + 31) % 55])
    return register


def _words(seed: int) -> Iterator[int]:
    return itertools.islice(_LAGGED.words(_register(seed)), 55, None)


def _first(seed: int, count: int) -> np.ndarray:
    return np.fromiter(_words(seed), np.int64, count)


@functools.lru_cache(maxsize=4)
def _line(count: int) -> tuple[np.ndarray, np.ndarray]:
    """Each word is slope * seed + intercept, for the seeds below 161,803,398."""
    return (_first(1, count) - _first(0, count)) % _PRIME, _first(0, count)


@functools.cache
def _lines() -> tuple[list[int], np.ndarray]:
    """A larger seed can overflow in the seeding, which gives other intercepts."""
    slopes, _ = _line(_DEPTH + 2 * lattice.MOST_CLUES)
    seeds = np.linspace(0, _PRIME, 64).astype(int).tolist()
    return slopes.tolist(), np.unique([(_first(seed, len(slopes)) - slopes * seed) % _PRIME for seed in seeds], axis=0)


def _seeded(seeds: np.ndarray, count: int) -> np.ndarray:
    slopes, intercepts = _line(count)
    return ((np.outer(slopes, seeds.astype(np.int64)) + intercepts[:, None]) % _PRIME).astype(np.uint32)


class _EverySeed(Method):
    name = "lattice reduction on the seed"

    def __init__(self, skips: range) -> None:
        self._skips = skips
        self.covers = f"every seed, with {skips[0]} to {skips[-1]} words skipped"

    def cost(self, evidence: Evidence) -> float | None:
        return 0.05 + 0.008 * len(self._skips) if all(evidence.sample) else None

    def recover(self, evidence: Evidence, deadline: Deadline) -> Iterator[State]:
        clues = evidence.holding(lattice.bits_wanted(31, evidence.information), lattice.MOST_CLUES // 2)
        if sum(clue.information() for _, clue in clues) < 40:
            raise TooFew(44 / evidence.information)
        slopes, intercepts = _lines()
        for skipped in self._skips:
            deadline.check()
            at = [skipped + word for word, _ in clues]
            for _, seed in lattice.solutions(*windows(clues, [slopes[i] for i in at], intercepts[:, at], _PRIME)):
                words = functools.partial(_after, seed, skipped)
                yield State(words, seed=Seed("new Random", seed, skipped))


def _after(seed: int, skipped: int) -> Iterator[int]:
    return itertools.islice(_words(seed), skipped, None)


DOTNET = Family(
    ".NET's Random",
    (".NET",),
    _forms,
    (_LAGGED, _EverySeed(range(9)), _EverySeed(range(9, _DEPTH + 1))),
    (Seeding("new Random", _seeded, 0, clocks=()),),
)
