"""Numbers from a user's Python: a function, an iterator or a class, given as it is or as file.py:object."""

import contextlib
import hashlib
import importlib.util
import inspect
import itertools
import os
import random
import sys
import threading
import traceback
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from battery import namesakes
from battery.data.numbers import BATCH
from battery.data.wording import listed
from battery.errors import InputError
from battery.stopping import Pace, Stop, Stopped
from generators.isolation.board import running

SINGLE_CALL = 2**22  # values asked of a function that is called only once
FIRST_PACED_CALL = 2**8
SIZE_NAMES = ("size", "n", "count", "num", "length", "nbytes", "num_bytes", "shape")
DRAWING_METHODS = (
    *("next_u64", "next_uint64", "next64", "next_u32", "next_uint32", "next32", "next_int", "next", "raw"),
    *("random_raw", "__call__", "rand", "random", "next_float", "next_double", "draw", "generate", "uniform"),
)


class _DivertedPrints:
    """`redirect_stdout`, for threads that overlap: the last to leave puts it back."""

    def __init__(self) -> None:
        self._lock, self._inside = threading.RLock(), 0

    def __enter__(self) -> None:
        with self._lock:
            self._inside += 1
            if self._inside == 1:
                self._earlier, sys.stdout = sys.stdout, sys.stderr

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._inside -= 1
            if not self._inside:
                sys.stdout = self._earlier


diverted_prints = _DivertedPrints()


@contextlib.contextmanager
def users_code(name: str) -> Iterator[None]:
    """What it prints stays out of `--json -`, and what it raises becomes one message."""
    try:
        with diverted_prints, running(name):
            yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        frames = traceback.extract_tb(error.__traceback__)
        theirs = [
            each for each in frames if not each.filename.startswith(("<", f"{Path(__file__).parents[1]}{os.sep}"))
        ]
        where = f" at {theirs[-1].filename}, line {theirs[-1].lineno}" if theirs else ""
        raise InputError(f"{name} raised {type(error).__name__}{where}: {error}") from error


def load_object(path: Path, attribute: str) -> Any:
    """Under a private module name, so that a user's generators.py or random.py displaces nothing."""
    private = f"_rng_battery_user_{hashlib.sha256(bytes(path.resolve())).hexdigest()[:12]}"
    spec = importlib.util.spec_from_file_location(private, path)
    if spec is None or not path.is_file():
        raise InputError(f"There is no Python file {path}.")
    module = sys.modules[private] = importlib.util.module_from_spec(spec)
    if (folder := str(path.resolve().parent)) not in sys.path:
        sys.path.append(folder)  # last: it finds its neighbours, and they shadow nothing
    namesakes.admit_neighbours(folder)
    with users_code(str(path)):
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    found: Any = module
    for part in attribute.split("."):
        if not hasattr(found, part):
            own = [key for key, value in vars(found).items() if key[0] != "_" and not inspect.ismodule(value)]
            raise InputError(f"{path} has no object {attribute!r}. It defines: {listed(own) or 'nothing'}.")
        found = getattr(found, part)
    return found


