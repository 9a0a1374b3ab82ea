"""Whatever the user names as a mixer, as one map from arrays of words to arrays of words."""

import contextlib
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.quantities import parse_whole
from battery.sources.locating import python_object
from battery.sources.objects import load_object, users_code
from battery.stopping import Stop, Stopped
from generators.errors import GeneratorError
from generators.families.seeding import splitmix64
from generators.isolation.board import own_board
from generators.isolation.endings import overdue
from generators.native.names import NativeName, is_native

FEWEST_BITS = 16
_CONTRACT = "A mixer takes an array of unsigned integers, and returns as many integers."


@dataclass(frozen=True)
class Mixer:
    name: str
    description: str
    input_bits: int
    output_bits: int
    function: Callable[[np.ndarray], np.ndarray]
    in_parallel: bool

    @property
    def input_dtype(self) -> np.dtype:
        return word_type(self.input_bits)

    def __call__(self, words: np.ndarray) -> np.ndarray:
        """Words of 32 or 64 bits, whichever holds `output_bits`. It may overwrite `words`."""
        try:
            out = self.function(words.astype(self.input_dtype, copy=False))
        except GeneratorError as error:
            raise InputError(str(error)) from None
        if self.output_bits not in (32, 64):
            out &= out.dtype.type(2**self.output_bits - 1)
        return out


def word_type(bits: int) -> np.dtype:
    return np.dtype(np.uint32 if bits <= 32 else np.uint64)


def find_mixer(source: Any, bits: int | None) -> Mixer:
    bits = None if bits is None else parse_whole("--bits", bits, FEWEST_BITS, 64)
    mixer = _native(source, bits) if is_native(source) else _python(source, bits or 64)
    if min(mixer.input_bits, mixer.output_bits) < FEWEST_BITS:
        raise InputError(f"A mixer needs words of {FEWEST_BITS} bits or more, and {mixer.name} has fewer.")
    Stop.current().start()
    words = splitmix64(0, 64) >> np.uint64(64 - mixer.input_bits)
    if (mixer(words.copy()) != mixer(words[::-1].copy())[::-1]).any():
        raise InputError(
            f"{mixer.name} gives different outputs for the same input, so it keeps state and is no mixer. "
            "A generator goes to `rng-battery audit`."
        )
    return mixer


def _native(source: str, bits: int | None) -> Mixer:
    from generators.native.mixer import load_mixer

    try:
        name = NativeName.parse(source)
        loaded = load_mixer(replace(name, parameters=({"bits": bits} if bits else {}) | name.parameters))
    except GeneratorError as error:
        raise InputError(str(error)) from None
    return Mixer(str(name), loaded.description, loaded.input_bits, loaded.output_bits, loaded, in_parallel=True)


def _python(source: Any, bits: int) -> Mixer:
    name = source if isinstance(source, str) else getattr(source, "__qualname__", type(source).__name__)
    function = load_object(*named) if isinstance(source, str) and (named := python_object(source)) else source
    if not callable(function):
        raise InputError(f"{name} is no function. Name one, as my_hash.c:mix, lib.so:mix or my_hash.py:mix.")
    in_turn, stop, has_hung = threading.Lock(), Stop.current(), threading.Event()

    def mixed(words: np.ndarray) -> Any:
        with np.errstate(over="ignore"):
            return function(words)

    def in_time(words: np.ndarray) -> Any:
        if not has_hung.is_set():
            with contextlib.suppress(Stopped):
                return mixed(words) if own_board() else stop.attend(partial(mixed, words))  # a worker has a parent
        has_hung.set()
        raise InputError(str(overdue(name, stop.reason)))

    def checked(words: np.ndarray) -> np.ndarray:
        with in_turn, users_code(name):
            out = np.asarray(returned := in_time(words))
            if out.dtype == object or isinstance(returned, list):  # Python's own integers, of any size
                out = np.array(returned, object)
                if all(isinstance(each, int | np.integer) for each in out.flat):
                    out = np.array([int(each) % 2**64 for each in out.flat], np.uint64)
            if out.shape != words.shape or out.dtype.kind not in "iu":
                raise InputError(
                    f"{name} returned {out.dtype} of shape {out.shape} for {len(words)} words. {_CONTRACT}"
                )
            return out.astype(word_type(bits))

    return Mixer(name, "", bits, bits, checked, in_parallel=False)
