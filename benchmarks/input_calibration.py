"""Does reading blame a sound source? Audits of PCG64's values, written in ways whose range or grid must be inferred.

A run's smallest adjusted p-value should be below x in at most a share x of the runs.
"""

import argparse
import io
from collections.abc import Callable, Iterator

import numpy as np

import battery
from benchmarks.measuring import print_table

Draw = Callable[[np.random.Generator, int], np.ndarray]


def integers(low: int, high: int) -> Draw:
    return lambda rng, count: rng.integers(low, high, count, endpoint=True)


def fractions(steps: int, denominator: int) -> Draw:
    return lambda rng, count: rng.integers(0, steps, count) / denominator


FORMS: dict[str, tuple[Draw, str]] = {
    "a die": (integers(1, 6), "d"),
    "0..949": (integers(0, 949), "d"),
    "-500..500": (integers(-500, 500), "d"),
    "31 bits": (integers(0, 2**31 - 1), "d"),
    "0..2e9, just under 31 bits": (integers(0, 2 * 10**9), "d"),
    "1e12..3e12": (integers(10**12, 3 * 10**12), "d"),
    "doubles as %.2f": (fractions(2**53, 2**53), ".2f"),
    "doubles as %f": (fractions(2**53, 2**53), "f"),
    "doubles as %g": (fractions(2**53, 2**53), "g"),
    "doubles as %.15g": (fractions(2**53, 2**53), ".15g"),
    "k/32767 as %.4f": (fractions(2**15, 2**15 - 1), ".4f"),
    "k/2^24 as %f": (fractions(2**24, 2**24), "f"),
    "k/2^24 as %.7g": (fractions(2**24, 2**24), ".7g"),
    "k/(2^31-1) as %.9f": (fractions(2**31 - 1, 2**31 - 1), ".9f"),
    "k/4294967088 as %.10f": (fractions(4294967088, 4294967088), ".10f"),
    "doubles cast to float32": (lambda rng, count: rng.random(count).astype(np.float32), ".9g"),
}


def rows(sizes: list[int], seeds: int, suite: str) -> Iterator[list[object]]:
    for index, (form, (draw, style)) in enumerate(FORMS.items()):
        smallest, rejected = [], 0
        for count in sizes:
            for seed in range(seeds):
                values = draw(np.random.default_rng([index, count, seed]), count).tolist()
                run = battery.audit(io.StringIO("\n".join(format(value, style) for value in values)), suite)
                smallest.append(min((result.detail.get("log10_adjusted_p", 0) for result in run.results), default=0))
                rejected += run.verdict in ("fail", "linear")
        yield [form, len(smallest), rejected, sum(each < -2 for each in smallest), f"{10 ** min(smallest):.1g}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 3000, 100_000])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--suite", default="quick")
    arguments = parser.parse_args()
    headers = ["Values", "Runs", "Rejected", "Adjusted p below 0.01", "Smallest"]
    print_table(headers, rows(arguments.sizes, arguments.seeds, arguments.suite))


if __name__ == "__main__":
    main()
