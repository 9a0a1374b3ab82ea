"""`rng-battery compare`."""

from pathlib import Path
from typing import Annotated

import typer

from battery.cli import options
from battery.cli.reading import with_read_options
from battery.sources.options import ReadOptions


@with_read_options()
def command(
    sources: Annotated[list[str] | None, typer.Argument(metavar="[SOURCE]...")] = None,
    suite: options.SuiteName = "quick",
    seed: options.Seed = None,
    alpha: options.Alpha = 1e-6,
    out: options.Out = Path("rng-report"),
    *,
    reading: ReadOptions,
) -> None:
    """Test several sources alike, and write a report that compares them."""
    from battery.campaign.comparing import compare
    from battery.cli.display import progress_bar

    with progress_bar("Runs", in_bytes=False) as progress:
        record = compare(sources, suite, seed=seed, alpha=alpha, out=out, progress=progress, **vars(reading))
    for run in record.runs:
        print(run.source, run.verdict)
