"""Reads several streams side by side, once, and offers them to the engine as one."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from battery.data.stream import Stream
from battery.errors import InputError

Rows = list[np.ndarray]  # the next values of each stream; a row is short or empty once its stream ends

_BLOCK_VALUES = 2**19


def check_ranges(streams: Sequence[Stream], labels: Sequence[str]) -> None:
    first = streams[0]
    for stream, label in zip(streams, labels, strict=True):
        if (stream.low, stream.high) != (first.low, first.high):
            raise InputError(
                f"{labels[0]} has the range {first.low}..{first.high} and {label} has {stream.low}..{stream.high}. "
                "Streams must share one range: state it with --bits, --range or --grid."
            )


def side_by_side(streams: Sequence[Stream], length: int) -> Iterator[Rows]:
    """Up to `length` values of each."""
    step, ended = max(2**12, _BLOCK_VALUES // len(streams)), set[Stream]()
    for position in range(0, length, step):
        rows = []
        for stream in streams:
            row = np.empty(min(step, length - position), stream.dtype)
            rows.append(row[: 0 if stream in ended else stream.fill(row)])
            if len(rows[-1]) < len(row):
                ended.add(stream)
        yield rows
        if len(ended) == len(streams):
            return


def interleaved(blocks: Iterable[Rows]) -> Iterator[np.ndarray]:
    """One value from each stream in turn, until the shortest ends."""
    for rows in blocks:
        shortest = min(map(len, rows))
        yield np.stack([row[:shortest] for row in rows], axis=1).ravel()
        if shortest < max(map(len, rows)):
            return


class Pieces(Stream):
    """Arrays end to end."""

    def __init__(self, pieces: Iterable[np.ndarray], low: int, high: int) -> None:
        super().__init__("streams", low, high)
        self._pieces = iter(pieces)
        self._rest = np.empty(0, self.dtype)

    def fill(self, out: np.ndarray) -> int:
        filled = 0
        while filled < len(out):
            if not len(self._rest):
                if (piece := next(self._pieces, None)) is None:
                    break
                self._rest = piece
            count = min(len(self._rest), len(out) - filled)
            out[filled : filled + count] = self._rest[:count]
            self._rest, filled = self._rest[count:], filled + count
        return filled
