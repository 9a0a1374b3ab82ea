"""Reads from a function's signature where it takes its randomness and its number of draws."""

import inspect
import sys
from collections.abc import Callable, Collection
from inspect import Parameter
from typing import Any, NamedTuple

from battery.errors import InputError
from battery.fit.draws import name_of
from battery.fit.randomness import GENERATOR, KEY, LEGACY, SEED, STANDARD, TORCH, Form

_SOURCES = ("rng", "random_state", "generator", "prng", "gen", "rs", "seed", "random_seed", "rand", "rnd", "self")
_KEYS = ("key", "rng_key", "prng_key")
_LOGITS = ("logits", "scores")
_SIZES = ("size", "n_samples", "num_samples", "nsamples", "n_draws", "num_draws", "sample_shape")
_LIKELY_SIZES = ("n", "count", "num", "samples", "draws", "shape", "k", "length")  # or else parameters of the law
_ANY_FORM = (GENERATOR, LEGACY, STANDARD, SEED, TORCH, KEY)
_CLASSES = {"Generator": GENERATOR, "RandomState": LEGACY, "Random": STANDARD}

Slot = int | str | None  # a position, a keyword, or not passed


class Convention(NamedTuple):
    source: Slot
    size: Slot  # None: each call makes one draw
    forms: tuple[Form, ...] = _ANY_FORM  # that the source may have, the likeliest first
    wants_shape: bool = False  # its size is called a shape

    def arguments(self, source: Any, size: Any) -> tuple[list[Any], dict[str, Any]]:
        filled = [(slot, value) for slot, value in ((self.source, source), (self.size, size)) if slot is not None]
        by_position = {slot: value for slot, value in filled if isinstance(slot, int)}
        by_name = {slot: value for slot, value in filled if isinstance(slot, str)}
        return [by_position[slot] for slot in sorted(by_position)], by_name


def takes(function: Callable, count: int, /, **named: Any) -> bool:
    """Whether a function can be called with so many arguments, as far as its signature tells."""
    return _binds(function, list(range(count)), named)


def begins_with(function: Callable, count: int) -> bool:
    """The same, if it may need more: a family passes its parameters by name."""
    return takes(function, count, **dict.fromkeys(list(_parameters(function) or ())[count:])) or takes(function, count)


def _binds(function: Callable, positional: list[Any], named: dict[str, Any]) -> bool:
    try:
        inspect.signature(function).bind(*positional, **named)
    except TypeError:
        return False
    except ValueError:
        pass
    return True


def _parameters(function: Callable, given: Collection[str] = ()) -> dict[str, Parameter] | None:
    try:
        every = inspect.signature(function).parameters
    except (TypeError, ValueError):
        return None
    varying = Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD
    return {name: each for name, each in every.items() if name not in given and each.kind not in varying}


def is_plainly_a_sampler(function: Callable) -> bool:
    """As against a CDF, which takes one number."""
    names = list(_parameters(function) or ())
    named = bool(names) and (names[0] in _SOURCES + _SIZES or "size" in names)
    return named or name_of(function) == "rvs" or not takes(function, 1)


def takes_only(function: Callable, given: Collection[str]) -> bool:
    """Whether it needs no more than these, and has no place for randomness or a size."""
    others = set(_parameters(function, given) or ())
    return takes(function, 0, **dict.fromkeys(given)) and not others & {*_SOURCES, *_SIZES, *_LIKELY_SIZES}


