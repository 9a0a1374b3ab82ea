"""SplitMix64, which is Java's `SplittableRandom`: a counter, put through a mixer that can be undone."""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from battery.identifying.evidence import Evidence
from battery.identifying.family import Deadline, Family, Method, Seeding, State, TooFew
from battery.identifying.forms import Clue, Form, Unit, bits, by_hand, number
from battery.identifying.methods.congruential import holds

_GOLDEN = 0x9E3779B97F4A7C15
_ROUNDS = (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)
_MOST_HIDDEN = 2**16
_MOST_PAIRS = 2**22


def forms_of_64_bits(size: int) -> Iterator[Form]:
    yield from by_hand("a word", bits(64), size, scales=False)
    yield from Unit("a float of the top 53 bits", number(bits(53, 11))).forms(size)


def hidden_words(clue: Clue | None) -> int:
    """How many words a clue allows."""
    if clue is None or clue.modulus or clue.holes or clue.piece.size << clue.piece.shift < 2**64:
        return 2**64
    low, high = clue.bounds()
    return high - low + 1


def allowed_words(clue: Clue) -> np.ndarray:
    return np.arange(hidden_words(clue), dtype=np.uint64) + np.uint64(clue.bounds()[0])


def _mixed(words: np.ndarray) -> np.ndarray:
    for shift, multiplier in _ROUNDS:
        words = (words ^ words >> np.uint64(shift)) * np.uint64(multiplier)
    return words


def _unmixed(words: np.ndarray) -> np.ndarray:
    for shift, multiplier in reversed(_ROUNDS):
        words = words * np.uint64(pow(multiplier, -1, 2**64))
        words = words ^ words >> np.uint64(shift) ^ words >> np.uint64(2 * shift)
    return words


def seeded(seeds: np.ndarray, count: int) -> np.ndarray:
    return _mixed(seeds + (np.arange(1, count + 1, dtype=np.uint64) * np.uint64(_GOLDEN))[:, None])


def _words(counter: int, step: int) -> Iterator[int]:
    for first in itertools.count(0, 1024):
        yield from _mixed(
            np.arange(first, first + 1024, dtype=np.uint64) * np.uint64(step) + np.uint64(counter)
        ).tolist()


class _Unmixing(Method):
    """Java gives an unseeded generator a step of its own, which two values show if they hide little."""

    name = "undoing the mixer"

    def cost(self, evidence: Evidence) -> float | None:
        return 0.05 if all(hidden_words(clue) <= _MOST_HIDDEN for clue in evidence.sample[:3]) else None

    def recover(self, evidence: Evidence, deadline: Deadline) -> Iterator[State]:
        if evidence.words < 2:
            raise TooFew(2)
        clues = [clue for _, clue in itertools.islice(evidence.clues(), 2)]
        firsts, seconds = (_unmixed(allowed_words(clue)) for clue in clues)
        for counter in firsts[np.isin(firsts + np.uint64(_GOLDEN), seconds)].tolist():
            yield State(functools.partial(_words, counter, _GOLDEN))
        if len(firsts) * len(seconds) <= _MOST_PAIRS and evidence.words > 2 and (third := evidence.clue(2)):
            for counter in firsts:
                steps = seconds - counter
                for step in steps[holds(third, _mixed(seconds + steps)) & (steps % 2 == 1)].tolist():
                    yield State(functools.partial(_words, int(counter), step))


SPLITMIX = Family(
    "SplitMix64",
    ("Java", "C"),
    forms_of_64_bits,
    (_Unmixing(),),
    (Seeding("seed", seeded, 20, clocks=(1, 1000), rarity=16),),
    audit_verdict=None,
)
