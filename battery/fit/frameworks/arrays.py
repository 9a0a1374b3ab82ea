"""Tensors to NumPy's arrays, and back."""

import math
import sys
from typing import Any

import numpy as np

from battery.fit.floats import Format, format_of, held_as, is_held


def library_of(thing: Any) -> str:
    """'torch' or 'jax' for an array of theirs, and else nothing."""
    for name, kind in (("torch", "Tensor"), ("jax", "Array")):
        if isinstance(thing, getattr(sys.modules.get(name), kind, ())):
            return name
    return ""


def is_foreign(thing: Any) -> bool:
    """Whether it is an array that the checks cannot take as it is."""
    if isinstance(thing, np.ndarray | np.generic):
        return _has_foreign_type(thing)
    return bool(library_of(thing)) or type(thing).__name__ == "EagerTensor"


def to_numpy(thing: Any) -> Any:
    """A tensor, or a list of them, as an array that knows its precision. Anything else is left as it is."""
    if isinstance(thing, list | tuple) and thing and is_foreign(thing[0]):
        parts = [np.asarray(to_numpy(part)) for part in thing]
        return np.array(parts, parts[0].dtype if is_held(parts[0].dtype) else None)
    if not is_foreign(thing):
        return thing
    if library_of(thing) == "torch":
        return _from_torch(thing.detach().cpu().resolve_conj().resolve_neg())
    values = np.asarray(thing)
    if not _has_foreign_type(values):
        return values
    if "float" not in values.dtype.name:
        return values.astype(np.int8)  # integers of 2 or 4 bits
    return _held(values.astype(np.float32), values.dtype.name, sys.modules["ml_dtypes"].finfo(values.dtype))


def _has_foreign_type(values: np.ndarray | np.generic) -> bool:
    return values.dtype.type.__module__.startswith("ml_dtypes")


def _from_torch(tensor: Any) -> np.ndarray:
    torch = sys.modules["torch"]
    if tensor.is_floating_point() and tensor.dtype not in (torch.float16, torch.float32, torch.float64):
        return _held(tensor.float().numpy(), str(tensor.dtype).removeprefix("torch."), torch.finfo(tensor.dtype))
    return tensor.numpy()


def _held(values: np.ndarray, name: str, info: Any) -> np.ndarray:
    return values.view(held_as(Format(name, round(-math.log2(float(info.eps))), float(info.tiny), float(info.max))))


def in_library(library: str, values: np.ndarray, dtype: np.dtype | None = None) -> Any:
    """As an array of 'torch', 'jax' or, for '', NumPy. `dtype` is the type for floats in the first two."""
    if not library:
        return values
    name = format_of(values.dtype if dtype is None else dtype).name if values.dtype.kind == "f" else values.dtype.name
    if library == "torch":
        return sys.modules["torch"].from_numpy(values).to(getattr(sys.modules["torch"], name))
    jax = sys.modules["jax"]
    return jax.numpy.asarray(values, jax.dtypes.canonicalize_dtype(getattr(jax.numpy, name)))
