"""Reads the values as the source has them: exact integers, exact floats, and tokens as strings."""

import contextlib
import math
import os
from dataclasses import replace
from typing import Any

from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.sources.as_written import Written, read_as_written

MOST_VALUES = 2**20


def read_capture(source: Any, options: ReadOptions, seed: int | None) -> Written:
    """Its `bounds` are the range that the user stated, or else that the format fixes."""
    if options.by is not None or options.dist is not None:
        raise InputError("identify reads one run of consecutive values, so it takes neither `by` nor `dist`.")
    if _is_plain_list(source) and not replace(options, range=None, bits=None).flags():
        written = Written("list", list(source[: MOST_VALUES + 1]), [], {})
    else:
        written = _read(source, options, seed)
    if not written.values:
        raise InputError(f"{written.name} holds no values.")
    if len(written.values) > MOST_VALUES:
        del written.values[MOST_VALUES:]
        written.notes.append(f"Only the first {MOST_VALUES:,} values were read, and any prediction follows those.")
    for at, value in enumerate(written.values if isinstance(written.values[0], float) else ()):
        if not math.isfinite(value):
            raise InputError(f"Value {at + 1:,} of {written.name} is {value}, which no generator gives.")
    written.bounds = _stated(options, written) or written.bounds
    return written


def _is_plain_list(source: Any) -> bool:
    """Its values need no reading, and may be integers of any width."""
    return isinstance(source, list | tuple) and set(map(type, source)) in ({int}, {float}, {str})


def _read(source: Any, options: ReadOptions, seed: int | None) -> Written:
    """Short hexadecimal tokens would pass for numbers, and those of uneven length for no values at all."""

    def as_tokens() -> Written | None:
        if options.format is None and isinstance(source, str | os.PathLike) and os.path.isfile(source):
            with contextlib.suppress(InputError):
                return read_as_written(source, replace(options, format="tokens"), MOST_VALUES + 1, seed)
        return None

    try:
        written = read_as_written(source, options, MOST_VALUES + 1, seed)
    except InputError:
        tokens = as_tokens()
        if tokens and all(token.isascii() and token.isalnum() and not token.isdigit() for token in tokens.values):
            return tokens
        raise
    if written.info.get("base") != 16 or not written.values or options.range or options.bits:
        return written
    digits = len(f"{max(written.values):x}")
    return as_tokens() or replace(written, values=[f"{value:0{digits}x}" for value in written.values], bounds=None)


def _stated(options: ReadOptions, written: Written) -> Any:
    if isinstance(written.values[0], float):
        stated = options.interval()
    else:
        stated = (0, 2**options.bits - 1) if options.bits else options.bounds()
    if stated and not isinstance(written.values[0], str):
        for value in min(written.values), max(written.values):
            if not stated[0] <= value <= stated[1]:
                raise InputError(f"{written.name} holds {value}, which is outside the range {stated[0]}:{stated[1]}.")
    return stated
