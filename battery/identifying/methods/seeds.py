"""Tries the seeds that programs use: small numbers, favourite ones and the clock."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from battery.engine.machine import available_cores
from battery.identifying.clock import Stretch
from battery.identifying.family import Deadline, Seed, Seeding, State
from battery.identifying.methods.scanning import Pattern, places

_FAVOURITES = (
    *(0, 1, 2, 3, 5, 7, 10, 13, 42, 69, 99, 100, 101, 123, 420, 666, 777, 999, 1000, 1234, 1337, 4321, 5489, 9999),
    *(12345, 31337, 54321, 123456, 654321, 1234567, 12345678, 123456789, 987654321, 1234567890, 314159, 8675309),
    *(19650218, 0xC0FFEE, 0xDEADBEEF, 0xCAFEBABE, 0x12345678, *range(2020, 2031)),
)
_BATCH_WORDS = 2**19
_FEWEST_LANES = 64
_MOST_THREADS = 16


@dataclass(frozen=True)
class Seeds:
    text: str
    parts: tuple[Sequence[int], ...]
    skips: int = 0  # the values may start after so many words
    rarity: float = 1.0
    series: str = ""  # of sets, each of which holds the one before
    is_first_look: bool = False  # cheap, and too few to fit a state by chance

    def __str__(self) -> str:
        return self.text + (f", with up to {self.skips:,} words skipped" if self.skips else "")

    @property
    def kind(self) -> str:
        return self.series or str(self)

    def seconds(self, seeding: Seeding, patterns: int) -> float:
        nanoseconds = seeding.nanoseconds + 10 + (self.skips + 1) * (2 + patterns)
        return sum(map(len, self.parts)) * nanoseconds * 1e-9


def seed_sets(seeding: Seeding, times: Sequence[Stretch]) -> Iterator[Seeds]:
    yield Seeds("seeds below 65,536", (_FAVOURITES, range(2**16)), series="small", is_first_look=True)
    yield Seeds("favourite seeds such as 42", (_FAVOURITES,), seeding.deepest, rarity=3)
    yield Seeds("seeds below 10,000", (range(10_000),), 2000, rarity=4)
    yield Seeds(
        "seeds below 2^25", (range(2**16, 2**25),), rarity=6, series="small"
    )  # which holds process ids and dates
    for ticks in seeding.clocks:
        unit = "seconds" if ticks == 1 else "milliseconds"
        for rank, stretch in enumerate(times if ticks == 1 else times[:2]):
            text, parts = f"the clock's {unit} in {stretch.text}", stretch.ticks(ticks)
            is_first = ticks == seeding.clocks[0] and rank == (ticks == 1)
            if ticks > 1 or rank:
                yield Seeds(text, parts, rarity=0.3 if ticks == 1 else 3, series=unit, is_first_look=is_first)
            if ticks == 1 and rank < 3:
                yield Seeds(text, parts, min(seeding.deepest, (10_000, 1000, 100)[rank]), rarity=3 if rank else 1)
    if seeding.every_seed:
        yield Seeds("every seed", (range(seeding.every_seed),), rarity=2, series="small")


def search(
    seeding: Seeding, seeds: Seeds, patterns: Sequence[Pattern], deadline: Deadline
) -> Iterator[tuple[int, State]]:
    """The state of each seed that fits, after the index of the pattern that it fits."""
    rows = seeds.skips + max(pattern.rows for pattern in patterns)
    lanes = max(_FEWEST_LANES, _BATCH_WORDS // rows // 256 * 256)

    def scan(batch: Sequence[int]) -> list[tuple[int, Seed]]:
        deadline.check()
        numbers = np.arange(batch.start, batch.stop, batch.step) if isinstance(batch, range) else np.array(batch)
        words, narrowed = seeding.words(numbers.astype(np.uint64), rows), {}  # type: ignore[var-annotated]
        hits = [
            (index, Seed(seeding.call, batch[lane], row))
            for index, pattern in enumerate(patterns)
            for row, lane in places(pattern, words, seeds.skips + 1, narrowed)
        ]
        # Forms that overlap can both fit. Earlier values were most likely drawn in the same form.
        return sorted(hits, key=lambda hit: (hit[1].skipped % patterns[hit[0]].stride, hit[1].skipped))

    def states(hits: list[tuple[int, Seed]]) -> Iterator[tuple[int, State]]:
        for index, seed in hits:
            yield index, State(functools.partial(_words_from, seeding, seed), seed=seed, seeding=seeding)

    batches = (part[first : first + lanes] for part in seeds.parts for first in range(0, len(part), lanes))
    yield from states(scan(next(batches)))  # whatever must be compiled is, before there are threads
    threads = min(available_cores(), _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        while group := list(itertools.islice(batches, 16 * threads)):
            for hits in pool.map(scan, group):
                yield from states(hits)


def _words_from(seeding: Seeding, seed: Seed) -> Iterator[int]:
    done, count = seed.skipped, seed.skipped + 256
    while True:
        words = seeding.words(np.array([seed.value], np.uint64), count)
        yield from words[done:, 0].tolist()
        done, count = len(words), 4 * count
