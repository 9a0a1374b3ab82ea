"""Ctrl-C as a request to stop, so that an open-ended run still leaves a complete record."""

import signal
import threading
from collections.abc import Callable
from typing import Self


class Interrupts:
    """Holds the first Ctrl-C back until the next read, where nothing is half done. A second one is not held."""

    def __init__(self, wanted: bool) -> None:
        self._active = (
            wanted
            and threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        self._requested = False
        self._reading = False

    def abandoning(self, read: Callable[[], int]) -> int | None:
        """The result of `read`, or None if Ctrl-C came before or during it."""
        try:
            self._reading = True
            return None if self._requested else read()
        except KeyboardInterrupt:
            if not self._active:
                raise
            return None
        finally:
            self._reading = False

    def _handle(self, *_: object) -> None:
        again, self._requested = self._requested, True
        if again or self._reading:
            raise KeyboardInterrupt

    def __enter__(self) -> Self:
        if self._active:
            signal.signal(signal.SIGINT, self._handle)
        return self

    def __exit__(self, *exception: object) -> None:
        if self._active:
            signal.signal(signal.SIGINT, signal.default_int_handler)
