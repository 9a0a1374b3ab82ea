"""A stretch of draws that comes again, as when workers share a seed, or one value that comes many times in a row.

If no value has a probability above c, a given stretch of length L recurs at a given place with probability c^L at
most. Unlike the count of duplicates, this works for discrete and coarse outputs too.
"""

import math
from collections.abc import Iterator

import numpy as np

from battery.fit.checks.duplicates import Ties
from battery.kernels.streaks import longest_streak
from battery.outcome import Insight, Outcome

_LONGEST_WINDOW = 2**14
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_LOG_CHANCE_OF_A_WINDOW = -35.0


def check_repeats(values: np.ndarray, ties: Ties) -> Iterator[Outcome]:
    n = len(values)
    # A bound on the largest probability that the sample itself gives, and that is wrong less than once in 1e15.
    most = int(ties.counts.max(initial=1))
    heaviest = (most + 9 * math.sqrt(most) + 75) / n
    if heaviest >= 1:
        return
    start, length = longest_streak(values) if ties.duplicates else (0, 1)
    finding = f"The sampler sticks: {values[start]:.15g} comes {length:,} times in a row, from draw {start + 1:,} on."
    log_p = min(0.0, math.log(n) + (length - 1) * math.log(heaviest))
    yield Outcome(n, length, log_p, finding, {"start": start}, Insight.PATTERN, "streak", "repeats")

    log_places = 2 * math.log(n)
    window = 2 ** math.ceil(math.log2((log_places - _LOG_CHANCE_OF_A_WINDOW) / -math.log(heaviest)))
    if window > min(_LONGEST_WINDOW, n // 2):
        return
    start, lag, length = _first_repeat(values, window) if ties.duplicates >= window else (0, 0, 0)
    finding = (
        f"The draws repeat: {length:,} in a row, from draw {start + 1:,} on, come again {lag:,} "
        f"draw{'s' * (lag != 1)} later. "
        "Look for workers or calls that share a seed, or a buffer that is not refilled."
    )
    log_p = min(0.0, log_places + length * math.log(heaviest))
    detail = {"start": start, "lag": lag} if length else {}
    yield Outcome(n, length, log_p, finding, detail, Insight.LAW, "repeated-run", "repeats")


def _first_repeat(values: np.ndarray, window: int) -> tuple[int, int, int]:
    """Start, lag and length of the first stretch of at least `window` values that comes again."""
    hashes, span = values.view(np.uint64), 1
    while span < window:
        mixed = (hashes ^ hashes >> np.uint64(32)) * _MULTIPLIER
        hashes, span = (mixed ^ mixed >> np.uint64(29))[:-span] * _MULTIPLIER + hashes[span:], 2 * span
    repeated = Ties.among(np.sort(hashes)).values
    if not len(repeated):
        return 0, 0, 0
    again = repeated[np.searchsorted(repeated, hashes).clip(0, len(repeated) - 1)] == hashes
    start, later = np.flatnonzero(hashes == hashes[again.argmax()])[:2].tolist()
    same = values[later:] == values[start : start + len(values) - later]
    return start, later - start, len(same) if same.all() else int(same.argmin())
