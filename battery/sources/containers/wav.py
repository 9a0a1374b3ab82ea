"""The samples of a WAV file, without its header or tags.

The standard library's reader takes neither floats nor files that were written to a pipe, and SciPy's does not stream.
"""

import math
import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NoReturn

import numpy as np

from battery.data.numbers import BATCH, Numbers, numbered
from battery.data.options import RAW_FORMATS, ReadOptions
from battery.errors import InputError
from battery.sources.arrays import choose_columns
from battery.sources.channels.channel import Channel
from battery.sources.channels.converted import PIECE, limited
from battery.sources.misreads import as_words
from battery.sources.words import Words, raw_words
from reports.summary.numbers import counted

PCM, FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
# Stated by recorders that cannot seek. arecord writes 2^31, and sox 0x7FFFF000 rounded down to whole frames.
_NEARLY_2_GIB = range(0x7FFF0000, 2**31 + 1)
_ALIGNMENT_SAMPLES = 4096
_SIDES = {"left": 1, "right": 2}


@dataclass(frozen=True)
class _Coding:
    order: str
    floats: bool
    channels: int
    size: int  # of a sample, in bytes
    bits: int  # that are used
    at_low_end: bool = False  # of the sample's bytes; the format puts them at the top

    def samples(self, data: bytes) -> np.ndarray:
        if self.floats:
            return as_words(data, f"{self.order}f{self.size}")
        if self.size == 1:
            return as_words(data, "u1") >> (8 - self.bits)
        parts = np.frombuffer(data, np.uint8).reshape(-1, self.size)
        wide = np.zeros((len(parts), 8), np.uint8)
        wide[:, 8 - self.size :] = parts if self.order == "<" else parts[:, ::-1]
        padding = 8 * self.size - self.bits if self.at_low_end else 0
        return wide.view("<i8").ravel() << padding >> (64 - self.bits)

    def aligned_as(self, data: bytes) -> "_Coding":
        """Where the header leaves it open, bits are at the top if the low end is empty and the top is no mere sign."""
        whole = replace(self, bits=8 * self.size, at_low_end=False).samples(data[: len(data) - len(data) % self.size])
        is_low_end_empty = not (whole & (1 << 8 * self.size - self.bits) - 1).any()
        is_top_used = not np.isin(whole >> self.bits, (0, -1)).all()
        return replace(self, at_low_end=not (is_low_end_empty and is_top_used))


def open_container(channel: Channel, options: ReadOptions) -> Words | Numbers:
    coding, size = _header(channel, options.format in RAW_FORMATS)
    data = limited(channel, size, f"it holds {{:,}} of its {size:,} bytes of samples. Copy or write it again.")
    if options.format in RAW_FORMATS:
        channel.notes.append("Passed over the header of the WAV file.")
        return raw_words(data, options)
    frame = coding.channels * coding.size
    if coding.at_low_end:
        coding = coding.aligned_as(data.peek(_ALIGNMENT_SAMPLES * coding.size))
        end = "low end of their bytes, as arecord writes them" if coding.at_low_end else "top of their bytes"
        channel.notes.append(f"Took the samples' {coding.bits} bits from the {end}.")

    def arrays() -> Iterator[np.ndarray]:
        while piece := data.read(max(BATCH // coding.channels, 1) * frame):
            if spare := len(piece) % frame:
                channel.notes.append(f"The sound ends in a partial frame: {counted(spare, 'byte')}, not tested.")
            yield coding.samples(piece[: len(piece) - spare])
        following = channel.peek(12).lstrip(b"\0")
        if following.startswith(b"RIF") or (len(following) > 4 and not re.match(rb"[ -~]{4}|ID3|TAG", following)):
            channel.notes.append("More bytes follow the samples that the header counts, and were not tested.")

    column = _SIDES.get(str(options.column).lower(), options.column)
    if isinstance(column, int) and column > coding.channels:
        raise InputError(f"{channel.name} has {counted(coding.channels, 'channel')}: --column numbers them from 1.")
    chosen, row = choose_columns(channel.name, arrays(), (0, coding.channels), column)
    which = "" if coding.channels == 1 else f", from {row} of its {coding.channels} channels"
    advice = ", frame by frame. To test one alone, pass --column 1" if row > 1 else ""
    kind = "floats" if coding.floats else "integers"
    channel.notes.append(f"Read the samples of the WAV file, as {coding.bits}-bit {kind}{which}{advice}.")
    channel.info |= {"format": "wav", "channels": coding.channels, "sample_bits": coding.bits}
    numbers = Numbers(channel.name, numbered(chosen), channel.notes, channel.info, channel.close)
    if coding.floats and any((batch.values < 0).any() for batch in numbers.head(BATCH)):
        numbers.bounds = (-1, 1)
    return numbers


def _header(channel: Channel, is_raw: bool) -> tuple[_Coding, float]:
    """Reads up to the samples, and gives their coding and their length in bytes."""
    order = ">" if channel.read(12).startswith(b"RIFX") else "<"
    coding, long_size = None, None
    while len(heading := channel.read(8)) == 8:
        kind, size = struct.unpack(f"{order}4sI", heading)
        if kind == b"data":
            if coding is None:
                break
            is_empty = size == 0 and channel.peek(4) in (b"LIST", b"id3 ")
            is_unknown = size in (0, 2**32 - 1) or size in _NEARLY_2_GIB
            return coding, long_size or (math.inf if is_unknown and not is_empty else size)
        start = channel.peek(min(size, 40))
        if kind == b"fmt " and len(start) >= 16:
            coding = _Coding(order, False, 1, 1, 8) if is_raw else _coding(channel, start, order)
        elif kind == b"ds64" and len(start) >= 16:
            long_size = int.from_bytes(start[8:16], "little")
        left = size + size % 2
        while left and (passed := channel.read(min(left, PIECE))):
            left -= len(passed)
    _refuse(channel, "its header ends before it has given a format and then samples")


def _coding(channel: Channel, chunk: bytes, order: str) -> _Coding:
    tag, channels, _, _, frame, bits = struct.unpack(f"{order}HHIIHH", chunk[:16])
    is_extensible = tag == EXTENSIBLE and len(chunk) >= 28
    if is_extensible:
        used, _, first, second = struct.unpack(f"{order}HIHH", chunk[18:28])
        bits, tag = used or bits, first or second  # in a big-endian file, sox swaps only two of the tag's four bytes
    if tag not in (PCM, FLOAT):
        raise InputError(
            f"{channel.name} is a WAV file of compressed sound (format {tag:#x}): convert it to PCM, "
            "or pass --format u8 to test its codes."
        )
    size, spare = divmod(frame, channels or 1)
    if not channels or spare or not 0 < bits <= 8 * size <= 64 or (tag == FLOAT and size not in (4, 8)):
        _refuse(channel, f"its header gives {channels} channels of {bits} bits in frames of {frame} bytes")
    # Only the extensible header provides for whole bytes of padding, but arecord's S24_LE has one without it.
    is_padded = tag == PCM and not is_extensible and 8 * size - bits >= 8
    return _Coding(order, tag == FLOAT, channels, size, bits, at_low_end=is_padded)


def _refuse(channel: Channel, fault: str) -> NoReturn:
    raise InputError(f"{channel.name} is no readable WAV file: {fault}. Copy or write it again.")
