"""A source of bytes that can be looked into before it is read."""

import contextlib
import io
import os
import stat
import sys
import time
from abc import ABC, abstractmethod
from typing import IO, Any

from battery.errors import InputError
from battery.sources.channels.checksum import Checksum
from battery.sources.channels.waiting import PIPE_BYTES, bytes_waiting, is_ready
from battery.stopping import POLL_SECONDS, Pace, Stop, Stopped


class Channel(ABC):
    """`notes` and `info` gather what was assumed about it, as for a Stream."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.notes: list[str] = []
        self.info: dict[str, Any] = {}
        self.stop = Stop.current()
        self.may_stall = False  # whether a read may wait on a pipe or a device
        self._ahead = self._scratch = memoryview(b"")
        self._ended = False
        self._checksum: Checksum | None = None  # of a channel that reads the input itself
        self._kept = contextlib.ExitStack()

    @property
    def cut(self) -> bool:
        """Whether the input ends because reading was stopped. What is unfinished is then dropped, and is no error."""
        return self.stop.cut

    @abstractmethod
    def _receive(self, buffer: memoryview) -> int:
        """Write some bytes to `buffer` and return how many: 0 only at the end."""

    def keep(self, file: IO[bytes]) -> IO[bytes]:
        """Have `file` closed with it."""
        return self._kept.enter_context(file)

    def close(self) -> None:
        """Release what it holds."""
        self._kept.close()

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
            if self._checksum and (received or not self.cut):
                self._checksum.add(buffer[filled : filled + received])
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
        self._checksum = Checksum(name, self.info, file)
        mode = os.fstat(file.fileno()).st_mode
        self.may_stall = not stat.S_ISREG(mode)
        self._backlog: int | None = None  # after a stop, the bytes that had arrived and are still unread
        # Some devices are always called ready, and then keep a read waiting until it is full.
        self._pace = Pace(64) if self.stop.armed and stat.S_ISCHR(mode) and not file.isatty() else None
        if self.may_stall and self.stop.armed:
            self.stop.live = True
            self.stop.start()
        if stat.S_ISFIFO(mode) and sys.platform == "linux":
            import fcntl

            with contextlib.suppress(OSError):
                fcntl.fcntl(file, fcntl.F_SETPIPE_SZ, PIPE_BYTES)

    def _receive(self, buffer: memoryview) -> int:
        try:
            return self._receive_live(buffer) if self.may_stall else self._file.readinto(buffer) or 0
        except Stopped:
            pass
        except (OSError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            if not self._closed:
                raise InputError(f"Cannot read {self.name}: {getattr(error, 'strerror', None) or error}.") from None
        return 0

    def _receive_live(self, buffer: memoryview) -> int:
        """Wait for data in short spells, so that a stop, or `close` from another thread, ends the wait."""
        began = time.monotonic()
        while not self._closed:
            if self.stop.reason:
                return self._receive_backlog(buffer)
            if is_ready(self._file, POLL_SECONDS):
                received = self._read_ready(buffer)
                if received or (received == 0 and not self.stop.reason):  # a signal may have ended the writer too
                    self.stop.arrived += received
                    return received
            if self._timeout is not None and time.monotonic() - began >= self._timeout:
                raise InputError(self._stalled())
        return 0

    def _read_ready(self, buffer: memoryview) -> int | None:
        if self._pace is None:
            return self._file.readinto(buffer)
        data = self._pace.ask(lambda size: self.stop.call(lambda: self._file.read(size)), len(buffer))
        if data is None:
            time.sleep(POLL_SECONDS / 50)
            return None
        buffer[: len(data)] = data
        return len(data)

    def _receive_backlog(self, buffer: memoryview) -> int:
        if self._backlog is None:
            self._backlog = bytes_waiting(self._file)
        received = self._file.readinto(buffer[: self._backlog]) or 0 if self._backlog else 0
        self._backlog -= received
        self.stop.arrived += received
        self.stop.cut = not received
        return received

    def _stalled(self) -> str:
        return f"No data came from {self.name} for {self._timeout:g} s. If it is only slow, raise --timeout."

    def close(self) -> None:
        self._closed = True
        self._file.close()
        super().close()


class ObjectChannel(Channel):
    """A Python file object, which stays its owner's to close."""

    def __init__(self, name: str, file: Any) -> None:
        super().__init__(name)
        self._file = file
        self._spare = b""
        self._checksum = Checksum(name, self.info)
        self._pace = Pace(16) if self.stop.armed and file is not None and not _is_stored(file) else None

    def _read(self, most: int) -> Any:
        if self._pace is None:
            return self._file.read(most)
        read = self._file.read1 if isinstance(self._file, io.BufferedReader) else self._file.read
        data = self._pace.ask(lambda size: self.stop.call(lambda: read(size)), most)
        self.stop.arrived += len(data or b"")
        return data

    def _receive(self, buffer: memoryview) -> int:
        try:
            data = self._spare or self._read(len(buffer)) or b""
        except Stopped:
            return 0
        except (OSError, EOFError, ValueError) as error:
            raise InputError(f"Cannot read {self.name}: {error}.") from None
        except SystemExit as error:
            raise InputError(f"{self.name} called exit({error.code!r}), so there is no verdict.") from error
        if isinstance(data, str):
            data = data.encode(errors="replace")
        data, self._spare = data[: len(buffer)], data[len(buffer) :]
        buffer[: len(data)] = data
        return len(data)


def _is_stored(file: Any) -> bool:
    """Whether its content is all there, so that no read can stall."""
    try:
        return isinstance(file, io.BytesIO | io.StringIO) or stat.S_ISREG(os.fstat(file.fileno()).st_mode)
    except (AttributeError, OSError, TypeError, ValueError):
        return False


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
