"""`rng-battery identify`."""

from typing import Annotated

import typer

from battery.cli import options
from battery.cli.reading import with_read_options
from battery.data.options import ReadOptions
from battery.verdicts import DEFAULT_ALPHA

_SOURCE_HELP = "A file of consecutive values, in the order in which they were made; - for standard input."
_WHEN_HELP = "The day or moment of a seed from the clock: 2026-03-01. Left out, the last ten years."
_ALPHABET_HELP = "The characters of tokens in the program's order, if that is an unusual one."


@with_read_options("grid")
def command(
    source: Annotated[str | None, typer.Argument(metavar="FILE", help=_SOURCE_HELP, show_default=False)] = None,
    predict: Annotated[int, typer.Option("--predict", metavar="N", help="How many further values to give.")] = 10,
    when: Annotated[str | None, typer.Option("--when", metavar="DATE", help=_WHEN_HELP)] = None,
    max_time: Annotated[
        str, typer.Option("--max-time", metavar="TIME", help="Stop searching after this long.")
    ] = "60s",
    alphabet: Annotated[str | None, typer.Option("--alphabet", metavar="CHARACTERS", help=_ALPHABET_HELP)] = None,
    alpha: options.Alpha = DEFAULT_ALPHA,
    seed: options.Seed = None,
    verbose: options.Verbose = False,
    json: options.Json = None,
    html: options.Html = None,
    csv: options.Csv = None,
    *,
    reading: ReadOptions,
) -> None:
    """Name the ordinary generator behind some values, and predict the next ones.

    Exits with 1 when it predicts, 0 when nothing in its catalogue fits, 2 for bad usage or input, and 3 for too few
    values.
    """
    from battery.cli.display import exit_code
    from battery.cli.outputs import Outputs
    from battery.cli.progress import at_work
    from battery.identifying.identification import identify

    outputs = Outputs(json, html, csv)
    outputs.check(source)
    with at_work("Searching", in_bytes=False):
        run = identify(
            source, predict, when=when, max_time=max_time, alpha=alpha, alphabet=alphabet, seed=seed, **vars(reading)
        )
    outputs.deliver(run, verbose)
    raise typer.Exit(exit_code(run))
