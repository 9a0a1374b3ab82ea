"""Finds generators by name: those built in, those that a user registers, and those of installed packages."""

import contextlib
import dataclasses
import difflib
import functools
import importlib
import inspect
import re
import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from generators.builtin import BUILT_IN
from generators.entry import Entry
from generators.errors import GeneratorError, checked_integer, power_text
from generators.isolation.board import running
from generators.native.names import NativeName, is_native
from generators.specs import parse_call

if TYPE_CHECKING:
    from importlib.metadata import EntryPoint

    from generators.base import Generator

ENTRY_POINT_GROUP = "rng_battery.generators"
DEFAULT_SEED = 1

_Function = TypeVar("_Function", bound=Callable[..., Any])
_entries = {entry.name: entry for entry in BUILT_IN}


def create(spec: str, seed: int | None = None, **parameters: Any) -> "Generator":
    """Make the generator `spec`: a registered name, or one with parameters such as `lcg(m=256, a=137, c=123)`.

    It may also be a function in C or in a shared library: `my_rng.c:next`, `lib.so:next`.
    Without a seed it is 1. A seed written in `spec` comes first.
    """
    if not isinstance(spec, str):
        raise GeneratorError(f"A generator is named by text, such as 'mt19937', not by {type(spec).__name__}.")
    if is_native(spec):
        from generators.native.generator import NativeGenerator

        native = NativeName.parse(spec)
        return NativeGenerator(dataclasses.replace(native, parameters=native.parameters | parameters), seed)
    name, positional, written = parse_call(spec)
    entry = _find(name)
    seed = written.pop("seed", seed)
    seed = DEFAULT_SEED if seed is None else checked_integer("The seed", seed, 0)
    factory = _load(entry)
    arguments = _bind(entry, factory, positional, written | parameters)
    shown = ", ".join(f"{key}={_shown(value)}" for key, value in arguments.items() if key != "state")
    label = f"{name}({shown})" if shown else name
    try:
        with running(label) if callable(entry.factory) else contextlib.nullcontext():
            generator = factory(seed, **entry.fixed, **arguments)
    except SystemExit as error:
        raise GeneratorError(f"{name} called exit({error.code!r}).") from error
    except GeneratorError as error:
        raise GeneratorError(f"{name}: {error}") from error.__cause__
    generator.name, generator.seed = label, None if name == "os" or "state" in arguments else seed
    generator.description, generator.period, generator.reference = entry.description, entry.period, entry.reference
    return generator


def register(
    name: str,
    *,
    bits: int | None = None,
    low: int = 0,
    high: int | None = None,
    description: str = "",
    period: str = "unknown",
    reference: str = "",
) -> Callable[[_Function], _Function]:
    """Decorate a function of a seed, and of any parameters, to make it the generator `name`.

    It yields integers, or arrays of them, for ever; their range is `bits` wide, or `low` to `high`. Or it returns a
    Generator or a NumPy generator, whose range is known.
    """
    if not isinstance(name, str) or not re.fullmatch(r"[A-Za-z_][\w.+-]*", name):
        raise GeneratorError("Give the generator a name of letters, digits and _.+-: @register('my-rng', bits=32).")
    if any(entry.name == name for entry in BUILT_IN):
        raise GeneratorError(f"{name} is a built-in generator. Choose another name.")
    if bits is not None:
        if low or high is not None:
            raise GeneratorError("Give either bits, or low and high.")
        high = 2 ** checked_integer("bits", bits, 1, 64) - 1
    if high is not None:
        low = checked_integer("low", low, 0, 2**64 - 2)
        high = checked_integer("high", high, low + 1, 2**64 - 1)

    def decorate(function: _Function) -> _Function:
        @functools.wraps(function)
        def factory(seed: int, /, **parameters: Any) -> "Generator":
            from generators.families.user import adopt

            return adopt(function, seed, parameters, low, high)

        declared = list(inspect.signature(function).parameters.values())
        if not declared:
            raise GeneratorError(f"The function for {name} must take the seed as its first parameter.")
        needed = [
            p.name for p in declared[1:] if p.default is p.empty and p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        ]
        _entries[name] = Entry(
            name,
            description or (inspect.getdoc(function) or "A user's generator").splitlines()[0],
            "its own" if high is None else f"{low}..{_shown(high)}",
            period,
            reference or str(getattr(function, "__module__", "")),
            factory,
            example=f"{name}({', '.join(f'{key}=...' for key in needed)})" if needed else "",
        )
        return function

    return decorate


