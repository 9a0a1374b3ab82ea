"""Whether a caller's function could run in another process without the caller's being able to tell.

A function that draws from the caller's generator, counts its calls or reads from an open file must run in the
caller's process, for that state to advance. This looks at what the function's code can reach. Whatever it does not
know to be free of state, it takes to have some.
"""

import builtins
import dis
import functools
import numbers
import os
import sys
from collections.abc import Iterator
from types import BuiltinFunctionType, CodeType, FunctionType, ModuleType
from typing import Any

# Their functions keep their state in objects, as random.random does, where it can be seen. PyTorch's, say, do not.
_KNOWN = frozenset({*sys.stdlib_module_names, "numpy", "scipy"}) - {"__main__", "importlib", "logging", "warnings"}
_REACH_ANYTHING = frozenset({"__import__", "breakpoint", "eval", "exec", "globals", "input", "vars"})
_RISKY_MODULES = ("ctypes", "_ctypes", "faulthandler", "mmap", "signal", "_signal")
_RISKY_CALLS = ("_exit", "abort", "exec", "kill")
_CONSTANTS = (type(None), numbers.Number, str, bytes, range)
_STORES = ("STORE_GLOBAL", "DELETE_GLOBAL")
_ATTRIBUTES = ("LOAD_ATTR", "LOAD_METHOD")
_IMPLICIT_STATE = frozenset({"rvs", "sample", "ranf", "seed"})  # these may use NumPy's global generator
_MOST_VISITED = 2000


def is_sealed(code: Any, and_risky: bool = False) -> bool:
    """With `and_risky`, only if it also reaches a means to end its process, which mere arithmetic does not."""
    if sys.gettrace() is not None and "coverage" not in sys.modules:  # a debugger cannot follow it elsewhere
        return False
    walk = _Walk()
    try:
        return walk.sealed(code, frozenset()) and (walk.is_risky or not and_risky)
    except Exception:  # an object that objects to being looked at
        return False


class _Walk:
    def __init__(self) -> None:
        self.is_risky = False
        self._seen: dict[tuple[int, frozenset[str]], Any] = {}

    def sealed(self, thing: Any, names: frozenset[str]) -> bool:
        """`names` are those that the code which reaches it may use as attributes."""
        if isinstance(thing, _CONSTANTS) or (id(thing), names) in self._seen:
            return True
        self._seen[id(thing), names] = thing
        if len(self._seen) > _MOST_VISITED:
            return False
        self.is_risky |= _is_risky(thing)
        if isinstance(thing, ModuleType):  # as a whole, so any of those names may be looked up in it
            reached = [vars(thing)[name] for name in names if name in vars(thing)]
            return _is_known(thing.__name__) and all(self.sealed(each, names) for each in reached)
        if isinstance(thing, tuple | frozenset):
            return all(self.sealed(each, names) for each in thing)
        if isinstance(thing, functools.partial):
            return self.sealed((thing.func, *thing.args, *thing.keywords.values()), self._names_in(thing.func))
        if hasattr(thing, "__self__"):
            owner = thing.__self__
            if isinstance(thing, BuiltinFunctionType) and (owner is None or isinstance(owner, ModuleType)):
                return _is_known(thing.__module__)
            return False
        if isinstance(thing, FunctionType | type) and _is_known(thing.__module__) and not hasattr(thing, "__wrapped__"):
            return True
        if isinstance(thing, FunctionType):
            return self._function(thing)
        if isinstance(thing, type):
            return self._class(thing)
        return _is_value_of_library(thing, names)

    @staticmethod
    def _names_in(function: Any) -> frozenset[str]:
        codes = _nested(function.__code__) if isinstance(function, FunctionType) else ()
        return frozenset(name for code in codes for name in code.co_names)

    def _function(self, function: FunctionType) -> bool:
        try:
            cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
            outer = {name: cell.cell_contents for name, cell in cells}
        except ValueError:  # a variable that has no value yet
            return False
        reached = [*(function.__defaults__ or ()), *(function.__kwdefaults__ or {}).values(), *vars(function).values()]
        is_latest = False  # whether the step before loaded the last of them
        for step in (each for code in _nested(function.__code__) for each in dis.get_instructions(code)):
            action, name, known = step.opname, step.argval, len(reached)
            if action in _STORES or (action in ("STORE_DEREF", "DELETE_DEREF") and name in outer):
                return False
            if action == "IMPORT_NAME":
                if not _is_known(name):
                    return False
                self.is_risky |= name in _RISKY_MODULES
                reached.append(sys.modules.get(name))
            elif action in ("LOAD_GLOBAL", "LOAD_NAME"):
                if name in _REACH_ANYTHING:
                    return False
                reached.append(function.__globals__.get(name, getattr(builtins, name, None)))
            elif action == "LOAD_DEREF" and name in outer:
                reached.append(outer[name])
            elif is_latest and action == "STORE_ATTR":
                return False
            elif is_latest and action in _ATTRIBUTES and isinstance(reached[-1], ModuleType):
                if not _is_known(reached[-1].__name__):
                    return False
                reached[-1] = getattr(reached[-1], name, None)
                continue
            is_latest = len(reached) > known or (is_latest and action in ("EXTENDED_ARG", "COPY"))
        names = self._names_in(function)
        return all(self.sealed(each, names) for each in reached)

    def _class(self, kind: type) -> bool:
        members = [
            getattr(member, "__func__", member)
            for name, member in vars(kind).items()
            if callable(getattr(member, "__func__", member)) or not name.startswith("_" * 2)
        ]
        return all(self.sealed(each, frozenset()) for each in (*kind.__bases__, *members))


def _nested(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _nested(constant)


def _is_known(module: str | None) -> bool:
    return (module or "").partition(".")[0] in _KNOWN


def _is_risky(thing: Any) -> bool:
    module = getattr(thing, "__module__", None)
    return module in _RISKY_MODULES or (module in ("os", os.name) and thing.__name__.startswith(_RISKY_CALLS))


def _is_value_of_library(thing: Any, names: frozenset[str]) -> bool:
    """A compiled function of NumPy's, or a distribution of SciPy's that is not drawn from."""
    kind = type(thing)
    if kind.__module__.startswith("scipy.stats"):
        return names.isdisjoint(_IMPLICIT_STATE) and bool(names)
    if getattr(thing, "__name__", "") in _IMPLICIT_STATE:
        return False
    functions = ("ufunc", "_ArrayFunctionDispatcher", "cython_function_or_method")
    return kind.__name__ in functions and _is_known(getattr(thing, "__module__", None) or kind.__module__)
