"""Eight characters at a time, as one little-endian word, for the compiled loops."""

from typing import Any

import numpy as np

from generators.compiled import Instruction, kernel, trailing_zeros

EACH = 0x0101010101010101


@Instruction
def eight_bytes(typing: Any, data: Any, at: Any) -> Any:
    """The word at any offset of a byte array that has eight bytes there."""
    from llvmlite import ir
    from numba import intp, uint64

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        start = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.load(builder.bitcast(builder.gep(start, [arguments[1]]), ir.IntType(64).as_pointer()), align=1)

    return uint64(data, intp), generate


@kernel
def leading_run(word: np.uint64, first: int) -> int:
    """How many characters from the start lie between `first` and "9". A carry only spoils those after the run."""
    too_high = word + np.uint64((128 - 58) * EACH)
    too_low = ~(word + np.uint64(128 - first) * np.uint64(EACH))
    return int(np.int64(trailing_zeros((word | too_high | too_low) & np.uint64(128 * EACH)))) >> 3


@kernel
def leading_number(word: np.uint64, count: int) -> np.uint64:
    """The value of the first `count` digits, from 1 to 8: pairs are joined, then fours, then all."""
    word = (word & np.uint64(15 * EACH)) << np.uint64(64 - 8 * count)
    word = (word * np.uint64(10 * 2**8 + 1) >> np.uint64(8)) & np.uint64(0x00FF00FF00FF00FF)
    word = (word * np.uint64(100 * 2**16 + 1) >> np.uint64(16)) & np.uint64(0x0000FFFF0000FFFF)
    return word * np.uint64(10_000 * 2**32 + 1) >> np.uint64(32)
