"""Finds a stream that runs into another stream, or into itself, at any offset.

Statistic: the number of pairs of streams that share a window of at least 192 bits. Anchor windows are kept from each
stream's start and from ever sparser places after it; a rolling hash looks for them at every position of every stream,
and each hit is compared in full. Null: two different places match with chance size^-length, and the p-value is that
times the number of comparisons.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass

import numpy as np

from battery.outcome import Insight, Outcome, skipped
from battery.streams.lockstep import Rows
from generators.compiled import kernel

_WINDOW_BITS = 192
_CLOSEST_ANCHORS = 256
_ANCHORS_PER_DOUBLING = 32
_BASE = 0x9E3779B97F4A7C15
_FILTER_BITS = 22
_MOST_MATCHES = 100


def window_length(size: int) -> int:
    return math.ceil(_WINDOW_BITS / math.log2(size))


@dataclass(frozen=True)
class _Match:
    """The window at `position` of `stream` is also at `other_position` of `other`."""

    stream: str
    position: int
    other: str
    other_position: int

    @property
    def sentence(self) -> str:
        lag = self.other_position - self.position
        if self.stream == self.other:
            return f"The stream of {self.stream} repeats itself at a distance of {abs(lag):,} values"
        pair = f"The streams of {self.stream} and {self.other}"
        if self.position == self.other_position == 0:
            return f"{pair} begin with the same values, as when two workers are given one seed"
        if self.position == 0:
            return f"{pair} overlap: after {lag:,} value{'s' * (lag > 1)}, the second runs into the start of the first"
        return (
            f"{pair} overlap: the values from position {self.position:,} of the first are those from position "
            f"{self.other_position:,} of the second"
        )


class OverlapSearch:
    def __init__(self, labels: Sequence[str], size: int) -> None:
        self.labels, self.size, self.length = labels, size, window_length(size)
        self._powers = np.array([pow(_BASE, k, 2**64) for k in range(self.length, 0, -1)], np.uint64)
        self._tails = [np.empty(0, np.uint64)] * len(labels)
        self._offset = 0  # the position in its stream at which each tail begins
        self._next_anchor = self._windows = 0
        self._anchors: dict[int, tuple[int, int, np.ndarray]] = {}  # by hash: the stream, position and window
        self._filter = np.zeros(2**_FILTER_BITS, np.bool_)
        self._matches: dict[frozenset[int], _Match] = {}

    def feed(self, rows: Rows) -> None:
        if len(self._matches) >= _MOST_MATCHES or len(set[int]().union(*self._matches)) == len(self.labels):
            return
        joined = [np.concatenate([tail, row], dtype=np.uint64) for tail, row in zip(self._tails, rows, strict=True)]
        places = max(0, max(map(len, joined)) - self.length + 1)
        while self._next_anchor < self._offset + places:
            self._anchor(joined, self._next_anchor)
            spacing = (1 << self._next_anchor.bit_length()) // (2 * _ANCHORS_PER_DOUBLING)
            self._next_anchor += max(_CLOSEST_ANCHORS, spacing)
        self._search(joined)
        self._tails = [values[places:].copy() for values in joined]
        self._offset += places

    def _anchor(self, joined: Rows, position: int) -> None:
        for stream, values in enumerate(joined):
            window = values[position - self._offset :][: self.length].copy()
            if len(window) == self.length:
                digest = int(window @ self._powers)
                self._anchors.setdefault(digest, (stream, position, window))
                self._filter[digest >> 64 - _FILTER_BITS] = True

    def _search(self, joined: Rows) -> None:
        values, lengths = np.concatenate(joined), np.array([len(each) for each in joined])
        self._windows += int(np.maximum(lengths - self.length + 1, 0).sum())
        if not self._anchors or len(values) < self.length:
            return
        places, digests = np.empty(len(values), np.int64), np.empty(len(values), np.uint64)
        count = _candidates(values, self._powers, self._filter, places, digests)
        anchored = np.array(sorted(self._anchors), np.uint64)
        owners, positions = np.array([self._anchors[digest][:2] for digest in anchored.tolist()]).T
        nearest = np.searchsorted(anchored, digests[:count]).clip(max=len(anchored) - 1)
        starts = np.cumsum(lengths) - lengths
        streams = np.searchsorted(starts, places[:count], side="right") - 1
        places = places[:count] - starts[streams]
        itself = (owners[nearest] == streams) & (positions[nearest] == self._offset + places)
        inside = places + self.length <= lengths[streams]
        hits = np.flatnonzero((anchored[nearest] == digests[:count]) & inside & ~itself)
        # A short cycle hits at every position, and one hit for each pair is enough.
        _, firsts = np.unique(streams[hits] * len(joined) + owners[nearest[hits]], return_index=True)
        for hit in hits[firsts]:
            self._confirm(int(digests[hit]), int(streams[hit]), int(places[hit]), joined)

    def _confirm(self, digest: int, stream: int, place: int, joined: Rows) -> None:
        owner, position, window = self._anchors[digest]
        if len(self._matches) < _MOST_MATCHES and np.array_equal(joined[stream][place : place + self.length], window):
            match = _Match(self.labels[owner], position, self.labels[stream], self._offset + place)
            self._matches.setdefault(frozenset((owner, stream)), match)

    def outcome(self) -> Outcome:
        if self._windows < 2:
            return skipped(f"Needs {self.length} values in each stream.")
        if not self._matches:
            return Outcome(self._windows, 0, 0.0, "", {"window": self.length})
        matches = sorted(self._matches.values(), key=lambda match: match.stream == match.other)
        log_p = math.log(self._windows * len(self._anchors)) - self.length * math.log(self.size)
        more = len(matches) - 1
        others = f" (at least {more} more overlap{'s' * (more > 1)})" if more else ""
        detail = {"window": self.length, "overlaps": [asdict(match) for match in matches]}
        return Outcome(self._windows, len(matches), log_p, f"{matches[0].sentence}{others}.", detail, Insight.CAUSE)


@kernel
def _candidates(
    values: np.ndarray, powers: np.ndarray, wanted: np.ndarray, places: np.ndarray, digests: np.ndarray
) -> int:
    """Write where each window begins whose hash passes the filter `wanted`, and that hash. Returns how many."""
    length, digest, count = len(powers), np.uint64(0), 0
    for end in range(len(values)):
        if end >= length:
            digest -= values[end - length] * powers[0]
        digest = (digest + values[end]) * powers[-1]
        if end >= length - 1 and wanted[digest >> np.uint64(64 - _FILTER_BITS)]:
            places[count], digests[count] = end - length + 1, digest
            count += 1
    return count
