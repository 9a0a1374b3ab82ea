"""Many characters at a time, for the compiled loops. LLVM picks the vector instructions that the processor has."""

from typing import Any

import numpy as np

from generators.compiled import Instruction, kernel

AHEAD, BEHIND = 32, 24  # bytes that `others` reads from its offset, and that `number_before` may read before its own
NINE = ord("9")
# The low four bits of a word's last 0 to 8 characters.
_LAST_DIGITS = np.array([0x0F0F0F0F0F0F0F0F >> 8 * spare << 8 * spare for spare in range(8, -1, -1)], np.uint64)


def _load(context: Any, builder: Any, signature: Any, arguments: Any, kind: Any) -> Any:
    start = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.load(builder.bitcast(builder.gep(start, [arguments[1]]), kind.as_pointer()), align=1)


@Instruction
def others(typing: Any, data: Any, at: Any, first: Any) -> Any:
    """A uint32 with a bit set for each of the next 32 bytes that does not lie between `first` and "9"."""
    from llvmlite import ir
    from numba import intp, types, uint32

    if not isinstance(first, types.IntegerLiteral):
        return None

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.VectorType(ir.IntType(8), AHEAD)
        offsets = builder.sub(_load(context, builder, signature, arguments, vector), vector(first.literal_value))
        outside = builder.icmp_unsigned(">", offsets, vector(NINE - first.literal_value))
        return builder.bitcast(outside, ir.IntType(AHEAD))

    return uint32(data, intp, first), generate


@Instruction
def _word(typing: Any, data: Any, at: Any) -> Any:
    from llvmlite import ir
    from numba import intp, uint64

    return uint64(data, intp), lambda *call: _load(*call, ir.IntType(64))  # type: ignore[call-arg]


@kernel
def _last_digits(word: np.uint64, count: int) -> np.uint64:
    """The value of a little-endian word's last digits: pairs are joined, then fours, then all."""
    word &= _LAST_DIGITS[np.uintp(max(0, min(count, 8)))]
    word = (word * np.uint64(10 * 2**8 + 1) >> np.uint64(8)) & np.uint64(0x00FF00FF00FF00FF)
    word = (word * np.uint64(100 * 2**16 + 1) >> np.uint64(16)) & np.uint64(0x0000FFFF0000FFFF)
    return word * np.uint64(10_000 * 2**32 + 1) >> np.uint64(32)


@kernel
def number_before(data: np.ndarray, end: int, count: int) -> np.uint64:
    """The value of the `count` digits, 19 at most, that stop at `end`."""
    low = _last_digits(_word(data, end - 8), count)
    if count <= 8:
        return low
    middle, high = _last_digits(_word(data, end - 16), count - 8), _last_digits(_word(data, end - 24), count - 16)
    return high * np.uint64(10**16) + middle * np.uint64(10**8) + low
