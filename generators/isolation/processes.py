"""Starts a worker's process, by forking or afresh, and looks at it from outside."""

import contextlib
import ctypes
import os
import select
import signal
import subprocess
import sys
import threading
import time
from multiprocessing import Pipe
from typing import Any

from generators.isolation import serving
from generators.isolation.board import Board
from generators.isolation.lifeline import Lifeline, python_command
from rng_battery_quiet import silence

CAN_FORK = sys.platform == "linux"  # macOS has fork, but its system libraries crash in the copy


class Unsendable(Exception):
    """The work cannot be given to another process."""


def is_alone() -> bool:
    """Whether a forked copy is safe for all our code, since no other thread can be holding one of its locks."""
    return CAN_FORK and threading.active_count() == 1 and "jax" not in sys.modules


class Process:
    """With `shares_files` it has our standard input and open files, and else only standard error."""

    def __init__(self, setup: serving.Setup, board: Board, forks: bool, shares_files: bool) -> None:
        data = b"" if forks else _pickled(setup)
        # Whether it is a copy that lacks threads which this process had: any, and those of a library such as OpenMP.
        self.left_threads = self.left_pool = False
        self._parent, self._status = os.getpid(), list[int | None]()
        self._child: Any = None
        self._lifeline = Lifeline()
        self.pipe, theirs = Pipe()
        try:
            with theirs:
                if forks:
                    self._fork(theirs, setup, board, shares_files)
                else:
                    self._spawn(theirs.fileno(), board, shares_files)
        except BaseException:
            self._lifeline.cut()
            raise
        if not forks:
            with contextlib.suppress(OSError):  # its death shows when the answer is awaited
                self.pipe.send((sys.path, sys.argv, data))

    def _fork(self, theirs: Any, setup: serving.Setup, board: Board, shares_files: bool) -> None:
        ctypes.CDLL(None).fflush(None)  # or the copy would write out C's buffers too
        with silence():  # about threads, which the caller has allowed for
            self.pid = os.fork()
        if not self.pid:
            self.pipe.close()
            serving.serve_in_copy(theirs, board, setup, shares_files)
        self._lifeline.adopt(self.pid)
        with contextlib.suppress(OSError):  # counted now, when BLAS has put its own away
            threads = len(os.listdir("/proc/self/task"))
            self.left_threads, self.left_pool = threads > 1, threads > len(sys._current_frames())

    def _spawn(self, handle: int, board: Board, shares_files: bool) -> None:
        arguments, environment = python_command(
            "generators.isolation.serving", "serve_afresh", handle, board.room, board.token
        )
        options: dict[str, Any] = {} if shares_files else {"stdin": subprocess.DEVNULL}
        if sys.platform == "win32":
            os.set_handle_inheritable(handle, True)
            options["startupinfo"] = subprocess.STARTUPINFO(lpAttributeList={"handle_list": [handle]})
            options["stdout"], options["stderr"] = (_if_open(descriptor) for descriptor in (1, 2))
        else:
            options["pass_fds"] = [handle, board.token, *(_inherited_files() if shares_files else ())]
        self._child = self._lifeline.start(arguments, own_session=True, env=environment, **options)
        self.pid = self._child.pid

    @property
    def is_ours(self) -> bool:
        """False in a forked copy of its parent."""
        return self._parent == os.getpid()

    def has_spoken(self, seconds: float) -> bool:
        """Waits so long for a message, or the pipe's end. The pipe's own `poll` costs as much as a small call."""
        if sys.platform != "linux":
            return self.pipe.poll(seconds)
        poller = select.poll()
        poller.register(self.pipe, select.POLLIN)
        return bool(poller.poll(1000 * seconds))

    def has_ended(self, wait: bool = False) -> bool:
        if self._status:
            return True
        if self._child:
            if (self._child.wait() if wait else self._child.poll()) is not None:
                self._status.append(self._child.returncode)
            return bool(self._status)
        try:
            pid, status = os.waitpid(self.pid, 0 if wait else os.WNOHANG)
            self._status += [os.waitstatus_to_exitcode(status)] if pid else []
        except ChildProcessError:  # the caller reaps all children
            self._status.append(None)
        return bool(self._status)

    def signal(self, number: int) -> None:
        if not self._status and sys.platform != "win32":  # there, the console tells each of its processes
            with contextlib.suppress(ProcessLookupError):
                os.kill(self.pid, number)

    def end(self, grace: float = 0.0) -> int | None:
        """Ends it and its children, and gives its status. Within `grace` it may end by itself."""
        self.pipe.close()
        if not self.is_ours:
            return None
        try:
            due = time.monotonic() + grace
            while not self.has_ended() and time.monotonic() < due:
                time.sleep(0.002)
        finally:
            self.signal(getattr(signal, "SIGKILL", 0))  # it may not lead its group yet
            self._lifeline.cut()
            self.has_ended(wait=True)
        return self._status[0]

    def processor_seconds(self) -> float | None:
        """None where the system does not say."""
        if sys.platform == "win32":
            from generators.isolation import windows

            return windows.processor_seconds(self._child._handle)
        if sys.platform == "linux":
            with contextlib.suppress(OSError):
                return time.clock_gettime(~self.pid << 3 | 2)  # what clock_getcpuclockid gives
        return None

    def wants_processor(self) -> bool:
        """Tells a process that a busy machine starves from one that waits."""
        with contextlib.suppress(OSError), open(f"/proc/{self.pid}/stat", "rb") as file:
            return file.read().rpartition(b")")[2].split()[0] != b"S"
        return False


def _pickled(setup: serving.Setup) -> bytes:
    import cloudpickle

    try:
        return cloudpickle.dumps(setup)
    except Exception as error:
        raise Unsendable(repr(error)) from error


def _inherited_files() -> list[int]:
    """Those that the shell opened for us, as for <(command)."""
    found = []
    for name in os.listdir("/dev/fd") if os.path.isdir("/dev/fd") else ():
        with contextlib.suppress(OSError):
            found += [int(name)] if int(name) > 2 and os.get_inheritable(int(name)) else []
    return found


def _if_open(descriptor: int) -> int:
    try:
        os.fstat(descriptor)
    except OSError:
        return subprocess.DEVNULL
    return descriptor
