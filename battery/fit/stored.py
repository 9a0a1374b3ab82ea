"""Draws that already exist, in an array or a file."""

import itertools
import math
import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from battery.data.options import ReadOptions
from battery.data.samples import ASSUMED_LENGTH, Samples
from battery.errors import InputError
from battery.fit.draws import Convert, as_array
from battery.fit.subjects.subject import BLOCK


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
    from battery.opening import open_sample

    return stored_from(open_sample(source, options))


def read_claimed(path: Any, target: Any) -> tuple[Stored, Any]:
    """The draws of a file, shaped for the target, and the target with its items as the file has them."""
    from battery.claims.draws import Sampled
    from battery.fit.subjects.from_target import is_an_example
    from battery.opening import open_draws

    if is_an_example(target):
        return read_stored(path, ReadOptions()), target
    draws = open_draws(path, ReadOptions(dist=target))
    if not isinstance(draws, Sampled):
        raise InputError(f"{draws.name} is a tally, and not a sample. Test its counts with audit(path, dist=target).")
    return stored_from(draws.samples), draws.target


def stored_from(samples: Samples) -> Stored:
    size = max(1, BLOCK // math.prod(samples.shape))
    blocks = (draws for draws, _ in samples.blocks(size))
    first = list(itertools.islice(blocks, 1))
    n = sum(map(len, first))
    return Stored(
        samples.name, n if n < size else ASSUMED_LENGTH, itertools.chain(first, blocks), *samples.printed, samples
    )
