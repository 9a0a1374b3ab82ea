"""`rng-battery mixer`."""

from typing import Annotated

import typer

from battery.cli import options
from battery.verdicts import DEFAULT_ALPHA

FUNCTION_HELP = "my_hash.c:mix, lib.so:mix, or file.py:mix from an array of words to an array of words."
STEPS_HELP = "The increments to try in place of the published ones; all adds every 2^k+1 and 2^k-1."
EXACT_HELP = "Count the avalanche over every input. Left out, it is done up to 32 bits if there is time."


def command(
    function: Annotated[str, typer.Argument(metavar="FUNCTION", help=FUNCTION_HELP)],
    bits: Annotated[int | None, typer.Option(metavar="N", help="Its width: 64, unless the C declares another.")] = None,
    max_bytes: Annotated[str | None, typer.Option(metavar="SIZE", help="For each counter; 8MiB if left out.")] = None,
    max_time: Annotated[
        str | None, typer.Option(metavar="TIME", help="Plan to end within this; 1m if left out.")
    ] = None,
    steps: Annotated[str | None, typer.Option(metavar="A,B|all", help=STEPS_HELP)] = None,
    exact: Annotated[bool | None, typer.Option(help=EXACT_HELP, show_default=False)] = None,
    seed: Annotated[int | None, typer.Option(metavar="N", help="Chooses the inputs whose bits are flipped.")] = None,
    alpha: options.Alpha = DEFAULT_ALPHA,
    threads: options.Threads = None,
    verbose: options.Verbose = False,
    json: options.Json = None,
    html: options.Html = None,
    csv: options.Csv = None,
) -> None:
    """Test an integer hash, such as the mixer of a counter-based generator.

    It is fed counters in every rotation, reversed and complemented, and its avalanche and bit independence are
    measured. Exits with 0 for pass, 1 for fail, and 2 for bad usage or a crash.
    """
    from battery.cli.display import exit_code
    from battery.cli.outputs import Outputs
    from battery.cli.progress import at_work
    from battery.mixers.assessment import check_mixer

    outputs = Outputs(json, html, csv)
    outputs.check(function, function.rpartition(":")[0])
    with at_work("Checks", in_bytes=False) as progress:
        run = check_mixer(
            function,
            bits,
            alpha=alpha,
            seed=seed,
            max_bytes=max_bytes,
            max_time=max_time,
            steps=steps,
            exact=exact,
            threads=threads,
            progress=progress,
        )
    outputs.deliver(run, verbose)
    raise typer.Exit(exit_code(run))
