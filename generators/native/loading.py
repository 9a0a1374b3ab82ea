"""A built file, and that file loaded. Only a worker loads one, since even that runs the user's code."""

import contextlib
import ctypes
import functools
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from generators.errors import GeneratorError
from generators.isolation.board import running, unnamed_file
from generators.native.declarations import Layout

STALL_SECONDS = 20
_FUNCTION = ctypes.CFUNCTYPE(None, *[ctypes.c_uint64] * 4)
_UNBUFFERED = 2


@dataclass(frozen=True)
class Image:
    """`file` is as the user named it. `original` is where a library that came built has its neighbours."""

    file: str
    content: bytes
    layout: Layout
    original: Path | None = None


class Library:
    """A copy, so that its variables are ours alone and the user may build it again meanwhile."""

    def __init__(self, image: Image) -> None:
        self.layout = image.layout
        system = ctypes.CDLL(None)
        with contextlib.suppress(ValueError):  # so that what it printed before a crash is seen
            system.setvbuf(ctypes.c_void_p.in_dll(system, "stdout"), None, _UNBUFFERED, 0)
        self._copy = unnamed_file()  # kept open, since the loader would take a known path for a known library
        self._copy.write(image.content)
        with running(image.file, STALL_SECONDS):
            self._loaded = _load(image, f"/dev/fd/{self._copy.fileno()}")

    def address(self, function: str) -> int:
        return ctypes.cast(self._loaded[function], ctypes.c_void_p).value or 0

    @functools.cached_property
    def base(self) -> int:
        place = (ctypes.c_void_p * 4)()  # a Dl_info, whose second field is where the file begins
        ctypes.CDLL(None).dladdr(ctypes.c_void_p(self.address(self.layout.exported[0])), place)
        return place[1] or 0

    def memory(self, offset: int, size: int) -> np.ndarray:
        return np.ctypeslib.as_array((ctypes.c_uint8 * size).from_address(self.base + offset))


def _load(image: Image, path: str) -> ctypes.CDLL:
    try:
        return ctypes.CDLL(path)
    except OSError as error:
        reason = str(error).removeprefix(f"{path}: ")
    if image.original:
        with contextlib.suppress(OSError):
            ctypes.CDLL(str(image.original))  # finds what it needs beside itself
            return ctypes.CDLL(path)
    advice = " Set TMPDIR to a folder where programs may run." * ("map segment" in reason)
    advice += " Define it in the file, or name what has it in CFLAGS." * ("undefined symbol" in reason)
    raise GeneratorError(f"{image.file}: It cannot be loaded: {reason}.{advice}")


def call(name: str, address: int, *arguments: int) -> None:
    """Call a function of up to four integers or pointers, without the GIL."""
    with running(name, STALL_SECONDS):
        _FUNCTION(address)(*arguments, *[0] * (4 - len(arguments)))
