"""Where a run is shown. Rich draws on a terminal; a pipe gets plain lines, without waiting for its import."""

import os
import sys
from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING, NamedTuple, TextIO

from reports.text import aligned, printable

if TYPE_CHECKING:
    from rich.console import Console

STYLES = {"pass": "green", "suspect": "yellow", "linear": "yellow", "fail": "bold red", "error": "bold red"}
_WIDTH_OFF_TERMINAL = 120
_ASKING_FOR_COLOUR = {"FORCE_COLOR", "TTY_COMPATIBLE"}  # Rich reads them


class Styled(NamedTuple):
    text: str
    style: str = ""


Cells = Sequence[str | Styled]


def console_for(out: TextIO | None = None) -> "Console":
    """A console on which users' text is never taken for markup."""
    from rich.console import Console

    file = out or sys.stdout
    return Console(
        file=file, markup=False, emoji=False, highlight=False, width=None if file.isatty() else _WIDTH_OFF_TERMINAL
    )


class Screen:
    def __init__(self) -> None:
        is_rich = sys.stdout.isatty() or not _ASKING_FOR_COLOUR.isdisjoint(os.environ)
        self._console = console_for() if is_rich else None

    def say(self, text: str, style: str = "", wrap: bool = True) -> None:
        if self._console:
            self._console.print(printable(text), style=style, soft_wrap=not (wrap and self._console.is_terminal))
        else:
            print(printable(text))

    def table(self, headers: Sequence[str], rows: Sequence[Cells], numeric: Collection[str]) -> None:
        """`numeric` has the headers of the columns that are set to the right."""
        cells = [[Styled(cell) if isinstance(cell, str) else cell for cell in row] for row in rows]
        if not self._console:
            texts = [headers, *([printable(cell.text) for cell in row] for row in cells)]
            print(*aligned(texts, [header in numeric for header in headers]), sep="\n")
            return
        from rich.table import Table
        from rich.text import Text

        table = Table(box=None, pad_edge=False)
        for header in headers:
            table.add_column(header, justify="right" if header in numeric else "left", overflow="fold")
        for row in cells:
            table.add_row(*(Text(printable(cell.text), cell.style) for cell in row))
        self._console.print(table)
