"""Standard output and error that fail in one known way, whichever library writes to them."""

import contextlib
import io
import os
import sys
import threading
import time
from typing import Any


class OutputError(Exception):
    """Standard output cannot be written. It is no OSError, for which Rich and Typer would exit with 1."""

    def __init__(self, error: OSError) -> None:
        self.cause = error.strerror or str(error)
        self.reader_left = isinstance(error, BrokenPipeError)
        super().__init__(f"Cannot write to standard output: {self.cause}. Send it elsewhere.")


class _Guarded(io.RawIOBase):
    """After a failure the rest is dropped, or Python would try again at exit and change the exit code."""

    def __init__(self, raw: Any, essential: bool) -> None:
        self._raw, self._essential = raw, essential
        self._failed = False

    def writable(self) -> bool:
        return True

    def fileno(self) -> int:
        return self._raw.fileno()

    def isatty(self) -> bool:
        return self._raw.isatty()

    def write(self, data: Any) -> int:
        try:
            while not self._failed:
                if (written := self._raw.write(data)) is not None:
                    return written
                time.sleep(0.001)  # a full pipe that someone made non-blocking
        except OSError as error:
            self._failed = True
            if self._essential:
                raise OutputError(error) from None
        return len(data)


class _OursAlone(io.TextIOWrapper):
    """What another thread prints is a user's, and goes to standard error."""

    def write(self, text: str) -> int:
        return super().write(text) if threading.current_thread() is threading.main_thread() else sys.stderr.write(text)


def guard_standard_streams(output: int | None = None) -> None:
    """A character that the encoding lacks is spelled as its escape. A lost message changes no exit code.

    `output` is the descriptor of standard output, if that is not 1.
    """
    if output is not None:
        sys.stdout = sys.__stdout__
    for descriptor, name in ((1, "stdout"), (2, "stderr")):
        stream = getattr(sys, name)
        if stream is not getattr(sys, f"__{name}__"):
            continue
        if stream is None:  # closed by the shell: keep writing an error, and the number from going to another file
            os.dup2(os.open(os.devnull, os.O_RDONLY), descriptor)
            os.set_inheritable(descriptor, True)
            stream = open(descriptor, "w", closefd=False)  # noqa: SIM115
            setattr(sys, f"__{name}__", stream)
        with contextlib.suppress(OSError):
            stream.flush()
        raw = getattr(stream.buffer, "raw", stream.buffer)
        promptly = bool(stream.line_buffering or stream.write_through)
        kind: Any = io.TextIOWrapper
        if name == "stdout" and output is not None:
            raw, kind = open(output, "wb", 0), _OursAlone  # noqa: SIM115
        buffer = io.BufferedWriter(_Guarded(raw, essential=name == "stdout"))
        setattr(sys, name, kind(buffer, stream.encoding, "backslashreplace", line_buffering=promptly))


def write_document(text: str) -> None:
    """The bytes that its file would hold, whatever the encoding of standard output."""
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode("utf-8", "backslashreplace"))
    sys.stdout.buffer.flush()