class UserSource:
    """Follows a class or a factory to what gives values: `ready`, if another reader knows it, or else `items`."""

    def __init__(self, name: str, source: Any, seed: int, is_ready: Callable[[Any], bool]) -> None:
        self.name = name
        self.seed: int | None = None  # set if the seed was passed to it
        self.notes: list[str] = []
        self.ready: Any = None
        self.items: Iterator[Any] = iter(())
        self._seed, self._is_ready = seed, is_ready
        self._stop = Stop.current()
        with users_code(name), contextlib.suppress(Stopped):
            self._follow(source)

    def _follow(self, source: Any) -> None:
        if self._is_ready(source):
            self.ready = source
        elif inspect.isclass(source):
            self._follow(self._opening(partial(source, **self._arguments(source))))
        elif isinstance(source, list | tuple):  # an empty piece ends a function's values, but not these
            are_pieces = source and hasattr(source[0], "__len__")
            self.items = filter(_holds_some, source) if are_pieces else iter(source)
        elif isinstance(source, Iterable) and not isinstance(source, str | dict | set | frozenset):
            self.items = self._stop.items(self._opening(partial(iter, source)))
        elif hasattr(source, "__next__"):
            self.items = self._stop.items(_repeated(source.__next__))
        else:
            self._follow_call(self._drawing_function(source))

    def _follow_call(self, function: Callable[..., Any]) -> None:
        arguments = self._arguments(function)
        draw = (lambda: function(*arguments.values())) if _is_positional(function) else lambda: function(**arguments)
        if self._stop.seconds and (size := next((n for n in SIZE_NAMES if arguments.get(n) == BATCH), None)):
            draw = _paced(draw, arguments, size)
        first = self._opening(draw)
        is_data = isinstance(first, int | float | bytes | bytearray | list | tuple) or hasattr(first, "__array__")
        if not is_data and not hasattr(first, "__float__"):
            if first is None or isinstance(first, str):
                raise InputError(f"{self.name} returned {first!r:.60}. It must return numbers, arrays or bytes.")
            self._follow(first)
        elif "seed" not in arguments:
            self.items = itertools.chain([first], self._stop.items(_repeated(draw)))
        elif hasattr(first, "__len__"):
            self.notes.append("It takes a seed, so it was called only once: a second call would repeat the values.")
            self.items = iter([first])
        else:
            raise InputError(f"{self.name} gives one value for a seed. Make it yield one value after another.")

    def _opening(self, function: Callable[[], Any]) -> Any:
        was_live, made = self._stop.live, self._stop.call(function)
        self._stop.live = was_live  # a factory may give a source that does not end itself
        return made

    def _drawing_function(self, source: Any) -> Callable[..., Any]:
        if inspect.isroutine(source):
            return source
        for method in ("random",) if isinstance(source, random.Random) else DRAWING_METHODS:
            if callable(function := getattr(source, method, None)):
                self.notes.append(f"Drew values from its method {method}().")
                return function
        raise InputError(
            f"Cannot draw values from {self.name}, of type {type(source).__name__}. Give a name, a path, an array, "
            "a generator, a function, an iterator, or an object with a method next() or random()."
        )

    def _arguments(self, function: Callable[..., Any]) -> dict[str, Any]:
        """A seed and a size, for the parameters that are named so."""
        starts_stream = inspect.isclass(function) or inspect.isgeneratorfunction(function)
        arguments: dict[str, Any] = {}
        size = None
        for name, parameter in _parameters(function).items():
            needed = parameter.default is parameter.empty
            if name == "seed" and (needed or starts_stream or parameter.default is not None):
                arguments[name] = self.seed = self._seed
            elif (
                name in SIZE_NAMES and size is None and not inspect.isclass(function) and (needed or not starts_stream)
            ):
                size = name
                arguments[name] = BATCH
            elif needed:
                raise InputError(f"{self.name} needs the argument {name!r}. Only a seed and a size can be passed.")
        if size and (starts_stream or "seed" in arguments):
            arguments[size] = SINGLE_CALL
        return arguments


def _holds_some(piece: Any) -> bool:
    if isinstance(piece, list | tuple | bytes | bytearray):
        return len(piece) > 0
    return bool(getattr(piece, "size", 1))


def _parameters(function: Callable[..., Any]) -> dict[str, inspect.Parameter]:
    try:
        parameters = inspect.signature(function).parameters
    except ValueError:  # some compiled functions have none to show
        return {}
    return {name: each for name, each in parameters.items() if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)}


def _is_positional(function: Callable[..., Any]) -> bool:
    return all(each.kind is each.POSITIONAL_ONLY for each in _parameters(function).values())


def _paced(draw: Callable[[], Any], arguments: dict[str, Any], size: str) -> Callable[[], Any]:
    """Under a time limit, a slow device behind `draw(size)` must not be asked for more than it can give in time."""
    pace = Pace(FIRST_PACED_CALL)

    def sized(count: int) -> Any:
        arguments[size] = count
        return draw()

    return lambda: pace.ask(sized, BATCH)


def _repeated(draw: Callable[[], Any]) -> Iterator[Any]:
    with contextlib.suppress(StopIteration):
        while True:
            yield draw()


def guarded(name: str, items: Iterator[Any]) -> Iterator[Any]:
    while True:
        with users_code(name):
            item = next(items, None)
        if item is None:
            return
        yield item
