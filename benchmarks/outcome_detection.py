"""Which flawed generators `audit` rejects once their words have become dice, spins or percentages.

Each is given as an array with a range and no name. Only the suite's own tests run: no catalogue of generators is tried.
"""

import argparse
import time

import numpy as np

import generators
from battery.data.stream import Stream
from battery.engine.single_pass import Settings, run_suite
from battery.suites.catalogue import find_suite
from benchmarks.measuring import print_table

FLAWED = [
    "randu",
    "glibc",
    "glibc-random",
    "park-miller",
    "drand48",
    "lfib-55-24",
    "lfib-607-273",
    "r250",
    "xorshift32",
    "xorshift128",
    "ranlux24-base",
    "mt19937",
]
WAYS = ("%", "scaled")


class Outcomes(Stream):
    def __init__(self, values: np.ndarray, size: int) -> None:
        super().__init__("outcomes", 0, size - 1)
        self.left = values

    def fill(self, out: np.ndarray) -> int:
        taken, self.left = self.left[: len(out)], self.left[len(out) :]
        out[: len(taken)] = taken
        return len(taken)


def outcomes_of(spec: str, size: int, way: str, count: int, seed: int) -> np.ndarray:
    generator = generators.create(spec, seed=seed)
    words = generator.raw(count).astype(object)
    return (words % size if way == "%" else words * size // (generator.high + 1)).astype(np.int64)


def rejecting(values: np.ndarray, size: int, tests: str | None = None) -> list[str]:
    """The families that reject, at the default alpha."""
    _, judgement = run_suite(Outcomes(values, size), find_suite("standard", tests), Settings(threads=1))
    return list(dict.fromkeys(result.family for result in judgement.results if result.status == "fail"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--generators", nargs="+", default=FLAWED)
    parser.add_argument("--sizes", nargs="+", type=int, default=[6, 37, 100])
    parser.add_argument("--counts", nargs="+", type=int, default=[2000, 100_000])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--tests", help="only these tests or families, as for audit")
    arguments = parser.parse_args()
    columns = [(size, way) for size in arguments.sizes for way in WAYS]
    rejected, slowest = dict.fromkeys(sorted(arguments.counts), 0), 0.0

    def cell(name: str, size: int, way: str) -> str:
        nonlocal slowest
        values, caught = outcomes_of(name, size, way, max(rejected), arguments.seed), []
        for count in rejected:
            began = time.process_time()
            if rejecting(values[:count], size, arguments.tests):
                rejected[count] += 1
                caught.append(count)
            slowest = max(slowest, time.process_time() - began)
        return f"{caught[0]:,}" if caught else "missed"

    rows = ([f"`{name}`", *(cell(name, *column) for column in columns)] for name in arguments.generators)
    print_table(["Generator", *(f"% {size}" if way == "%" else f"Scaled to {size}" for size, way in columns)], rows)
    print()
    for count, cells in rejected.items():
        print(f"With {count:,} values, {cells} of {len(columns) * len(arguments.generators)} are rejected.")
    print(f"The slowest run took {slowest:.1f} s of processor time.")


if __name__ == "__main__":
    main()
