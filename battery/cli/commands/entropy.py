"""`rng-battery entropy`."""

from typing import Annotated, Any

import typer

from battery.cli import options
from battery.cli.reading import with_read_options
from battery.data.options import ReadOptions

FILE_HELP = "The raw samples: a byte to each, or text, CSV, WAV, .npy and so on; - for standard input."


def _option(flag: str, text: str, metavar: str | None = None) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


@with_read_options("bits", "grid")
def command(
    file: Annotated[str | None, typer.Argument(metavar="FILE", help=FILE_HELP, show_default=False)] = None,
    width: Annotated[
        int | None, _option("--bits", "A sample's width. Left out, the fewest that hold them.", "N")
    ] = None,
    iid: Annotated[bool, _option("--iid", "Test whether the samples are IID, which earns a higher figure.")] = False,
    restart: Annotated[bool, _option("--restart", "FILE holds 1,000 samples from each of 1,000 restarts.")] = False,
    claim: Annotated[
        float | None,
        _option("--claim", "An estimate from elsewhere, which caps the figure. --restart tests it.", "BITS"),
    ] = None,
    low_bits: Annotated[
        int | None, _option("--low-bits", "Assess only the lowest N bits that vary, up to 8.", "N")
    ] = None,
    packed: Annotated[bool, _option("--packed", "Each byte holds several samples of --bits 1, 2 or 4.")] = False,
    samples: Annotated[str | None, _option("--samples", "Read only so many. Left out, all of a file.", "N")] = None,
    seed: Annotated[int | None, _option("--seed", "Of the shuffles of --iid, and of a generator.", "N")] = None,
    threads: options.Threads = None,
    verbose: Annotated[bool, typer.Option("--verbose", "-v", help="Show every test, and more digits.")] = False,
    json: options.Json = None,
    html: options.Html = None,
    csv: options.Csv = None,
    *,
    reading: ReadOptions,
) -> None:
    """Estimate how many bits each sample of a noise source is worth, by NIST SP 800-90B.

    Exits with 0 for a figure, 1 for no entropy or a failed test, 2 for bad usage or input, and 3 for too little data.
    """
    from battery.cli.display import exit_code
    from battery.cli.outputs import Outputs
    from battery.cli.progress import at_work
    from battery.entropy.assessment import assess_entropy

    outputs = Outputs(json, html, csv)
    outputs.check(file)
    read_options = {name: value for name, value in vars(reading).items() if name not in ("bits", "grid")}
    with at_work("Assessing", in_bytes=False) as progress:
        run = assess_entropy(
            file,
            width,
            iid=iid,
            restart=restart,
            claim=claim,
            low_bits=low_bits,
            packed=packed,
            samples=samples,
            seed=seed,
            threads=threads,
            progress=progress,
            **read_options,
        )
    outputs.deliver(run, verbose)
    raise typer.Exit(exit_code(run))