def entries() -> dict[str, Entry]:
    """Every generator by name. An installed package that cannot be loaded is left out, with a warning."""
    for name in _entry_points():
        try:
            _find(name)
        except GeneratorError as error:
            warnings.warn(str(error), stacklevel=2)
    return dict(_entries)


def is_known(spec: str) -> bool:
    """Whether `spec` is a registered name or names a native function, with or without parameters. None is checked."""
    name = spec.partition("(")[0].strip()
    return name in _entries or is_native(spec) or name in _entry_points()


def is_installed(spec: str) -> bool:
    """Whether `spec` names the generator of another package."""
    name = spec.partition("(")[0].strip()
    return (name not in _entries or callable(_entries[name].factory)) and name in _entry_points()


def name_of(function: object) -> str | None:
    """The name under which `function` was registered, if it was."""
    return next((e.name for e in _entries.values() if getattr(e.factory, "__wrapped__", e) is function), None)


def nearest(name: str) -> list[str]:
    """Up to three registered names that `name` may be a slip for."""
    known = [*_entries, *_entry_points()]
    wanted = name.lower()
    close = difflib.get_close_matches(wanted, known, n=3)
    return close or [other for other in known if wanted in other or wanted in _describe(other)][:3]


def _describe(name: str) -> str:
    return _entries[name].description.lower() if name in _entries else ""


@functools.cache
def _entry_points() -> dict[str, "EntryPoint"]:
    from importlib.metadata import entry_points

    return {point.name: point for point in entry_points(group=ENTRY_POINT_GROUP)}


def _find(name: str) -> Entry:
    if name not in _entries and (point := _entry_points().get(name)):
        try:
            with running(point.value):
                loaded = point.load()  # importing it runs its decorator, if it has one
            if name not in _entries and (alias := name_of(loaded)):
                _entries[name] = _entries[alias]
            elif name not in _entries:
                register(name)(loaded)
        except (Exception, SystemExit) as error:
            raise GeneratorError(f"Cannot load {name} from {point.value}: {error!r}. Reinstall its package.") from error
    if name not in _entries:
        guess = f" Did you mean {' or '.join(close)}?" if (close := nearest(name)) else ""
        raise GeneratorError(f"There is no generator {name!r}.{guess} `rng-battery list generators` shows them all.")
    return _entries[name]


def _load(entry: Entry) -> Callable[..., "Generator"]:
    if callable(entry.factory):
        return entry.factory
    module, attribute = entry.factory.split(":")
    return getattr(importlib.import_module(f"{__package__}.families.{module}"), attribute)


@functools.cache
def _free_parameters(factory: Callable[..., Any], fixed: tuple[str, ...]) -> inspect.Signature:
    _seed, *others = inspect.signature(factory).parameters.values()
    return inspect.Signature([parameter for parameter in others if parameter.name not in fixed])


def _bind(entry: Entry, factory: Callable[..., Any], positional: tuple, named: dict[str, Any]) -> dict[str, Any]:
    signature = _free_parameters(factory, tuple(entry.fixed))
    try:
        bound = signature.bind(*positional, **named).arguments
    except TypeError as error:
        takes = ", ".join(signature.parameters) or "no parameters"
        example = f", as in '{entry.example}'" if entry.example else ""
        raise GeneratorError(f"{entry.name}: {error}. It takes {takes}{example}.") from None
    return dict(zip(bound, positional, strict=False)) | named


def _shown(value: Any) -> str:
    """A parameter as `create` would read it."""
    if isinstance(value, int) and not isinstance(value, bool) and value.bit_length() <= 256:
        return power_text(value).replace(" ", "")
    return str(value)