def conventions(function: Callable, given: Collection[str] = ()) -> list[Convention]:
    """The ways in which it may be meant to be called, the likeliest first. `given` arguments are passed by name."""
    parameters = _parameters(function, given)
    if not parameters and name_of(function) == "rvs":
        return [Convention("random_state", "size")]
    if not parameters:
        found = [Convention(0, 1), Convention(None, 0), Convention(0, None), Convention(None, None)]
    else:
        found = [_with_slots(_parameters(function) or {}, *names) for names in _roles(parameters)]

    # NumPy's unbound methods do not check the type of `self`, and crash on another.
    owner = getattr(getattr(function, "func", function), "__qualname__", "").partition(".")[0]
    if owner in _CLASSES and "self" in (parameters or ()):
        found = [each._replace(forms=(_CLASSES[owner],)) for each in found]

    def fits(convention: Convention) -> bool:
        positional, named = convention.arguments(0, 0)
        return _binds(function, positional, named | dict.fromkeys(given))

    return list(filter(fits, dict.fromkeys(found)))


def with_source_first(sample: Any) -> Callable[[Any, Any], Any]:
    """A token sampler as a function of (rng, logits), wherever it takes its randomness, if it takes any."""
    if callable(sample):
        parameters = _parameters(getattr(sample, "forward", sample)) or {}
        names = list(parameters)
        source = next((name for name in names if name in _SOURCES + _KEYS), None)
        if source and source != names[0] and takes(sample, 1, **{source: None}):
            return lambda rng, logits: sample(logits, **{source: rng})
        needs_two = sum(each.default is Parameter.empty for each in parameters.values()) > 1
        if names and not source and not needs_two and takes(sample, 1):
            return lambda rng, logits: sample(logits)
        if takes(sample, 2):
            return (lambda rng, logits: sample(logits, rng)) if names and names[0] in _LOGITS else sample
    raise InputError(f"A token sampler is a function of (rng, logits), or of the logits alone; got {sample!r:.60}.")


def _roles(parameters: dict[str, Parameter]) -> list[tuple[str | None, str | None]]:
    """Which parameter may be the source, and which the size."""
    source = next((name for name in _SOURCES if name in parameters), None)
    source = source or next((x for x in _KEYS if x in parameters and parameters[x].default is Parameter.empty), None)
    size = next((name for name in _SIZES if name in parameters), None)
    others = [name for name in parameters if name not in (source, size)]
    # An argument with a default such as 1.0 is a parameter of the law.
    open_ = [name for name in others if isinstance(parameters[name].default, int | tuple | type | None)]
    likely = [name for name in open_ if name.lower() in _LIKELY_SIZES]
    sources = [source] if source else [*(name for name in open_[:2] if name not in likely), None]
    sizes = [size] if size else [*likely, *open_[:2], None]
    pairs = [(one, other) for one in sources for other in sizes if one != other or one is None]
    first, second = [*parameters, None, None][:2]
    if second and first not in _SIZES and first not in likely and source in (None, first) and size in (None, second):
        pairs.insert(0 if second == size or second in open_ else len(pairs), (first, second))
    return [*pairs, (first, second)] if second and not (source or size) else pairs


def _with_slots(parameters: dict[str, Parameter], source: str | None, size: str | None) -> Convention:
    def slot(name: str | None) -> Slot:
        if name is None or parameters[name].kind == Parameter.KEYWORD_ONLY:
            return name
        position = list(parameters).index(name)
        return position if {source, size}.issuperset(list(parameters)[:position]) else name

    if source is None:
        return Convention(None, slot(size))
    annotation = str(parameters[source].annotation)
    forms: tuple[Form, ...] = _ANY_FORM
    if "Generator" not in annotation and "Random" in annotation:
        forms = (LEGACY if "RandomState" in annotation else STANDARD,)
    elif source in _KEYS and "jax" in sys.modules:
        forms = KEY, *_ANY_FORM[:-1]
    elif source in ("random_state", "rs"):
        forms = GENERATOR, LEGACY, SEED
    elif "seed" in source:
        # In the place of `rng` in (rng, size), a seed is given the generator if it will take it.
        forms = (GENERATOR, SEED, KEY) if size and source == next(iter(parameters)) else (SEED, GENERATOR, KEY)
    return Convention(slot(source), slot(size), forms, "shape" in (size or ""))
