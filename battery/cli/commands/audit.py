"""`rng-battery audit`."""

import contextlib
from collections.abc import Iterator
from typing import TYPE_CHECKING, Annotated, Any

import typer

from battery.cli import options
from battery.cli.reading import with_read_options
from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.verdicts import DEFAULT_ALPHA

if TYPE_CHECKING:
    from reports.record import Run

SOURCE_HELP = (
    "A generator's name, 'lcg(m=256, a=137, c=123)', a file, - for standard input, file.py:object, my_rng.c:next or "
    "lib.so:next."
)
SCHEDULER_HELP = "Split `collisions` among the workers of this Dask scheduler, each with --memory."


@contextlib.contextmanager
def _explaining_interrupts() -> Iterator[None]:
    try:
        yield
    except KeyboardInterrupt:
        typer.echo("Interrupted, with no verdict and nothing written. --suite deep gives one when stopped.", err=True)
        raise


def _on_cluster(source: str | None, suite: str, scheduler: str, choices: dict[str, Any]) -> "Run":
    from battery.campaign.comparing import compare

    if not suite.startswith("collisions"):
        raise InputError("Only --suite collisions can be split among workers. For many runs on a cluster, use compare.")
    if source is None or choices["command"]:
        raise InputError("--scheduler needs a source that each worker can make, such as a generator or my_rng.c:next.")
    (run,) = compare([source], suite, scheduler=scheduler, **choices).runs
    if run.verdict == "error":
        raise InputError(run.findings[0])
    return run


@with_read_options(claims=True)
def command(
    source: Annotated[str | None, typer.Argument(metavar="SOURCE", help=SOURCE_HELP, show_default=False)] = None,
    suite: options.SuiteName = "standard",
    tests: options.Tests = None,
    seed: options.Seed = None,
    alpha: options.Alpha = DEFAULT_ALPHA,
    max_bytes: options.MaxBytes = None,
    max_time: options.MaxTime = None,
    threads: options.Threads = None,
    allow_linear: options.AllowLinear = False,
    keep_going: Annotated[bool, typer.Option("--keep-going", help="Do not stop `deep` at a rejection.")] = False,
    bins: Annotated[int | None, typer.Option("--bins", metavar="K", help="For `textbook`; 10 if left out.")] = None,
    count: Annotated[
        int | None,
        typer.Option("--count", metavar="N", help="For `textbook`: the first N values; a million if left out."),
    ] = None,
    memory: options.Memory = None,
    scheduler: Annotated[str | None, typer.Option(metavar="ADDRESS|local", help=SCHEDULER_HELP)] = None,
    reverse_bits: options.ReverseBits = False,
    state_words: options.StateWords = None,
    init: options.Init = None,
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
    """Test a generator, file or program, and say what is wrong with it.

    Exits with 0 for pass, 1 for fail or linear, 2 for bad usage or input, and 3 for too little data.
    """
    from battery.auditing import audit
    from battery.cli.display import exit_code
    from battery.cli.outputs import Outputs, tell
    from battery.cli.progress import announce_law, at_work

    outputs = Outputs(json, html, csv)
    outputs.check(source, reading.dist)
    choices: dict[str, Any] = vars(reading) | {
        "seed": seed,
        "alpha": alpha,
        "tests": tests,
        "max_bytes": max_bytes,
        "max_time": max_time,
        "threads": threads,
        "allow_linear": allow_linear,
        "keep_going": keep_going,
        "memory": memory,
        "reverse_bits": reverse_bits,
        "state_words": state_words,
        "init": init,
        "title": title,
        "author": author,
        "client": client,
        "notify": tell,
    }
    with at_work() as progress, _explaining_interrupts():
        if scheduler:
            run = _on_cluster(source, suite, scheduler, choices)
        else:
            run = audit(source, suite, bins=bins, count=count, progress=progress, on_law=announce_law, **choices)
    outputs.deliver(run, verbose)
    raise typer.Exit(exit_code(run, allow_linear))
