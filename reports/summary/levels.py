"""Each test by itself, at the confidence levels that gaming laboratories quote."""

import math
from dataclasses import dataclass

from reports.contents import Result, RunContents

LEVELS = {"95%": 0.05, "99%": 0.01}


@dataclass(frozen=True)
class Level:
    name: str
    tests: int
    missed: int

    @property
    def by_chance(self) -> str:
        """How many a sound source misses on average, at most. That holds however the tests depend on each other."""
        return f"{self.tests * LEVELS[self.name]:,.2f}".rstrip("0").rstrip(".")


def meets(result: Result, level: str) -> bool | None:
    return None if result.log10_p is None else result.log10_p > math.log10(LEVELS[level])


def levels_of(run: RunContents) -> list[Level]:
    """None for an assessment of entropy, or a search for a generator, whose results are no such tests."""
    tested = [result for result in run.results if result.log10_p is not None]
    if not tested or run.subject == "entropy" or run.suite == "identify":
        return []
    return [Level(name, len(tested), sum(not meets(result, name) for result in tested)) for name in LEVELS]


def in_words(run: RunContents) -> str:
    parts = [
        f"{each.missed:,} of {each.tests:,} miss the {each.name} level (by chance, up to {each.by_chance} on average)"
        for each in levels_of(run)
    ]
    return f"Taking each test by itself, {' and '.join(parts)}." if parts else ""
