"""The suite diehard beside dieharder: speed on the same amounts of data, or verdicts on the same streams."""

import argparse
import json
import re
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from battery.suites.diehard import build
from benchmarks.measuring import RNG_BATTERY, measure, print_table


class Twin(NamedTuple):
    number: int  # dieharder's -d
    words: int  # that it reads for each p-value


# dieharder has no 31 x 31 rank test.
TWINS = {
    "birthdays": Twin(0, 38_400),
    "operm5": Twin(1, 1_000_000),
    "rank-32x32": Twin(2, 1_280_000),
    "rank-6x8": Twin(3, 600_000),
    "bitstream": Twin(4, 262_146),
    "opso": Twin(5, 2_097_152),
    "oqso": Twin(6, 1_398_104),
    "dna": Twin(7, 655_371),
    "count-the-1s-stream": Twin(8, 64_001),
    "count-the-1s-byte": Twin(9, 1_280_000),
    "parking-lot": Twin(10, 24_000),
    "minimum-distance": Twin(11, 16_000),
    "3d-spheres": Twin(12, 12_000),
    "squeeze": Twin(13, 2_306_000),
    "overlapping-sums": Twin(14, 199),
    "runs": Twin(15, 100_000),
    "craps": Twin(16, 1_350_000),
    "gcd": Twin(17, 20_000_000),
}
STREAMS = ["chacha20", "mt19937", "randu", "glibc", "drand48", "xorshift32", "lfib-55-24", "r250"]


def write_stream(name: str, path: Path, repeats: int) -> None:
    """Long enough that dieharder never rewinds, for a generator of 31 bits or more."""
    with path.open("wb") as file:
        subprocess.run([RNG_BATTERY, "emit", name, "--count", str(21_000_000 * repeats)], stdout=file, check=True)


def ours(path: Path, repeats: int) -> list[str]:
    return [RNG_BATTERY, "audit", str(path), "--suite", f"diehard(repeats={repeats})", "--tests", ",".join(TWINS)]


def theirs(path: Path, twin: Twin, p_values: int) -> list[str]:
    # With its usual output, dieharder would first spend 10,000,000 words on timing the source.
    columns = ["-D", "pvalues", "-D", "assessment"]
    return ["dieharder", "-g", "201", "-f", str(path), "-d", str(twin.number), "-p", str(p_values), *columns]


def speeds(path: Path, repeats: int) -> Iterator[tuple[str, ...]]:
    """Each test of dieharder is given as many words as ours reads, rounded down."""
    write_stream("chacha20", path, repeats)
    words = {row.name: row.test.length * row.test.samples * repeats for row in build().rows}
    peer = sum(measure(theirs(path, twin, max(1, words[name] // twin.words))).seconds for name, twin in TWINS.items())
    yield "dieharder", f"{peer:.1f}", "1"
    measure(ours(path, 1))  # compiles the kernels
    for name, flags in (("rng-battery", []), ("rng-battery, one thread", ["--threads", "1"])):
        seconds = measure([*ours(path, repeats), *flags]).seconds
        yield name, f"{seconds:.1f}", f"{peer / seconds:.1f}"


def verdicts(path: Path, repeats: int, streams: list[str]) -> Iterator[tuple[str, ...]]:
    for stream in streams:
        write_stream(stream, path, repeats)
        reports = {name: measure(theirs(path, twin, repeats)).output for name, twin in TWINS.items()}
        peer = {name for name, report in reports.items() if "FAILED" in report}
        labels = {
            name: f"{name} (p = 1)" if re.search(r"(1\.0+|0\.9{6}\d*)\| *FAILED", report) else name
            for name, report in reports.items()
        }
        record = subprocess.run([*ours(path, repeats), "--json", "-"], stdout=subprocess.PIPE, check=False).stdout
        failed = [each["test"] for each in json.loads(record)["runs"][0]["results"] if each["status"] == "fail"]
        own = {name for name in TWINS if any(test.startswith(name) for test in failed)}
        groups = (own & peer, own - peer, peer - own)
        yield stream, *(", ".join(labels[name] for name in TWINS if name in group) or "none" for group in groups)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--repeats", type=int, help="20 for speed, 10 for verdicts; each takes 84 MB of temporary space"
    )
    parser.add_argument("--verdicts", nargs="*", metavar="GENERATOR", help="compare verdicts instead of speed")
    options = parser.parse_args()
    if not shutil.which("dieharder"):
        print("Skipped: dieharder is not on the PATH.")
        return
    repeats = options.repeats or (20 if options.verdicts is None else 10)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "words")
        if options.verdicts is None:
            print_table([f"diehard(repeats={repeats})", "Seconds", "Speed"], speeds(path, repeats))
        else:
            rows = verdicts(path, repeats, options.verdicts or STREAMS)
            print_table(["Stream", "Both fail", "Only rng-battery fails", "Only dieharder fails"], rows)


if __name__ == "__main__":
    main()
