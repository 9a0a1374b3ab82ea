"""Linear congruential generators, x' = (a x + c) mod m, for any modulus up to 2^128.

j steps are again one multiplication and one addition, so a row of outputs is computed from the same state with
tabled constants, and no output waits for the one before it.
"""

import functools
import math
from typing import Any

import numpy as np

from generators.base import Generator
from generators.compiled import Instruction, kernel, multiply_high
from generators.errors import GeneratorError, checked_integer, power_text

LARGEST_MODULUS = 2**128
_ROW = 128


class Lcg(Generator):
    """The seed is the first state. `bits` keeps the top bits of each state: by default all, up to 64."""

    def __init__(self, seed: int, m: int, a: int, c: int = 0, bits: int | None = None) -> None:
        m = checked_integer("m", m, 2, LARGEST_MODULUS)
        a, c = checked_integer("a", a, 1) % m, checked_integer("c", c, 0) % m
        width = (m - 1).bit_length()
        bits = min(width, 64) if bits is None else checked_integer("bits", bits, 1, min(width, 64))
        self.start = seed % m
        if (a * self.start + c) % m == self.start:
            remedy = "Every seed does: choose another a or c." if (a, c) == (1, 0) else "Use another seed."
            raise GeneratorError(
                f"Seed {seed} is a fixed point: the state stays {self.start} mod {power_text(m)} for ever. {remedy}"
            )
        binary = m & (m - 1) == 0
        never_zero = c == 0 and not binary and bits == width and math.gcd(a, m) == 1
        super().__init__(int(never_zero), (m - 1) >> (width - bits), granule=_ROW, origin=0, m=m, a=a, c=c, bits=bits)
        if binary:
            # Held at the top of the word, the state is reduced by overflow.
            self._kernel, word = (_binary_64, 64) if width <= 64 else (_binary_128, 128)
            scale = word - width
        else:
            self._kernel, word, scale = (_general_63, 64, 0) if width < 64 else (_general_128, 128, 0)
        self._shift = np.uint64(width - bits + scale)
        self._state = _halves([self.start << scale, m % 2**128]).T.ravel()
        self._table = _jump_table(m, a, c, scale, word)

    def _generate(self, out: np.ndarray) -> None:
        self._kernel(self._state, self._table, self._shift, out)


class Drand48(Lcg):
    def __init__(self, seed: int) -> None:
        super().__init__((seed % 2**32) << 16 | 0x330E, m=2**48, a=0x5DEECE66D, c=11, bits=32)


def _halves(numbers: list[int]) -> np.ndarray:
    return np.array([[n % 2**64 for n in numbers], [n >> 64 for n in numbers]], np.uint64)


@functools.lru_cache(maxsize=64)
def _jump_table(m: int, a: int, c: int, scale: int, word: int) -> np.ndarray:
    """Column j jumps j + 1 steps. Rows are the low and high halves of: multiplier, increment, multiplier / m."""
    multipliers, increments = [a], [c]
    while len(multipliers) < _ROW:
        multipliers.append(multipliers[-1] * a % m)
        increments.append((increments[-1] * a + c) % m)
    ratios = [(multiplier << word) // m for multiplier in multipliers]
    return np.vstack([_halves(multipliers), _halves([increment << scale for increment in increments]), _halves(ratios)])


@kernel
def _binary_64(state: np.ndarray, table: np.ndarray, shift: np.uint64, out: np.ndarray) -> None:
    x, a, c = state[0], table[0], table[2]
    for start in range(0, len(out), _ROW):
        row = out[start:]
        for j in range(len(a)):
            row[j] = (a[j] * x + c[j]) >> shift
        x = a[-1] * x + c[-1]
    state[0] = x


@kernel
def _general_63(state: np.ndarray, table: np.ndarray, shift: np.uint64, out: np.ndarray) -> None:
    # Shoup's multiplication: the tabled ratio gives the quotient, or one less, without a division.
    x, m, a, c, ratio = state[0], state[2], table[0], table[2], table[4]
    y = x
    for start in range(0, len(out), _ROW):
        row = out[start:]
        for j in range(len(a)):
            y = a[j] * x - multiply_high(ratio[j], x) * m
            y = min(y, y - m) + c[j]
            y = min(y, y - m)
            row[j] = y >> shift
        x = y
    state[0] = x


@kernel
def _binary_128(state: np.ndarray, table: np.ndarray, shift: np.uint64, out: np.ndarray) -> None:
    low, high = state[0], state[1]
    for start in range(0, len(out), _ROW):
        row, x_low, x_high = out[start:], low, high
        for j in range(_ROW):
            low = table[0, j] * x_low + table[2, j]
            high = multiply_high(table[0, j], x_low) + table[0, j] * x_high + table[1, j] * x_low
            high += table[3, j] + np.uint64(low < table[2, j])
            row[j] = high >> (shift - np.uint64(64))
    state[0], state[1] = low, high


@Instruction
def _affine_128(typing: Any, x: Any, a: Any, c: Any, ratio: Any, m: Any, shift: Any) -> Any:
    """Shoup's (a x + c) mod m on (low, high) pairs. Returns the two halves, and the result shifted right."""
    from llvmlite import ir
    from numba import types

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        wide = ir.IntType(256)

        def joined(pair: Any) -> Any:
            low, high = (builder.zext(builder.extract_value(pair, half), wide) for half in (0, 1))
            return builder.or_(low, builder.shl(high, wide(64)))

        x, a, c, ratio, m = map(joined, arguments[:5])
        quotient = builder.lshr(builder.mul(ratio, x), wide(128))
        y = builder.add(builder.sub(builder.mul(a, x), builder.mul(quotient, m)), c)
        y, m = builder.trunc(y, ir.IntType(130)), builder.trunc(m, ir.IntType(130))  # y is below 3m
        for _ in range(2):
            y = builder.select(builder.icmp_unsigned(">=", y, m), builder.sub(y, m), y)
        y = builder.trunc(y, ir.IntType(128))
        parts = y, builder.lshr(y, y.type(64)), builder.lshr(y, builder.zext(arguments[5], y.type))
        return context.make_tuple(builder, signature.return_type, [builder.trunc(p, ir.IntType(64)) for p in parts])

    return types.UniTuple(types.uint64, 3)(x, a, c, ratio, m, shift), generate


@kernel
def _general_128(state: np.ndarray, table: np.ndarray, shift: np.uint64, out: np.ndarray) -> None:
    low, high, m = state[0], state[1], (state[2], state[3])
    for start in range(0, len(out), _ROW):
        row, x = out[start:], (low, high)
        for j in range(_ROW):
            a, c, ratio = (table[0, j], table[1, j]), (table[2, j], table[3, j]), (table[4, j], table[5, j])
            low, high, row[j] = _affine_128(x, a, c, ratio, m, shift)
    state[0], state[1] = low, high
