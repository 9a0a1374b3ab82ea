"""Tests of the ways in which outcomes are most often biased: one face, the low values after `%`, and the two ends.

Each count is exactly binomial, and Bonferroni's correction covers the choice among counts.
"""

import math
from collections.abc import Callable

import numpy as np

from battery.nulls import tails
from battery.outcome import Insight, Outcome
from battery.quantities import about

# The parts of alpha that are set aside, where bias is the likeliest flaw. SPREAD is for a chi-square of all the counts.
FACE_SHARE, SPREAD_SHARE, MODULO_SHARE, ENDS_SHARE = 0.25, 0.15, 0.05, 0.025
_EXACTLY_TESTED = 8
_LEAST_SHIFT = 1.0  # standard errors: a word whose bias would be fainter is not worth a part of alpha

Namer = Callable[[int], object]


def occur(observed: float, expected: float) -> str:
    return f"occur {int(observed):,} times where {about(expected)} would be expected"


def rivals(faces: int) -> int:
    """How many counts the worst is chosen from. One side of a coin gives away the other."""
    return faces if faces > 2 else 1


def worst_face(counts: np.ndarray, chances: np.ndarray | None = None, name: Namer = str) -> Outcome:
    """The face that is most out of line. Without `chances`, all are equally likely. `name` words a face's index."""
    n, faces = int(counts.sum()), len(counts)
    if chances is None:
        suspects = dict.fromkeys((int(counts.argmax()), int(counts.argmin())), 1 / faces)
    else:
        expected = np.maximum(n * chances, 1e-300)
        surprise = counts * np.log(np.maximum(counts, 1) / expected) - counts + expected
        suspects = {face: float(chances[face]) for face in np.argsort(-surprise)[:_EXACTLY_TESTED].tolist()}
    log_ps = {face: _two_sided(int(counts[face]), n, chance) for face, chance in suspects.items()}
    face = min(log_ps, key=log_ps.__getitem__)
    count, mean = int(counts[face]), n * suspects[face]
    finding = f"Values equal to {name(face)} {occur(count, mean)}."
    detail = {"face": str(name(face)), "expected_count": mean, "cell_count": faces}
    return _outcome("face", n, count, tails.bonferroni(log_ps[face], rivals(faces)), finding, detail, FACE_SHARE)


def low_values(counts: np.ndarray, name: Namer = str) -> Outcome | None:
    """For faces in order that should be equally likely: whether those that `%` of a small word favours are too many.

    None if no word of any width would leave a bias that so many draws can show.
    """
    n, size = int(counts.sum()), len(counts)
    ends = sorted({word % size for word in telling_words(size, n)})
    if not ends or size < 3:
        return None
    below = np.cumsum(counts)
    index, log_p = tails.smallest(tails.binomial(int(below[end - 1]), n, end / size).high for end in ends)
    end = ends[index]
    count, mean = int(below[end - 1]), n * end / size
    which = f"from {name(0)} to {name(end - 1)}" if end > 1 else f"equal to {name(0)}"
    detail = {"favoured": end, "expected_count": mean}
    return _outcome("modulo", n, count, log_p, f"Values {which} {occur(count, mean)}.", detail, MODULO_SHARE)


def rare_ends(counts: np.ndarray, name: Namer = str) -> Outcome | None:
    """For the same: whether the first and the last are too few together, as after rounding to the nearest."""
    n, size = int(counts.sum()), len(counts)
    if size < 3 or n < 2 * size:
        return None
    count, mean = int(counts[0] + counts[-1]), 2 * n / size
    finding = f"The two end values, {name(0)} and {name(size - 1)}, {occur(count, mean)}."
    log_p = tails.binomial(count, n, 2 / size).low
    return _outcome("ends", n, count, log_p, finding, {"expected_count": mean}, ENDS_SHARE)


def bias_outcomes(counts: np.ndarray, name: Namer = str) -> list[Outcome]:
    """All of these tests that apply, for faces in order that should be equally likely. There must be a draw."""
    found = worst_face(counts, name=name), low_values(counts, name), rare_ends(counts, name)
    return [each for each in found if each]


def telling_words(size: int, draws: int, base: int = 2) -> list[int]:
    """The powers of `base` which, taken modulo `size`, favour the low values enough for so many draws to show it."""
    words, word = [], base
    while word <= min(2**64, size * math.sqrt(draws)):
        favoured = word % size
        if word > size and math.sqrt(draws * favoured * (size - favoured)) >= _LEAST_SHIFT * word:
            words.append(word)
        word *= base
    return words


def _two_sided(count: int, trials: int, chance: float) -> float:
    if not 0 < chance < 1:
        return 0.0 if count == trials * chance else -math.inf
    return tails.binomial(count, trials, chance).two_sided


def _outcome(test: str, n: int, count: int, log_p: float, finding: str, detail: dict, share: float) -> Outcome:
    return Outcome(n, count, log_p, finding, detail, Insight.PATTERN, test, ignores_order=True, share=share)
