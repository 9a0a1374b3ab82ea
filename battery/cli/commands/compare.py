"""`rng-battery compare`."""

from pathlib import Path
from typing import Annotated

import typer

from battery.cli import options
from battery.cli.reading import with_read_options
from battery.data.options import ReadOptions
from battery.verdicts import DEFAULT_ALPHA

SOURCES_HELP = "Whatever `audit` takes. Left out, every registered generator that needs no parameters."
COMMAND_HELP = "Run this shell command and read its output, as one more source. May be repeated."
SAMPLERS_HELP = "Add the table of samplers by generator. Left out, it is added when no source is named."
REQUIRE_HELP = "Exit as `audit` would for this source, whatever the others do. May be repeated."
MARKDOWN_HELP = "Write a summary for a pull request; - for standard output."
LINEAR_HELP = "Let `linear` pass --require and JUnit XML, and let `deep` go on past it."
SCHEDULER_HELP = "Run on this Dask scheduler, or on a new one on this machine."


@with_read_options("command", claims=True)
def command(
    sources: Annotated[list[str] | None, typer.Argument(metavar="SOURCE", help=SOURCES_HELP)] = None,
    commands: Annotated[list[str] | None, typer.Option("--command", metavar="TEXT", help=COMMAND_HELP)] = None,
    suite: options.SuiteName = "quick",
    tests: options.Tests = None,
    seed: options.Seed = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="Run each source on N consecutive seeds.")] = 1,
    alpha: options.Alpha = DEFAULT_ALPHA,
    max_bytes: options.MaxBytes = None,
    max_time: options.MaxTime = None,
    allow_linear: Annotated[bool, typer.Option("--allow-linear", help=LINEAR_HELP)] = False,
    keep_going: Annotated[bool, typer.Option("--keep-going", help="Do not stop `deep` at a rejection.")] = False,
    reverse_bits: options.ReverseBits = False,
    memory: options.Memory = None,
    state_words: options.StateWords = None,
    init: options.Init = None,
    require: Annotated[list[str] | None, typer.Option(metavar="NAME", help=REQUIRE_HELP)] = None,
    markdown: Annotated[str | None, typer.Option(metavar="FILE", help=MARKDOWN_HELP)] = None,
    junit: Annotated[str | None, typer.Option(metavar="FILE", help="Write JUnit XML; - for standard output.")] = None,
    samplers: Annotated[bool | None, typer.Option(help=SAMPLERS_HELP, show_default=False)] = None,
    out: options.Out = Path("rng-report"),
    fresh: Annotated[bool, typer.Option("--fresh", help="Repeat the runs that are already saved in DIR.")] = False,
    threads: options.Threads = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS|local", help=SCHEDULER_HELP)] = None,
    title: options.Title = None,
    author: options.Author = None,
    client: options.Client = None,
    *,
    reading: ReadOptions,
) -> None:
    """Test several sources alike, and write a report that compares them.

    Each run is saved as it finishes, and the same command resumes. Exits with 0 once the report is written; with
    --require, 1 if that source is rejected, 2 if it crashes and 3 if it gives too little data.
    """
    from battery.campaign.comparing import compare
    from battery.cli.comparison import check_summaries, deliver_comparison, gate_exit_code
    from battery.cli.outputs import tell
    from battery.cli.progress import at_work

    check_summaries(markdown, junit, sources or [], out)
    with at_work("Runs", in_bytes=False) as progress:
        record = compare(
            sources or None,
            suite,
            commands=commands or (),
            seed=seed,
            seeds=seeds,
            alpha=alpha,
            tests=tests,
            max_bytes=max_bytes,
            max_time=max_time,
            allow_linear=allow_linear,
            keep_going=keep_going,
            reverse_bits=reverse_bits,
            memory=memory,
            state_words=state_words,
            init=init,
            require=require or (),
            samplers=samplers,
            out=out,
            fresh=fresh,
            threads=threads,
            scheduler=scheduler,
            title=title,
            author=author,
            client=client,
            progress=progress,
            notify=tell,
            **vars(reading),
        )
    deliver_comparison(record, out, markdown, junit, allow_linear)
    raise typer.Exit(gate_exit_code(record, allow_linear))
