"""Whether a read of a pipe or device would return at once, on POSIX and on Windows, whose `select` takes no files."""

import io
import os
import select
import stat
import sys
import time
from collections.abc import Callable

PIPE_BYTES = 2**20  # the most that Linux grants without privileges
_EAGER_SECONDS = 0.002  # a writer that is keeping up refills its pipe within this
_NAP_SECONDS = 0.001


def is_ready(file: io.FileIO, seconds: float) -> bool:
    """Waits so long for data or the end."""
    if sys.platform == "win32":
        return not stat.S_ISFIFO(os.fstat(file.fileno()).st_mode) or polled(lambda: _peeked(file), seconds)
    if sys.platform == "linux":  # select refuses a descriptor above 1023, and the poll of macOS refuses devices
        poller = select.poll()
        poller.register(file, select.POLLIN)
        return bool(poller.poll(1000 * seconds))
    return bool(select.select([file], [], [], seconds)[0])


def polled(peek: Callable[[], int | None], seconds: float) -> bool:
    """`peek` gives the bytes that are waiting, or None at the end."""
    began = time.perf_counter()
    while peek() == 0:
        if (waited := time.perf_counter() - began) >= seconds:
            return False
        time.sleep(0 if waited < _EAGER_SECONDS else _NAP_SECONDS)
    return True


def bytes_waiting(file: io.FileIO) -> int:
    return _peeked(file) or 0


def _peeked(file: io.FileIO) -> int | None:
    try:
        if sys.platform == "win32":
            import _winapi
            import msvcrt

            return _winapi.PeekNamedPipe(msvcrt.get_osfhandle(file.fileno()))[0]
        import fcntl
        import termios

        return int.from_bytes(fcntl.ioctl(file, termios.FIONREAD, bytes(4)), sys.byteorder)
    except OSError:  # a pipe of Windows that has ended, or a device that keeps no queue
        return None


def roomy_pipe() -> tuple[int, int]:
    """Its two descriptors. Windows fixes a pipe's size when it is made, at 4 KiB unless told."""
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        reading, writing = _winapi.CreatePipe(None, PIPE_BYTES)
        return msvcrt.open_osfhandle(reading, os.O_RDONLY), msvcrt.open_osfhandle(writing, 0)
    return os.pipe()
