"""A function in C or in a library as a map from an array of words to an array of words. Only a worker loads one."""

from dataclasses import dataclass

import numpy as np

from generators.errors import GeneratorError, checked_integer
from generators.native import wrappers
from generators.native.library import SourceFile, built_once, read_built
from generators.native.loading import Library, call
from generators.native.loops import loop_address
from generators.native.names import NativeName

_MOST_AT_ONCE = 2**16


@dataclass(frozen=True)
class NativeMixer:
    name: str
    description: str
    input_bits: int
    output_bits: int
    loop: tuple[int, int]  # its address, and that of the function if it is not inlined
    library: Library

    def __call__(self, words: np.ndarray) -> np.ndarray:
        """Bits above `output_bits` may hold anything."""
        words = np.ascontiguousarray(words, f"u{_held_in(self.input_bits) // 8}")
        out = np.empty(len(words), f"u{_held_in(self.output_bits) // 8}")
        for start in range(0, len(words), _MOST_AT_ONCE):
            given, made = words[start : start + _MOST_AT_ONCE], out[start:]
            call(self.name, *self.loop, given.ctypes.data, made.ctypes.data, len(given))
        return out


@built_once
def load_mixer(name: NativeName) -> NativeMixer:
    """Its arguments, as in `squares.c:squares(0x9e37)`, are constants for the parameters after the first."""
    if set(name.parameters) - {"bits"}:
        raise GeneratorError(f"A mixer takes only bits, and constants for its further parameters; got {name}.")
    bits = checked_integer("--bits", name.parameters["bits"], 1, 64) if "bits" in name.parameters else None
    constants = [checked_integer("A constant", each, -(2**63), 2**64 - 1) for each in name.arguments]
    if name.is_library:
        if constants:
            raise GeneratorError("A library's mixer takes one word. Wrap it in a function that supplies the others.")
        return _of_library(name, bits)
    source = SourceFile(name)
    function = source.function
    types = (function.returns, *function.parameters)
    if len(types) < 2 or not all(each.is_integer and each.size <= 8 for each in types):
        raise GeneratorError(
            f"{name.file} declares {function}, but a mixer is uint64_t mix(uint64_t x), or a narrower form. "
            "A generator goes to `rng-battery audit`."
        )
    if len(constants) != len(types) - 2:
        example = f"{name.bare}({', '.join(['0x9e3779b9'] * (len(types) - 2))})"
        raise GeneratorError(f"{function} needs a constant for each parameter after the first, as in '{example}'.")
    output_bits, input_bits = (8 * each.size for each in types[:2])
    if bits and bits > input_bits:
        raise GeneratorError(f"--bits is {bits}, but {function} takes only {input_bits}.")
    input_bits, output_bits = bits or input_bits, min(bits or 64, output_bits)
    image, _ = source.build(wrappers.map_loop(function, constants, _held_in(input_bits), _held_in(output_bits)))
    library = Library(image)
    loop = library.address("rng_battery_map"), 0
    return NativeMixer(name.bare, f"{function}, compiled from {name.file}", input_bits, output_bits, loop, library)


def _of_library(name: NativeName, bits: int | None) -> NativeMixer:
    library = Library(read_built(name))
    loop = loop_address(True, _held_in(bits or 64), _held_in(bits or 64)), library.address(name.function)
    mixer = NativeMixer(name.bare, f"From the library {name.file}", bits or 64, bits or 64, loop, library)
    words = np.arange(1, 257, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    if not bits and mixer(words).max() < 2**32 and (mixer(words) == mixer(words & np.uint64(2**32 - 1))).all():
        return _of_library(name, 32)
    return mixer


def _held_in(bits: int) -> int:
    return 32 if bits <= 32 else 64
