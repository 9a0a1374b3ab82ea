"""`rng-battery streams`."""

from typing import Annotated, Any

import typer

from battery.cli import options
from battery.cli.reading import with_read_options
from battery.data.options import ReadOptions
from battery.verdicts import DEFAULT_ALPHA

SOURCES_HELP = (
    "A generator's name, my_rng.c:next, or file.py:function from a seed to a generator; or one file for each worker. "
    "Or give --command, with {seed} in it."
)


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


@with_read_options()
def command(
    sources: Annotated[list[str] | None, typer.Argument(metavar="SOURCE...", help=SOURCES_HELP)] = None,
    method: Annotated[str | None, _option("M", "seeds (if left out), or NumPy's spawn, jumped or advance.")] = None,
    seed: Annotated[int | None, _option("N", "The first seed, or the parent's. 1 if left out.")] = None,
    seed_list: Annotated[str | None, _option("A,B,C", "The workers' seeds, in place of consecutive ones.")] = None,
    advance: Annotated[str | None, _option("STEPS", "The distance between advanced streams; 2^64 if left out.")] = None,
    streams: Annotated[int | None, _option("N", "How many long streams to compare; 8 if left out.")] = None,
    values: Annotated[str | None, _option("N", "Values from each: 2^22, or up to 2^27 of a file, if left out.")] = None,
    starts: Annotated[str | None, _option("N", "How many streams' first values to test; 2^14 if left out.")] = None,
    state_words: options.StateWords = None,
    init: options.Init = None,
    suite: Annotated[str, _option("S", "quick or standard.")] = "quick",
    alpha: options.Alpha = DEFAULT_ALPHA,
    threads: options.Threads = None,
    allow_linear: options.AllowLinear = False,
    verbose: options.Verbose = False,
    json: options.Json = None,
    html: options.Html = None,
    csv: options.Csv = None,
    *,
    reading: ReadOptions,
) -> None:
    """Test whether the streams of different seeds or workers are independent of each other.

    Exits with 0 for pass, 1 for fail or linear, 2 for bad usage or input, and 3 for too little data.
    """
    from battery.cli.display import exit_code
    from battery.cli.outputs import Outputs
    from battery.cli.progress import at_work
    from battery.streams.independence import check_streams

    outputs = Outputs(json, html, csv)
    outputs.check(*sources or ())
    with at_work() as progress:
        run = check_streams(
            (sources if len(sources) > 1 else sources[0]) if sources else None,
            method,
            seed=seed,
            seed_list=seed_list,
            advance=advance,
            streams=streams,
            values=values,
            starts=starts,
            state_words=state_words,
            init=init,
            suite=suite,
            alpha=alpha,
            threads=threads,
            progress=progress,
            **vars(reading),
        )
    outputs.deliver(run, verbose)
    raise typer.Exit(exit_code(run, allow_linear))
