from pathlib import Path
from typing import Annotated

import typer

from battery.cli import options
from battery.cli.standard_streams import write_document
from battery.errors import InputError

_DEFAULT_FOLDER = Path("rng-report")
_STANDARD_OUTPUT = Path("-")


def command(
    records: Annotated[list[Path], typer.Argument(metavar="RUN.json", help="Records, or reports' folders.")],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="Where to write index.html, results.csv and run.json. "
            f"Default: {_DEFAULT_FOLDER}, unless another output is asked for.",
        ),
    ] = None,
    markdown: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a summary for a pull request; - is standard output.")
    ] = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML; - is standard output.")] = None,
    allow_linear: Annotated[
        bool, typer.Option("--allow-linear", help="In JUnit XML, do not count a linear law as a failure.")
    ] = False,
    title: options.Title = None,
    author: options.Author = None,
    client: options.Client = None,
) -> None:
    """Rebuild a report from records, merging them. Runs no tests."""
    from reports import Record, RecordError
    from reports.changes.merging import merge
    from reports.files import check_writable, make_folder, write_atomically
    from reports.text import printable

    extras = [path for path in (markdown, junit) if path]
    folder = out or (None if extras else _DEFAULT_FOLDER)
    _refuse_clashes(extras, [*records, *(path / "run.json" for path in [*records, folder] if path)])
    try:
        record = merge([Record.load(path) for path in records])
        record.set_cover(title=title, author=author, client=client)
        if folder:
            make_folder(folder)
        for path in set(extras) - {_STANDARD_OUTPUT}:
            check_writable(path)
        written = [record.write_report(folder)] if folder else []
        for target, render in (
            (markdown, record.to_markdown),
            (junit, lambda: record.to_junit(allow_linear=allow_linear)),
        ):
            if target == _STANDARD_OUTPUT:
                write_document(str(render()))
            elif target:
                write_atomically(target, str(render()))
                written.append(target)
    except RecordError as error:
        raise InputError(str(error)) from error
    for path in written:
        typer.echo(f"Wrote {printable(path)}", err=_STANDARD_OUTPUT in extras)


def _refuse_clashes(outputs: list[Path], records: list[Path]) -> None:
    from os.path import realpath

    from reports.text import printable

    taken = set(map(realpath, records))
    for path in outputs:
        if realpath(path) in taken:
            raise InputError(f"{printable(path)} is already a record or another output. Give each output its own file.")
        taken.add(realpath(path))
