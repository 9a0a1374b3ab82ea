"""Calls a kernel's machine code without Numba, whose import takes longer than the tests of `quick`.

This serves kernels that take contiguous arrays and numbers, allocate nothing and return nothing but numbers.
"""

import ctypes
import functools
import struct
import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

ENTRY = "entry"
SUPPORTED = sys.platform == "linux"  # elsewhere it has not been tried
UNFIT = b"unfit"  # stored in place of code, for a kernel that needs Numba's runtime
_CONTIGUOUS_ALIGNED, _WRITABLE = 0x101, 0x400
_FLAGS = _CONTIGUOUS_ALIGNED | _WRITABLE
_NUMBERS = {np.dtype(code).type: np.dtype(code).name for code in "bBhHiIlLqQfd"}
_NUMBERS |= {int: "int64", float: "float64", bool: "bool"}


class Argument(NamedTuple):
    dtype: str
    dimensions: int  # 0 for a number
    writable: bool


def kinds_of(arguments: tuple[Any, ...]) -> tuple[Any, ...]:
    """What tells one signature from another. It runs at every call, so it builds as little as it can."""
    return tuple(
        [
            (each.dtype, each.ndim, each.flags.num & _FLAGS)
            if (kind := type(each)) is np.ndarray
            else (kind if kind is not int or -(2**63) <= each < 2**63 else object)
            for each in arguments
        ]
    )


def signature_of(kinds: tuple[Any, ...]) -> tuple[Argument, ...] | None:
    """None if a direct call cannot pass such arguments."""
    signature = []
    for kind in kinds:
        if kind in _NUMBERS:
            signature.append(Argument(_NUMBERS[kind], 0, False))
        elif isinstance(kind, tuple) and _is_plain(*kind):
            signature.append(Argument(kind[0].name, kind[1], bool(kind[2] & _WRITABLE)))
        else:
            return None
    return tuple(signature)


def _is_plain(dtype: np.dtype, dimensions: int, flags: int) -> bool:
    is_number = dtype.type in _NUMBERS or dtype.kind == "b"
    return is_number and dtype.isnative and dimensions > 0 and flags & _CONTIGUOUS_ALIGNED == _CONTIGUOUS_ALIGNED


def load(payload: bytes, signature: tuple[Argument, ...], name: str) -> Callable[..., Any]:
    """`payload` is a line that lays out the results for `struct`, with a comma for a tuple, and then an object file."""
    from llvmlite import binding

    layout, _, code = payload.partition(b"\n")
    # An engine for each, since two objects may give one name to different functions.
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), _target().create_target_machine(jit=True))
    engine.add_object_file(binding.ObjectFileRef.from_data(code))
    engine.finalize_object()
    passed = (ctypes.py_object if each.dimensions else _passed_as(each.dtype) for each in signature)
    entry = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, *passed)(engine.get_function_address(ENTRY))
    engine.detach()  # so that its code is never freed under a running thread
    results, is_tuple = struct.Struct(b"=" + layout.rstrip(b",")), layout.endswith(b",")
    room = ctypes.c_char * results.size

    def call(*arguments: Any) -> Any:
        found = room() if results.size else None
        if entry(found, *arguments):
            raise RuntimeError(f"The kernel {name} refused its arguments.")
        return None if found is None else results.unpack(found) if is_tuple else results.unpack(found)[0]

    return call


def has_loaded() -> bool:
    return bool(_target.cache_info().currsize)


def _passed_as(dtype: str) -> Any:
    return ctypes.c_double if dtype.startswith("float") else ctypes.c_int64


@functools.cache
def _target() -> Any:
    from llvmlite import binding

    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding.Target.from_triple(binding.get_process_triple())
