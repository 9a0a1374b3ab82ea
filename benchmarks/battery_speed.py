"""Whole-process time and memory of the suites, beside PractRand and SmallCrush on the same bytes.

A peer that is not found is skipped. SmallCrush has no program of its own: pass one that reads 32-bit words from
standard input.
"""

import argparse
import math
import shutil
import statistics
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.detection import add_smokerand_arguments, peer_results, stream_command
from benchmarks.measuring import RNG_BATTERY, Measurement, best_of, measure, print_table

Rows = Iterator[list[str]]
PRACTRAND_MODES = ([], ["-multithreaded"])
ENDLESS = [RNG_BATTERY, "emit", "sfc64"]


def ours(suite: str, bits: int, *more: str) -> list[str]:
    return [RNG_BATTERY, "audit", "-", "--suite", suite, "--format", f"u{bits}", *more]


def passing(measurement: Measurement) -> Measurement:
    if measurement.exit_code:
        sys.exit(f"A run that should have passed did not:\n{measurement.output}")
    return measurement


def row(what: str, mine: Measurement, peer: str, seconds: float | None) -> list[str]:
    beside = [f"{peer}: {seconds:.2f} s", f"{seconds / mine.seconds:.2f}x"] if seconds else ["", ""]
    return [what, f"{mine.seconds:.2f} s", f"{mine.peak_mib:.0f} MiB", *beside]


def practrand(arguments: argparse.Namespace, bits: int, gibibytes: int, feed: list[str]) -> tuple[str, float | None]:
    """Its faster mode, evaluating only once, at the end."""
    if not arguments.practrand:
        return "PractRand", None
    command = [arguments.practrand, f"stdin{bits}", "-tlmin", f"{gibibytes}GB", "-tlmax", f"{gibibytes}GB"]
    seconds, mode = min((measure([*command, *mode], feed).seconds, mode) for mode in PRACTRAND_MODES)
    return " ".join(["PractRand", *mode]), seconds


def fixed_suites(arguments: argparse.Namespace) -> Rows:
    with tempfile.TemporaryDirectory() as folder:
        data, rng = Path(folder, "sound.bin"), np.random.default_rng(0)
        with data.open("wb") as file:
            for _ in range(1040):  # PractRand reads a little past its limit
                file.write(rng.bytes(2**20))
        feed = ["cat", str(data)]
        for bits in (64, 32):
            mine = passing(best_of(3, ours("standard", bits), feed))
            yield row(f"`standard`, 1 GiB of {bits}-bit words", mine, *practrand(arguments, bits, 1, feed))
        smallcrush = measure([arguments.smallcrush], feed).seconds if arguments.smallcrush else None
        yield row("`quick`", passing(best_of(3, ours("quick", 32), feed)), "SmallCrush", smallcrush)


def sustained(arguments: argparse.Namespace) -> Rows:
    def deep(gibibytes: int, *more: str) -> Measurement:
        return passing(measure(ours("deep", 64, "--max-bytes", f"{gibibytes}GiB", *more), ENDLESS))

    yield row("`deep`, 1 GiB", deep(1), "", None)
    yield row("`deep`, 16 GiB", deep(16), *practrand(arguments, 64, 16, ENDLESS))


def threads(arguments: argparse.Namespace) -> Rows:
    command = [RNG_BATTERY, "audit", "sfc64", "--suite", "deep", "--max-bytes", "16GiB", "--threads"]
    one, two = (passing(best_of(2, [*command, count])) for count in "12")
    yield row("`deep`, 16 GiB of `sfc64`, two threads", two, "one thread", one.seconds)


def time_to_reject(arguments: argparse.Namespace) -> Rows:
    """PractRand runs with its default schedule, which is quicker for it than looking early and often."""
    if not (arguments.smokerand and arguments.practrand):
        return
    mine, theirs = [], []
    for peer in (each for each in peer_results() if each["practrand_fails_at_log2_bytes"]):
        feed, bits = stream_command(arguments, peer["generator"]), int(peer["bits"])
        our_run = measure(ours("deep", bits, "--max-bytes", "4GiB"), feed)
        their_run = measure([arguments.practrand, f"stdin{bits}", "-multithreaded", "-tlmax", "4GB"], feed)
        if our_run.exit_code != 1:
            sys.exit(f"`deep` did not reject {peer['generator']}:\n{our_run.output}")
        if "FAIL" in their_run.output:
            mine.append(our_run)
            theirs.append(their_run.seconds)
    mean = Measurement(
        statistics.geometric_mean(each.seconds for each in mine), math.nan, max(each.peak_mib for each in mine), 1, ""
    )
    yield row(
        f"Time to reject, geometric mean of {len(mine)}",
        mean,
        "PractRand -multithreaded",
        statistics.geometric_mean(theirs),
    )


def start_up(arguments: argparse.Namespace) -> Rows:
    numpy = best_of(9, [sys.executable, "-c", "import numpy"]).seconds
    for word in ("--help", "list"):
        yield row(f"`{word}`", passing(best_of(9, [RNG_BATTERY, word])), "`import numpy`", numpy)
    with tempfile.TemporaryDirectory() as folder:
        first = measure(
            [RNG_BATTERY, "audit", "mt19937", "--suite", "quick", "--allow-linear"], env={"NUMBA_CACHE_DIR": folder}
        )
    yield row("First `audit --suite quick`, compiling included", passing(first), "", None)


def comparison(arguments: argparse.Namespace) -> Rows:
    for _ in range(2):  # the first may have generators to compile
        with tempfile.TemporaryDirectory() as folder:
            measured = passing(measure([RNG_BATTERY, "compare", "--out", folder]))
    yield row("`compare` with its defaults", measured, "", None)


PARTS: dict[str, Callable[[argparse.Namespace], Rows]] = {
    part.__name__: part for part in (fixed_suites, sustained, threads, time_to_reject, start_up, comparison)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--practrand", default=shutil.which("RNG_test"), help="PractRand's RNG_test")
    parser.add_argument("--smallcrush", default=shutil.which("smallcrush"), help="SmallCrush on standard input")
    add_smokerand_arguments(parser)
    arguments = parser.parse_args()
    for bits in (32, 64):  # compile first
        measure(ours("quick", bits), ENDLESS)
    rows = (each for name in arguments.only for each in PARTS[name](arguments))
    print_table(["Measure", "Time", "Peak memory", "Beside", "Their time over ours"], rows)


if __name__ == "__main__":
    main()
