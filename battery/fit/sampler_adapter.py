"""Makes any ordinary sampler a function of (rng, size)."""

import contextlib
import functools
import itertools
import sys
from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from battery.errors import InputError
from battery.fit.draws import as_array, as_draws, call, name_of
from battery.fit.frameworks.global_stream import GlobalStream, name_of_generator
from battery.fit.frameworks.libraries import any_is_loaded, as_distribution
from battery.fit.randomness import (
    GENERATOR,
    KEY,
    LEGACY,
    SEED,
    STANDARD,
    TORCH,
    Driver,
    Form,
    in_form,
    is_about_the_form,
)
from battery.fit.signatures import Convention, conventions, takes_only
from battery.fit.subjects.subject import Subject

_TRIAL_SIZE = 7
_FEWEST_FOR_JAX = 2**15
_WAYS = "A sampler takes a generator or a seed, a size, both or neither, as in `lambda rng, size: rng.random(size)`."


class _Way(NamedTuple):
    convention: Convention
    form: Form
    tupled: bool = False


def is_sampler(draw: Any) -> bool:
    """As against draws that are already made."""
    return callable(draw) or isinstance(draw, Iterator) or _method_of(draw) is not None


def _method_of(distribution: Any) -> Callable | None:
    if (known := as_distribution(distribution)) is not None:
        return known.sampler()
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
        self._finite, self._varies, self._seed = (
            isinstance(draw, Iterator),
            bool(parameters),
            driver.seed if driver else 0,
        )
        if parameters and (made := _made_from(draw, parameters)) is not None:
            draw, parameters = made, None
        function = (lambda: draw) if self._finite else _method_of(draw) or draw
        self._batch_shape = _batch_shape(function)
        self._function = functools.partial(function, **parameters) if parameters else function
        self._ways = _ways(conventions(function, parameters or ()), driver.form if driver else None, reach)
        if not self._ways:
            named = f" It must take {', '.join(parameters)} by name." if parameters else ""
            raise InputError(f"{who} needs arguments that the check cannot supply. {_WAYS}{named}")
        self._settled, self._asked, self._sizes = False, 0, set[int]()
        self._stream: GlobalStream | None = None
        self._bound: tuple[np.random.Generator, Callable[[int], Any]] | None = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_bound": None, "_stream": None}  # which may hold an iterator, and are made again

    @property
    def driven(self) -> bool:
        """Whether it is given any randomness."""
        return self._ways[0].convention.source is not None

    @property
    def generator(self) -> str:
        """The name of what it draws on, if that is a framework's."""
        return name_of_generator(self._stream, self._ways[0].form)

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        """`size` draws; fewer only from an iterator that has ended."""
        if not self._settled and len({way.convention for way in self._ways}) > 1:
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
        return as_draws(returned, self._asked, self._who, self._convert)[:size]

    def _make(self, rng: np.random.Generator, size: int) -> Any:
        way = self._ways[0]
        if self._bound is None or self._bound[0] is not rng:
            own = self._own
            source = (lambda: own[way.form]) if way.form in own else in_form(rng, way.form)
            self._bound = rng, self._bind(way, source)
        self._sizes.add(size)
        # JAX compiles a sampler for each size, so where sizes vary it is asked for a few round ones.
        varied = way.form == KEY and way.convention.size is not None and (self._varies or len(self._sizes) > 2)
        self._asked = max(_FEWEST_FOR_JAX, 1 << (size - 1).bit_length()) if varied else size
        self._stream = self._stream or GlobalStream(rng, self._seed)
        with self._stream.lent():
            return self._bound[1](self._asked)

    def _settle(self) -> _Way:
        """Keep the first way that works. If none does, keep the one whose error is the one to show."""
        errors: dict[_Way, BaseException | None] = {}
        for chosen in self._ways:
            if (error := self._trial(chosen)) is None:
                break
            errors[chosen] = error
        else:
            telling = [way for way, error in errors.items() if not is_about_the_form(error)]
            foreign = [way for way in telling if way.form in (TORCH, KEY) or way.tupled]
            chosen = foreign[0] if foreign and self._ways[0] not in telling else self._ways[0]
        twin = chosen._replace(form=STANDARD)
        if chosen.form == LEGACY and twin in self._ways and self._trial(twin) is None:
            raise InputError(
                f"{self._who} runs on a numpy.random.RandomState and on a random.Random, whose methods differ: only "
                "the second's randint includes its upper end. Say which it needs, with generator=random.Random or "
                "generator=numpy.random.RandomState, or annotate its argument."
            )
        self._ways, self._settled, self._bound = [chosen], True, None
        return chosen

    def _trial(self, way: _Way) -> BaseException | None:
        """What goes wrong in a small call."""
        needed = {TORCH: {"torch"}, KEY: {"jax"}}.get(way.form, {"torch", "jax"} if way.tupled else None)
        if needed and not needed & sys.modules.keys():
            return TypeError()
        rng = np.random.default_rng(0)
        try:
            with GlobalStream(rng).lent():
                returned = self._bind(way, in_form(rng, way.form))(_TRIAL_SIZE)
            values = as_draws(returned, _TRIAL_SIZE, self._who, self._convert)
        except Exception as error:
            return error.with_traceback(None)
        return None if not self._shape or values.ndim > 1 or values.dtype.kind == "c" else TypeError()

    def _bind(self, way: _Way, source: Callable[[], Any]) -> Callable[[int], Any]:
        """The result does not refer to `self`, which keeps it: in a cycle, the subject's arrays would be freed late."""
        function, batch_shape, convention = self._function, self._batch_shape, way.convention

        def once(size: Any = None) -> Any:
            positional, named = convention.arguments(source(), size)
            return function(*positional, **named)

        def at_once(size: int) -> Any:
            returned = once((size, *batch_shape) if batch_shape or way.tupled else size)
            return list(itertools.islice(returned, size + 1)) if isinstance(returned, Iterator) else returned

        if convention.size is not None:
            return at_once
        draws = _one_by_one(function if convention.source is None else once, self._shape == ())
        return lambda size: list(itertools.islice(draws, size))


def _made_from(draw: Any, parameters: Mapping[str, Any]) -> Any:
    """The distribution that a class, or a function of the parameters alone, makes of them; else None."""
    if any_is_loaded() and callable(draw) and takes_only(draw, parameters):
        with (
            contextlib.suppress(Exception),
            GlobalStream(np.random.default_rng(0)).lent(),
        ):  # it raises again in earnest
            return made if as_distribution(made := draw(**parameters)) else None
    return None


def _ways(found: list[Convention], chosen: Form | None, reach: bool) -> list[_Way]:
    """The frameworks' samplers may want the size as a tuple."""
    plain = [_Way(each, form) for each in found for form in _forms(each, chosen, reach)]
    tupled = [way._replace(tupled=True) for way in plain if way.convention.size is not None]
    likeliest = [way for way in tupled[:1] if way.form == KEY and way.convention.wants_shape]
    return list(dict.fromkeys([*likeliest, *sorted(plain + tupled, key=lambda way: found.index(way.convention))]))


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
        return [chosen, SEED, TORCH, KEY]
    return sorted(convention.forms, key=lambda form: reach and form == SEED)


def _batch_shape(function: Callable) -> tuple[int, ...]:
    """The `rvs` of a SciPy distribution with arrays as parameters wants their shape in its size."""
    owner = getattr(function, "__self__", None)
    return np.shape(owner.support()[0]) if owner is not None and hasattr(owner, "dist") else ()
