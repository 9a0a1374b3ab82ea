"""Names the wrong shuffle whose decks the data cannot be told from, while they can be told from fair ones.

This explains a rejection and never makes one, so its comparisons need not be exact.
"""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from battery.fit.shuffles.decks import cycles, pattern, steps
from battery.fit.shuffles.marks import laws_of, marks_of
from battery.fit.shuffles.searches import favoured_law, favoured_places
from battery.fit.shuffles.series import OPENING_ITEMS, Series
from battery.fit.shuffles.wrong_ways import MOST_SORTED, Mistake, ways

_MOST_ITEMS = 2**13
_MOST_DECKS = 20_000
_SAME_START = "each time from the same order"
_LEAST_BORNE_OUT = 0.6  # of the bias, where the start is fitted and so not quite right
_NEAR, _FAR = 3.7, 4.5  # standard errors: from the wrong shuffle, and from a fair one


class Sample(NamedTuple):
    decks: np.ndarray
    means: np.ndarray  # of each mark, and of favoured places, single cycles and odd decks
    variances: np.ndarray

    @classmethod
    def of(cls, decks: np.ndarray) -> "Sample":
        loops = cycles(decks)
        features = np.vstack([marks_of(decks), favoured_places(decks), loops == 1, (decks.shape[1] - loops) % 2])
        return cls(decks, features.mean(axis=1), features.var(axis=1))


class Culprit(NamedTuple):
    name: str
    finding: str


def find_culprit(shuffles: Series, moves: Series, renumbered: np.ndarray | None) -> Culprit | None:
    """`renumbered` are the first shuffles against a likelier start. None also if several mistakes fit."""
    n, k = shuffles.opening[:_MOST_DECKS].shape
    if n < 3 or not 3 <= k <= _MOST_ITEMS:
        return None
    starts = {f"from {shuffles.view.origin}": shuffles.opening, "each time from the shuffle before": moves.opening}
    for start, opening in (starts | ({} if renumbered is None else {_SAME_START: renumbered})).items():
        sample = Sample.of(decks := opening[:n])
        if fitting := {each for each, model in _models(k) if _explains(model, sample) and _fits(model.decks, decks)}:
            return _named(fitting, n, k, start)
    return _named(set(_from_any_start(shuffles.opening[:n])), n, k, _SAME_START) if k <= MOST_SORTED else None


def _named(fitting: set[Mistake], n: int, k: int, start: str) -> Culprit | None:
    if len(fitting) != 1:
        return None
    (mistake,) = fitting
    finding = f"The counts of {n:,} shuffles fit {mistake.words}, starting {start}."
    finding += " With so few items, another mistake could give the same counts." * (k < 5)
    return Culprit(mistake.name, f"{finding} {mistake.remedy}")


@functools.lru_cache(2)
def _models(k: int) -> list[tuple[Mistake, Sample]]:
    rng, count = np.random.default_rng(0x5A770), min(OPENING_ITEMS // k, _MOST_DECKS)
    return [(mistake, Sample.of(make(rng, count, k))) for mistake, make in ways(k)]


def _from_any_start(decks: np.ndarray) -> Iterator[Mistake]:
    """A start can be fitted to noise, so one that is fitted to three decks in four must be borne out by the fourth."""
    k, held_out = decks.shape[1], np.arange(len(decks)) % 4 == 3
    if held_out.sum() < 2:
        return
    moves = Sample.of(steps(decks))  # the same from any start
    for mistake, model in _models(k):
        table = _table(model.decks, k)
        weights = np.log(table + 0.5)
        weights -= (fair := weights.mean())
        scores = weights[np.arange(k), _start(decks[~held_out], weights)[decks[held_out]]].sum(axis=1)
        due = (table * (np.log(np.maximum(table - 0.5, 0.5)) - fair)).sum() / len(model.decks)  # each deck left out
        if scores.mean() < max(_LEAST_BORNE_OUT * due, _FAR * math.sqrt(k * weights.var() / len(scores))):
            continue
        renamed = _start(decks, weights)[decks]
        if _fits(model.decks, renamed) and _agree(Sample.of(steps(model.decks)), moves).all():
            sample, fair_means = Sample.of(renamed), _fair(k)[:, 0]
            # An error in the start weakens the marks, and may turn the sign round.
            weaker = (sample.means - fair_means) * (sample.means - model.means) <= 0
            if (_agree(model, sample) | _is_fair(sample, _NEAR) | weaker)[:-1].all():
                yield mistake


def _start(decks: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The likeliest starting position of each item."""
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment(_table(decks, len(weights)).T @ weights, maximize=True)[1].astype(decks.dtype)


def _explains(model: Sample, sample: Sample) -> bool:
    """Whether every mean is the model's, and one of them is plainly not a fair shuffle's."""
    telling = ~_is_fair(sample, _FAR) & ~_is_fair(model._replace(decks=sample.decks), _FAR)
    return bool(_agree(model, sample).all() and telling.any())


def _agree(model: Sample, sample: Sample) -> np.ndarray:
    n, imitated = len(sample.decks), len(model.decks)
    error = np.sqrt((model.variances + 1 / imitated) * (1 / n + 1 / imitated))
    return abs(sample.means - model.means) <= _NEAR * error + 0.5 / n


def _is_fair(sample: Sample, errors: float) -> np.ndarray:
    means, variances = _fair(sample.decks.shape[1]).T
    return abs(sample.means - means) <= errors * np.sqrt(variances / len(sample.decks))


def _fair(k: int) -> np.ndarray:
    """The mean and variance of each of a Sample's counts."""
    laws = ((law.mean, law.variance) for law in (*laws_of(k), favoured_law(k)))
    return np.array([*laws, (1 / k, (k - 1) / k**2), (0.5, 0.25)])


def _fits(model: np.ndarray, decks: np.ndarray) -> bool:
    """Whether both fill the positions alike, finely and coarsely, and order their two ends alike."""
    k = decks.shape[1]
    tables = [[_table(each, bands) for each in (model, decks)] for bands in {min(k, 4), min(k, 12), min(k, 256)}]
    for end in (slice(5), slice(-5, None)):
        tables.append([np.bincount(pattern(each[:, end]), minlength=120) for each in (model, decks)])
    return all(_alike(*pair) for pair in tables)


def _table(decks: np.ndarray, bands: int) -> np.ndarray:
    """By position and item."""
    band = np.arange(decks.shape[1]) * bands // decks.shape[1]
    return np.bincount((band[decks] + bands * band).ravel(), minlength=bands**2).reshape(bands, bands)


def _alike(model: np.ndarray, counts: np.ndarray) -> bool:
    """Given a cell's total, its share of the data is binomial. Neither the worst cell nor their sum may stand out."""
    from scipy.special import bdtr, bdtrc

    share, used = counts.sum() / (counts.sum() + model.sum()), model + counts > 0
    total, counts = (model + counts)[used], counts[used]
    if min(bdtr(counts, total, share).min(), bdtrc(counts - 1, total, share).min()) * len(total) < 1e-4:
        return False
    variance = total * share * (1 - share)
    spread = math.sqrt(float((2 + (1 - 6 * share * (1 - share)) / variance).sum()) + 1)
    return bool(((counts - total * share) ** 2 / variance).sum() - len(total) < _NEAR * spread + 8)
