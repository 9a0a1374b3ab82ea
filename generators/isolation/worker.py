"""The one worker: a process that runs a user's code, and is ended when that code will not return."""

import contextlib
import math
import os
import pickle
import signal
import threading
import time
import weakref
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

from generators.isolation import clocks
from generators.isolation.board import Board
from generators.isolation.endings import Blocked, Ended, Hung, ending_of, overdue
from generators.isolation.messages import decoded, unpacked_error
from generators.isolation.processes import Process, Unsendable, is_alone
from generators.isolation.serving import Setup

TICK_SECONDS = 0.05
LEAST_SECONDS = 1.0  # for which a call has lasted, before the end of the run's time counts against it
_ANSWER_SECONDS = 0.25  # for a worker to act on a signal
_HOLDING_SECONDS = 1.5  # or to break off a call, if it will then have a result
_GRACE_SECONDS = 1.0


@dataclass(frozen=True)
class Patience:
    """Seconds for any one call into a user's code: on the clock, of processor time, and spent waiting.

    `due` is when the run's time ends, by `time.monotonic`.
    """

    clock: float = math.inf
    processor: float = math.inf
    waiting: float = math.inf
    due: float = math.inf


ENDLESS = Patience()


class _Signal(NamedTuple):
    number: int
    at: float
    is_held: bool  # by a run that ends at it with a verdict


