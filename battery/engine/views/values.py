"""Views whose items are whole values or words."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from battery.engine.views.block import Block, View
from battery.kernels.fields import field_of
from battery.ranges import bit_width, is_power_of_two, uniform_bits


@dataclass(frozen=True)
class Values(View):
    """Every `stride`-th value, whole: uint32 up to 32 bits, else uint64. The stride is a power of two."""

    stride: int = 1
    of_bits = False

    @property
    def key(self) -> str:
        return f"values-{self.stride}"

    @property
    def words(self) -> str:
        return "the values" if self.stride == 1 else f"the values taken {self.stride:,} apart"

    def size(self, source_size: int) -> int:
        return source_size

    def items_per_value(self, source_size: int) -> float:
        return 1 / self.stride

    def extract(self, block: Block) -> np.ndarray:
        return np.ascontiguousarray(block.values[:: self.stride], np.uint32 if block.size <= 2**32 else np.uint64)


class Narrow(Values):
    """All the values in the narrowest type that holds them, for tests that only compare them."""

    key = "narrow"

    def extract(self, block: Block) -> np.ndarray:
        return block.values


class Words(View):
    """Values as uniform words of bits: uint32 up to 32 bits, else uint64."""

    @property
    def key(self) -> str:
        return "words"

    @property
    def words(self) -> str:
        return "the words"

    def size(self, source_size: int) -> int:
        return 1 << uniform_bits(source_size)

    def items_per_value(self, source_size: int) -> float:
        return 1 - source_size % self.size(source_size) / source_size

    def extract(self, block: Block) -> np.ndarray:
        size = self.size(block.size)
        values = block.values
        if size != block.size:
            values = values[values < block.size // size * size] & (size - 1)
        return values.astype(np.uint32 if size <= 2**32 else np.uint64, copy=False)


class High(View):
    """Values in their own order of size as uint32, cut to their top 32 bits if they are wider."""

    key, words, of_bits = "high", "the values", False

    def size(self, source_size: int) -> int:
        return min(source_size, 2**32)

    def items_per_value(self, source_size: int) -> float:
        return 1 - source_size % self.size(source_size) / source_size

    def extract(self, block: Block) -> np.ndarray:
        if block.size <= 2**32:
            return block.values.astype(np.uint32, copy=False)
        if is_power_of_two(block.size):
            return field_of(block.values, bit_width(block.size) - 32, 32)
        step = block.size >> 32
        return (block.values[block.values < step << 32] // step).astype(np.uint32)


VALUES, NARROW, WORDS, HIGH = Values(), Narrow(), Words(), High()


@dataclass(frozen=True)
class Steps(Words):
    """The steps from each word to the next, which undo the last addition or XOR of a running total."""

    operation: Literal["-", "xor"]

    @property
    def key(self) -> str:
        return f"words/steps-{self.operation}"

    @property
    def words(self) -> str:
        return f"the {'XORs' if self.operation == 'xor' else 'differences'} of successive words"

    def extract(self, block: Block) -> np.ndarray:
        words = block[WORDS]
        steps = words[1:] ^ words[:-1] if self.operation == "xor" else words[1:] - words[:-1]
        return np.bitwise_and(steps, self.size(block.size) - 1, out=steps)


@dataclass(frozen=True)
class Sieved(View):
    """The wide words whose top `bits` bits are 0: a thin sample that keeps every repeat of the words in it."""

    bits: int

    @property
    def key(self) -> str:
        return f"words/sieved-{self.bits}"

    @property
    def words(self) -> str:
        return f"the words whose top {self.bits} bits are 0"

    def size(self, source_size: int) -> int | None:
        return WORDS.size(source_size) >> self.bits if uniform_bits(source_size) > 32 else None

    def items_per_value(self, source_size: int) -> float:
        return WORDS.items_per_value(source_size) / 2**self.bits

    def extract(self, block: Block) -> np.ndarray:
        words = block[WORDS]
        return words[np.flatnonzero(words < WORDS.size(block.size) >> self.bits)]
