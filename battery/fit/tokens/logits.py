"""The logits that a sampler is asked about, and in which batches."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.floats import rounded
from battery.fit.frameworks.arrays import to_numpy
from battery.fit.tokens.conventions import Convention, Row

LARGE_VOCABULARY = 150_000
_MIDDLING_VOCABULARY = 4099  # no multiple of any block that a kernel may work in
_LOGITS_IN_A_CALL = 2_400_000
_OWN_ROWS, _OWN_LOGITS = 256, 4_000_000  # the most of the user's that are kept
_FAR = 36.0  # below the top, where a token has a probability of 2e-16
ALONE, MIXED, SINGLY, LARGE, GIVEN = "equal-rows", "mixed-rows", "single-rows", "large-vocabulary", "given-logits"


@dataclass(frozen=True)
class Batches:
    """Each row of each batch is one of `rows`, chosen at random."""

    group: str
    rows: list[Row]
    calls: int
    size: int
    for_independence: bool = False


def _batches(group: str, rows: list[Row], draws: float, size: int, for_independence: bool = False) -> Batches:
    size = max(2, min(size, _LOGITS_IN_A_CALL // len(rows[0].logits), math.ceil(draws / 2))) if size > 1 else 1
    return Batches(group, rows, math.ceil(draws / size), size, for_independence)


class HardLogits:
    """Rows are laid out as they are after the temperature, so each is as hard at any."""

    def __init__(self, settings: Convention, dtype: np.dtype | None, rng: np.random.Generator) -> None:
        self._settings, self._dtype, self._rng = settings, dtype, rng
        top_k = settings.top_k or 0
        self.vocabulary = max(48, top_k + min(top_k, 64) + 8, min(round(6 / (settings.top_p or 1)), 1024))
        self._large = max(LARGE_VOCABULARY, self.vocabulary)

    def _row(self, name: str, tempered: np.ndarray, offset: float = 0.0) -> Row:
        temperature = self._settings.temperature
        logits = tempered * temperature + offset * min(temperature, 1.0)
        if self._dtype is None:  # any library can hold them, and NumPy's arithmetic stays in float64
            return Row(name, logits.astype(np.float32).astype(float))
        return Row(name, rounded(logits, self._dtype))

    def _scattered(self, name: str, falling: np.ndarray) -> Row:
        """The likeliest token comes last and the next first, or else those places are masked."""
        size = len(falling)
        places = self._rng.permutation(np.arange(1, size - 1))
        places = np.append(places, [0, size - 1]) if np.isinf(falling[-2]) else np.append([size - 1, 0], places)
        tempered = np.empty(size)
        tempered[places] = falling
        return self._row(name, tempered, self._rng.uniform(-20, 30))

    def plan(self, effort: float) -> list[Batches]:
        size, rows = self.vocabulary, [self._scattered(*shape) for shape in self._shapes().items()]
        draws = effort * max(min(4096, 600_000 / size), 16)
        level = [self._row("nearly flat logits", -np.arange(size) / size / 4)]
        middling = self._scattered("a long tail", -1.1 * np.log(np.arange(1, max(size, _MIDDLING_VOCABULARY) + 1)))
        large = self._scattered(f"a vocabulary of {self._large:,}", -np.log(np.arange(1, self._large + 1)))
        return [
            _batches(ALONE, level, 3 * draws, 64, for_independence=True),
            _batches(ALONE, level, 3 * draws, 6144, for_independence=True),
            *(_batches(ALONE, [row], draws, 2048) for row in rows),
            _batches(MIXED, rows, draws * len(rows) / 2, 2048),
            _batches(SINGLY, rows, draws / 16, 1),
            _batches(LARGE, [middling], effort * 4e6 / len(middling.logits), 256),
            _batches(LARGE, [large], effort * 96, 16, for_independence=True),
        ]

    def _shapes(self) -> dict[str, np.ndarray]:
        """Falling logits, by name."""
        ranks, settings = np.arange(float(self.vocabulary)), self._settings

        def after(*head: float) -> np.ndarray:
            return np.append(head, head[-1] - 1 - ranks[: -len(head)])

        def slope(fall: float) -> np.ndarray:
            return -ranks * fall * self._rng.uniform(0.8, 1.2)

        shapes = {
            "flat logits": 0 * ranks,
            "logits that fall slowly": slope(1 / len(ranks)),
            "logits that fall evenly": slope(4 / len(ranks)),
            "logits that fall fast": slope(0.25),
            "logits that fall steeply": slope(0.9),
            "logits that fall as a power": -self._rng.uniform(0.7, 1.1) * np.log1p(ranks),
            "peaked logits": after(0, -4, -4.5, -5.5, -7, -9, -12),
            "logits tied in threes": -(ranks // 3) * 0.9,
            "logits tied in sevens": -((ranks + 5) // 7) * 1.3,
            "logits that are half -inf": np.where(ranks < len(ranks) // 2, slope(0.12), -np.inf),
            "logits with three that are not -inf": np.where(ranks < 3, slope(0.5), -np.inf),
            "logits with one that is not -inf": np.where(ranks < 1, 0.0, -np.inf),
        }
        if top_k := settings.top_k:
            tied = (ranks >= top_k - 2) & (ranks < top_k + 6 + top_k // 4)
            shapes["logits tied at top_k"] = -np.where(tied, max(top_k - 2, 0), ranks) / len(ranks)
        if top_p := settings.top_p:
            head, rest = np.array([0.45, 0.33, 0.22]) * (0.9 * top_p + 0.1), np.array([0.6, 0.25]) * (1 - top_p)
            shapes["logits that just cross top_p"] = after(*np.sort(np.log(np.append(head, rest)))[::-1])
        if min_p := settings.min_p:
            around = np.log(min_p * np.array([1.2, 1.1, 1.05, 1.02, 0.98, 0.95, 0.9, 0.8]))
            shapes["logits on both sides of min_p"] = after(0, *np.minimum(around, 0))
        return shapes

    def faint_tail(self, probability: float) -> Row:
        """Two tokens, then all the rest at one probability. A running sum in too narrow a type adds none of them."""
        probability *= LARGE_VOCABULARY / self._large
        chances = np.full(self._large, probability)
        chances[:2] = np.array([0.7, 0.3]) * (1 - probability * (self._large - 2))
        return self._row(f"a vocabulary of {self._large:,}", np.log(chances / chances[0]))

    def few_likely(self) -> tuple[Row, float]:
        """Four likely tokens, and the probability of all the rest together, of which most are masked."""
        ranks = np.arange(self.vocabulary)
        falling = np.where(ranks < 4, -0.1 * ranks, np.where(ranks < 20, -_FAR, -np.inf))
        return self._scattered("masked logits", falling), 16 * math.exp(-_FAR)


def given_rows(logits: Any, dtype: np.dtype | None, rng: np.random.Generator) -> tuple[list[Row], int]:
    """The user's rows, or of very many a random few; and how many there are."""
    try:
        values = np.asarray(to_numpy(logits))
    except (TypeError, ValueError):
        values = np.zeros(0)
    if values.dtype.kind not in "iuf" or not values.ndim or not values.size or values.shape[-1] < 2:
        raise InputError(f"logits is an array of shape (rows, vocabulary) or (vocabulary,); got {logits!r:.60}.")
    values = values.reshape(-1, values.shape[-1])
    values = values if values.dtype.kind == "f" else values.astype(float)
    values = values if dtype is None else rounded(values, dtype)
    if len(broken := np.flatnonzero(~np.isfinite(values.max(axis=1)))):
        raise InputError(f"Row {broken[0]} of the logits has NaN or +inf, or nothing but -inf, so it has no law.")
    room = max(1, min(_OWN_ROWS, _OWN_LOGITS // values.shape[1]))
    chosen = np.sort(rng.permutation(len(values))[:room])
    return [Row(f"row {index} of the logits", values[index].copy()) for index in chosen], len(values)


def plan_for(rows: list[Row], temperature: float, effort: float) -> list[Batches]:
    draws = effort * max(min(100_000, 2.4e7 / len(rows[0].logits)), 128)
    flattest = max(rows, key=lambda row: row.totals(temperature)[-1])
    size = int(min(64, max(8, math.sqrt(draws / 4))))
    return [
        _batches(GIVEN, [flattest], min(max(draws / 4, 128), 12_288), size, for_independence=True),
        _batches(GIVEN, rows, draws * 3 / 4, 2048),
    ]
