"""False alarms and power on outcomes, at an alpha large enough to count them.

`alarms` audits sound outcomes of many ranges and sizes, with the range stated and inferred. `searches` counts small
p-values of single tests. `power` plants the bias that a pass says it would have caught, and `pocket` a heavy pocket in
a roulette wheel. Exits with 1 if a rate is worse than promised, beyond chance.
"""

import argparse
import collections
import itertools
import sys
from collections.abc import Iterator

import numpy as np
from scipy import stats

import battery
from battery.engine.single_pass import Settings, run_suite
from battery.suites.catalogue import find_suite
from benchmarks.measuring import print_table
from benchmarks.outcome_detection import Outcomes

ALPHA = 0.05
# Several fall just short of a usual range, to which inference may round them.
RANGES = ((0, 1), (1, 3), (1, 6), (1, 9), (1, 20), (0, 36), (1, 52), (1, 63), (1, 99), (0, 255), (1, 995), (0, 9999))
WIDE_RANGES = ((0, 5000), (100_000, 999_999))
COUNTS = (30, 100, 400, 1300, 5000)
OF_OUTCOMES = (
    "cycle,equidistribution,distinct-values,lcg-recovery,lagged-sums,congruential-sums,doubling-differences,halves"
)
LEVELS = (0.1, 0.01, 0.001)
ALARM = 1e-3  # the chance that this script complains of one honest rate

complaints: list[str] = []


def at_most(count: int, trials: int, chance: float, what: str) -> str:
    if stats.binom.sf(count - 1, trials, chance) < ALARM:
        complaints.append(f"{what}: {count} of {trials}, where the rate should be {chance:g} at most")
    return f"{count} of {trials:,}"


def alarms(rng: np.random.Generator, repeats: int) -> Iterator[list[object]]:
    for count in COUNTS:
        rejected: collections.Counter[bool] = collections.Counter()
        runs: collections.Counter[bool] = collections.Counter()
        for (low, high), stated, _ in itertools.product(RANGES + WIDE_RANGES, (True, False), range(repeats)):
            options = {"range": (low, high)} if stated else {}
            run = battery.audit(rng.integers(low, high + 1, count), alpha=ALPHA, threads=1, **options)
            runs[stated] += 1
            rejected[stated] += run.verdict in ("fail", "linear")
        yield [f"{count:,}", *(at_most(rejected[way], runs[way], ALPHA, f"{count} values") for way in (True, False))]


def searches(rng: np.random.Generator, repeats: int) -> Iterator[list[object]]:
    suite, p_values = find_suite("quick", OF_OUTCOMES), collections.defaultdict(list)
    for (low, high), count, _ in itertools.product(RANGES + WIDE_RANGES, (150, 400), range(repeats)):
        size = high - low + 1
        for result in run_suite(Outcomes(rng.integers(0, size, count), size), suite, Settings(threads=1))[1].results:
            if result.p_value is not None:
                p_values[result.test].append(result.p_value)
    for test, found in p_values.items():
        yield [f"`{test}`", *(at_most(sum(p <= level for p in found), len(found), level, test) for level in LEVELS)]


def caught(rng: np.random.Generator, size: int, count: int, chance: float, alpha: float, trials: int) -> int:
    """By whole audits, where one face has this chance."""
    chances = np.append(chance, np.full(size - 1, (1 - chance) / (size - 1)))
    rolls = (rng.choice(size, count, p=np.roll(chances, size // 2)) for _ in range(trials))
    return sum(battery.audit(each, range=(0, size - 1), alpha=alpha, threads=1).verdict == "fail" for each in rolls)


def power(rng: np.random.Generator, repeats: int) -> Iterator[list[object]]:
    trials = 20 * repeats
    for size, count, alpha in ((6, 100, 1e-6), (2, 300, 0.01), (20, 120, ALPHA), (6, 600, ALPHA)):
        reach = None
        while not reach:  # only a pass states it
            reach = battery.audit(rng.integers(0, size, count), range=(0, size - 1), alpha=alpha).evidence.get("reach")
        hits = caught(rng, size, count, (1 + reach["excess"]) / size, alpha, trials)
        at_most(trials - hits, trials, 1 - reach["power"], f"misses among {count} of {size}")
        yield [size, f"{count:,}", f"{alpha:g}", f"{reach['excess']:.0%}, as stated", f"{hits} of {trials}"]


def pocket(rng: np.random.Generator, repeats: int) -> Iterator[list[object]]:
    trials = 20 * repeats
    hits = caught(rng, 37, 20_000, 1.22 / 37.22, ALPHA, trials)
    at_most(trials - hits, trials, 0.3, "misses of the heavy pocket")
    yield [37, "20,000", ALPHA, "22% heavier than the others", f"{hits} of {trials}"]


def main() -> None:
    of_power = ["Faces", "Values", "alpha", "One face too likely by", "Caught"]
    parts = {
        "alarms": (alarms, ["Values", "Rejected, range stated", "Rejected, range inferred"]),
        "searches": (searches, ["Test", *(f"p <= {level}" for level in LEVELS)]),
        "power": (power, of_power),
        "pocket": (pocket, of_power),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), metavar="|".join(parts))
    parser.add_argument("--repeats", type=int, default=10)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    for name in arguments.parts:
        rows, headers = parts[name]
        print_table(headers, rows(np.random.default_rng(arguments.seed), arguments.repeats))
        print()
    print("\n".join(complaints) or "Every rate is as promised.")
    sys.exit(bool(complaints))


if __name__ == "__main__":
    main()
