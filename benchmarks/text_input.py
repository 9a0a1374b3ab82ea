"""Reading decimal text, beside pandas.read_csv: speed on 100 MB, and peak memory from 100 MB to 1 GB.

Each reader runs in its own process, and is timed after a first read of a small file, so without its imports.
Ours goes all the way to the integers that the tests see; pandas stops at a DataFrame, with its faster, inexact floats.
"""

import argparse
import base64
import sys
import tempfile
import time
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

from benchmarks.measuring import measure, print_table

ROWS = 200_000  # written over and over, which is the same to a reader
FORMS: dict[str, Callable[[np.random.Generator], str]] = {
    "32-bit integers": lambda rng: "".join(f"{word}\n" for word in rng.integers(0, 2**32, ROWS).tolist()),
    "dice": lambda rng: "".join(f"{roll}\n" for roll in rng.integers(1, 7, ROWS).tolist()),
    "six decimals": lambda rng: "".join(f"{value:f}\n" for value in rng.random(ROWS).tolist()),
    "doubles in full": lambda rng: "".join(f"{value}\n" for value in rng.random(ROWS).tolist()),
    "CSV with an index": lambda rng: "".join(f"{row},{value}\n" for row, value in enumerate(rng.random(ROWS).tolist())),
}
OTHER_FORMS: dict[str, Callable[[np.random.Generator], str]] = {
    "JSON Lines": lambda rng: "".join(f'{{"v":{word}}}\n' for word in rng.integers(0, 2**32, ROWS).tolist()),
    "a labelled log": lambda rng: "".join(f"v:{word}\n" for word in rng.integers(0, 2**32, ROWS).tolist()),
    "base64": lambda rng: base64.encodebytes(rng.bytes(57 * ROWS // 10)).decode(),
    "a dump": lambda rng: "".join(f"{at:08x}: {rng.bytes(16).hex(' ', 2)}\n" for at in range(0, ROWS, 16)),
    "UUIDs": lambda rng: "".join(f"{uuid.UUID(bytes=rng.bytes(16), version=4)}\n" for _ in range(ROWS)),
    "a lottery": lambda rng: "".join(" ".join(map(str, rng.permutation(49)[:6] + 1)) + "\n" for _ in range(ROWS // 10)),
}
ONE_LINE = "32-bit integers on one line"


def read_with_battery(path: str) -> int:
    from battery.opening import open_stream

    with open_stream(Path(path)) as stream:
        block, count = np.empty(2**18, stream.dtype), 0
        while filled := stream.fill(block):
            count += filled
    return count


def read_with_pandas(path: str) -> int:
    import pandas as pd

    with open(path) as file:
        return len(pd.read_csv(path, header=None, usecols=[file.readline().count(",")]))


READERS = {"battery": read_with_battery, "pandas": read_with_pandas}


def run_reader(reader: str, small: Path, path: Path, cpu_time: bool) -> tuple[float, int, float]:
    """Seconds, values read and peak MiB."""
    done = measure([sys.executable, "-m", __spec__.name, "--child", reader, str(small), str(path)])
    if done.exit_code:
        raise SystemExit(done.output)
    wall, cpu, count = done.output.split()
    return float(cpu if cpu_time else wall), int(count), done.peak_mib


def write(folder: Path, text: str, megabytes: int) -> tuple[Path, Path]:
    data = text.encode()
    (folder / "small").write_bytes(data)
    with (folder / "large").open("wb") as file:
        for _ in range(max(megabytes * 10**6 // len(data), 1)):
            file.write(data)
    return folder / "small", folder / "large"


def speeds(folder: Path, megabytes: int, repeats: int, cpu_time: bool) -> Iterator[list[str]]:
    for form, make in FORMS.items():
        small, large = write(folder, make(np.random.default_rng(1)), megabytes)
        ours, theirs = (min(run_reader(name, small, large, cpu_time) for _ in range(repeats)) for name in READERS)
        if ours[1] != theirs[1]:
            raise SystemExit(f"{form}: read {ours[1]} values, where pandas read {theirs[1]}.")
        size = large.stat().st_size / 1e6
        yield [form, f"{size / ours[0]:.0f}", f"{size / theirs[0]:.0f}", f"{theirs[0] / ours[0]:.2f}x"]


def peaks(folder: Path, sizes: list[int]) -> Iterator[list[str]]:
    rng = np.random.default_rng(1)
    texts = {form: FORMS[form](rng) for form in ("32-bit integers", "doubles in full")}
    texts[ONE_LINE] = texts["32-bit integers"].replace("\n", " ")
    for form, text in texts.items():
        yield [form, *(f"{run_reader('battery', *write(folder, text, size), False)[2]:.0f}" for size in sizes)]


def other_forms(folder: Path, sizes: list[int], cpu_time: bool) -> Iterator[list[str]]:
    for form, make in OTHER_FORMS.items():
        text = make(np.random.default_rng(1))
        runs = [run_reader("battery", *write(folder, text, size), cpu_time) for size in sizes]
        speed = (folder / "large").stat().st_size / 1e6 / runs[-1][0]
        yield [form, f"{speed:.0f}", *(f"{run[2]:.0f}" for run in runs)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--megabytes", type=int, default=100, help="for speed; memory is also measured at ten times it")
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--cpu-time", action="store_true", help="for a busy machine")
    parser.add_argument("--speed-only", action="store_true")
    parser.add_argument("--other-forms", action="store_true", help="JSON, logs, dumps, tokens and the like instead")
    parser.add_argument("--child", nargs=3, help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.child:
        reader, small, large = arguments.child
        READERS[reader](small)
        wall, cpu = time.perf_counter(), time.process_time()
        count = READERS[reader](large)
        print(time.perf_counter() - wall, time.process_time() - cpu, count)
        return
    with tempfile.TemporaryDirectory() as folder:
        if arguments.other_forms:
            sizes = [arguments.megabytes // 2, 3 * arguments.megabytes // 2]
            headers = ["Text", "MB/s", *(f"Peak MiB on {size:,} MB" for size in sizes)]
            print_table(headers, other_forms(Path(folder), sizes, arguments.cpu_time))
            return
        headers = ["Text", "rng-battery, MB/s", "pandas.read_csv, MB/s", "Ratio"]
        print_table(headers, speeds(Path(folder), arguments.megabytes, arguments.repeats, arguments.cpu_time))
        if not arguments.speed_only:
            sizes = [arguments.megabytes, 10 * arguments.megabytes]
            print()
            print_table(["Text", *(f"Peak MiB on {size:,} MB" for size in sizes)], peaks(Path(folder), sizes))


if __name__ == "__main__":
    main()
