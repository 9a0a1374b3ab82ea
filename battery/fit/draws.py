"""Takes draws from a user's function, and says what is wrong if it raises or returns the wrong thing."""

import math
import numbers
import os
import time
import traceback
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.floats import is_held
from battery.fit.frameworks.arrays import to_numpy

Draw = Callable[[np.random.Generator, int], Any]
Convert = Callable[[Any, str], np.ndarray]  # like `as_array`

_FIRST_PIECE = 64


class SamplerRaised(InputError):
    """Its cause is what the user's function raised."""


class WrongLength(InputError):
    """The user's function returned too few draws, too many, or something that is no draws at all."""


def name_of(function: Any) -> str:
    name = getattr(function, "__name__", None) or getattr(getattr(function, "func", None), "__name__", None)
    return "sampler" if name == "<lambda>" else name or type(function).__name__


def place_of(error: BaseException) -> str:
    """Where the user's own code was when it raised."""
    frames = traceback.extract_tb(error.__traceback__)
    theirs = [frame for frame in frames if not frame.filename.startswith(os.path.dirname(__file__))]
    return f" in {theirs[0].filename}, line {theirs[0].lineno}" if theirs else ""


def as_array(given: Any, lead: str) -> np.ndarray:
    """A copy, since a sampler may fill the same buffer again."""
    if isinstance(given, np.ma.MaskedArray) and np.ma.is_masked(given):
        raise InputError(f"{lead} masked values. Fill them in, or leave them out.")
    try:
        given = to_numpy(given)
        values = np.array(given) if isinstance(given, np.ndarray | list) else np.asarray(given).copy()
        if values.dtype == object and values.ndim:
            values = np.array(values.tolist())
        if isinstance(given, list) and values.dtype == float and all(type(x) is int for x in given):
            values = np.array(given, np.uint64)  # NumPy makes floats of integers on both sides of 2^63
    except (TypeError, ValueError, OverflowError, RuntimeError) as error:
        raise WrongLength(f"{lead} the wrong type or shape: it does not make one array ({error}).") from None
    if not values.ndim:
        raise WrongLength(f"{lead} the wrong type: {given!r:.40} ({type(given).__name__}), not an array of draws.")
    if values.dtype.kind not in "biufcU":
        raise WrongLength(f"{lead} the wrong type: {values.dtype} values. Draws are numbers of up to 64 bits.")
    return values.astype(values.dtype.newbyteorder("="), copy=False)


def as_keys(given: Any, lead: str) -> np.ndarray:
    """Draws of any hashable kind, as a flat array of objects. Rows and lists become tuples, and sets frozen."""
    if isinstance(given, str) or not hasattr(given, "__len__"):
        raise WrongLength(f"{lead} the wrong type: {given!r:.40} ({type(given).__name__}), not an array of draws.")
    items = given if isinstance(given, list | tuple) else np.asarray(to_numpy(given)).tolist()
    return np.fromiter(map(_hashable, items), object, len(items))


def _hashable(item: Any) -> Any:
    if isinstance(item := to_numpy(item), np.ndarray):
        item = item.tolist()
    return tuple(map(_hashable, item)) if isinstance(item, list) else frozenset(item) if isinstance(item, set) else item


def call(function: Callable, rng: np.random.Generator, argument: Any, size: int, who: str) -> Any:
    """function(rng, argument), which is to make `size` draws."""
    try:
        return function(rng, argument)
    except InputError:
        raise
    except Exception as error:
        raise SamplerRaised(
            f"{who} raised {type(error).__name__}{place_of(error)}, when asked for {size:,} draws: {error}."
        ) from error


def as_draws(returned: Any, size: int, who: str, convert: Convert = as_array) -> np.ndarray:
    """The `size` draws that a function returned, in an array of their own."""
    if size == 1 and isinstance(returned, numbers.Complex):
        returned = [returned]
    values = convert(returned, f"{who} returned")
    if size == 1 and len(values) > 1:  # SciPy drops the first axis of a single vector or matrix
        values = convert([returned], f"{who} returned")
    if len(values) != size:
        turned = " Transpose it: each draw is a row." if size in values.shape else ""
        raise WrongLength(
            f"{who} returned the wrong length: {len(values):,} draws (shape {values.shape}) when asked for "
            f"{size:,}.{turned or ' If it rejects some, it must go on until it has enough.'}"
        )
    return values


def draw_blocks(
    draw: Draw, rng: np.random.Generator, n: int, block: int, who: str, max_time: float | None = None
) -> Iterator[np.ndarray]:
    """Up to `n` draws. Only the last block is short, as when `draw` gives fewer than it is asked for.

    Under a time limit a block is drawn in pieces that grow, so that a slow sampler cannot overrun it by much.
    """
    deadline = time.monotonic() + (max_time or math.inf)
    first, drawn, ended = None, 0, False
    while drawn < n and not ended:
        pieces, end = [], min(drawn + block, n)
        while drawn < end and not ended:
            size = min(end - drawn, max(drawn // 4, _FIRST_PIECE)) if max_time else end - drawn
            values = draw(rng, size)
            drawn += len(values)
            ended = len(values) < size or time.monotonic() > deadline
            if not len(values):
                break
            form = ("text" if values.dtype.kind == "U" else values.dtype, values.shape[1:])
            first = first or form
            if form != first:
                raise InputError(
                    f"{who} changed the type or shape of its draws between calls: {first[0]} {first[1]}, then "
                    f"{form[0]} {form[1]}. Return the same each time."
                )
            pieces.append(values)
        if pieces:
            yield pieces[0] if len(pieces) == 1 else _joined(pieces)


def _joined(pieces: list[np.ndarray]) -> np.ndarray:
    joined = np.concatenate(pieces)
    return joined.view(pieces[0].dtype) if is_held(pieces[0].dtype) else joined
