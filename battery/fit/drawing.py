"""Calls a user's sampler, and says what is wrong if it raises or returns the wrong thing."""

import inspect
import numbers
import traceback
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from battery.errors import InputError

Draw = Callable[[np.random.Generator, int], Any]


def make_rng(generator: Any, seed: int) -> tuple[np.random.Generator, str]:
    """The source of randomness for a sampler, and its name."""
    if generator is None:
        return np.random.default_rng(seed), "numpy.random.default_rng"
    if isinstance(generator, np.random.BitGenerator):
        generator = np.random.Generator(generator)
    if isinstance(generator, np.random.Generator):
        return generator, type(generator.bit_generator).__name__
    if isinstance(generator, str):
        import generators

        try:
            generator = generators.create(generator, seed=seed)
        except generators.GeneratorError as error:
            raise InputError(str(error)) from None
    if not hasattr(generator, "as_numpy"):
        raise InputError(f"generator is a name such as 'pcg64', or a NumPy Generator; got {generator!r:.60}.")
    return generator.as_numpy(), generator.name


def takes(function: Callable, count: int) -> bool:
    """Whether a function can be called with so many arguments, as far as its signature tells."""
    try:
        inspect.signature(function).bind(*range(count))
    except TypeError:
        return False
    except ValueError:
        pass
    return True


def name_of(function: Any) -> str:
    name = getattr(function, "__name__", None) or getattr(getattr(function, "func", None), "__name__", None)
    return "sampler" if name == "<lambda>" else name or type(function).__name__


def call(function: Callable, rng: np.random.Generator, argument: Any, size: int, who: str) -> np.ndarray:
    """The `size` draws that function(rng, argument) returns, in an array of their own."""
    try:
        returned = function(rng, argument)
    except Exception as error:
        frame = traceback.extract_tb(error.__traceback__)[1:2]
        place = f" in {frame[0].filename}, line {frame[0].lineno}" if frame else ""
        raise InputError(
            f"{who} raised {type(error).__name__}{place}, when asked for {size:,} draws: {error}. "
            "It is called with a numpy.random.Generator as its first argument."
        ) from error
    if size == 1 and isinstance(returned, numbers.Real):
        returned = [returned]
    values = as_array(returned, f"{who} returned")
    if size == 1 and values.ndim == 1 and len(values) > 1:  # SciPy drops the first axis of a single vector
        values = values[None]
    if len(values) != size:
        turned = " Transpose it: each draw is a row." if size in values.shape else ""
        raise InputError(
            f"{who} returned the wrong length: {len(values):,} draws (shape {values.shape}) when asked for "
            f"{size:,}.{turned or ' If it rejects some, it must go on until it has enough.'}"
        )
    return values


def as_array(given: Any, lead: str) -> np.ndarray:
    """A copy, since a sampler may fill the same buffer again."""
    if isinstance(given, np.ma.MaskedArray) and np.ma.is_masked(given):
        raise InputError(f"{lead} masked values. Fill them in, or leave them out.")
    try:
        values = np.array(given) if isinstance(given, np.ndarray | list) else np.asarray(given).copy()
        if values.dtype == object and values.ndim:
            values = np.array(values.tolist())
        if isinstance(given, list) and values.dtype == float and all(type(x) is int for x in given):
            values = np.array(given, np.uint64)  # NumPy makes floats of integers on both sides of 2^63
    except (TypeError, ValueError, OverflowError, RuntimeError) as error:
        raise InputError(f"{lead} the wrong type or shape: it does not make one array ({error}).") from None
    if not values.ndim:
        raise InputError(f"{lead} the wrong type: {given!r:.40} ({type(given).__name__}), not an array of draws.")
    if values.dtype.kind not in "biufU":
        raise InputError(f"{lead} the wrong type: {values.dtype} values. Draws are real numbers of up to 64 bits.")
    return values.astype(values.dtype.newbyteorder("="), copy=False)


def draw_blocks(draw: Draw, rng: np.random.Generator, n: int, block: int, who: str) -> Iterator[np.ndarray]:
    if not takes(draw, 2):
        raise InputError(f"{who} must take two arguments, (rng, size), as in `lambda rng, size: rng.random(size)`.")
    first = None
    for start in range(0, n, block):
        size = min(block, n - start)
        values = call(draw, rng, size, size, who)
        form = ("text" if values.dtype.kind == "U" else values.dtype, values.shape[1:])
        first = first or form
        if form != first:
            raise InputError(
                f"{who} changed the type or shape of its draws between calls: {first[0]} {first[1]}, then "
                f"{form[0]} {form[1]}. Return the same each time."
            )
        yield values
