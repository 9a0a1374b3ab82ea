"""Names the mistake that uneven counts fit: `%` or scaling of a small word, round() at the ends, or a sum of dice.

Each mistake gives exact chances, with nothing to tune. One is named only if the values that it favours are too many
beyond chance, all the counts fit it, and no simpler story, one loaded face, fits them clearly better.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from battery.counts.bias import occur, telling_words
from battery.nulls import tails
from battery.nulls.cells import fit_counts
from battery.quantities import about

_MOST_CELLS = 2**16
_WIDE_CELLS = 256
_FITS = math.log(1e-3)
_FREE_FACE = 3.0  # what choosing one face's chance freely may gain by luck, in the logarithm of the likelihood
_ALIKE = 3.0  # words whose likelihoods are this near cannot be told apart
_SIDES = (4, 6, 8, 10, 12, 20, 100)
_MOST_DICE = 12
_ODD_DICE = 2.5
_MOST_DICE_WITH_BONUS, _MOST_BONUS = 3, 10
_FEWEST_FOR_BONUS = 500  # draws: some dice with some bonus fit almost any smaller heap


@dataclass(frozen=True)
class Cause:
    """`name` is "modulo", "scaling", "rounding" or "dice". `favoured` marks which of the given values it favours."""

    name: str
    finding: str
    figures: dict[str, Any]
    favoured: np.ndarray
    chance: float  # of all that it favours, in a fair draw


@dataclass(frozen=True)
class _Model:
    name: str
    edges: np.ndarray  # where its cells begin, counting from the start of the range, and where the last ends
    chances: np.ndarray  # of the cells
    figures: dict[str, Any]
    oddity: float = 0.0  # by how much its likelihood, in logarithms, must beat that of a more usual mistake


def cause_of(values: np.ndarray, counts: np.ndarray, size: int, low: int, log_level: float) -> Cause | None:
    """For draws that should be uniform on `size` integers from `low` on. `values` are less `low`, in rising order.

    Values that never came may be left out. `log_level` is the logarithm of the chance of naming a cause for fair draws.
    """
    n = int(counts.sum())
    if not 3 <= size < 2**53 or not n:
        return None
    values = values.astype(np.int64)
    models = [*_words(size, n), *_rounding(size), *_dice(values, counts, size, low)]
    fitting = []
    for model in models:
        cells = np.searchsorted(model.edges, values, "right") - 1
        observed = np.bincount(cells, counts, len(model.chances))
        fair = np.diff(model.edges) / size
        favoured = model.chances > fair * (1 + 1e-12)
        held, chance = int(observed[favoured].sum()), float(fair[favoured].sum())
        if not 0 < chance < 1 or tails.binomial(held, n, chance).high + math.log(len(models)) > log_level:
            continue
        if _fits(observed, model.chances, favoured):
            gain = float(observed[observed > 0] @ np.log(model.chances[observed > 0] / fair[observed > 0]))
            fitting.append((gain - model.oddity, model, favoured[cells], held, chance))
    if not fitting:
        return None
    most = max(each[0] for each in fitting)
    # Models come with the commonest mistakes first, and two may give the very same chances.
    gain, model, marks, held, chance = next(each for each in fitting if each[0] >= most - 1e-6)
    if gain + model.oddity < _gain_of_one_face(counts, size) - _FREE_FACE:
        return None
    figures = dict(model.figures)
    if "word" in figures:
        alike = [each[1] for each in fitting if each[1].name == model.name and each[0] >= most - _ALIKE]
        figures["words"] = [each.figures["word"] for each in alike]
    return Cause(model.name, _finding(model.name, figures, size, low, n, held, chance), figures, marks, chance)


def _fits(observed: np.ndarray, chances: np.ndarray, favoured: np.ndarray) -> bool:
    if observed[chances == 0].any():
        return False
    held, chance = int(observed[favoured].sum()), float(chances[favoured].sum())
    if chance < 1 - 1e-12 and tails.binomial(held, int(observed.sum()), chance).two_sided < _FITS:
        return False
    # A smooth lean hides among many cells, and shows in a few.
    for starts in (np.arange(len(chances)), np.unique(np.arange(16) * len(chances) // 16)):
        fit = fit_counts(np.add.reduceat(observed, starts), np.add.reduceat(chances, starts))
        if fit and fit.tails.high < _FITS:
            return False
    return True


def _gain_of_one_face(counts: np.ndarray, size: int) -> float:
    n = int(counts.sum())

    def gain(count: int) -> float:
        parts = (count, n / size), (n - count, n - n / size)
        return sum(seen * math.log(seen / due) for seen, due in parts if seen)

    return max(gain(int(counts.max())), gain(int(counts.min()) if len(counts) == size else 0))


def _words(size: int, n: int) -> Iterator[_Model]:
    words = [*telling_words(size, n), *telling_words(size, n, 10)]
    for word in words:
        each, favoured = divmod(word, size)
        edges = np.arange(size + 1) if size <= _MOST_CELLS else _wide_edges(size, favoured)
        chances = np.diff(edges) * np.where(edges[:-1] < favoured, (each + 1) / word, each / word)
        yield _Model("modulo", edges, chances, {"word": word})
    for word in words if size <= _MOST_CELLS else ():
        edges = np.arange(size + 1)
        rest = word % size
        yield _Model("scaling", edges, (word // size + np.diff(-(-edges * rest // size))) / word, {"word": word})


def _wide_edges(size: int, favoured: int) -> np.ndarray:
    return np.array(sorted({favoured, *(cell * size // _WIDE_CELLS for cell in range(_WIDE_CELLS + 1))}))


def _rounding(size: int) -> Iterator[_Model]:
    if size <= _MOST_CELLS:
        chances = np.full(size, 1 / (size - 1))
        chances[[0, -1]] /= 2
        yield _Model("rounding", np.arange(size + 1), chances, {})


def _dice(values: np.ndarray, counts: np.ndarray, size: int, low: int) -> Iterator[_Model]:
    """Sums may reach beyond a range that was inferred, where they have not come up yet."""
    if size > _MOST_DICE * max(_SIDES):
        return
    mean = float(np.average(values, weights=counts))
    variance = float(np.average((values - mean) ** 2, weights=counts))
    for sides in _SIDES:
        for dice in range(2, _MOST_DICE + 1):
            bonus = round(mean + low - dice * (sides + 1) / 2)
            is_usual = not bonus or (
                dice <= _MOST_DICE_WITH_BONUS and abs(bonus) <= _MOST_BONUS and counts.sum() >= _FEWEST_FOR_BONUS
            )
            if is_usual and 0.5 < 12 * variance / (dice * (sides**2 - 1)) < 2:
                sums = np.ones(1)
                for _ in range(dice):
                    sums = np.convolve(sums, np.full(sides, 1 / sides))
                places = np.arange(size) + (low - dice - bonus)
                chances = np.where((places >= 0) & (places < len(sums)), sums.take(places, mode="clip"), 0.0)
                if counts.sum() * (1 - chances.sum()) < -_FITS:
                    figures = {"dice": dice, "sides": sides, "bonus": bonus}
                    oddity = _ODD_DICE * (bool(bonus) + (sides != 6))
                    yield _Model("dice", np.arange(size + 1), chances / chances.sum(), figures, oddity)


def _finding(name: str, figures: dict[str, Any], size: int, low: int, n: int, held: int, chance: float) -> str:
    if name == "rounding":
        return (
            f"The two ends are about half as likely as the other values, as from round(): {low} and {low + size - 1} "
            f"{occur(n - held, n * (1 - chance))}. Scale by {size:,} and round down instead."
        )
    if name == "dice":
        dice, sides, bonus = figures["dice"], figures["sides"], figures["bonus"]
        added = f", {'plus' if bonus > 0 else 'less'} {abs(bonus)}" if bonus else ""
        claim = f"{dice}d{sides}{bonus:+d}" if bonus else f"{dice}d{sides}"
        return (
            f"The values are not equally likely, but their counts fit the sum of {dice} fair dice of {sides} sides"
            f"{added}. If that is what they should be, test them with --dist {claim}."
        )
    word, others = figures["word"], [_word_text(each) for each in figures["words"] if each != figures["word"]]
    each, favoured = divmod(word, size)
    source = _word_text(word) + (f" (or {' or '.join(others)})" if others else "")
    if name == "modulo":
        which = f"those from {low} to {low + favoured - 1}" if favoured > 1 else f"those equal to {low}"
        opening = f"The low values are favoured, as by `% {size}` of {source}: {which}"
    else:
        opening = f"Some values are favoured, as by scaling {source} to {size:,} values: {favoured:,} of them, which"
    return (
        f"{opening} occur {held:,} times where {about(n * chance)} would be expected"
        f"{', would each get' if name == 'scaling' else '. Each would get'} {each + 1:,} of its {word:,} values, and "
        f"the others {each:,}. Draw again when the word is {word - favoured:,} or more, and take the remainder."
    )


def _word_text(word: int) -> str:
    if word.bit_count() > 1:
        return f"a number below {word:,}"
    bits = word.bit_length() - 1
    return "a byte" if bits == 8 else f"{'an' if bits in (11, 18) else 'a'} {bits}-bit word"
