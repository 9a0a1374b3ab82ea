"""Views of some bits of each value, and of those bits strung together."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from battery.engine.kinds import holds_outcomes
from battery.engine.views.block import Block, View
from battery.engine.views.values import WORDS
from battery.kernels.fields import as_uint64, field_of, packed
from battery.ranges import FULL_WORD, is_power_of_two, uniform_bits, word_dtype


@dataclass(frozen=True)
class Field(View):
    """`bits` bits (32 at most) of every `stride`-th word, as uint32: the top, middle or lowest ones."""

    end: Literal["top", "middle", "low"]
    bits: int
    stride: int = 1

    @property
    def key(self) -> str:
        return f"{self.end}-{self.bits}-every-{self.stride}"

    @property
    def words(self) -> str:
        end = {"top": "top", "middle": "middle", "low": "lowest"}[self.end]
        text = f"the {end} bit" if self.bits == 1 else f"the {end} {self.bits} bits"
        return text if self.stride == 1 else f"{text} of values taken {self.stride:,} apart"

    def size(self, source_size: int) -> int | None:
        spare = uniform_bits(source_size) - self.bits
        return 1 << self.bits if spare >= {"low": 0, "top": 1, "middle": 2}[self.end] else None

    def items_per_value(self, source_size: int) -> float:
        return WORDS.items_per_value(source_size) / self.stride

    def extract(self, block: Block) -> np.ndarray:
        words, shift = self.locate(block)
        return field_of(words, shift, self.bits)

    def locate(self, block: Block) -> tuple[np.ndarray, int]:
        """The words that hold the field, and the position of its lowest bit."""
        width = uniform_bits(block.size)
        spare = width - self.bits
        shift = {"top": spare, "middle": spare // 2, "low": 0}[self.end]
        if is_power_of_two(block.size):
            return np.ascontiguousarray(block.values[:: self.stride]), shift
        if self.stride == 1 and self.end != "top":
            return block[WORDS], shift
        # Stride before passing over values, so that the rest stay a fixed distance apart.
        step = block.size >> width
        values = block.values[:: self.stride]
        kept = values[values < step << width]
        return (kept // step if self.end == "top" else kept).astype(np.uint32 if width <= 32 else np.uint64), shift


@dataclass(frozen=True)
class Packed(View):
    """A field's bits, or with None all bits, as one string in uint64 words, earliest bits lowest."""

    field: Field | None = None

    @property
    def key(self) -> str:
        return f"packed-{self.field.key}" if self.field else "packed"

    @property
    def words(self) -> str:
        return self.field.words if self.field else "the bit stream"

    def size(self, source_size: int) -> int | None:
        if self.field and (self.field.size(source_size) is None or self.field.bits == uniform_bits(source_size)):
            return None
        return FULL_WORD

    def items_per_value(self, source_size: int) -> float:
        bits = self.field.bits if self.field else uniform_bits(source_size)
        return (self.field or WORDS).items_per_value(source_size) * bits / 64

    def extract(self, block: Block) -> np.ndarray:
        if self.field:
            return packed(*self.field.locate(block), self.field.bits)
        if block.size == 1 << 8 * block.values.itemsize:
            return as_uint64(block.values)
        return packed(block[WORDS], 0, uniform_bits(block.size))


BITS = Packed()


@dataclass(frozen=True)
class Regrouped(View):
    """A string of bits cut into words of 16, 32 or 64 bits. `new_only` leaves out the source's own words."""

    bits: int
    of: Packed = BITS
    new_only: bool = False

    @property
    def key(self) -> str:
        return f"{self.of.key}/as-{self.bits}"

    @property
    def words(self) -> str:
        return f"{self.of.words} read as {self.bits}-bit words"

    def size(self, source_size: int) -> int | None:
        if self.new_only and source_size not in {2, 2**8, 2**16, 2**32, 2**64} - {1 << self.bits}:
            return None
        return self.of.size(source_size) and 1 << self.bits

    def items_per_value(self, source_size: int) -> float:
        return self.of.items_per_value(source_size) * 64 / self.bits

    def extract(self, block: Block) -> np.ndarray:
        return block[self.of].view(f"u{self.bits // 8}")


class Wide(View):
    """Words of 16 bits or more, in the narrowest type that holds them. Narrower words are joined into those of 16."""

    key, words = "wide", "the bit stream"

    def size(self, source_size: int) -> int:
        return max(2**16, WORDS.size(source_size))

    def items_per_value(self, source_size: int) -> float:
        return WORDS.items_per_value(source_size) * min(1, uniform_bits(source_size) / 16)

    def extract(self, block: Block) -> np.ndarray:
        if uniform_bits(block.size) < 16:
            return block[BITS].view(np.uint16)
        words = block.values if is_power_of_two(block.size) else block[WORDS]
        return words.astype(word_dtype(self.size(block.size)), copy=False)


WIDE = Wide()


@dataclass(frozen=True)
class InPlace(View):
    """One bit of every outcome in an even range, strung as by `Packed`. No value is passed over, so lags are true.

    The "low" bit is a word's lowest after `%`, and the "top" bit, the half of the range, is its top one after scaling.
    """

    end: Literal["top", "low"]
    keeps_places = True

    @property
    def key(self) -> str:
        return f"in-place-{self.end}"

    @property
    def words(self) -> str:
        return "the lowest bit" if self.end == "low" else "the bit that says which half of the range a value is in"

    def size(self, source_size: int) -> int | None:
        return FULL_WORD if has_bits_in_place(source_size) else None

    def items_per_value(self, source_size: int) -> float:
        return 1 / 64

    def extract(self, block: Block) -> np.ndarray:
        values = block.values[: len(block.values) // 64 * 64]
        bits = values & 1 if self.end == "low" else values >= block.size // 2
        return np.packbits(bits, bitorder="little").view(np.uint64)


class Parity(View):
    """The same lowest bits, one to an item."""

    key, words, keeps_places = "parity", "the lowest bit", True

    def size(self, source_size: int) -> int | None:
        return 2 if has_bits_in_place(source_size) else None

    def items_per_value(self, source_size: int) -> float:
        return 1

    def extract(self, block: Block) -> np.ndarray:
        return block.values & 1


def has_bits_in_place(size: int) -> bool:
    """Those of a power of two are in place in every view."""
    return holds_outcomes(size) and size % 2 == 0 and not is_power_of_two(size)
