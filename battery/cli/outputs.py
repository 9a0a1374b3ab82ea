"""The files that a command was asked to write."""

import sys
from dataclasses import dataclass
from pathlib import Path

from battery.cli.display import show_run
from battery.cli.standard_streams import write_document
from battery.errors import InputError
from generators.native.names import file_named
from reports.files import check_writable
from reports.record import Record, Run
from reports.text import printable


@dataclass(frozen=True)
class Outputs:
    json: str | None = None
    html: str | None = None
    csv: str | None = None
    markdown: str | None = None
    junit: str | None = None

    def _wanted(self) -> dict[str, str]:
        return {form: str(path) for form, path in vars(self).items() if path is not None}

    def check(self, *inputs: str | Path | None) -> None:
        """Before the run: refuse a file that cannot be written, is named twice or is one of the `inputs`."""
        files = [file_named(str(each)) or each for each in inputs]
        taken: dict[object, str] = {Path(each).resolve(): "the input" for each in files if _is_file(each) and each}
        for form, path in self._wanted().items():
            place = path if path == "-" else Path(path).resolve()
            if place in taken:
                raise InputError(f"--{form} {path} would overwrite {taken[place]}. Name another file.")
            taken[place] = f"the output of --{form}"
            if path != "-":
                check_writable(path)

    def deliver(self, run: Run | Record, verbose: bool = False) -> None:
        """Write the files and show the run, unless standard output is taken by one of them."""
        wanted = self._wanted()
        try:
            # Files first: a reader that leaves must not cost them.
            for form, path in sorted(wanted.items(), key=lambda each: each[1] == "-"):
                write = getattr(run, f"to_{form}")
                write_document(write()) if path == "-" else write(path)
        finally:  # a full disk must not cost the user the verdict too
            if "-" not in wanted.values():
                show_run(run, verbose=verbose)


def tell(sentence: str) -> None:
    print(printable(sentence), file=sys.stderr)


def _is_file(name: str | Path | None) -> bool:
    try:
        return name is not None and Path(name).is_file()
    except (OSError, ValueError):
        return False
