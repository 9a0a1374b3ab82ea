"""Draws that already exist, in an array or a file."""

import itertools
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from battery.data.options import ReadOptions
from battery.fit.draws import Convert, as_array
from battery.fit.subjects.subject import BLOCK

_ASSUMED_LENGTH = 2**24  # of a file that goes on past its first block; it only sets how fine the cells are


@dataclass
class Stored:
    name: str
    n: int  # exact or assumed
    blocks: Iterator[np.ndarray]
    decimals: int | None = None
    digits: int | None = None
    samples: Any = field(default=None, repr=False)  # the reader, whose notes are complete once it is spent

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self.samples is not None:
            self.samples.close()

    def first(self, n: int) -> "Stored":
        def blocks(left: int = n) -> Iterator[np.ndarray]:
            for block in self.blocks:
                yield block[:left]
                if (left := left - len(block)) <= 0:
                    return

        return replace(self, n=min(n, self.n), blocks=blocks())


def open_stored(source: Any, what: str, convert: Convert = as_array) -> Stored:
    if isinstance(source, Stored):
        return source
    if isinstance(source, str | os.PathLike):
        return read_stored(source, ReadOptions())
    values = source if isinstance(source, np.memmap) else convert(source, f"The array given as {what} has")
    rows = max(1, BLOCK // max(values[:1].size, 1))
    blocks = (np.asarray(values[start : start + rows]) for start in range(0, len(values), rows))
    return Stored(f"array of {len(values):,} draws", len(values), blocks)


def read_stored(source: Any, options: ReadOptions) -> Stored:
    from battery.sources.samples import read_samples

    samples = read_samples(source, options)
    blocks = _in_blocks(samples)
    first = list(itertools.islice(blocks, 1))
    n = sum(map(len, first))
    n = n if n < BLOCK else _ASSUMED_LENGTH
    blocks = itertools.chain(first, blocks)
    return Stored(samples.name, n, blocks, samples.decimals, samples.significant_digits, samples)


def _in_blocks(pieces: Iterable[np.ndarray]) -> Iterator[np.ndarray]:
    """The same blocks however the input arrives."""
    held: list[np.ndarray] = []
    for piece in pieces:
        held.append(piece)
        while sum(map(len, held)) >= BLOCK:
            joined = np.concatenate(held) if len(held) > 1 else held[0]
            yield joined[:BLOCK].copy()
            held = [joined[BLOCK:]]
        if held[-1] is piece:
            held[-1] = piece.copy()
    if sum(map(len, held)):
        yield np.concatenate(held)
