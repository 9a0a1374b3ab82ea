"""Keeps a sampler that exits, crashes or never returns from doing the same to its check.

A `Guard` makes calls in a worker that holds a copy of the sampler. Calls in this process are `attended`, which can
break off a wait or a loop in Python, but not compiled code.
"""

import contextlib
import math
import sys
import time
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import replace
from functools import partial
from typing import Any, Self, TypeVar

import numpy as np

from battery.errors import InputError
from battery.stopping import Stop, Stopped
from generators.isolation import endings
from generators.isolation.board import own_board, running
from generators.isolation.processes import CAN_FORK, Unsendable, is_alone
from generators.isolation.sealing import is_sealed
from generators.isolation.worker import Patience, Worker

_Result = TypeVar("_Result")
_WHO = "The sampler"
_CLOCK = 30  # times a limit on processor time, so that a busy machine does not make anything look stuck
_DOUBT_SECONDS = 1.0  # of waiting, after which a copy may be waiting for a thread that was not copied
_SLOWER = 4  # times the longest call so far, beyond which a call is not merely slow
_BLAMED = "came_from_sampler"
_ALLOWED = ContextVar("seconds for a call in this process", default=math.inf)


class Stuck(Exception):
    """The function did not return. The message says how, to follow its subject in a sentence."""


class Crashed(Stuck):
    """Nor will it: it crashed the process."""


class OutOfTime(Stuck):
    """The check's own time ended first."""


class CutShort(Stuck):
    """The check's time ended, through no fault of the function."""


class Exited(InputError):
    """It ended the process on purpose, which says nothing about its draws."""


def patience_of(processor: float, waiting: float = math.inf) -> Patience:
    return Patience(max(_CLOCK * processor, waiting if waiting < math.inf else 0), processor, waiting)


class Guard:
    """Calls `function` in a worker, or where there can be none, here.

    With a `sampler`, patience is for each of the function's `attended` calls to it, and a worker is started even
    where it cannot be forked. `due` is when the check must end, by `time.monotonic`.
    """

    def __init__(self, function: Callable[..., Any], sampler: Any = None, due: float = math.inf) -> None:
        self._function, self._due = function, due
        sealed = sampler is not None and is_sealed(sampler)
        # JAX deadlocks in a forked copy, and in a new process it would compile anew and claim the same accelerator.
        uses_jax = sampler is not None and "jax" in sys.modules
        forks = CAN_FORK and not uses_jax
        self._worker: Worker | None = None
        if forks or sealed or (sampler is not None and not uses_jax):
            self._worker = Worker(_WHO, partial(_as_served, function, sampler is None), forks=forks)
        self._is_trusted = not forks or (sealed and is_alone())
        self._is_whole = sealed and self._is_trusted
        self._is_out_of_time = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._worker:
            self._worker.end()

    @property
    def has_worker(self) -> bool:
        return self._worker is not None

    @property
    def may_do_all(self) -> bool:
        """Whether nothing need be done here: the sampler has no state to advance, and our own code is safe there."""
        return self._is_whole and self.has_worker

    def call(self, patience: Patience | float, *arguments: Any) -> Any:
        """A number is seconds of processor time. Raises Stuck or Exited."""
        patience = patience if isinstance(patience, Patience) else patience_of(patience, _CLOCK * patience)
        with self._minding_the_time():
            if self._worker:
                try:
                    return self._call_there(self._worker, patience, arguments)
                except Unsendable:
                    self._worker = None
                except endings.Ended as error:
                    raise _as_ours(error) from None
            return attend(partial(self._function, *arguments), self._allowed(patience.clock))

    @contextlib.contextmanager
    def here(self, patience: Patience) -> Iterator[None]:
        """Sets the limit on `attended` calls in this process. Without a `due` there is none."""
        token = _ALLOWED.set(self._allowed(patience.clock) if self._due < math.inf else math.inf)
        try:
            with self._minding_the_time():
                yield
        finally:
            _ALLOWED.reset(token)

    def _call_there(self, worker: Worker, patience: Patience, arguments: tuple[Any, ...]) -> Any:
        worker.start(patience, self._check_time if worker.life else None)
        limit = replace(patience, due=self._due)
        if self._is_trusted or not worker.left_threads:
            return worker.call(*arguments, patience=limit)
        try:
            return worker.call(*arguments, patience=replace(limit, waiting=min(limit.waiting, _DOUBT_SECONDS)))
        except endings.Blocked:
            self._is_trusted = True
        # If it returns here, the fork was at fault, and is given up.
        result = attend(partial(self._function, *arguments), self._allowed(patience.waiting), aside=True)
        self._worker = None
        return result

    def _check_time(self) -> None:
        """A new Python takes a while to start."""
        if time.monotonic() > self._due:
            raise CutShort

    def _allowed(self, seconds: float) -> float:
        return min(seconds, self._due - time.monotonic())

    @contextlib.contextmanager
    def _minding_the_time(self) -> Iterator[None]:
        """One call may outlast the time by a second, but not several in turn."""
        if not self._is_out_of_time:
            try:
                yield
                return
            except Stuck as stuck:
                if isinstance(stuck, Crashed | CutShort) or time.monotonic() < self._due:
                    raise
                self._is_out_of_time = True
        raise OutOfTime("had not returned at the time limit")


