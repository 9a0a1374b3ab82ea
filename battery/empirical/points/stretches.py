"""The longest stretch that comes again, among the first and the latest values of a stream.

Null: two stretches of one length agree with chance size^-length even if they overlap, so the expected number of such
pairs bounds the chance of any.
"""

import math
from typing import NamedTuple

import numpy as np

_LATEST = 2**17
_PLACE_BITS = 21
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
_CHANCE_MATCHES = 8  # among the windows that are compared
_DISTANCES_TRIED = 8


class Stretch(NamedTuple):
    """`length` values from `start` on come again `distance` later."""

    length: int
    start: int
    distance: int


class KeptEnds:
    """Keeps up to `first` values from the start, which is 2^20 at most, and the latest ones."""

    def __init__(self, size: int, first: int) -> None:
        self.size, self.first = size, first
        self.n = 0
        self._head: list[np.ndarray] = []
        self._latest = np.empty(0, np.uint8)

    @property
    def kept(self) -> int:
        return min(self.n, self.first + _LATEST)

    def feed(self, items: np.ndarray) -> None:
        room = max(0, self.first - self.n)
        if room:
            self._head.append(items[:room].copy())
        if len(rest := items[room:][-_LATEST:]):
            self._latest = np.concatenate([self._latest[max(0, len(self._latest) + len(rest) - _LATEST) :], rest])
        self.n += len(items)

    def log_p(self, length: int) -> float:
        """Of a stretch so long. Only the pairs that cannot be extended backwards need counting."""
        places = self.kept - length + 1
        pairs = places * (places - 1) / 2 * (1 - 1 / self.size) + 2 * places
        return min(0.0, math.log(pairs) - length * math.log(self.size))

    def longest(self) -> Stretch | None:
        """None if no stretch is longer than those that chance repeats all the time."""
        values = np.concatenate([*self._head, self._latest])
        window = max(1, math.ceil(math.log(len(values) ** 2 / 2 / _CHANCE_MATCHES) / math.log(self.size)))
        skipped = self.n - len(values)
        found = []
        for distance in _likely_distances(values, window):
            same = values[distance:] == values[:-distance]
            if skipped:  # neither copy may run from the first values into the latest
                same[[at for at in (self.first - 1 - distance, self.first - 1) if 0 <= at < len(same)]] = False
            starts, ends = np.flatnonzero(np.diff(same, prepend=False, append=False)).reshape(-1, 2).T
            if not len(starts):
                continue
            run = int((ends - starts).argmax())
            start, again = (at + skipped * (at >= self.first) for at in (int(starts[run]), int(starts[run]) + distance))
            found.append(Stretch(int(ends[run] - starts[run]), start, again - start))
        return max(found, key=lambda each: (each.length, -each.distance), default=None)


def _likely_distances(values: np.ndarray, window: int) -> list[int]:
    """From a window to the next like it. A long stretch gives its own distance once for each window in it."""
    keys, covered = values.astype(np.uint64) * _MULTIPLIER, 1
    while covered < window:
        step = min(covered, window - covered)
        keys = ((keys[:-step] ^ keys[:-step] >> 29) * _MULTIPLIER + keys[step:]) * _MULTIPLIER
        covered += step
    keys &= ~np.uint64(2**_PLACE_BITS - 1)
    keys |= np.arange(len(keys), dtype=np.uint64)
    keys.sort()
    alike = np.flatnonzero(keys[1:] ^ keys[:-1] < 2**_PLACE_BITS)
    distances, counts = np.unique(keys[alike + 1] - keys[alike], return_counts=True)
    return distances[np.argsort(-counts, kind="stable")[:_DISTANCES_TRIED]].tolist()
