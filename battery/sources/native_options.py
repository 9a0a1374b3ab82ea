"""Writes the flags that concern a generator in C into its name, which is all that a worker or a record then needs."""

from dataclasses import replace
from typing import Any

from battery.data.options import DETECT, ReadOptions
from battery.errors import InputError
from generators.errors import GeneratorError
from generators.native.names import NativeName, is_native


def check_native_options(sources: list[Any], state_words: int | None, init: str | None) -> None:
    if (state_words is not None or init is not None) and not any(map(is_native, sources)):
        flag = "--init" if state_words is None else "--state-words"
        raise InputError(f"{flag} is for a generator in C or in a library, such as my_rng.c:next.")


def with_native_options(
    source: Any, reading: ReadOptions = DETECT, state_words: int | None = None, init: str | None = None
) -> tuple[Any, ReadOptions]:
    """`my_rng.c:next(bits=31)` for `my_rng.c:next` and --bits 31. What the name already says comes first."""
    if not is_native(source):
        return source, reading
    if init is not None and not init.isidentifier():
        raise InputError(f"--init is the name of a function, or none; got {init!r}.")
    try:
        name = NativeName.parse(source)
    except GeneratorError as error:
        raise InputError(str(error)) from None
    flags: dict[str, Any] = {"state_words": state_words, "init": init}
    if not name.parameters.keys() & {"bits", "low", "high"}:
        flags |= {"bits": reading.bits, **dict(zip(("low", "high"), reading.bounds() or (), strict=False))}
    given = {key: value for key, value in flags.items() if value is not None}
    return str(replace(name, parameters=given | name.parameters)), replace(reading, bits=None, range=None)
