"""`rng-battery fit`."""

from typing import Annotated, Any

import typer

from battery.cli import options
from battery.cli.reading import with_read_options
from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.verdicts import DEFAULT_ALPHA

FILE_HELP = "The draws: text, CSV, .npy, a workbook or raw words; - for standard input."
AGAINST_HELP = "A baseline sample to compare with, in place of --dist. It is read with the same options."
BITS_HELP = "Fail below this effective resolution. Left out: 30 for float64, 20 for float32 and short text; 0 for none."


@with_read_options("bits", "range", "grid", claims=True)
def command(
    file: Annotated[str | None, typer.Argument(metavar="FILE", help=FILE_HELP, show_default=False)] = None,
    against: Annotated[str | None, typer.Option("--against", metavar="FILE", help=AGAINST_HELP)] = None,
    draws: Annotated[int | None, typer.Option("--draws", "-n", min=1, metavar="N", help="Read only N draws.")] = None,
    min_bits: Annotated[float | None, typer.Option("--min-bits", metavar="B", help=BITS_HELP)] = None,
    decimals: Annotated[
        int | None,
        typer.Option("--decimals", metavar="D", help="The draws were rounded to D places. Detected in text."),
    ] = None,
    alpha: options.Alpha = DEFAULT_ALPHA,
    verbose: options.Verbose = False,
    json: options.Json = None,
    html: options.Html = None,
    csv: options.Csv = None,
    title: options.Title = None,
    author: options.Author = None,
    client: options.Client = None,
    *,
    reading: ReadOptions,
) -> None:
    """Check a file of draws against a claim, such as a distribution, or against a baseline sample.

    Exits with 0 for pass, 1 for fail, 2 for bad usage or input, and 3 for too little data.
    """
    from battery.cli.display import exit_code
    from battery.cli.outputs import Outputs
    from battery.fitting import fit_source
    from battery.shells import command_line
    from battery.sources.handover import for_client
    from reports.record import Record

    if (reading.dist is None) == (against is None):
        raise InputError("Give one target: --dist 'gamma(a=1.5)' or --against BASELINE_FILE.")
    if against == "-" == file:
        raise InputError("The draws and the baseline cannot both come from standard input. Put one in a file.")
    outputs = Outputs(json, html, csv)
    outputs.check(file, against, reading.dist)
    runs = fit_source(file, reading, against, draws, alpha, min_bits=min_bits, decimals=decimals)
    given = {"against": against, "draws": draws, "min-bits": min_bits, "decimals": decimals}
    flags = [word for flag, value in given.items() if value is not None for word in (f"--{flag}", str(value))]
    for run in runs:
        run.command = command_line(
            ["rng-battery", "fit", *filter(None, [file]), *flags, f"--alpha={alpha}", *reading.flags()]
        )
    result: Any = for_client(runs[0] if reading.by is None else Record(runs), title, author, client)
    outputs.deliver(result, verbose)
    raise typer.Exit(exit_code(result))
