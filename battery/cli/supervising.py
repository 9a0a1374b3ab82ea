"""Runs a command that names a user's Python in a worker, so that only the command itself can choose the exit code."""

import contextlib
import functools
import os
import re
import signal
import sys
from collections.abc import Callable

from battery.errors import InputError, terminate
from generators.isolation import serving
from generators.isolation.endings import Ended
from generators.isolation.processes import Unsendable
from generators.isolation.worker import Worker

_STANDARD_OUTPUT = re.compile(r"^(--[\w-]+=)?/(dev/stdout|dev/fd/1|proc/self/fd/1)$")
_SHOW_CURSOR = "\x1b[?25h\r\x1b[2K"


def supervise(run: Callable[[int | None], int]) -> int:
    """`run` takes the descriptor of standard output, and gives the exit code."""
    try:
        # A new Python, which ends as any does. Nothing heavy has been loaded, so a fork would save little.
        with Worker("The code under test", functools.partial(_settle, run), forks=False) as worker:
            worker.start()
            _share_suspension(worker)
            with worker.passing_on([signal.SIGINT, signal.SIGTERM]):
                return worker.call()
    except (Ended, Unsendable) as error:
        raise InputError(str(error)) from None
    finally:
        if sys.exception() and sys.stderr.isatty() and os.name == "posix":  # it may have been showing its progress
            print(_SHOW_CURSOR, end="", file=sys.stderr, flush=True)


def _settle(run: Callable[[int | None], int]) -> Callable[[], int]:
    signal.signal(signal.SIGINT, signal.default_int_handler)
    signal.signal(signal.SIGTERM, terminate)
    output = serving.parents_output
    sys.argv[1:] = [_STANDARD_OUTPUT.sub(rf"\1/dev/fd/{output}", word) for word in sys.argv[1:]]

    def command() -> int:
        try:
            return run(output)
        finally:
            sys.stdout = sys.stderr  # for the user's atexit

    return command


def _share_suspension(worker: Worker) -> None:
    """Ctrl-Z reaches only us, since the worker has a session of its own."""

    def suspend(number: int, frame: object) -> None:
        worker.signal(signal.SIGSTOP)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)
        signal.signal(number, suspend)
        worker.signal(signal.SIGCONT)

    with contextlib.suppress(AttributeError):
        if signal.getsignal(signal.SIGTSTP) == signal.SIG_DFL:
            signal.signal(signal.SIGTSTP, suspend)
