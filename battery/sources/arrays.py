"""Numbers in arrays: NumPy's, and Python's."""

import itertools
from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np

from battery.data.numbers import BATCH, Numbers, numbered
from battery.data.wording import quoted
from battery.errors import InputError
from battery.sources.selection.names import named_columns


def check_number_type(name: str, dtype: np.dtype) -> None:
    if dtype.kind not in "buif" or dtype.itemsize > 8:
        held = "Python objects, which are never unpickled" if dtype.hasobject else str(dtype)
        raise InputError(f"{name} holds {held}. Convert it to integers or floats of at most 64 bits.")


def array_numbers(
    name: str,
    arrays: Iterable[np.ndarray],
    dtype: np.dtype,
    notes: list[str],
    info: dict[str, Any],
    close: Callable[[], None] = lambda: None,
    row: int = 0,
) -> Numbers:
    info["dtype"] = dtype.name
    if dtype.kind == "b":
        return Numbers(name, numbered((array != 0).view(np.uint8) for array in arrays), notes, info, close, (0, 1))
    word_bits = 8 * dtype.itemsize * (dtype.kind == "u")
    return Numbers(name, numbered(arrays), notes, info, close, word_bits=word_bits, row=row)


def choose_columns(
    name: str, arrays: Iterator[np.ndarray], shape: tuple[int, ...], column: str | int | None
) -> tuple[Iterator[np.ndarray], int]:
    """`arrays` hold a table's values, row after row. Gives those of the chosen columns, and how many to a row."""
    width = shape[1] if len(shape) == 2 else 1
    if column in (None, "all"):
        return arrays, width
    columns = named_columns(column, [], width) if len(shape) <= 2 else None
    if not columns:
        raise InputError(f"{name}, of shape {shape}, has no column {quoted(str(column))}; they are numbered from 1.")

    def chosen() -> Iterator[np.ndarray]:
        rest: list[np.ndarray] = []
        for array in arrays:
            joined = np.concatenate([*rest, array])
            whole = len(joined) // width * width
            rest = [joined[whole:]]
            yield joined[:whole].reshape(-1, width)[:, columns].ravel()

    return chosen(), len(columns)


def read_array(source: Any, column: str | int | None) -> Numbers:
    """Anything that NumPy can see as an array."""
    name, notes = "array", []
    if np.ma.is_masked(source):
        raise InputError("The array has masked values: fill them in, or pass its .compressed().")
    array = np.atleast_1d(np.asarray(source))
    if array.dtype == object:
        return Numbers(name, numbered(python_arrays(name, iter(array.flat))), info={"format": "array"})
    check_number_type(name, array.dtype)
    flat: Any = array.reshape(-1) if array.flags.c_contiguous else array.flat
    native = array.dtype.newbyteorder("=")
    pieces = (flat[start : start + BATCH].astype(native, copy=False) for start in range(0, array.size, BATCH))
    notes += [f"Read the array of shape {array.shape} row by row."] if array.ndim > 1 and column is None else []
    chosen, row = choose_columns(name, pieces, array.shape, column)
    return array_numbers(name, chosen, array.dtype, notes, {"format": "array"}, row=row)


def python_arrays(name: str, items: Iterator[Any]) -> Iterator[np.ndarray]:
    """Python's numbers, one by one or in sequences of any length."""
    count = 0
    for first in items:
        if isinstance(first, np.ndarray) and first.dtype != object and first.ndim:
            check_number_type(name, first.dtype)
            array = first.astype(np.uint8 if first.dtype == bool else first.dtype.newbyteorder("=")).ravel()
        elif isinstance(first, list | tuple) or (isinstance(first, np.ndarray) and first.ndim):
            array = _exact_array(name, list(first), count)
        else:
            array = _exact_array(name, [first, *itertools.islice(items, 2**12 - 1)], count)
        if not len(array):
            return
        count += len(array)
        yield array


def _exact_array(name: str, items: list[Any], before: int) -> np.ndarray:
    """NumPy by itself would turn integers on both sides of 2^63 into floats."""
    kinds = set(map(type, items))
    if all(issubclass(kind, int | np.integer | np.bool_) for kind in kinds):
        whole = items if kinds == {int} else [int(item) for item in items]
        try:
            return np.array(whole, np.uint64 if max(whole, default=0) >= 2**63 else np.int64)
        except OverflowError:
            index = max(range(len(whole)), key=lambda index: abs(whole[index]))
            bits = whole[index].bit_length()
            raise InputError(
                f"{name}, value {before + index + 1:,}: an integer of {bits} bits does not fit one 64-bit type "
                "with the others. Mask or split the values."
            ) from None
    for index, item in enumerate(items if kinds != {float} else []):
        if not hasattr(item, "__float__") or isinstance(item, complex | np.complexfloating) or np.ndim(item):
            raise InputError(f"{name}, value {before + index + 1:,}: {quoted(repr(item))} is not a number.")
    try:
        return np.array(items, np.float32 if kinds == {np.float32} else np.float64)
    except OverflowError:
        raise InputError(f"{name} holds a number beyond 1.8e308, the largest float.") from None
