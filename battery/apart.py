"""Moves a library call that would run a user's Python into a worker, where an exit, a crash or a hang is an error.

Code that is named by its file always goes there. A live object stays in the caller's process, where its state is;
a function that has no such state goes too, if there is a time limit to keep or it could end the process.
"""

import functools
import importlib
import inspect
import os
import signal
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, ParamSpec, TypeVar

from battery.errors import InputError
from generators import registry
from generators.isolation.board import own_board
from generators.isolation.keeping import ending_workers
from generators.native.names import is_native

_P = ParamSpec("_P")
_R = TypeVar("_R")
_LISTENERS = ("progress", "on_law", "notify")
_MOST_NAMES = 1024  # a longer list holds values


def apart(code: str, *others: str, with_c: bool = False) -> Callable[[Callable[_P, _R]], Callable[_P, _R]]:
    """For a public function whose parameter `code` takes a user's code, and whose `others` may hold live objects.

    A generator in C has a worker of its own. `with_c` is for C that has none.
    """

    def decorate(function: Callable[_P, _R]) -> Callable[_P, _R]:
        signature = inspect.signature(function)

        @functools.wraps(function)
        def call(*arguments: _P.args, **options: _P.kwargs) -> _R:
            __tracebackhide__ = True
            try:
                bound = signature.bind(*arguments, **options)
            except TypeError:
                return function(*arguments, **options)  # which words it as usual
            bound.apply_defaults()
            given = bound.arguments
            is_c = with_c and is_native(given[code])
            leaves = not own_board() and (is_c or _may_leave(given[code], [given[each] for each in others], given))
            if leaves and (answer := _in_worker(function, bound, given[code], is_c)):
                return answer[0]
            with ending_workers():
                return function(*arguments, **options)

        return call

    return decorate


def names_python(source: Any) -> bool:
    """Whether it is file.py:object, or a generator of an installed package."""
    if not isinstance(source, str):
        return False
    return registry.is_installed(source) or (".py:" in source and not os.path.lexists(source))


def is_free_function(code: Any, and_risky: bool = False) -> bool:
    """Whether it is a function or class that keeps no state in the caller's process."""
    if not callable(code) or registry.name_of(code):  # a new Python would not know its range
        return False
    from generators.isolation.sealing import is_sealed

    return is_sealed(code, and_risky)


def _may_leave(code: Any, others: list[Any], given: Mapping[str, Any]) -> bool:
    several = code.values() if isinstance(code, Mapping) else code if isinstance(code, list | tuple) else ()
    if len(several) <= _MOST_NAMES and any(map(names_python, several)):
        return all(isinstance(each, str | os.PathLike) or hasattr(each, "__array__") for each in several)
    if names_python(code):
        return True
    return is_free_function(code, and_risky=not given.get("max_time")) and not any(map(is_live, others))


def is_live(argument: Any) -> bool:
    """Whether using it may advance it."""
    if isinstance(argument, type):
        return False
    if callable(argument):
        return not is_free_function(argument)
    draws = ("bit_generator", "random", "random_raw", "blocks")
    return isinstance(argument, Iterator) or any(hasattr(argument, name) for name in draws)


def _in_worker(function: Callable[..., Any], bound: inspect.BoundArguments, code: Any, is_c: bool) -> list[Any]:
    """Its result; or nothing, if it cannot be sent and has not begun."""
    from generators.isolation.endings import Ended
    from generators.isolation.processes import Unsendable
    from generators.isolation.serving import Relay
    from generators.isolation.worker import Worker

    listeners = {name: bound.arguments[name] for name in _LISTENERS if bound.arguments.get(name)}
    bound.arguments.update({name: Relay(name) for name in listeners})
    name = code if isinstance(code, str) else getattr(code, "__qualname__", "The code")
    setup = functools.partial(_call_of, function.__module__, function.__name__, bound.args, bound.kwargs)
    try:
        with Worker(name, setup) as worker:
            worker.start()
            with worker.passing_on(_interrupts()):
                return [worker.call(listeners=listeners)]
    except Unsendable as error:
        if is_c:
            raise InputError(str(error)) from None
        return []
    except Ended as error:
        raise InputError(str(error)) from None


def _interrupts() -> Iterable[int]:
    """Ctrl-C goes to the worker, where it may end a run with a verdict; unless the caller has other plans for it."""
    return [signal.SIGINT] * (signal.getsignal(signal.SIGINT) is signal.default_int_handler)


def _call_of(module: str, name: str, arguments: tuple[Any, ...], options: dict[str, Any]) -> Callable[[], Any]:
    function = getattr(importlib.import_module(module), name)
    signal.signal(signal.SIGINT, signal.default_int_handler)

    def call() -> Any:
        try:
            return function(*arguments, **options)
        except SystemExit as error:
            raise InputError(f"The code called exit({error.code!r}), so there is no verdict.") from error

    return call
