"""Keeps a caller's settings for warnings and floating-point errors out of our work, and ours out of the caller's.

`warnings.catch_warnings` swaps a list that all threads share, so calls that overlap leave each other's filters behind.
Instead, one filter stands first while any call is running, and tells from the stack whether a warning is ours. That
covers every thread that a call starts, and leaves the caller's other threads and callbacks to the caller's filters.

It lies outside the three packages since all need it, and `generators` and `reports` do not import each other.
"""

import functools
import os
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import Any, ParamSpec, SupportsIndex, TypeVar

_P = ParamSpec("_P")
_R = TypeVar("_R")

hides_own_warnings = True  # the tests turn it off, to hear of what our libraries deprecate

_HOME = os.path.dirname(__file__)
_PACKAGES = tuple(os.path.join(_HOME, name, "") for name in ("battery", "generators", "reports"))
_STANDARD_LIBRARY = os.path.join(os.path.dirname(os.__file__), "")
_silenced = ContextVar("silenced", default=False)


def _is_library(frame: FrameType) -> bool:
    file = frame.f_code.co_filename
    if not os.path.isabs(file):  # frozen, or made by Cython or `exec`: its module tells
        file = frame.f_globals.get("__file__") or file
    return file.startswith(("<frozen", _STANDARD_LIBRARY)) or "site-packages" in file or "dist-packages" in file


def _is_on_our_behalf(frame: FrameType | None) -> bool:
    """Whether the frame is ours, or a library's that we called with none of the user's code between."""
    while frame:
        if frame.f_code.co_filename.startswith(_PACKAGES) or frame.f_globals is globals():
            return True
        if not _is_library(frame):
            return False
        frame = frame.f_back
    return False


class _Matching(type):
    def __subclasscheck__(cls, category: type) -> bool:
        frame = sys._getframe().f_back
        while frame and frame.f_globals.get("__name__") in ("warnings", "_py_warnings"):
            frame = frame.f_back
        is_deliberate = category is UserWarning and frame is not None and frame.f_code.co_filename.startswith(_PACKAGES)
        return _silenced.get() or (hides_own_warnings and not is_deliberate and _is_on_our_behalf(frame))


class _Unwanted(Warning, metaclass=_Matching):
    """A category that takes in any warning that is a by-product of our work."""


_FILTER: Any = ("ignore", None, _Unwanted, None, 0)


class _Filters(list[Any]):
    """Takes the changes that the caller makes meanwhile, but not those that a library makes as we import it."""

    def insert(self, index: SupportsIndex, item: Any) -> None:
        if not _is_on_our_behalf(sys._getframe(1)):
            super().insert(max(int(index), 1) if _FILTER in self else index, item)

    def append(self, item: Any) -> None:
        if not _is_on_our_behalf(sys._getframe(1)):
            super().append(item)

    def remove(self, item: Any) -> None:
        if not _is_on_our_behalf(sys._getframe(1)):
            super().remove(item)


class _SharedFilter:
    """The first call to begin sets the filter, and the last to end takes it away."""

    def __init__(self) -> None:
        self._calls = 0
        self._filters = _Filters()
        self._before: dict[str, Any] = {}
        self.renew_lock()

    def renew_lock(self) -> None:
        self._lock = threading.RLock()

    @contextmanager
    def held(self, by_a_call: bool) -> Iterator[None]:
        """A part of a call relies on the call's hold: its thread may be left behind, and would never let go."""
        with self._lock:
            share = int(by_a_call or not self._calls)
            self._take(share)
        try:
            yield
        finally:
            if share:
                self._let_go()

    def _take(self, share: int) -> None:
        state = vars(warnings)
        with self._lock:
            self._calls += share
            if _FILTER not in state["filters"]:
                # All three, since our libraries use catch_warnings, and in threads may put back the wrong ones.
                names = ("filters", "showwarning", "_showwarnmsg_impl")
                self._before = {name: state[name] for name in names if name in state}
                state["filters"] = self._filters = _Filters([_FILTER, *state["filters"]])
            elif state["filters"][0] != _FILTER:  # a copy, inside someone's catch_warnings
                list.insert(state["filters"], 0, _FILTER)

    def _let_go(self) -> None:
        state = vars(warnings)
        with self._lock:
            self._calls -= 1
            if not self._calls and (state["filters"] is self._filters or _FILTER in state["filters"]):
                self._before["filters"][:] = [each for each in self._filters if each != _FILTER]
                state.update(self._before)


_shared_filter = _SharedFilter()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_shared_filter.renew_lock)


@contextmanager
def _filtered(by_a_call: bool = True) -> Iterator[None]:
    with _shared_filter.held(by_a_call):
        if getattr(sys.flags, "context_aware_warnings", False):  # then the caller's context may have its own filters
            with warnings.catch_warnings(action="ignore", category=_Unwanted):
                yield
        else:
            yield


@contextmanager
def insulation() -> Iterator[None]:
    """Floating-point errors at most warn, as they do in a new thread, and warnings that are by-products are dropped."""
    with _filtered(), ExitStack() as stack:
        # A library that has not been imported has its default settings. Both keep them for each thread.
        if geterr := getattr(sys.modules.get("numpy"), "geterr", None):
            mild = {kind: "ignore" if kind == "under" or how == "ignore" else "warn" for kind, how in geterr().items()}
            stack.enter_context((numpy := sys.modules["numpy"]).errstate(**mild))
            if numpy.get_printoptions()["legacy"]:  # which would cut the digits by which we tell a float's type
                stack.enter_context(numpy.printoptions(legacy=False))
        if errstate := getattr(sys.modules.get("scipy.special"), "errstate", None):
            stack.enter_context(errstate(all="ignore"))
        yield


def insulated(function: Callable[_P, _R]) -> Callable[_P, _R]:
    """Runs a public function in `insulation`."""

    @functools.wraps(function)
    def call(*arguments: _P.args, **options: _P.kwargs) -> _R:
        __tracebackhide__ = True
        with insulation():
            return function(*arguments, **options)

    return call


@contextmanager
def silence() -> Iterator[None]:
    """Drops every warning of this thread, even the user's. It takes the place of `catch_warnings(action="ignore")`."""
    token = _silenced.set(True)
    try:
        with _filtered(by_a_call=False):
            yield
    finally:
        _silenced.reset(token)
