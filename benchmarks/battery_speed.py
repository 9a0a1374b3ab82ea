"""Whole-process time and memory of the suites, each beside a yardstick that runs on the same bytes.

A peer that is not found is skipped. The two sides take turns, and each keeps its best time.
"""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measuring import RNG_BATTERY, Measurement, measure, print_table

Rows = Iterator[list[str]]
Timing = Callable[[], Measurement]
ENDLESS = [RNG_BATTERY, "emit", "sfc64"]


def ours(suite: str, bits: int, *more: str) -> list[str]:
    return [RNG_BATTERY, "audit", "-", "--suite", suite, "--format", f"u{bits}", *more]


def passing(measurement: Measurement) -> Measurement:
    if measurement.exit_code:
        sys.exit(f"A run that should have passed did not:\n{measurement.output}")
    return measurement


def in_turns(times: int, *timings: Timing) -> list[Measurement]:
    rounds = [[passing(timing()) for timing in timings] for _ in range(times)]
    return [min(column, key=lambda each: each.seconds) for column in zip(*rounds, strict=True)]


def row(what: str, mine: Measurement, peer: str = "", seconds: float = 0.0, faster: bool = False) -> list[str]:
    ratio = f"{seconds / mine.seconds:.1f}x as fast" if faster else f"{mine.seconds / (seconds or 1):.1f}x as long"
    beside = [f"{peer}: {seconds:.2f} s", ratio] if seconds else ["", ""]
    return [what, f"{mine.seconds:.2f} s", f"{mine.peak_mib:.0f} MiB", *beside]


def uncached(command: list[str], feed: list[str] | None = None, runs: int = 1) -> list[Measurement]:
    """Successive runs that begin with an empty cache."""
    with tempfile.TemporaryDirectory() as folder:
        return [passing(measure(command, feed, env={"NUMBA_CACHE_DIR": folder})) for _ in range(runs)]


def dice(arguments: argparse.Namespace) -> Rows:
    path = arguments.folder / "dice.txt"
    np.savetxt(path, np.random.default_rng(0).integers(1, 7, 100), "%d")
    command, imports = [RNG_BATTERY, "audit", str(path)], [sys.executable, "-c", "import numpy, numba"]
    later, first, yardstick = in_turns(
        7, lambda: measure(command), lambda: uncached(command)[0], lambda: measure(imports)
    )
    yield row("`audit` of 100 dice rolls", later, "`import numpy, numba`", yardstick.seconds)
    yield row("The same with an empty cache", first, "`import numpy, numba`", yardstick.seconds)


def first_run(arguments: argparse.Namespace) -> Rows:
    tries = [uncached(ours("quick", 32), arguments.feed, runs=3) for _ in range(3)]
    first = min((runs[0] for runs in tries), key=lambda each: each.seconds)
    yield row("First `quick` of 64 MiB", first, "a later one", min(each.seconds for runs in tries for each in runs[1:]))


def quick(arguments: argparse.Namespace) -> Rows:
    for bits in (32, 64) if arguments.smokerand else ():
        commands = ours("quick", bits), [arguments.smokerand, "express", f"stdin{bits}"]
        mine, express = in_turns(15, *(partial(measure, command, arguments.feed) for command in commands))
        yield row(f"`quick`, {bits}-bit words", mine, "SmokeRand `express`", express.seconds)


def beside_practrand(
    arguments: argparse.Namespace, suite: str, bits: int, gibibytes: int, feed: list[str]
) -> list[str]:
    """PractRand evaluates only once, at the end."""
    what, times = f"`{suite}`, {gibibytes} GiB of {bits}-bit words", 3 if gibibytes == 1 else 1
    timing = partial(measure, ours(suite, bits, "--max-bytes", f"{gibibytes}GiB"), feed)
    if not arguments.practrand:
        return row(what, *in_turns(times, timing))
    length = f"{gibibytes}GB"
    peer = [arguments.practrand, f"stdin{bits}", "-multithreaded", "-tlmin", length, "-tlmax", length]
    mine, theirs = in_turns(times, timing, partial(measure, peer, feed))
    return row(what, mine, "PractRand -multithreaded", theirs.seconds, faster=True)


def standard(arguments: argparse.Namespace) -> Rows:
    for bits in (32, 64):
        yield beside_practrand(arguments, "standard", bits, 1, arguments.feed)


def deep(arguments: argparse.Namespace) -> Rows:
    yield beside_practrand(arguments, "deep", 64, 8, ENDLESS)


def comparison(arguments: argparse.Namespace) -> Rows:
    command = [RNG_BATTERY, "compare", "--out", str(arguments.folder / "report")]
    yield row("`compare` with its defaults", passing(measure(command)))


PARTS: dict[str, Callable[[argparse.Namespace], Rows]] = {
    part.__name__: part for part in (dice, first_run, quick, standard, deep, comparison)
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--practrand", default=shutil.which("RNG_test"), help="PractRand's RNG_test")
    parser.add_argument("--smokerand", default=shutil.which("smokerand"), help="SmokeRand's program")
    parser.add_argument("--scratch", help="where to put a gibibyte of data; best a folder in memory")
    arguments = parser.parse_args()
    passing(measure([RNG_BATTERY, "compile"]))
    with tempfile.TemporaryDirectory(dir=arguments.scratch) as folder:
        arguments.folder, rng = Path(folder), np.random.default_rng(0)
        with (data := arguments.folder / "sound.bin").open("wb") as file:
            for _ in range(1040):  # PractRand reads a little past its limit
                file.write(rng.bytes(2**20))
        arguments.feed = ["cat", str(data)]
        rows = (each for name in arguments.only for each in PARTS[name](arguments))
        print_table(["Measure", "Time", "Peak memory", "Beside", "Ours is"], rows)


if __name__ == "__main__":
    main()
