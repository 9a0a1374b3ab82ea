"""Memory that a worker shares with its parent: which user's code is running, when it must end, and room for values.

The parent reads it without the worker's help, which a worker that has hung or crashed could not give.
"""

import contextlib
import itertools
import math
import mmap
import os
import struct
import sys
import threading
import time
from collections.abc import Iterator
from typing import IO, NamedTuple

ROOM = 4096  # where the room for values begins
_CALL = struct.Struct("Qd1000s")
_LIMIT = struct.Struct("d?")


class Call(NamedTuple):
    serial: int  # 0 while only our own code is running
    most_seconds: float
    name: str


NO_CALL = Call(0, math.inf, "")


class Board:
    """`token` opens the same memory in a process that was not forked."""

    def __init__(self, room: int = 0, token: int | str | None = None) -> None:
        self.room = room
        if sys.platform == "win32":
            self.token: int | str = token or f"rng-battery-{os.urandom(16).hex()}"
            self.memory = mmap.mmap(-1, ROOM + room, str(self.token))
        else:
            self._file = unnamed_file() if token is None else open(token, "r+b", 0)  # noqa: SIM115
            self._file.truncate(ROOM + room)
            self.token = self._file.fileno()
            self.memory = mmap.mmap(self.token, ROOM + room)

    def __del__(self) -> None:
        if file := getattr(self, "_file", None):
            file.close()

    def wipe(self) -> None:
        self.post_call(NO_CALL)
        self.post_limit(math.inf, False)

    def post_call(self, call: Call) -> None:
        _CALL.pack_into(self.memory, 0, call.serial, call.most_seconds, call.name.encode(errors="replace"))

    def post_limit(self, due: float, holds_signals: bool) -> None:
        _LIMIT.pack_into(self.memory, _CALL.size, due, holds_signals)

    def call(self) -> Call:
        serial, most_seconds, name = _CALL.unpack_from(self.memory)
        return Call(serial, most_seconds, name.rstrip(b"\0").decode(errors="replace"))

    def limit(self) -> tuple[float, bool]:
        """When a call is overdue, by `time.monotonic`; and whether Ctrl-C would leave the worker a result to give."""
        due, holds_signals = _LIMIT.unpack_from(self.memory, _CALL.size)
        return due, holds_signals


def unnamed_file() -> IO[bytes]:
    """Nothing is left of it, however the process ends."""
    with contextlib.suppress(AttributeError, OSError):
        return open(os.memfd_create("rng-battery"), "r+b", 0)
    import tempfile

    return tempfile.TemporaryFile(buffering=0)


class _Side:
    """What this process posts, if it is a worker."""

    def __init__(self) -> None:
        self.take(None)

    def take(self, board: Board | None = None) -> None:
        self.board, self.lock, self.serials = board, threading.Lock(), itertools.count(1)
        self.under_way: dict[int, Call] = {}


_side = _Side()
serve_on = _side.take
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_side.take)


def own_board() -> Board | None:
    """None unless this process is a worker."""
    return _side.board


@contextlib.contextmanager
def running(name: str, most_seconds: float = math.inf) -> Iterator[None]:
    """Around each call into a user's code. Of several under way, the parent sees the oldest."""
    if (board := _side.board) is None:
        yield
        return
    with _side.lock:
        serial = next(_side.serials)
        _side.under_way[serial] = Call(serial, most_seconds, name)
        board.post_call(next(iter(_side.under_way.values())))
    try:
        yield
    finally:
        with _side.lock:
            _side.under_way.pop(serial, None)
            board.post_call(next(iter(_side.under_way.values()), NO_CALL))


def post_limit(seconds_left: float, holds_signals: bool = False) -> None:
    if _side.board:
        _side.board.post_limit(time.monotonic() + seconds_left, holds_signals)
