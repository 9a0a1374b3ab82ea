"""Are the p-values honest? Runs a suite on many sound streams, and compares their tails with what they claim.

Streams come from NumPy's generators under consecutive seeds. Exits with 1 if any run is rejected, or if any test's
p-values are small more often than chance allows.
"""

import argparse
import collections
import itertools
import math
import sys
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import stats

from battery.data.stream import Stream
from battery.engine.plan import Share, Suite
from battery.engine.single_pass import Settings, run_suite
from battery.suites.catalogue import find_suite
from battery.suites.table import DEEP, STANDARD
from benchmarks.measuring import print_table

RANGES = {
    **{f"{bits} bit{'s' * (bits > 1)}": 2**bits for bits in (1, 8, 24, 31, 32, 53, 64)},
    "a die": 6,
    "10^6": 10**6,
    "2^31 - 2": 2**31 - 2,
    "10^15": 10**15,
}
LEVELS = (0.5, 0.1, 1e-2, 1e-3, 1e-4)
DEEP_ROWS = "the rows of deep"  # those that `standard` lacks, all starting at once
THIN_SAMPLES = "near-repeats,scattered-parity"  # they keep few of the values, so only long streams reach them
# Suite, values in a stream (None for the suite's own limit) and streams.
PLAN = (
    ("quick", 100, 1100),
    ("standard", 1000, 1100),
    ("standard", 30_000, 330),
    ("standard", 2**20, 110),
    ("quick", None, 220),
    ("standard", None, 22),
    (DEEP_ROWS, 2**20, 22),
    (DEEP_ROWS, 2**26, 3),
    (THIN_SAMPLES, 2**22, 1650),
    (THIN_SAMPLES, 2**26, 110),
)
BIT_GENERATORS = (np.random.PCG64, np.random.SFC64, np.random.PCG64DXSM, np.random.Philox)
ALARM = 1e-4  # the chance that this script complains of perfect p-values


class SoundStream(Stream):
    def __init__(self, size: int, values: int | None, seed: int) -> None:
        super().__init__("sound", 0, size - 1, seed)
        self.rng = np.random.Generator(BIT_GENERATORS[seed % len(BIT_GENERATORS)](seed))
        self.left = values or 2**62

    def fill(self, out: np.ndarray) -> int:
        count = min(len(out), self.left)
        out[:count] = self.rng.integers(0, self.size, count, dtype=out.dtype)
        self.left -= count
        return count


@dataclass(frozen=True)
class Case:
    suite: str
    range_name: str
    values: int | None
    seed: int


@dataclass
class Collected:
    verdicts: collections.Counter[str] = field(default_factory=collections.Counter)
    # p-values by (family, test, range, length)
    p_values: dict[tuple[str, str, str, str], list[float]] = field(
        default_factory=lambda: collections.defaultdict(list)
    )

    def grouped(self, *parts: int) -> dict[tuple[str, ...], np.ndarray]:
        groups = collections.defaultdict(list)
        for key, p_values in self.p_values.items():
            groups[tuple(key[part] for part in parts)] += p_values
        return {key: np.array(p_values) for key, p_values in groups.items()}

    def complaints(self) -> list[str]:
        """Tests whose p-values fall below a level too often: overall, at one length, or at one length and range.

        Within each group the p-values come from different streams, so the count is binomial.
        """
        groups = self.grouped(1) | self.grouped(1, 3) | self.grouped(1, 2, 3)
        limit = ALARM / (len(groups) * len(LEVELS))
        return [
            f"{', '.join(key)}: {count} of {len(p_values)} at or below {level}"
            for key, p_values in groups.items()
            for level in LEVELS
            if (count := int((p_values <= level).sum())) > len(p_values) * level
            and stats.binom.sf(count - 1, len(p_values), level) < limit
        ]


def suite_of(name: str) -> Suite:
    if name == THIN_SAMPLES:
        return find_suite("standard", name)
    if name != DEEP_ROWS:
        return find_suite(name)
    return Suite(name, tuple(replace(row, share=Share()) for row in DEEP[len(STANDARD) :]))


def run_case(case: Case) -> tuple[str, list[tuple[str, str, float]]]:
    stream = SoundStream(RANGES[case.range_name], case.values, case.seed)
    _, judgement = run_suite(stream, suite_of(case.suite), Settings(threads=1))
    tested = [(each.family, each.test, each.p_value) for each in judgement.results if each.p_value is not None]
    return judgement.verdict, tested


def cases(plan: Iterable[tuple[str, int | None, int]], first_seed: int = 0) -> list[Case]:
    seeds, ranges = itertools.count(first_seed), itertools.cycle(RANGES)
    return [Case(suite, next(ranges), values, next(seeds)) for suite, values, streams in plan for _ in range(streams)]


def collect(listed: list[Case], answers: Iterable[tuple[str, list[tuple[str, str, float]]]]) -> Collected:
    collected = Collected()
    for case, (verdict, tested) in zip(listed, answers, strict=True):
        length = f"{case.values:,} values" if case.values else f"all of `{case.suite}`"
        length += f", {case.suite.replace(',', ' and ')}" * (case.suite in (DEEP_ROWS, THIN_SAMPLES))
        collected.verdicts[f"{length}: {verdict}"] += 1
        for family, test, p_value in tested:
            collected.p_values[family, test, case.range_name, length].append(p_value)
    return collected


def tail_rows(groups: dict[tuple[str, ...], np.ndarray]) -> Iterator[list[str]]:
    for key, p_values in groups.items():
        counts = [(int((p_values <= level).sum()), len(p_values) * level) for level in LEVELS]
        shares = [f"{count / len(p_values):.3f}" for count, _ in counts[:2]]
        yield [
            key[0],
            f"{len(p_values):,}",
            *shares,
            *(f"{count:,} / {due:,.{1 if due < 10 else 0}f}" for count, due in counts[2:]),
        ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the number of streams")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--processes", type=int, default=None)
    arguments = parser.parse_args()
    listed = cases(((*row[:2], math.ceil(row[2] * arguments.scale)) for row in PLAN), arguments.first_seed)
    with ProcessPoolExecutor(arguments.processes) as pool:
        collected = collect(listed, pool.map(run_case, listed, chunksize=2))
    headers = [
        "p-values",
        *(f"Share <= {level}" for level in LEVELS[:2]),
        *(f"<= {level:g}, seen / due" for level in LEVELS[2:]),
    ]
    for title, part in (("Family", 0), ("Range", 2), ("Length", 3)):
        print_table([title, *headers], tail_rows(collected.grouped(part)))
        print()
    print_table(["Length and verdict", "Runs"], collected.verdicts.items())
    complaints = collected.complaints() + [key for key in collected.verdicts if key.endswith(("fail", "linear"))]
    print("\n".join(["", *complaints]) if complaints else "\nNo test's p-values are too small, and no run is rejected.")
    sys.exit(bool(complaints))


if __name__ == "__main__":
    main()
