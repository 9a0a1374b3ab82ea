"""What surrounds a command's work: its progress on standard error, and the means of compiling."""

import contextlib
import sys
from collections.abc import Callable, Iterator

from battery.cli.screen import console_for
from battery.engine.machine import available_cores
from battery.quantities import format_bytes
from generators.compiled import Kernel, compile_listeners
from reports.text import printable


@contextlib.contextmanager
def at_work(label: str = "Testing", in_bytes: bool = True) -> Iterator[Callable[[int, int | None], None] | None]:
    """A function to call with the amount done and the total, or None where standard error is no terminal."""
    compile_listeners[:] = [_announce_compiling]
    Kernel.assisted = available_cores() > 1
    bar = _progress_bar(label, in_bytes) if sys.stderr.isatty() else contextlib.nullcontext()
    with bar as update, contextlib.redirect_stdout(sys.stderr):  # whatever is printed meanwhile is a user's
        yield update


@contextlib.contextmanager
def _progress_bar(label: str, in_bytes: bool) -> Iterator[Callable[[int, int | None], None]]:
    from rich import progress

    amount = format_bytes if in_bytes else str
    label_column, amount_column = (
        progress.TextColumn(text, markup=False) for text in ("{task.description}", "{task.fields[amount]}")
    )
    columns = label_column, progress.BarColumn(), amount_column
    with progress.Progress(
        *columns, progress.TimeElapsedColumn(), console=console_for(sys.stderr), transient=True, redirect_stdout=False
    ) as bar:
        task = bar.add_task(printable(label), total=None, amount="")

        def update(done: int, total: int | None) -> None:
            bar.update(
                task, completed=done, total=total, amount=amount(done) + (f" of {amount(total)}" if total else "")
            )

        yield update


def _announce_compiling() -> None:
    print("Compiling and keeping what this run needs. `rng-battery compile` does all at once.", file=sys.stderr)


def announce_law(finding: str) -> None:
    print(f"Found: {printable(finding)}\nGoing on, to see whether it does harm.", file=sys.stderr)
