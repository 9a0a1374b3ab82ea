"""Whole-process time and peak memory, and Markdown tables of them."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

RNG_BATTERY = str(Path(sys.executable).with_name("rng-battery"))


@dataclass(frozen=True)
class Measurement:
    seconds: float
    cpu_seconds: float
    peak_mib: float
    exit_code: int
    output: str


def measure(
    command: Sequence[str], feed: Sequence[str] | None = None, env: dict[str, str] | None = None, cwd: str | None = None
) -> Measurement:
    """Run `command`, piping in the output of `feed`. Memory and processor time are the command's alone."""
    with tempfile.TemporaryFile() as output:
        began = time.perf_counter()
        feeder = subprocess.Popen(feed, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) if feed else None
        stdin = feeder.stdout if feeder else subprocess.DEVNULL
        environment = {**os.environ, **(env or {})}
        process = subprocess.Popen(command, stdin=stdin, stdout=output, stderr=output, env=environment, cwd=cwd)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        process.returncode = os.waitstatus_to_exitcode(status)
        if feeder:
            feeder.kill()
            feeder.communicate()
        output.seek(0)
        text = output.read().decode(errors="replace")
    return Measurement(seconds, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024, process.returncode, text)


def best_of(times: int, command: Sequence[str], feed: Sequence[str] | None = None) -> Measurement:
    return min((measure(command, feed) for _ in range(times)), key=lambda each: each.seconds)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Rows are printed as they come, so a long benchmark shows its progress."""
    print(f"| {' | '.join(headers)} |\n|{'---|' * len(headers)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
