"""Runs code that may never return in a forked copy of this process, since nothing else can stop a compiled loop.

Limits are in processor time, so a busy machine does not make anything look stuck.
"""

import contextlib
import faulthandler
import math
import os
import signal
from collections.abc import Callable
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from typing import Any, NoReturn, Self

from rng_battery_quiet import silence

_POLL = 0.25  # seconds
_PATIENCE = 30  # times the limit, on the clock, after which a copy that uses no processor is given up
_CRASHES = (signal.SIGSEGV, signal.SIGFPE, signal.SIGABRT, signal.SIGILL)


class Stuck(Exception):
    """The function did not return. The message says how, to follow its subject in a sentence."""


class Crashed(Stuck):
    """Nor will it: it ended the process."""


class Guard:
    """Calls `function`, which must not raise, in one copy for as long as that lives.

    Where a copy cannot work (there is no fork, or the function waits for a thread that was not copied), it calls
    the function here, without a limit. Once a copy has given an answer, a crash is the function's own.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self._copy: tuple[int, Connection] | None = None
        self._forks, self._proven = hasattr(os, "fork"), False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self._end()

    def call(self, cpu_seconds: float, *arguments: Any) -> Any:
        if self._forks and self._copy is None:
            self._start()
        if self._copy is None:
            return self._function(*arguments)
        pipe = self._copy[1]
        try:
            pipe.send((cpu_seconds, arguments))
            # In steps, so that time for which this process was suspended does not count.
            if any(pipe.poll(_POLL) for _ in range(math.ceil(_PATIENCE * cpu_seconds / _POLL))):
                answer, self._proven = pipe.recv(), True
                return answer
        except (EOFError, OSError):
            code = self._end()
            if code == -signal.SIGPROF:
                raise Stuck(f"had not returned after {cpu_seconds:.2g} s of processor time") from None
            if self._proven and code and -code in _CRASHES:
                raise Crashed(f"crashes the process with {signal.Signals(-code).name}") from None
        # Anything else may be the fork's doing, so it is not held against the function.
        self._end()
        self._forks = False
        return self._function(*arguments)

    def _start(self) -> None:
        ours, theirs = Pipe()
        try:
            with silence():  # about threads, which `call` allows for
                pid = os.fork()
        except OSError:
            self._forks = False
            return
        if not pid:
            ours.close()
            self._serve(theirs)
        theirs.close()
        self._copy = pid, ours

    def _serve(self, pipe: Connection) -> NoReturn:
        try:
            signal.signal(signal.SIGPROF, signal.SIG_DFL)
            faulthandler.disable()  # a crash is reported by the caller
            while True:
                cpu_seconds, arguments = pipe.recv()
                signal.setitimer(signal.ITIMER_PROF, cpu_seconds)
                result = self._function(*arguments)
                signal.setitimer(signal.ITIMER_PROF, 0)
                pipe.send(result)
        finally:
            os._exit(0)

    def _end(self) -> int | None:
        if self._copy is None:
            return None
        (pid, pipe), self._copy = self._copy, None
        pipe.close()
        with contextlib.suppress(ProcessLookupError, ChildProcessError):
            os.kill(pid, signal.SIGKILL)
            return os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        return None
