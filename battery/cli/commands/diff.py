from pathlib import Path
from typing import Annotated

import typer

from battery.errors import InputError


def command(
    old: Annotated[Path, typer.Argument(metavar="OLD", help="The earlier record, or a report's folder.")],
    new: Annotated[Path, typer.Argument(metavar="NEW", help="The later one.")],
    strict: Annotated[
        bool, typer.Option("--strict", help="Also exit with 1 if a seed's stream changed or a run is missing.")
    ] = False,
) -> None:
    """Show what changed between two records.

    Lists changed verdicts, changed statuses, and streams that changed under the same seed. The ordinary wobble of
    p-values is ignored. Exits with 1 if something got worse.
    """
    from reports import Record, RecordError
    from reports.changes.diffing import difference

    try:
        found = difference(Record.load(old), Record.load(new))
    except RecordError as error:
        raise InputError(str(error)) from error
    for line in found.lines():
        typer.echo(line)
    if not found.compared:
        raise InputError("The records have no source in common. Give two records of the same sources.")
    if found.has("worse") or (strict and found.has("stream", "missing")):
        raise typer.Exit(1)
