"""Makes a Generator of what a user's registered function gives."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from generators.base import Generator
from generators.errors import GeneratorError
from generators.families.wrapped import NumpyBits


def adopt(function: Callable[..., Any], seed: int, parameters: dict[str, Any], low: int, high: int | None) -> Generator:
    try:
        made = function(seed, **parameters)
    except GeneratorError:
        raise
    except Exception as error:
        raise GeneratorError(f"Its function raised {error!r} for seed {seed}.") from error
    if isinstance(made, np.random.Generator):
        made = made.bit_generator
    if isinstance(made, np.random.BitGenerator):
        return NumpyBits(made)
    if isinstance(made, Generator):
        return made
    if not isinstance(made, Iterable):
        raise GeneratorError(f"Its function returned {type(made).__name__}. It must yield integers or arrays of them.")
    if high is None:
        raise GeneratorError("Its range is unknown. Register it with bits=, or with low= and high=.")
    return Yielded(iter(made), function, seed, parameters, low, high)


class Yielded(Generator):
    """The values of a Python iterator. That cannot be pickled, so a copy starts again and skips what was read."""

    def __init__(
        self, items: Iterator, function: Callable[..., Any], seed: int, parameters: dict[str, Any], low: int, high: int
    ) -> None:
        super().__init__(low, high)
        self.parameters = parameters
        self._items: Iterator | None = items
        self._origin_of_items = function, seed
        self._items_read = 0
        self._unread = np.empty(0, np.uint64)
        self._yields_scalars = False

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_items": None}

    def _generate(self, out: np.ndarray) -> None:
        while len(out):
            if not len(self._unread):
                self._unread = self._checked(self._read(min(len(out), 1 << 14) if self._yields_scalars else 1))
            done = min(len(out), len(self._unread))
            out[:done] = self._unread[:done]
            out, self._unread = out[done:], self._unread[done:]

    def _read(self, count: int) -> list[Any]:
        try:
            if self._items is None:
                function, seed = self._origin_of_items
                self._items = itertools.islice(function(seed, **self.parameters), self._items_read, None)
            items = list(itertools.islice(self._items, count))
        except Exception as error:
            raise GeneratorError(f"{self.name}: its function raised {error!r}.") from error
        if not items:
            raise GeneratorError(f"{self.name} stopped yielding. A generator must go on for ever.")
        self._items_read += len(items)
        return items

    def _checked(self, items: list[Any]) -> np.ndarray:
        self._yields_scalars = len(items) > 1 or not isinstance(items[0], np.ndarray | list | tuple)
        block = items if self._yields_scalars else items[0]
        if isinstance(block, np.ndarray) and block.dtype != object:
            block = block.ravel()
            kinds = {block.dtype.type}
        else:
            kinds = set(map(type, block))
        if wrong := [kind for kind in kinds if not issubclass(kind, int | np.integer)]:
            raise GeneratorError(
                f"{self.name} yielded {wrong[0].__name__}. It must yield only integers, or only arrays of them."
            )
        if not len(block):
            raise GeneratorError(f"{self.name} yielded an empty array. Each must hold at least one value.")
        for extreme in (block.min(), block.max()) if isinstance(block, np.ndarray) else (min(block), max(block)):
            if not self.low <= int(extreme) <= self.high:
                raise GeneratorError(
                    f"{self.name} yielded {extreme}, outside its declared range {self.low}..{self.high}. "
                    "Correct the generator or its bits, low and high."
                )
        return np.array(block, np.uint64)
