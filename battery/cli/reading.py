"""The options that say how input is read, shared by every command that takes a source."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from battery.data.options import COMMAND_TIMEOUT, FORMATS, ReadOptions


def _option(flag: str, metavar: str, text: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=text, show_default=False)


Format = Annotated[str | None, _option("--format", "F", f"One of {', '.join(FORMATS)}. Detected if left out.")]
Bits = Annotated[int | None, _option("--bits", "N", "Each value has N random bits.")]
Range = Annotated[str | None, _option("--range", "LO:HI", "Values run from LO to HI, both included: 1:6, 1:2^31-2.")]
Grid = Annotated[str | None, _option("--grid", "D", "Floats were made as k/D: 2^24, 2^31-1.")]
Column = Annotated[
    str | None, _option("--column", "C", "A column, JSON key or label: a name, a number from 1, 3,4 or 3-8, or all.")
]
Pattern = Annotated[
    str | None, _option("--pattern", "REGEX", "Read the groups of this expression from each line that it matches.")
]
By = Annotated[str | None, _option("--by", "COLUMN", "Test each group of this column by itself. They share alpha.")]
Dist = Annotated[
    str | None,
    _option(
        "--dist",
        "CLAIM",
        "What the values should be: 'range(1, 7)', 2d6, 'gamma(a=2)', '{\"common\": 0.9, \"rare\": 0.1}', weights.csv, "
        "'Permutations(52)', 'Subsets(49, 6)' or 'Tokens(\"hex\")'.",
    ),
]
Member = Annotated[str | None, _option("--member", "NAME", "The file to read in a zip or tar archive.")]
SkipOtherLines = Annotated[
    bool | None,
    typer.Option("--skip-other-lines", help="Pass over a log's status lines, and count them.", show_default=False),
]
Sheet = Annotated[str | None, _option("--sheet", "NAME", "A workbook's sheet.")]
Decimal = Annotated[str | None, _option("--decimal", "point|comma", "The decimal mark in text.")]
Encoding = Annotated[str | None, _option("--encoding", "NAME", "The encoding of text, such as cp1251.")]
ByteOrder = Annotated[str | None, _option("--byte-order", "little|big", "Of raw words; little if left out.")]
Command = Annotated[str | None, _option("--command", "TEXT", "Run this shell command and read its output.")]
Timeout = Annotated[
    float | None,
    _option("--timeout", "SECONDS", f"Give up after this long without data; {COMMAND_TIMEOUT:g} for --command."),
]

_OPTIONS = {
    "format": Format,
    "bits": Bits,
    "range": Range,
    "grid": Grid,
    "column": Column,
    "pattern": Pattern,
    "sheet": Sheet,
    "member": Member,
    "skip_other_lines": SkipOtherLines,
    "decimal": Decimal,
    "encoding": Encoding,
    "byte_order": ByteOrder,
    "command": Command,
    "timeout": Timeout,
}


_OF_CLAIMS = {"dist": Dist, "by": By}


def with_read_options(*without: str, claims: bool = False) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """Offer the input options, but for those named, in place of a command's parameter `reading: ReadOptions`."""
    offered = {name: annotation for name, annotation in _OPTIONS.items() if name not in without}
    offered = _OF_CLAIMS | offered if claims else offered

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            reading = ReadOptions(**{name: arguments.pop(name) for name in offered})
            command(**arguments, reading=reading)

        keyword = inspect.Parameter.KEYWORD_ONLY
        parameters = [each for each in inspect.signature(command).parameters.values() if each.name != "reading"]
        parameters += [inspect.Parameter(name, keyword, default=None, annotation=a) for name, a in offered.items()]
        run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
        run.__annotations__ = {each.name: each.annotation for each in parameters}
        return run

    return decorate
