"""Fails unless every run of a report has a verdict: `python .ci/check_report.py FOLDER`."""

import platform
import sys
from pathlib import Path

import numpy as np

from reports import Record

folder = Path(sys.argv[1])
runs = Record.load(folder).runs
errors = sum(run.verdict == "error" for run in runs)
print(f"Python {platform.python_version()}, NumPy {np.__version__}: {len(runs)} runs, {errors} in error")
if {run.subject for run in runs} != {"generator", "sampler"} or "<svg" not in (folder / "index.html").read_text(
    "utf-8"
):
    sys.exit("The report lacks its generators, its samplers or its figures.")
sys.exit(errors > 0)
