"""The suite nist beside NIST's reference program, on the same file: their times, and whether their reports agree.

The reference program's `assess` must sit in its own folder, with `templates` and the `experiments` folders made.
"""

import argparse
import shutil
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks.measuring import RNG_BATTERY, measure, print_table

LENGTH = 1_000_000


def run_reference(assess: Path, data: Path, sequences: int) -> tuple[float, str]:
    answers = f"0\n{data}\n1\n0\n{sequences}\n1\n"  # a file, every test, default parameters, binary
    began = time.perf_counter()
    subprocess.run([assess, str(LENGTH)], input=answers, text=True, cwd=assess.parent, capture_output=True, check=False)
    seconds = time.perf_counter() - began
    return seconds, (assess.parent / "experiments/AlgorithmTesting/finalAnalysisReport.txt").read_text()


def table_rows(report: str) -> list[str]:
    return [line.rstrip() for line in report.splitlines() if line[:40].replace(" ", "").isdigit()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--assess", default=shutil.which("assess"), help="the reference program")
    parser.add_argument("--sequences", type=int, default=100)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        data = Path(folder, "bits")
        data.write_bytes(np.random.default_rng(1).bytes(options.sequences * LENGTH // 8))
        command = [RNG_BATTERY, "audit", str(data), "--suite", f"nist(sequences={options.sequences})"]
        measure([*command, "--max-bytes", "128KiB"])  # compiles the kernels
        ours = {"rng-battery": measure(command), "rng-battery, one thread": measure([*command, "--threads", "1"])}
        reference = run_reference(Path(options.assess).resolve(), data, options.sequences) if options.assess else None
    rows = [("reference program", f"{reference[0]:.1f}", "1", "")] if reference else []
    for name, run in ours.items():
        ratio = agreeing = ""
        if reference:
            theirs = table_rows(reference[1])
            ratio = f"{reference[0] / run.seconds:.1f}"
            agreeing = f"{sum(map(str.__eq__, table_rows(run.output), theirs))} of {len(theirs)}"
        rows.append((name, f"{run.seconds:.1f}", ratio, agreeing))
    print_table([f"{options.sequences} sequences of {LENGTH:,} bits", "Seconds", "Speed", "Identical rows"], rows)


if __name__ == "__main__":
    main()
