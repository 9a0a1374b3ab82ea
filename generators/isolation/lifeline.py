"""Ties child processes, and theirs, to this one: they end when it does, even if it is killed."""

import contextlib
import os
import signal
import subprocess
import sys
import weakref
from typing import Any

_SUSPENDED = 4  # CREATE_SUSPENDED


class _ProcessGroup:
    """A shell leads the group, and kills it once its pipe from us closes. That needs no help from a busy child."""

    _SCRIPT = "trap '' TERM HUP; read leader; read line; kill -s KILL -- ${leader:+-$leader} 0"

    def __init__(self) -> None:
        quiet = subprocess.DEVNULL
        self._shell = subprocess.Popen(
            ["/bin/sh", "-c", self._SCRIPT], 0, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, process_group=0
        )
        self._groups = [self._shell.pid]
        _groups.add(self)

    def start(self, arguments: Any, own_session: bool = False, **options: Any) -> "subprocess.Popen[bytes]":
        """In its own session a child can still read the terminal, but gets none of the terminal's signals."""
        if not own_session:
            return subprocess.Popen(arguments, process_group=self._shell.pid, **options)
        child = subprocess.Popen(arguments, start_new_session=True, **options)
        self.adopt(child.pid)
        return child

    def adopt(self, leader: int) -> None:
        """Take in the group that this child leads."""
        assert self._shell.stdin
        self._groups.insert(0, leader)
        self._shell.stdin.write(f"{leader}\n".encode())

    def ask_to_end(self) -> bool:
        """Whether there is such a thing as asking."""
        self._signal(signal.SIGTERM)
        return True

    def cut(self) -> None:
        self._signal(signal.SIGKILL)
        self._groups = []
        self.let_go()
        self._shell.wait()

    def let_go(self) -> None:
        assert self._shell.stdin
        self._shell.stdin.close()

    def _signal(self, number: int) -> None:
        for group in self._groups:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(group, number)


class _Job:
    """A job object of Windows, which ends its processes when its last handle closes."""

    def __init__(self) -> None:
        from generators.isolation import windows

        self._windows, self._job = windows, windows.new_job()

    def start(self, arguments: Any, own_session: bool = False, **options: Any) -> "subprocess.Popen[bytes]":
        child: Any = subprocess.Popen(arguments, creationflags=_SUSPENDED, **options)  # or its children might slip out
        self._windows.resume_in_job(child._handle, self._job)
        return child

    def adopt(self, leader: int) -> None:
        raise OSError("Windows cannot fork.")

    def ask_to_end(self) -> bool:
        return False

    def cut(self) -> None:
        job, self._job = self._job, None
        if job:
            self._windows.end_job(job)


Lifeline = _Job if sys.platform == "win32" else _ProcessGroup
_groups = weakref.WeakSet[_ProcessGroup]()


def _let_go_in_copy() -> None:
    """A forked copy that held these pipes open would keep the children alive."""
    for group in _groups:
        group.let_go()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_let_go_in_copy)


def python_command(module: str, function: str, *words: object) -> tuple[list[str], dict[str, str] | None]:
    """The arguments and environment of a new Python that calls a function of ours."""
    # -P leaves out the working folder, where a user's generators.py would displace ours.
    home = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
    code = f"import sys; sys.path.insert(0, {home!r}); from {module} import {function}; {function}(*{words!r})"
    base = getattr(sys, "_base_executable", sys.executable)
    if sys.platform == "win32" and base != sys.executable:
        # A virtual environment's python.exe only starts the real one. As multiprocessing does, go round it.
        return [base, "-P", "-c", code], os.environ | {"__PYVENV_LAUNCHER__": sys.executable}
    return [sys.executable, "-P", "-c", code], None
