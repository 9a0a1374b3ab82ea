"""Calls a function of a generator and some arrays, with both in the form of whichever library it is written in."""

import sys
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from battery.fit.frameworks.arrays import in_library
from battery.fit.frameworks.global_stream import GlobalStream, name_of_generator
from battery.fit.randomness import GENERATOR, KEY, LEGACY, SEED, TORCH, Form, in_form, is_about_the_form

Way = tuple[Form, str]  # of the randomness, and the library of the arrays

_WAYS: tuple[Way, ...] = (
    (GENERATOR, ""),
    (TORCH, "torch"),
    (TORCH, ""),
    (GENERATOR, "torch"),
    (KEY, "jax"),
    (GENERATOR, "jax"),
    (SEED, ""),
    (SEED, "torch"),
    (SEED, "jax"),
    (LEGACY, ""),
)


class Caller:
    """The first call settles the way: the first that does not raise. Each call gets copies of the arrays.

    `library` is the one to try first, and `tensor_type` the type of floats in any but NumPy. Functions that
    share a generator need different roles.
    """

    def __init__(
        self, function: Callable, library: str = "", tensor_type: np.dtype | None = None, role: int = 0
    ) -> None:
        self._function, self._library, self._tensor_type = function, library, tensor_type
        self._role = role
        self.way: Way | None = None
        self._rng: np.random.Generator | None = None
        self._source: Callable[[], Any] = lambda: None
        self._stream: GlobalStream | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_rng": None, "_source": None, "_stream": None}  # which are made again

    @property
    def generator(self) -> str:
        """The name of what it drew on, if that is not NumPy's."""
        return name_of_generator(self._stream, self.way[0] if self.way else None)

    def __call__(self, rng: np.random.Generator, *arguments: Any) -> Any:
        self._stream = self._stream or GlobalStream(rng, role=self._role)
        with self._stream.lent():
            if self.way is not None:
                return self._call(self.way, rng, arguments)
            errors = []
            for way in self._ways():
                self._rng = None
                try:
                    returned, self.way = self._call(way, rng, arguments), way
                    return returned
                except Exception as error:
                    errors.append(error)
            raise next((error for error in errors if not is_about_the_form(error)), errors[0])

    def _ways(self) -> Iterator[Way]:
        """Lazily, since the function may import its library when it is first called."""
        for form, library in sorted(_WAYS, key=lambda way: bool(self._library) and way[1] != self._library):
            if not (needed := library or "torch" * (form == TORCH)) or needed in sys.modules:
                yield form, library

    def _call(self, way: Way, rng: np.random.Generator, arguments: tuple[Any, ...]) -> Any:
        if rng is not self._rng:
            self._rng, self._source = rng, in_form(rng, way[0])
        given = (in_library(way[1], x.copy(), self._tensor_type) if isinstance(x, np.ndarray) else x for x in arguments)
        return self._function(self._source(), *given)
