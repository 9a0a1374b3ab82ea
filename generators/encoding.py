"""A generator's output as bytes, in the formats that other programs read."""

from collections.abc import Callable

import numpy as np

from generators.base import Generator
from generators.bits import PackedBits
from generators.errors import GeneratorError, power_text

TEXT_FORMATS = ("text", "hex", "float")
_WORD_BITS = {"u8": 8, "u16": 16, "u32": 32, "u64": 64}


def encoder(generator: Generator, format: str, byte_order: str = "little") -> Callable[[int], bytes | memoryview]:
    """A function that gives the next so many values in `format`."""
    if format == "packed":
        packed = PackedBits(generator)
        return encoder(packed, f"u{packed.high.bit_length()}", byte_order)
    width = generator.high.bit_length()
    if _WORD_BITS.get(format, width) < width:
        fitting = next(name for name, bits in _WORD_BITS.items() if bits >= width)
        raise GeneratorError(
            f"{generator.name} has {width}-bit values, too wide for {format}. Use {fitting} or packed."
        )

    def encode(count: int) -> bytes | memoryview:
        if format == "float":
            return "".join(map("{!r}\n".format, generator.random(count).tolist())).encode()
        if format in TEXT_FORMATS:
            line = "{}\n" if format == "text" else f"{{:0{2 * -(-width // 8)}x}}\n"
            return "".join(map(line.format, generator.raw(count).tolist())).encode()
        if format == "f64":
            values = generator.random(count)
        elif format == "f32":  # rounded down, since rounding to nearest could give 1.0
            values = (np.floor(generator.random(count) * 2**24) / 2**24).astype(np.float32)
        else:
            generator.fill(values := np.empty(count, f"uint{_WORD_BITS[format]}"))
        return values.astype(values.dtype.newbyteorder("<" if byte_order == "little" else ">"), copy=False).data

    return encode


def unused_values_note(generator: Generator, format: str) -> str | None:
    """A warning if the generator's own integers do not fill the words of `format`."""
    if format not in _WORD_BITS or generator.size == 2 ** _WORD_BITS[format]:
        return None
    return (
        f"{generator.name} gives only {generator.low}..{power_text(generator.high)}, so these {format} words are not "
        "uniform. Tell the reader that range, or use --format packed."
    )