class Worker:
    """Starts when it is called, and again after it has ended. Only one thread may use it at a time.

    There, `setup()` gives the function that answers calls. It is a forked copy if `forks`, which by default is
    whenever that is safe. Otherwise it is a new Python, and `setup` is pickled. `room` is the bytes of `board.memory`
    that are free for values. `name` is blamed for an end that comes outside any `running`.
    """

    def __init__(
        self, name: str, setup: Setup, *, forks: bool | None = None, shares_files: bool = True, room: int = 0
    ) -> None:
        self.name, self.board = name, Board(room)
        self.life = 0  # how many times it has started
        self.left_threads = False  # whether it is a copy that lacks threads which this process had
        self._setup, self._forks, self._shares_files = setup, forks, shares_files
        self._process: Process | None = None
        self._signalled: _Signal | None = None
        self._owner = os.getpid()
        _workers.add(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.end(_GRACE_SECONDS)

    @property
    def is_running(self) -> bool:
        return self._process is not None

    def start(self, patience: Patience = ENDLESS, check: Callable[[], None] | None = None) -> None:
        """Raises Unsendable if a new Python cannot be given the setup."""
        if self._process:
            return
        if self._owner != os.getpid():  # a forked copy must not write to its parent's board
            self.board, self._owner = Board(self.board.room), os.getpid()
        self.board.wipe()
        forks = is_alone() if self._forks is None else self._forks
        try:
            process = Process(self._setup, self.board, forks, self._shares_files)
            if self._forks is None and process.left_pool:  # it has done nothing yet
                process.end()
                process = Process(self._setup, self.board, False, self._shares_files)
        except OSError as error:
            raise Unsendable(f"Cannot start a process for {self.name}: {error.strerror or error}.") from error
        self._process, self._at_exit = process, weakref.finalize(self, process.end)
        self.life, self.left_threads = self.life + 1, process.left_threads
        if refusal := self._answer(process, patience, {}, check):
            self.end()
            raise Unsendable(f"A new process cannot take on {self.name}: {refusal}.")

    def call(
        self,
        *arguments: Any,
        patience: Patience = ENDLESS,
        listeners: Mapping[str, Callable[..., None]] | None = None,
        check: Callable[[], None] | None = None,
    ) -> Any:
        """Raises what the function raised, or Ended. `check` is called while it waits, and may raise to end it."""
        self.start(patience, check)
        assert self._process
        return self._answer(self._process, patience, listeners or {}, check, pickle.dumps(arguments))

    def end(self, grace: float = 0.0) -> int | None:
        process, self._process = self._process, None
        if process is None:
            return None
        self._at_exit.detach()
        return process.end(grace)

    @contextlib.contextmanager
    def passing_on(self, numbers: Iterable[int]) -> Iterator[None]:
        """These signals go to the worker. If a user's code keeps it from acting on one, it is ended, and we act."""
        earlier: dict[int, Any] = {}
        try:
            for number in numbers if threading.current_thread() is threading.main_thread() else ():
                if callable(handler := signal.getsignal(number)):
                    earlier[number] = handler
                    signal.signal(number, self._pass_on)
            yield
        except Ended:
            if self._signalled:
                earlier[self._signalled.number](self._signalled.number, None)
            raise
        finally:
            for number, handler in earlier.items():
                if signal.getsignal(number) == self._pass_on:
                    signal.signal(number, handler)

    def signal(self, number: int) -> None:
        if self._process:
            self._process.signal(number)

    def _pass_on(self, number: int, frame: object) -> None:
        if self._signalled is None:
            self._signalled = _Signal(number, time.monotonic(), self.board.limit()[1])
        elif self._signalled.is_held and number == signal.SIGINT:  # a second Ctrl-C abandons the run
            self._signalled = _Signal(number, time.monotonic(), False)
        self.signal(number)

    def _answer(
        self,
        process: Process,
        patience: Patience,
        listeners: Mapping[str, Callable[..., None]],
        check: Callable[[], None] | None,
        request: bytes = b"",
    ) -> Any:
        try:
            if request:
                with contextlib.suppress(OSError):  # its death shows below
                    process.pipe.send_bytes(request)
            watch = _Watch(process, self.board)
            while True:
                if (message := self._receive(process)) is None:
                    self._judge(watch.tick(), patience)
                elif message[0] == "tell":
                    listeners[message[1][0]](*message[1][1])
                else:
                    break
                if check:
                    check()
        except BaseException:
            self.end()  # its answer would be taken for the next call's
            raise
        if message[0] == "error":
            raise unpacked_error(message[1])
        clocks.borrow(message[1][1])
        return message[1][0]

    def _receive(self, process: Process) -> tuple[str, Any] | None:
        with contextlib.suppress(EOFError, OSError):
            if process.has_spoken(TICK_SECONDS) or (process.has_ended() and process.has_spoken(0)):
                return decoded(process.pipe.recv_bytes())
            if not process.has_ended():  # a child of its own may hold the pipe open
                return None
        status = self.end(_GRACE_SECONDS)
        raise ending_of(self.board.call().name or self.name, status)

    def _judge(self, watch: "_Watch", patience: Patience) -> None:
        who, now, due = watch.call.name or self.name, time.monotonic(), min(patience.due, self.board.limit()[0])
        if self._signalled and self._ignores_signal(self._signalled, watch):
            raise overdue(who, "interrupted")
        if not watch.call.serial:
            return
        if watch.clock >= LEAST_SECONDS and (reason := "time limit" if now >= due else clocks.time_is_up()):
            raise overdue(who, reason)
        if watch.processor >= patience.processor:
            raise Hung(who, f"had not returned after {patience.processor:.2g} s of processor time")
        if watch.waiting >= patience.waiting:
            raise Blocked(who, f"was still waiting for something after {patience.waiting:.2g} s")
        if watch.clock >= (most := min(patience.clock, watch.call.most_seconds)):
            raise Hung(who, f"did not return within {most:g} s")

    @staticmethod
    def _ignores_signal(sent: "_Signal", watch: "_Watch") -> bool:
        since = time.monotonic() - sent.at
        if watch.call.serial:
            return min(since, watch.clock) > (_HOLDING_SECONDS if sent.is_held else _ANSWER_SECONDS)
        return not sent.is_held and since > _HOLDING_SECONDS


class _Watch:
    """How long the call in hand has lasted. It counts ticks, so that time spent suspended is not held against it."""

    def __init__(self, process: Process, board: Board) -> None:
        self._process, self._board = process, board
        self.call: Any = None
        self.clock = self.processor = self.waiting = 0.0
        self._used: float | None = None
        self._ticked = time.monotonic()

    def tick(self) -> Self:
        call, used, now = self._board.call(), self._process.processor_seconds(), time.monotonic()
        passed = min(now - self._ticked, 4 * TICK_SECONDS)
        if call != self.call:
            self.clock = self.processor = self.waiting = 0.0
        else:
            gained = 0.0 if used is None or self._used is None else used - self._used
            waits = used is not None and gained < passed / 5 and not self._process.wants_processor()
            self.clock, self.processor = self.clock + passed, self.processor + gained
            self.waiting = self.waiting + passed if waits else 0.0
        self.call, self._used, self._ticked = call, used, now
        return self


_workers = weakref.WeakSet[Worker]()


def _forget_in_copy() -> None:
    for worker in _workers:
        worker.end()  # which only closes the pipe of a process that is not ours


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_in_copy)
