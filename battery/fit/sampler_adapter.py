"""Makes any ordinary sampler a function of (rng, size)."""

import functools
import itertools
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.draws import as_array, as_draws, call, name_of
from battery.fit.randomness import GENERATOR, LEGACY, SEED, STANDARD, Driver, Form, in_form
from battery.fit.signatures import Convention, conventions
from battery.fit.subjects.subject import Subject

_TRIAL_SIZE = 7
_WAYS = "A sampler takes a generator or a seed, a size, both or neither, as in `lambda rng, size: rng.random(size)`."


def is_sampler(draw: Any) -> bool:
    """As against draws that are already made."""
    return callable(draw) or isinstance(draw, Iterator) or _method_of(draw) is not None


def _method_of(distribution: Any) -> Callable | None:
    modern = hasattr(distribution, "ccdf")
    return getattr(distribution, "sample" if modern else "rvs", None)


class Sampler:
    """Calls `draw` as its signature suggests. Where that leaves a doubt, small trials settle it.

    `parameters` are passed by name in each call. Where the subject's draws are single numbers, an array from a call
    without a size is a batch of them. With `reach`, the generator itself is passed in place of a seed, if
    that will do.
    """

    def __init__(
        self,
        draw: Any,
        subject: Subject | None = None,
        *,
        who: str = "The sampler",
        driver: Driver | None = None,
        parameters: Mapping[str, Any] | None = None,
        reach: bool = False,
    ) -> None:
        self.name = name_of(draw)
        self._who, self.ended = who, False
        self._convert, self._shape = (subject.to_array, subject.shape) if subject else (as_array, None)
        self._own = {driver.form: driver.own} if driver and driver.own is not None else {}
        self._finite = isinstance(draw, Iterator)
        function = (lambda: draw) if self._finite else _method_of(draw) or draw
        self._batch_shape = _batch_shape(function)
        self._function = functools.partial(function, **parameters) if parameters else function
        self._ways = [
            (convention, form)
            for convention in conventions(function, parameters or ())
            for form in _forms(convention, driver.form if driver else None, reach)
        ]
        if not self._ways:
            named = f" It must take {', '.join(parameters)} by name." if parameters else ""
            raise InputError(f"{who} needs arguments that the check cannot supply. {_WAYS}{named}")
        self._settled = False
        self._bound: tuple[np.random.Generator, Callable[[int], Any]] | None = None

    @property
    def driven(self) -> bool:
        """Whether it is given any randomness."""
        return self._ways[0][0].source is not None

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        """`size` draws; fewer only from an iterator that has ended."""
        if not self._settled and len({convention for convention, _ in self._ways}) > 1:
            self._settle()
        try:
            returned = call(self._make, rng, size, size, self._who)
        except InputError:
            likeliest = self._ways[0]
            if self._settled or len(self._ways) == 1 or self._settle() == likeliest:
                raise
            returned = call(self._make, rng, size, size, self._who)
        self._settled = True
        if self._finite:
            self.ended = len(returned) < size
            return self._convert(returned, f"{self._who} gave")
        return as_draws(returned, size, self._who, self._convert)

    def _make(self, rng: np.random.Generator, size: int) -> Any:
        if self._bound is None or self._bound[0] is not rng:
            convention, form = self._ways[0]
            own = self._own
            source = (lambda: own[form]) if form in own else in_form(rng, form)
            self._bound = rng, self._bind(convention, source)
        return self._bound[1](size)

    def _settle(self) -> tuple[Convention, Form]:
        """Keep the first way that works; if none does, the likeliest, whose error is the one to show."""
        chosen = next(filter(self._works, self._ways), self._ways[0])
        twin = chosen[0], STANDARD
        if chosen[1] == LEGACY and twin in self._ways and self._works(twin):
            raise InputError(
                f"{self._who} runs on a numpy.random.RandomState and on a random.Random, whose methods differ: only "
                "the second's randint includes its upper end. Say which it needs, with generator=random.Random or "
                "generator=numpy.random.RandomState, or annotate its argument."
            )
        self._ways, self._settled, self._bound = [chosen], True, None
        return chosen

    def _works(self, way: tuple[Convention, Form]) -> bool:
        try:
            returned = self._bind(way[0], in_form(np.random.default_rng(0), way[1]))(_TRIAL_SIZE)
            values = as_draws(returned, _TRIAL_SIZE, self._who, self._convert)
        except Exception:
            return False
        return not self._shape or values.ndim > 1 or values.dtype.kind == "c"

    def _bind(self, convention: Convention, source: Callable[[], Any]) -> Callable[[int], Any]:
        """The result does not refer to `self`, which keeps it: in a cycle, the subject's arrays would be freed late."""
        function, batch_shape = self._function, self._batch_shape

        def once(size: Any = None) -> Any:
            positional, named = convention.arguments(source(), size)
            return function(*positional, **named)

        def at_once(size: int) -> Any:
            returned = once((size, *batch_shape) if batch_shape else size)
            return list(itertools.islice(returned, size + 1)) if isinstance(returned, Iterator) else returned

        if convention.size is not None:
            return at_once
        draws = _one_by_one(function if convention.source is None else once, self._shape == ())
        return lambda size: list(itertools.islice(draws, size))


def _one_by_one(once: Callable[[], Any], are_numbers: bool) -> Iterator[Any]:
    first = once()
    calls = itertools.starmap(once, itertools.repeat(()))
    for item in first if isinstance(first, Iterator) else itertools.chain([first], calls):
        if not isinstance(item, np.ndarray | list):
            yield item
        elif are_numbers and np.ndim(item) == 1 and len(item):
            yield from item
        else:
            yield item.copy()  # it may be shuffled in place again


def _forms(convention: Convention, chosen: Form | None, reach: bool) -> list[Form]:
    if convention.source is None:
        return [GENERATOR]
    if chosen and len(convention.forms) > 1:
        return [chosen, SEED]
    return sorted(convention.forms, key=lambda form: reach and form == SEED)


def _batch_shape(function: Callable) -> tuple[int, ...]:
    """The `rvs` of a SciPy distribution with arrays as parameters wants their shape in its size."""
    owner = getattr(function, "__self__", None)
    return np.shape(owner.support()[0]) if owner is not None and hasattr(owner, "dist") else ()
