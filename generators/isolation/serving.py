"""The worker's own side: it answers calls until its parent closes the pipe."""

import atexit
import contextlib
import faulthandler
import gc
import os
import pickle
import signal
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from multiprocessing import connection
from typing import Any, NoReturn

from generators.isolation.board import Board, serve_on
from generators.isolation.messages import decoded, packed_error

Setup = Callable[[], Callable[..., Any]]

parents_output: int | None = None  # the descriptor of the parent's standard output; 1 leads to standard error
_pipe: Any = None
_sending = threading.Lock()


@dataclass(frozen=True)
class Relay:
    """Stands in the worker for one of the `listeners` of a call."""

    name: str

    def __call__(self, *arguments: Any) -> None:
        _send("tell", (self.name, arguments))


def serve_afresh(handle: int, room: int, token: int | str) -> None:
    """In a new Python."""
    pipe = getattr(connection, "PipeConnection", connection.Connection)(handle)
    if sys.platform == "win32":
        import ctypes

        os.set_handle_inheritable(handle, False)
        ctypes.windll.kernel32.SetErrorMode(2)  # a crash must not open a window and wait
    else:
        for descriptor in (handle, token):
            os.set_inheritable(int(descriptor), False)
    _settle(pipe, Board(room, token))
    with contextlib.suppress(EOFError, OSError):
        sys.path[:], sys.argv[:], setup = pipe.recv()
        _serve(lambda: decoded(setup)())


def serve_in_copy(pipe: Any, board: Board, setup: Setup, keeps_files: bool) -> NoReturn:
    """In a forked copy, which must never return to its parent's code or tidy up its parent's things."""
    try:
        os.setsid()
        gc.freeze()
        atexit._clear()
        faulthandler.disable()  # the parent reports a crash
        signal.set_wakeup_fd(-1)
        for number in signal.valid_signals():
            if callable(signal.getsignal(number)):
                signal.signal(number, signal.SIG_DFL)
        if not keeps_files:
            _release_files(pipe.fileno())
        if torch := sys.modules.get("torch"):
            torch.set_num_threads(1)  # its pool of threads was not copied
        sys.stderr = open(2, "w", 1, errors="backslashreplace", closefd=False)  # noqa: SIM115
        _settle(pipe, board)
        _serve(setup)
        atexit._run_exitfuncs()
    finally:
        os._exit(0)


def _release_files(kept: int) -> None:
    """Another program may be waiting for one of them to close. Their numbers stay taken, as objects here name them."""
    null = os.open(os.devnull, os.O_RDWR)
    with contextlib.suppress(OSError):
        for descriptor in set(map(int, os.listdir("/dev/fd"))) - {0, 1, 2, kept, null}:
            os.dup2(null, descriptor, inheritable=False)


def _settle(pipe: Any, board: Board) -> None:
    global _pipe, _sending, parents_output
    _pipe, _sending = pipe, threading.Lock()
    serve_on(board)
    for number in (signal.SIGINT, signal.SIGTERM):  # the parent decides what they mean
        signal.signal(number, signal.SIG_IGN)
    with contextlib.suppress(OSError):
        parents_output = os.dup(1)
    with contextlib.suppress(OSError):
        os.dup2(2, 1)
    sys.stdout = sys.stderr


def _serve(setup: Setup) -> None:
    try:
        handler = setup()
    except BaseException as error:
        return _send("result", (repr(error), 0.0))
    _send("result", ("", 0.0))
    while True:
        try:
            request = _pipe.recv_bytes()
        except (EOFError, OSError, KeyboardInterrupt):
            return None
        try:
            began = time.thread_time()
            _send("result", (handler(*decoded(request)), time.thread_time() - began))
        except BaseException as error:
            _send("error", packed_error(error))


def _send(kind: str, content: Any) -> None:
    with _sending:
        _pipe.send_bytes(pickle.dumps((kind, content)))
