"""Each generator beside the same algorithm in C: NumPy, GSL, libstdc++ or a plain loop.

The C peers are compiled here with -O3 -march=native. Without a C++ compiler, or without GSL, those rows are left out.
"""

import argparse
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

import generators
from benchmarks.measuring import print_table

BLOCK = 1 << 17
NUMPY = {"mt19937": "MT19937", "pcg64": "PCG64", "pcg64-dxsm": "PCG64DXSM", "philox": "Philox", "sfc64": "SFC64"}


def nanoseconds_per_value(fill: Callable[[], object], rounds: int) -> float:
    times = []
    for _ in range(rounds):
        began = time.perf_counter_ns()
        fill()
        times.append(time.perf_counter_ns() - began)
    return min(times) / BLOCK


def compiled_peers(compiler: str, rounds: int) -> Iterator[tuple[str, str, float]]:
    if not shutil.which(compiler):
        return
    gsl = []
    if shutil.which("gsl-config"):
        gsl = ["-DWITH_GSL", *subprocess.check_output(["gsl-config", "--cflags", "--libs"], text=True).split()]
    with tempfile.TemporaryDirectory() as folder:
        source, program = Path(__file__).with_suffix(".cpp"), Path(folder, "peers")
        subprocess.run([compiler, "-std=c++17", "-O3", "-march=native", source, "-o", program, *gsl], check=True)
        for line in subprocess.check_output([program, str(BLOCK), str(rounds)], text=True).splitlines():
            name, peer, nanoseconds = line.split("|")
            yield name, peer, float(nanoseconds)


def python_peers(rounds: int) -> Iterator[tuple[str, str, float]]:
    for name, algorithm in NUMPY.items():
        yield name, "NumPy", nanoseconds_per_value(partial(getattr(np.random, algorithm)(1).random_raw, BLOCK), rounds)
    yield "os", "os.urandom", nanoseconds_per_value(partial(os.urandom, 8 * BLOCK), rounds)


def rows(compiler: str, rounds: int) -> Iterator[tuple[str, ...]]:
    for name, peer, theirs in sorted([*compiled_peers(compiler, rounds), *python_peers(rounds)]):
        generator = generators.create(name)
        out = np.empty(BLOCK, np.uint32 if generator.high < 2**32 else np.uint64)
        ours = nanoseconds_per_value(partial(generator.fill, out), rounds)
        yield f"`{name}`", peer, f"{ours:.2f}", f"{theirs:.2f}", f"{ours / theirs:.2f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compiler", default="g++")
    parser.add_argument("--rounds", type=int, default=300, help="blocks to time; the fastest counts")
    options = parser.parse_args()
    print_table(
        ["Generator", "Peer", "Ours, ns a value", "Peer's", "Ours / peer's"], rows(options.compiler, options.rounds)
    )


if __name__ == "__main__":
    main()
