"""The entry point: turns every way of ending without a verdict into one message and an exit code that is not 1."""

import atexit
import contextlib
import gc
import os
import signal
import sys
import traceback
from typing import TYPE_CHECKING

from battery.cli.standard_streams import OutputError, guard_standard_streams
from battery.errors import Escaped, InputError, Terminated, terminate
from reports.errors import RecordError
from reports.text import printable
from rng_battery_quiet import insulation

if TYPE_CHECKING:
    import typer

NO_VERDICT = 2
TRACEBACK_VARIABLE = "RNG_BATTERY_TRACEBACK"


def build_app(first_word: str = "") -> "typer.Typer":
    from battery.cli.app import gathered_commands  # here, so that a broken dependency is a crash like any other

    return gathered_commands(first_word)


def main() -> None:
    if signal.getsignal(signal.SIGTERM) == signal.SIG_DFL:
        signal.signal(signal.SIGTERM, terminate)
    if not _may_run_users_python():
        sys.exit(run_command())
    guard_standard_streams()
    try:
        from battery.cli.supervising import supervise

        code = supervise(run_command)
    except BaseException as error:
        code = _explained(error)
    sys.exit(code)


def run_command(output: int | None = None) -> int:
    """`output` is the descriptor of standard output, if that is not 1."""
    # Most objects are made by imports and live to the end, so collecting eagerly, or at exit, only costs time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    # Idle BLAS threads would spin for a tenth of a second after each library loads, on cores that the tests need.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    guard_standard_streams(output)
    try:
        try:
            with insulation():
                build_app(*sys.argv[1:2])(prog_name="rng-battery")
        finally:
            sys.stdout.flush()
    except SystemExit as error:
        return error.code if isinstance(error.code, int) else 0
    except BaseException as error:
        return _explained(error)
    return 0


def _may_run_users_python() -> bool:
    """Whether an argument names some, or any package offers generators. importlib.metadata is ten times as slow."""
    if any(".py:" in word for word in sys.argv[1:]):
        return True
    for folder in filter(os.path.isdir, sys.path):
        for name in (each for each in _listed(folder) if each.endswith((".dist-info", ".egg-info"))):
            with contextlib.suppress(OSError), open(os.path.join(folder, name, "entry_points.txt"), "rb") as file:
                if b"[rng_battery.generators]" in file.read():
                    return True
    return False


def _listed(folder: str) -> list[str]:
    return os.listdir(folder) if os.access(folder, os.R_OK) else []


def _explained(error: BaseException) -> int:
    """Say what happened, and return the exit code."""
    error = error.cause if isinstance(error, Escaped) else error
    if isinstance(error, KeyboardInterrupt):
        return 128 + (signal.SIGTERM if isinstance(error, Terminated) else signal.SIGINT)
    if os.environ.get(TRACEBACK_VARIABLE):
        print(_harmless("".join(traceback.format_exception(error))), file=sys.stderr)
    reader_left = isinstance(error, BrokenPipeError) or (isinstance(error, OutputError) and error.reader_left)
    if not reader_left:  # as `head` does, which needs no telling
        print(f"Error: {_harmless(_message(error))}", file=sys.stderr)
    return NO_VERDICT


def _message(error: BaseException) -> str:
    if isinstance(error, InputError | RecordError | OutputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "Out of memory, with no verdict. Lower --threads or the amount of data, or allow more memory."
    place = traceback.extract_tb(error.__traceback__)[-1]
    where = f"{place.filename}, line {place.lineno}"
    if isinstance(error, SystemExit):
        return f"The code at {where} called exit({error.code!r}), so there is no verdict."
    return (
        f"rng-battery crashed, so there is no verdict: {type(error).__name__} at {where}: {error}\n"
        f"Please report this, with the details that {TRACEBACK_VARIABLE}=1 shows."
    )


def _harmless(text: str) -> str:
    """Names and data in it can neither steer the terminal nor pass for a line of our own."""
    for word in sys.argv[1:]:
        text = text.replace(word, printable(word))
    return "\n  ".join(printable(line.removeprefix("  ")) for line in text.rstrip("\n").split("\n"))
