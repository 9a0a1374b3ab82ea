"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Any

import typer


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text)


SuiteName = Annotated[str, _option("--suite", "S", "quick, standard, deep, collisions, textbook, diehard or nist.")]
Tests = Annotated[str | None, _option("--tests", "A,B", "Run only these tests or families.")]
Seed = Annotated[int | None, _option("--seed", "N", "The generator's seed. Left out, a fixed one that is recorded.")]
Alpha = Annotated[float, _option("--alpha", "P", "The chance that a perfect source does not pass, in the whole run.")]
MaxBytes = Annotated[str | None, _option("--max-bytes", "SIZE", "Read this much in place of the suite's limit: 4GiB.")]
MaxTime = Annotated[str | None, _option("--max-time", "TIME", "Stop reading after this long: 90s, 10m, 2h.")]
Threads = Annotated[int | None, _option("--threads", "N", "Threads to test on. Left out, one for each core.")]
AllowLinear = Annotated[bool, typer.Option("--allow-linear", help="Exit with 0 on the verdict `linear`.")]
ReverseBits = Annotated[bool, typer.Option("--reverse-bits", help="Test each value with its bits in reverse order.")]
Memory = Annotated[str | None, _option("--memory", "SIZE", "For the tables of `deep` or `collisions`: 8GiB.")]
StateWords = Annotated[int | None, _option("--state-words", "N", "Fill only N words of a C generator's state.")]
Init = Annotated[
    str | None, _option("--init", "FUNCTION", "Seed a C generator with this function of its file; or none.")
]
Verbose = Annotated[bool, typer.Option("--verbose", "-v", help="Show every result, not one for each family.")]
Json = Annotated[str | None, _option("--json", "FILE", "Write the record; - for standard output.")]
Html = Annotated[str | None, _option("--html", "FILE", "Write a report page.")]
Csv = Annotated[str | None, _option("--csv", "FILE", "Write the table of results; - for standard output.")]
Title = Annotated[str | None, _option("--title", "TEXT", "The report's title.")]
Author = Annotated[str | None, _option("--author", "TEXT", "Who signs the report.")]
Client = Annotated[str | None, _option("--client", "TEXT", "Whom the report is for.")]
Out = Annotated[Path, _option("--out", "DIR", "The folder for index.html, results.csv and run.json.")]
