"""`rng-battery samplers`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from battery.cli import options
from battery.verdicts import DEFAULT_ALPHA

if TYPE_CHECKING:
    from reports.record import Run

DEFAULT_GENERATORS = ("pcg64", "randu")
GENERATOR_HELP = f"Drive the samplers with this generator; may be repeated. Left out: {', '.join(DEFAULT_GENERATORS)}."


def command(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Registered samplers; all if left out.")
    ] = None,
    generator: Annotated[list[str] | None, typer.Option("--generator", metavar="NAME", help=GENERATOR_HELP)] = None,
    draws: Annotated[
        int | None, typer.Option("--draws", "-n", min=1, metavar="N", help="Draws for each check.")
    ] = None,
    seed: options.Seed = None,
    alpha: options.Alpha = DEFAULT_ALPHA,
    out: options.Out = Path("rng-report"),
) -> None:
    """Check the registered samplers on each generator, and write the table as a report.

    Exits with 0 once the report is written, whatever the verdicts. Runs that end in an error are named on standard
    error.
    """
    from battery.cli.comparison import tell_errors
    from battery.cli.progress import at_work
    from battery.fit.randomness import make_driver
    from battery.fit.registered import check_registered, chosen_samplers
    from battery.verdicts import DEFAULT_SEED, check_alpha
    from reports import Record
    from reports.files import make_folder

    samplers, generators = chosen_samplers(names or []), list(dict.fromkeys(generator or DEFAULT_GENERATORS))
    check_alpha(alpha)
    for spec in generators:
        make_driver(spec, DEFAULT_SEED if seed is None else seed)
    make_folder(out)
    rows: list[list[Run]] = []
    with at_work("Checking samplers", in_bytes=False) as progress:
        for name in samplers:
            if progress:
                progress(len(rows), len(samplers))
            rows.append([check_registered(name, spec, seed, alpha, draws) for spec in generators])
    record = Record([run for row in rows for run in row])
    _show(rows, generators, record.write_report(out))
    tell_errors(record)


def _show(rows: "list[list[Run]]", generators: list[str], page: Path) -> None:
    from rich.table import Table
    from rich.text import Text

    from battery.cli.screen import STYLES, console_for
    from reports.text import printable

    console = console_for()
    table = Table("sampler", *map(printable, generators), "", box=None, pad_edge=False)
    for row in rows:
        about, kept = row[0].sampler, row[0].sampler.get("acceptance")
        remark = f"accepts {kept['measured']:.2%}, in theory {kept['theoretical']:.2%}" if kept else ""
        verdicts = (Text(run.verdict, STYLES.get(run.verdict, "")) for run in row)
        table.add_row(about["name"], *verdicts, "known bad" if about["known_bad"] else remark)
    console.print(table)
    console.print()
    for row in rows:
        for run in row[: 1 if row[0].sampler["known_bad"] else None]:
            if run.findings:
                line = f"{run.sampler['name']} on {run.sampler['generator']}: {run.findings[0]}"
                console.print(printable(line), soft_wrap=True)
    console.print(printable(f"Report: {page}"), soft_wrap=True)
