"""What a thread that waits for a worker knows of time."""

import threading
import time
from collections.abc import Callable
from contextvars import ContextVar

# Gives the reason why the run must end, such as "time limit", or nothing until it must.
RUN_ENDS = ContextVar[Callable[[], str]]("run_ends", default=str)
_borrowed = threading.local()


def time_is_up() -> str:
    return RUN_ENDS.get()()


def borrow(seconds: float) -> None:
    _borrowed.seconds = getattr(_borrowed, "seconds", 0.0) + seconds


def thread_time() -> float:
    """`time.thread_time`, with what workers have spent on this thread's calls."""
    return time.thread_time() + getattr(_borrowed, "seconds", 0.0)
