"""Floating-point types, with those that NumPy lacks.

bfloat16 and the 8-bit floats are held as float32, whose dtype carries the true format in its metadata.
"""

from typing import Any, NamedTuple

import numpy as np


class Format(NamedTuple):
    """The fields are those of `numpy.finfo`."""

    name: str
    nmant: int
    tiny: float
    max: float

    @property
    def eps(self) -> float:
        return 2.0**-self.nmant


BFLOAT16 = Format("bfloat16", 7, 2.0**-126, (2 - 2.0**-7) * 2.0**127)


def held_as(narrow: Format) -> np.dtype:
    return np.dtype(np.float32, metadata={"format": narrow})


def is_held(dtype: np.dtype) -> bool:
    return "format" in (dtype.metadata or {})


def format_of(dtype: Any) -> Format:
    dtype = np.dtype(dtype)
    if is_held(dtype):
        return dtype.metadata["format"]
    info = np.finfo(dtype)
    return Format(dtype.name, info.nmant, float(info.tiny), float(info.max))


def width(dtype: np.dtype) -> int:
    """In bytes; 2 for any format narrower than float32, since all are computed in a wider one and rounded once."""
    return 2 if is_held(dtype) else dtype.itemsize


def ulp(x: np.ndarray, dtype: np.dtype) -> np.ndarray:
    info = format_of(dtype)
    return np.ldexp(1.0, np.frexp(np.clip(abs(x), info.tiny, info.max))[1] - 1 - info.nmant)


def rounded(values: np.ndarray, dtype: np.dtype) -> np.ndarray:
    """To the nearest value of the type."""
    with np.errstate(over="ignore", invalid="ignore"):
        if is_held(dtype):
            step = ulp(values.astype(float), dtype)
            values = np.rint(values / step) * step
        return values.astype(dtype)
