"""How long a worker is kept for further use: to the end of the library call that started it.

Outside any such call, as under `generators.create`, it lasts while something uses it, and the latest a while longer.
"""

import contextlib
import os
import threading
import weakref
from collections.abc import Callable, Hashable, Iterator
from contextvars import ContextVar
from typing import Any, Protocol, TypeVar


class Endable(Protocol):
    def end(self) -> object: ...


_Kept = TypeVar("_Kept", bound=Endable)
_OF_THIS_CALL = ContextVar[dict[Hashable, Any] | None]("workers", default=None)
_in_use = weakref.WeakValueDictionary[Hashable, Any]()
_latest = threading.local()


@contextlib.contextmanager
def ending_workers() -> Iterator[None]:
    own: dict[Hashable, Any] = {}
    token = _OF_THIS_CALL.set(own)
    try:
        yield
    finally:
        _OF_THIS_CALL.reset(token)
        for each in own.values():
            each.end()


def kept(key: Hashable, make: Callable[[], _Kept]) -> _Kept:
    if (own := _OF_THIS_CALL.get()) is not None:
        return own[key] if key in own else own.setdefault(key, make())
    key = key, frozenset(os.environ.items())  # a worker does not see it change
    _latest.made = _in_use.get(key) or _in_use.setdefault(key, make())
    return _latest.made
