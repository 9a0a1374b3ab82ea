"""A source of bytes that can be looked into before it is read."""

import contextlib
import io
import os
import select
import stat
import sys
import time
from abc import ABC, abstractmethod
from typing import Any

from battery.errors import InputError

PIPE_BYTES = 2**20  # the most that Linux grants without privileges
POLL_SECONDS = 0.2


class Channel(ABC):
    """`notes` and `info` gather what was assumed about it, as for a Stream."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.notes: list[str] = []
        self.info: dict[str, Any] = {}
        self._ahead = self._scratch = memoryview(b"")
        self._ended = False

    @abstractmethod
    def _receive(self, buffer: memoryview) -> int:
        """Write some bytes to `buffer` and return how many: 0 only at the end."""

    def close(self) -> None:  # noqa: B027
        """Release what it holds."""

    def peek(self, count: int) -> bytes:
        """The next `count` bytes, which stay to be read; fewer only at the end."""
        if len(self._ahead) < count:
            self._ahead = memoryview(self.read(count))
        return bytes(self._ahead[:count])

    def read(self, count: int) -> bytes:
        if len(self._scratch) < count:
            self._scratch = memoryview(bytearray(count))
        return bytes(self._scratch[: self.readinto(self._scratch[:count])])

    def readinto(self, buffer: memoryview) -> int:
        """Fill `buffer`, and return how many bytes went in: fewer only at the end."""
        filled = min(len(buffer), len(self._ahead))
        buffer[:filled] = self._ahead[:filled]
        self._ahead = self._ahead[filled:]
        while filled < len(buffer) and not self._ended:
            received = self._receive(buffer[filled:])
            self._ended = not received
            filled += received
        return filled


class FileChannel(Channel):
    """A file, a pipe or a device, read by the operating system straight into the caller's buffer."""

    def __init__(self, name: str, file: io.FileIO, timeout: float | None = None) -> None:
        super().__init__(name)
        self._file = file
        self._timeout = timeout
        self._closed = False
        mode = os.fstat(file.fileno()).st_mode
        self._may_stall = not stat.S_ISREG(mode) and os.name == "posix"
        if stat.S_ISFIFO(mode) and sys.platform == "linux":
            import fcntl

            with contextlib.suppress(OSError):
                fcntl.fcntl(file, fcntl.F_SETPIPE_SZ, PIPE_BYTES)

    def _receive(self, buffer: memoryview) -> int:
        try:
            while not self._may_stall or self._wait():
                if (received := self._file.readinto(buffer)) is not None:
                    return received
        except (OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            if not self._closed:
                raise InputError(f"Cannot read {self.name}: {getattr(error, 'strerror', None) or error}.") from None
        return 0

    def _wait(self) -> bool:
        """Wait for data in short spells, so that `close` from another thread ends the wait."""
        began = time.monotonic()
        while not self._closed:
            if select.select([self._file], [], [], POLL_SECONDS)[0]:
                return True
            if self._timeout is not None and time.monotonic() - began >= self._timeout:
                raise InputError(self._stalled())
        return False

    def _stalled(self) -> str:
        return f"No data came from {self.name} for {self._timeout:g} s. If it is only slow, raise --timeout."

    def close(self) -> None:
        self._closed = True
        self._file.close()


class ObjectChannel(Channel):
    """A Python file object, which stays its owner's to close."""

    def __init__(self, name: str, file: Any) -> None:
        super().__init__(name)
        self._file = file
        self._spare = b""

    def _receive(self, buffer: memoryview) -> int:
        try:
            data = self._spare or self._file.read(len(buffer)) or b""
        except (OSError, EOFError, ValueError) as error:
            raise InputError(f"Cannot read {self.name}: {error}.") from None
        if isinstance(data, str):
            data = data.encode(errors="replace")
        data, self._spare = data[: len(buffer)], data[len(buffer) :]
        buffer[: len(data)] = data
        return len(data)


def open_file(path: str, timeout: float | None) -> Channel:
    # Without O_NONBLOCK, opening a named pipe that has no writer would wait past any timeout.
    extra = os.O_NONBLOCK if sys.platform == "linux" else 0
    try:
        file = io.FileIO(path, opener=lambda name, flags: os.open(name, flags | extra))
    except IsADirectoryError:
        raise InputError(f"{path} is a folder: name a file in it.") from None
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot open {path}: {getattr(error, 'strerror', None) or error}.") from None
    return FileChannel(path, file, timeout)


def open_standard_input(timeout: float | None) -> Channel:
    name = "standard input"
    if sys.stdin is None or sys.stdin.closed or sys.stdin.isatty():
        raise InputError(
            "Nothing is piped to standard input. Pipe data in (./my_rng | rng-battery ...) or name a file."
        )
    try:
        return FileChannel(name, io.FileIO(sys.stdin.fileno(), closefd=False), timeout)
    except (OSError, AttributeError):  # replaced by an object, as in notebooks and test runners
        return ObjectChannel(name, getattr(sys.stdin, "buffer", sys.stdin))