def _as_served(function: Callable[..., Any], is_one_call: bool) -> Callable[..., Any]:
    _ALLOWED.set(math.inf)  # the parent keeps the time
    return running(_WHO)(function) if is_one_call else function


def _as_ours(error: endings.Ended) -> Exception:
    if isinstance(error, endings.Crashed):
        return Crashed(f"crashes the process with {error.fault}")
    return Exited(str(error)) if isinstance(error, endings.Exited) else Stuck(error.how)


def attend(function: Callable[[], _Result], seconds: float = math.inf, aside: bool = False) -> _Result:
    """One call to a user's code in this process. Raises Stuck a second after `seconds`, or Exited."""
    seconds, began = min(seconds, _ALLOWED.get()), time.monotonic()
    try:
        with Stop(max(seconds, 1e-9) if seconds < math.inf else None) as stop:
            return stop.attend(function, _WHO, aside)
    except Stopped:
        raise Stuck(f"had not returned after {time.monotonic() - began:.2g} s") from None
    except SystemExit as error:
        raise Exited(f"{_WHO} called exit({error.code!r}), so there is no verdict.") from error


def attended(
    sampler: Callable[[np.random.Generator, int], Any], max_time: float | None = None
) -> Callable[[np.random.Generator, int], Any]:
    """A slow call that `max_time` cuts short gives no draws. One that has hung is an error."""
    due, longest = time.monotonic() + (max_time or math.inf), 0.0

    def draw(rng: np.random.Generator, size: int) -> Any:
        nonlocal due, longest
        if max_time and not longest and getattr(sampler, "driven", False) and not own_board():
            due += _try_in_copy(sampler, rng, size, due)  # it may have to compile again
        began = time.monotonic()
        try:
            return attend(partial(sampler, rng, size), due - began)
        except InputError as error:
            vars(error)[_BLAMED] = True
            raise
        except Stuck:
            if not max_time:
                raise
            if time.monotonic() - began > _SLOWER * longest:
                raise InputError(str(endings.overdue(_WHO, "time limit"))) from None
            return np.empty(0)
        finally:
            longest = max(longest, time.monotonic() - began)

    return draw


def is_samplers(error: Exception) -> bool:
    """Whether it came from an `attended` call, and not from the target."""
    return hasattr(error, _BLAMED)


def _try_in_copy(sampler: Callable[..., Any], rng: np.random.Generator, size: int, due: float) -> float:
    """Compiled code that crashes or hangs from the start could not be survived here. Gives the seconds spent."""
    began = time.monotonic()

    def first_call() -> None:
        with contextlib.suppress(Exception):  # it will raise again in earnest
            attend(partial(sampler, rng, size))

    if CAN_FORK and "jax" not in sys.modules and due < math.inf:
        try:
            with Worker(_WHO, lambda: first_call, forks=True) as worker:
                worker.call(patience=Patience(waiting=_DOUBT_SECONDS / 4, due=due))
        except (endings.Blocked, Unsendable):
            pass  # a wait can be broken off here
        except endings.Ended as error:
            raise InputError(str(error)) from None
    return time.monotonic() - began
