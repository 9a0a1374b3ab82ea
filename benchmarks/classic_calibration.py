"""Are the p-values of the classic suites honest? Sound streams of many ranges, and the registered controls.

Exits with 1 if any run is rejected, or if any test's p-values are small more often than chance allows.
"""

import argparse
import math
import sys

import battery
from benchmarks.calibration import LEVELS, cases, collect, run_case, tail_rows
from benchmarks.measuring import print_table
from generators import registry

# Suite, values in a stream (None for all that the suite reads) and streams.
PLAN = (
    ("diehard", 2**22, 110),
    ("nist(sequences=1)", None, 440),
    ("nist", None, 6),
    ("nist(sequences=4000, length=1000)", None, 1),
)
ON_CONTROLS = ("diehard", "nist(sequences=10)")
SEEDS = 5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1.0, help="multiplies the numbers of streams and seeds")
    scale = parser.parse_args().scale
    rows, complaints, used = [], [], 0
    for suite, values, streams in PLAN:
        listed = cases([(suite, values, math.ceil(streams * scale))], used)
        used += len(listed)
        collected = collect(listed, map(run_case, listed))
        complaints += collected.complaints() + [key for key in collected.verdicts if not key.endswith(": pass")]
        rows += [[f"`{suite}`", len(listed), *row[1:]] for row in tail_rows(collected.grouped(3))]
    print_table(["Suite", "Streams", "p-values", *(f"<= {level:g}" for level in LEVELS)], rows)
    controls = [name for name, entry in registry.entries().items() if entry.control]
    for suite in ON_CONTROLS:
        runs = [battery.audit(name, suite, seed=seed) for name in controls for seed in range(math.ceil(SEEDS * scale))]
        complaints += [f"{run.command}: {run.verdict}" for run in runs if run.verdict != "pass"]
        print(f"\n`{suite}` passes {sum(run.verdict == 'pass' for run in runs)} of {len(runs)} runs of the controls.")
    print("\n".join(["", *complaints]) if complaints else "\nNo test's p-values are too small, and every run passes.")
    sys.exit(bool(complaints))


if __name__ == "__main__":
    main()
