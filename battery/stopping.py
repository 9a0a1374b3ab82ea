"""When reading must end: at the time limit, or at Ctrl-C or SIGTERM in a run that has no end of its own.

A `Stop` is entered before the source is opened, since opening reads too. A source that can keep a run waiting finds it
with `Stop.current()`, and acts as if its input ended there. All that has arrived then flows on to the tests.
"""

import contextvars
import math
import operator
import queue
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from functools import partial
from typing import Any, Self, TypeVar

from battery.errors import terminate
from generators.isolation import board, clocks

POLL_SECONDS = 0.05
PATIENCE_SECONDS = 1.0  # for a call that is under way, before it is broken off; at least half of it after the stop
_BREAKING_SECONDS = 0.3  # more, before a parent ends this process for a call that cannot be broken off
GATHERED = 2**12
WORD_BYTES = 64  # so few bytes at a time are gathered as numbers are
_WAKE = getattr(signal, "SIGURG", None)  # ignored by default, so one that comes late does no harm
_CURRENT = contextvars.ContextVar["Stop"]("stop")
_Result = TypeVar("_Result")


class Stopped(BaseException):
    """A call to the source was not made, or was broken off, because reading has ended."""


class Stop:
    """The clock starts with the first read. With `signals`, the first Ctrl-C stops, and a second abandons the run."""

    def __init__(self, seconds: float | None = None, signals: bool = False) -> None:
        self.seconds = seconds
        self.armed = seconds is not None or signals
        self.began: float | None = None
        self.live = False  # whether the source ends itself at the stop, and may have values in hand until then
        self.cut = False  # whether it has done so
        self.arrived = 0  # bytes or items
        self._signals = signals
        self._reason = ""
        self._stopped_at, self._called_at = math.inf, -math.inf
        self._opened_at = time.perf_counter()
        self._calling, self._left = False, threading.Event()
        self._has_broken_off = False
        self._watcher: threading.Thread | None = None
        self._handlers: dict[int, Any] = {}
        self._calls: queue.SimpleQueue[tuple[Callable[[], Any], Future] | None] | None = None

    @classmethod
    def current(cls) -> "Stop":
        """Outside any, one that never comes."""
        return _CURRENT.get(None) or cls()

    def __enter__(self) -> Self:
        self._tokens = _CURRENT.set(self), clocks.RUN_ENDS.set(self._reason_to_end_worker)
        self._post(self._opened_at)
        return self

    def __exit__(self, *exception: object) -> None:
        self._left.set()
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        self._handlers.clear()
        _CURRENT.reset(self._tokens[0])
        clocks.RUN_ENDS.reset(self._tokens[1])
        if self.armed:
            board.post_limit(math.inf)
        if self._watcher:
            self._watcher.join()
        if self._calls:
            self._calls.put(None)

    def start(self) -> float:
        """Start the clock, unless it runs, and return when it did."""
        if self.began is None:
            self.began = time.perf_counter()
            for number in (signal.SIGINT, signal.SIGTERM) if self._signals and self._may_take_signals() else ():
                if signal.getsignal(number) in (signal.default_int_handler, terminate):
                    self._handlers[number] = signal.signal(number, self._hold)
            self._post(self.began)
        return self.began

    def restart(self, seconds: float | None) -> None:
        """Allow so long from now."""
        self.start()
        self.began, self.seconds = time.perf_counter(), seconds
        self._post(self.began)

    @property
    def reason(self) -> str:
        """Why reading must end, in the record's words; empty until it must."""
        if not self._reason and self.began and self.seconds and time.perf_counter() - self.began >= self.seconds:
            self._reason, self._stopped_at = "time limit", self.began + self.seconds
        return self._reason

    def call(self, function: Callable[[], _Result]) -> _Result:
        """Call code that may never return. Raises `Stopped` if reading ends before it does."""
        if not self.armed:
            return function()
        self.live = True
        self.start()
        try:
            if self.reason:
                raise Stopped
            return self.attend(function)
        except Stopped:
            self.cut = True
            raise

    def attend(self, function: Callable[[], _Result], name: str = "", aside: bool = False) -> _Result:
        """Make the call even after the stop. Raises `Stopped` if it outlasts the stop and its own second of patience.

        `aside` is for a call that a signal may fail to break off.
        """
        with board.running(name):
            if not self.armed:
                return function()
            self._called_at = time.perf_counter()
            self._post(self.start())
            return self._call_here(function) if not aside and self._can_wake() else self._call_aside(function)

    def items(self, items: Iterator[Any]) -> Iterator[Any]:
        """Those that come before the stop."""
        if not self.armed:
            return items
        return (item for batch in self._batches(items) for item in batch)

    def _batches(self, items: Iterator[Any]) -> Iterator[list[Any]]:
        more = True
        while more:
            batch: list[Any] = []
            try:
                more = self.call(partial(self._gather, items, batch))
            except Stopped:
                more, batch = False, batch.copy()  # an abandoned thread may still add to it
            self.arrived += operator.length_hint(batch[0], 1) if len(batch) == 1 else len(batch)
            yield batch

    def _gather(self, items: Iterator[Any], batch: list[Any]) -> bool:
        """Numbers by the thousand, but arrays one by one: they are large, and a source may refill the same one."""
        for item in items:
            batch.append(item)
            if self._reason or len(batch) == GATHERED or (len(batch) == 1 and _is_array(item)):
                return True
        return False

    def _post(self, began: float) -> None:
        """Tell the parent, if this is a worker, when to give up a call that nothing here can break off."""
        if self.armed and not self._left.is_set():
            left = self._end_of_patience(began + (self.seconds or math.inf)) - time.perf_counter()
            board.post_limit(left + _BREAKING_SECONDS, holds_signals=signal.SIGINT in self._handlers)

    def _reason_to_end_worker(self) -> str:
        """Loading comes before the clock starts, and has as long again."""
        is_loading_late = self.began is None and time.perf_counter() - self._opened_at >= (self.seconds or math.inf)
        return "time limit" if is_loading_late else self.reason

    def _is_overdue(self) -> bool:
        return bool(self.reason) and time.perf_counter() >= self._end_of_patience(self._stopped_at)

    def _end_of_patience(self, stopped_at: float) -> float:
        return max(stopped_at + PATIENCE_SECONDS / 2, self._called_at + PATIENCE_SECONDS)

    def _may_take_signals(self) -> bool:
        """Only while it can put them back."""
        return _in_main_thread() and not self._left.is_set()

    def _hold(self, number: int, frame: Any) -> None:
        if not self._reason:
            self._reason, self._stopped_at = "interrupted", time.perf_counter()
        elif number == signal.SIGINT and self._reason == "interrupted":  # SIGTERM often comes twice, as from `timeout`
            raise KeyboardInterrupt
        elif number == signal.SIGINT:
            self._reason = "interrupted"

    def _can_wake(self) -> bool:
        """A signal breaks off a call in the main thread, which spares the source a move to another one."""
        if _WAKE is None or not self._may_take_signals():
            return False
        if _WAKE not in self._handlers and signal.getsignal(_WAKE) == signal.SIG_DFL:
            self._handlers[_WAKE] = signal.signal(_WAKE, self._break_off)
            self._watcher = threading.Thread(target=self._watch, args=(_WAKE, threading.get_ident()), daemon=True)
            self._watcher.start()
        return _WAKE in self._handlers

    def _call_here(self, function: Callable[[], _Result]) -> _Result:
        try:
            self._calling = True
            return function()
        finally:
            self._calling = False

    def _watch(self, number: int, thread: int) -> None:
        while not self._left.wait(POLL_SECONDS):
            if self._is_overdue() and self._calling:
                signal.pthread_kill(thread, number)

    def _break_off(self, number: int, frame: Any) -> None:
        if self._calling and self._is_overdue():
            if not self._has_broken_off:  # only once, since the user's code may swallow it
                self._has_broken_off = True
                board.post_limit(_BREAKING_SECONDS, holds_signals=signal.SIGINT in self._handlers)
            raise Stopped

    def _call_aside(self, function: Callable[[], _Result]) -> _Result:
        """On a thread that nothing waits for, so that it can be left behind."""
        if (calls := self._calls) is None:
            calls = self._calls = queue.SimpleQueue()
            threading.Thread(target=contextvars.copy_context().run, args=(_serve, calls), daemon=True).start()
        future: Future[_Result] = Future()
        calls.put((function, future))
        while not wait([future], POLL_SECONDS).done:
            if self._is_overdue():
                calls.put(None)
                self._calls = None
                raise Stopped
        return future.result()


class Pace:
    """How much to ask at once of a source that answers only in full, so that a stop loses little of what it made."""

    def __init__(self, least: int = 1) -> None:
        self._least = self._size = least
        self._asked = 0

    def ask(self, source: Callable[[int], _Result], most: int) -> _Result:
        size, began = min(self._size, most), time.perf_counter()
        answer = source(size)
        self._asked += size
        seconds = time.perf_counter() - began
        if seconds < POLL_SECONDS and size == self._size and 8 * size <= self._asked:
            self._size *= 2
        elif seconds > 4 * POLL_SECONDS:
            self._size = max(self._size // 2, self._least)
        return answer


def _serve(calls: "queue.SimpleQueue[tuple[Callable[[], Any], Future] | None]") -> None:
    for function, future in iter(calls.get, None):
        try:
            future.set_result(function())
        except BaseException as error:
            future.set_exception(error)


def _is_array(item: Any) -> bool:
    return len(item) > WORD_BYTES if isinstance(item, bytes) else hasattr(item, "__len__")


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
