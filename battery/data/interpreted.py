"""Runs a kernel as plain Python on a short text, for which that is quicker than to import Numba and load its code."""

import functools
from collections import Counter
from collections.abc import Callable
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

from generators.compiled import Kernel
from generators.compiling.direct import kinds_of

SHORT_TEXT = 2**14  # bytes
_PATIENCE = 48  # so many short texts are read sooner than a kernel that is not cached is compiled
_given: Counter[Kernel] = Counter()
# The vector instructions only skip ahead. Here they skip nothing, and the kernel's careful loop does the work.
_STAND_INS = {"np": SimpleNamespace(uintp=int, int64=int), "others": lambda *_: 1, "trailing_zeros": lambda _: 0}


def compiled_if_it_pays(kernel: Kernel, data: np.ndarray, *arguments: Any) -> Callable[..., Any] | None:
    if len(data) < SHORT_TEXT:
        return None
    _given[kernel] += len(data)
    if _given[kernel] > _PATIENCE * SHORT_TEXT or not kernel.patient:
        return kernel
    return kernel.compiled_for(kinds_of((data, *arguments)), only_if_cached=True)


def run_on_text(kernel: Kernel, data: np.ndarray, *arguments: Any) -> Any:
    if compiled := compiled_if_it_pays(kernel, data, *arguments):
        return compiled(data, *arguments)
    # Their items are Python's integers, which do not overflow as NumPy's bytes would.
    return _plain(kernel)(data.data, *(each.data if isinstance(each, np.ndarray) else each for each in arguments))


@functools.cache
def _plain(kernel: Kernel) -> Callable[..., Any]:
    code, names = kernel.function.__code__, kernel.function.__globals__ | _STAND_INS
    called = {name: _plain(names[name]) for name in code.co_names if isinstance(names.get(name), Kernel)}
    return FunctionType(code, names | called)
