"""Measures `identify`.

    python -m benchmarks.identification captures [FOLDER] [--only REGEX]   # the values needed, and the time
    python -m benchmarks.identification cells                              # the 72 cells of dice, with `audit`
    python -m benchmarks.identification sound [--count 1000] [--max-time 60s] [--alpha 1e-6]

FOLDER holds what tests/battery/identifying/captures/make.sh prints. The values needed are those that gave the state
and those held back. Times are of the processor, over all threads.
"""

import argparse
import collections
import random
import re
import secrets
import string
import time
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import battery
import generators
from battery.identifying.referee import Referee

CAPTURES = Path(__file__).parents[1] / "tests/battery/identifying/captures"
FLAWED = (
    *("randu", "glibc", "glibc-random", "park-miller", "drand48", "lfib-55-24", "lfib-607-273", "r250"),
    *("xorshift32", "xorshift128", "ranlux24-base", "mt19937"),
)


def read_captures(folder: Path) -> tuple[dict[str, list], int]:
    """The values by runtime and name, and the time at which they were made."""
    captures = {}
    for path in sorted(set(folder.glob("*.txt")) - {folder / "when.txt"}):
        for name, *fields in map(str.split, path.read_text().splitlines()):
            kind: Any = str
            if all(re.fullmatch(r"-?(0|[1-9]\d*)", field) for field in fields):
                kind = int
            elif all(re.fullmatch(r"-?\d+(\.\d+(e-\d+)?|e-\d+)", field, re.IGNORECASE) for field in fields):
                kind = float
            captures[f"{path.stem} {name}"] = list(map(kind, fields))
    return captures, int((folder / "when.txt").read_text())


def measure_captures(folder: Path, only: str, max_time: str) -> None:
    captures, _ = read_captures(folder)
    print("| Capture | Values | Needed | Seconds | Generator: form |\n|---|--:|--:|--:|---|")
    for name, values in captures.items():
        if re.search(only, name):
            began = time.process_time()
            found = battery.identify(values[:-10], max_time=max_time).identity
            seconds, count = time.process_time() - began, len(values) - 10
            is_right = found and found["next"] == values[-10:]
            used = count - found["confirmed"] + Referee(values[:-10], 1e-6).held if found else ""
            told = f"{found['generator']}: {found['form']}" if found else ""
            print(f"| {name} | {count} | {used} | {seconds:.1f} | {told}{'' if is_right else ' MISSED'} |", flush=True)


def measure_cells(max_time: str, count: int = 100_000) -> None:
    """`identify` is tried where `audit` passes."""
    rejected = collections.Counter[str]()
    for name in FLAWED:
        seed, marks = secrets.randbelow(2**31 - 2) + 1 | (name == "randu"), []
        generator = generators.create(name, seed)
        words = generator.raw(count)
        for size in (6, 37, 100):
            for values in (words % np.uint64(size), words * np.uint64(size) // np.uint64(generator.high + 1)):
                by = "-"
                if battery.audit(values, range=(0, size - 1)).verdict in ("fail", "linear"):
                    by = "audit"
                elif battery.identify(values, range=(0, size - 1), max_time=max_time).identity:
                    by = "identify"
                marks.append(by)
                rejected[by] += 1
        print(f"{name:14} seed {seed:<11}", *(f"{mark:9}" for mark in marks), flush=True)
    print(f"audit rejects {rejected['audit']} of 72, and identify {rejected['identify']} more.")


class _Pcg64(random.Random):
    def __init__(self) -> None:
        super().__init__()
        self._bits = np.random.Generator(np.random.PCG64())

    def getrandbits(self, k: int) -> int:
        return int.from_bytes(self._bits.bytes((k + 7) // 8)) >> -k % 8

    def random(self) -> float:
        return self._bits.random()


SOUND_FORMS: list[tuple[int, Callable[[random.Random], Any]]] = [
    (700, lambda rng: rng.getrandbits(32)),
    (200, lambda rng: f"{rng.getrandbits(128):032x}"),
    (1000, lambda rng: rng.random()),
    (70, lambda rng: rng.getrandbits(52) / 2**52),
    (100, lambda rng: rng.randint(100_000, 999_999)),
    (5, lambda rng: rng.getrandbits(32) - 2**31),
    (50, lambda rng: rng.randrange(100)),
    (5, lambda rng: float(f"{rng.getrandbits(48) / 2**48:.15g}")),
    (20, lambda rng: rng.getrandbits(15)),
    (40, lambda rng: rng.getrandbits(31) % 6),
    (40, lambda rng: rng.randint(1, 6)),
    (20, lambda rng: f"{rng.getrandbits(128):032x}"),
    (20, lambda rng: str(uuid.UUID(int=rng.getrandbits(128), version=4))),
    (10, lambda rng: "".join(rng.choices(string.ascii_letters + string.digits, k=16))),
    (200, lambda rng: rng.getrandbits(1)),
    (12, lambda rng: rng.getrandbits(64)),
    (30, lambda rng: round(rng.random(), 6)),
    (200, lambda rng: rng.getrandbits(31)),
    (30, lambda rng: f"{rng.randrange(10**4):04}"),
    (60, lambda rng: rng.randrange(37)),
]


def measure_sound(count: int, max_time: str, alpha: float) -> None:
    verdicts = collections.Counter[str]()
    for trial in range(count):
        rng = secrets.SystemRandom() if trial // len(SOUND_FORMS) % 2 else _Pcg64()
        length, draw = SOUND_FORMS[trial % len(SOUND_FORMS)]
        values = [draw(rng) for _ in range(length)]
        run = battery.identify(values, max_time=max_time, alpha=alpha)
        verdicts[run.verdict] += 1
        if run.identity:
            print(run.identity, values)
    print(f"{count} sound inputs, with --max-time {max_time} and --alpha {alpha:g}: {dict(verdicts)}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["captures", "cells", "sound"])
    parser.add_argument("folder", nargs="?", type=Path, default=CAPTURES)
    parser.add_argument("--only", default="")
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--max-time", default="60s")
    parser.add_argument("--alpha", type=float, default=1e-6)
    given = parser.parse_args()
    if given.what == "captures":
        measure_captures(given.folder, given.only, given.max_time)
    elif given.what == "cells":
        measure_cells(given.max_time)
    else:
        measure_sound(given.count, given.max_time, given.alpha)


if __name__ == "__main__":
    main()
