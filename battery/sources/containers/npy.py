"""NumPy's .npy files, which are never unpickled."""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib import format as npy

from battery.data.numbers import Numbers
from battery.data.options import RAW_FORMATS, ReadOptions
from battery.errors import InputError
from battery.sources.arrays import array_numbers, check_number_type, choose_columns
from battery.sources.channels.channel import Channel
from battery.sources.channels.converted import limited
from battery.sources.words import Words, raw_words

LARGEST_REORDERED_ARRAY = 2**28  # bytes


def open_container(channel: Channel, options: ReadOptions) -> Words | Numbers:
    shape, fortran_order, word = _header(channel)
    check_number_type(channel.name, word)
    count = math.prod(shape)
    if options.format in RAW_FORMATS:
        channel.notes.append("Passed over the header of the .npy file.")
        return raw_words(limited(channel, count * word.itemsize, "its array has only {:,} bytes."), options)
    channel.info |= {"format": "npy", "shape": list(shape)}
    channel.notes.append(f"Read as a NumPy array of {word.name}, of shape {shape}.")

    def arrays() -> Iterator[np.ndarray]:
        found = 0
        for array in Words(channel, word).arrays(count):
            found += len(array)
            yield array
        if found < count and not channel.cut:
            raise InputError(f"{channel.name} is truncated: it holds {found:,} of its {count:,} values. Save it again.")
        if channel.peek(1):
            channel.notes.append("More bytes follow the array, and were not tested.")

    def in_rows() -> Iterator[np.ndarray]:
        if count * word.itemsize > LARGEST_REORDERED_ARRAY:
            raise InputError(
                f"{channel.name} is stored by columns and is larger than {LARGEST_REORDERED_ARRAY >> 20} MiB: "
                "save numpy.ascontiguousarray of it."
            )
        values = np.concatenate([np.empty(0, word.newbyteorder("=")), *arrays()])
        if len(values) < count:
            raise InputError(f"{channel.name} is stored by columns, and so can be read only whole.")
        yield values.reshape(shape, order="F").ravel()

    ordered = in_rows() if fortran_order and count > max(shape, default=1) else arrays()
    chosen, row = choose_columns(channel.name, ordered, shape, options.column if options.by is None else None)
    return array_numbers(channel.name, chosen, word, channel.notes, channel.info, channel.close, row)


def _header(channel: Channel) -> tuple[tuple[int, ...], bool, np.dtype]:
    try:
        version = npy.read_magic(channel)  # type: ignore[arg-type]
        if version > (1, 0) and int.from_bytes(channel.peek(4), "little") > 2**16:
            raise ValueError("its header is too long")
        read_header = npy.read_array_header_1_0 if version == (1, 0) else npy.read_array_header_2_0
        header = read_header(channel)  # type: ignore[arg-type]
        if min(header[0], default=0) < 0:
            raise ValueError("its shape is negative")
        return header
    except InputError:
        raise
    except Exception as error:  # NumPy passes on whatever Python's parser raises
        raise InputError(f"{channel.name} is no readable .npy file ({error}): save it again.") from None
