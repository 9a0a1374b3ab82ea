"""Does reading blame a sound source? Audits of PCG64's values, written in ways whose range or grid must be inferred.

Then the same for tokens, tallies, lotteries and stated claims, which bring tests of their own.
A run's smallest adjusted p-value should be below x in at most a share x of the runs.
"""

import argparse
import base64
import io
import itertools
import json
import string
import uuid
from collections.abc import Callable, Iterable, Iterator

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


Write = Callable[[np.random.Generator, int], Iterable[object]]  # the lines of a file with so many records


def printed(draw: Draw, style: str) -> Write:
    return lambda rng, count: (format(value, style) for value in draw(rng, count).tolist())


def tokens(alphabet: str, length: int, prefix: str = "") -> Write:
    return lambda rng, count: (prefix + "".join(row) for row in rng.choice(list(alphabet), (count, length)))


def tally(faces: int, style: str = "d") -> Write:
    def write(rng: np.random.Generator, count: int) -> list[str]:
        seen, counts = np.unique(rng.integers(0, faces, 10 * count), return_counts=True)
        return ["face,count", *(f"{face:{style}},{times}" for face, times in zip(seen, counts, strict=True))]

    return write


def lottery(*pools: tuple[int, int], is_sorted: bool = True) -> Write:
    def write(rng: np.random.Generator, count: int) -> Iterator[str]:
        parts = [np.argsort(rng.random((count, size)))[:, :drawn] + 1 for drawn, size in pools]
        return (" ".join(map(str, row)) for row in np.hstack([np.sort(part) if is_sorted else part for part in parts]))

    return write


def weighted(chances: dict[str, float]) -> Write:
    return lambda rng, count: rng.choice(list(chances), count, p=list(chances.values()))


LOOT = {"common": 0.7, "rare": 0.25, "epic": 0.045, "legendary": 0.005}
CARDS = [rank + suit for suit in "SHDC" for rank in "A23456789TJQK"]
RECORDS: dict[str, tuple[Write, dict[str, str]]] = {
    "UUIDs": (lambda rng, count: (uuid.UUID(bytes=rng.bytes(16), version=4) for _ in range(count)), {}),
    "16 bytes in base64": (lambda rng, count: (base64.b64encode(rng.bytes(16)).decode() for _ in range(count)), {}),
    "keys in base 62": (tokens(string.digits + string.ascii_letters, 20, "sk_"), {}),
    "four-digit codes": (tokens(string.digits, 4), {"format": "tokens"}),
    "tally of a coin": (tally(2), {}),
    "tally of a d20": (tally(20), {}),
    "tally of bytes": (tally(256), {}),
    "tally of 12-bit strings": (tally(2**12, "012b"), {}),
    "6 of 49, as drawn": (lottery((6, 49), is_sorted=False), {}),
    "5 of 69 and 1 of 26": (lottery((5, 69), (1, 26)), {"column": "all"}),
    "5 of 50 and 2 of 12": (lottery((5, 50), (2, 12)), {"column": "all"}),
    "20 of 80": (lottery((20, 80)), {"column": "all"}),
    "loot table": (weighted(LOOT), {"dist": json.dumps(LOOT)}),
    "2d6": (lambda rng, count: rng.integers(1, 7, (count, 2)).sum(axis=1), {"dist": "2d6"}),
    "tally of the loot table": (
        lambda rng, count: ["item,count", *map("{},{}".format, LOOT, rng.multinomial(10 * count, list(LOOT.values())))],
        {"dist": json.dumps(LOOT)},
    ),
    "poker hands": (
        lambda rng, count: (" ".join(rng.choice(CARDS, 5, False)) for _ in range(count)),
        {"dist": "Subsets(52, 5)"},
    ),
}


def rows(
    forms: dict[str, tuple[Write, dict[str, str]]], sizes: list[int], seeds: int, suite: str
) -> Iterator[list[object]]:
    for index, (form, (write, options)) in enumerate(forms.items()):
        smallest, rejected = [], 0
        for count, seed in itertools.product(sizes, range(seeds)):
            lines = write(np.random.default_rng([index, count, seed]), count)
            run = battery.audit(io.StringIO("\n".join(map(str, lines))), suite, **options)
            smallest.append(min((result.detail.get("log10_adjusted_p", 0) for result in run.results), default=0))
            rejected += run.verdict in ("fail", "linear")
        below = [sum(each < level for each in smallest) for level in np.log10([0.1, 0.05, 0.01])]
        yield [form, len(smallest), rejected, *below, f"{10 ** min(smallest):.1g}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[100, 3000, 100_000])
    parser.add_argument("--seeds", type=int, default=10)
    parser.add_argument("--record-sizes", type=int, nargs="+", default=[30, 300, 3000])
    parser.add_argument("--record-seeds", type=int, default=50)
    parser.add_argument("--suite", default="quick")
    arguments = parser.parse_args()
    headers = ["Runs", "Rejected", "Adjusted p below 0.1", "Below 0.05", "Below 0.01", "Smallest"]
    numbers = {form: (printed(*how), {}) for form, how in FORMS.items()}
    for name, forms, sizes, seeds in (
        ("Values", numbers, arguments.sizes, arguments.seeds),
        ("Records", RECORDS, arguments.record_sizes, arguments.record_seeds),
    ):
        if seeds:
            print_table([name, *headers], rows(forms, sizes, seeds, arguments.suite))
            print()


if __name__ == "__main__":
    main()
