"""From whatever the user names to a stream."""

import io
import os
from pathlib import Path
from typing import Any

import numpy as np

import generators
from battery.errors import InputError
from battery.sources.channels.channel import Channel, ObjectChannel, open_file, open_standard_input
from battery.sources.generated import GeneratorStream, library_stream
from battery.sources.options import ReadOptions
from battery.sources.raw import RawStream
from battery.sources.stream import Stream


def open_stream(source: Any, seed: int | None = None, options: ReadOptions = ReadOptions()) -> Stream:  # noqa: B008
    if isinstance(source, Stream):
        return source
    if isinstance(source, np.ndarray):
        return _raw(ObjectChannel("array", io.BytesIO(source.tobytes())), source.dtype, options)
    if stream := library_stream(source):
        return stream
    if not isinstance(source, str | os.PathLike):
        return GeneratorStream(source)
    if source == "-" or os.path.exists(source):
        channel = open_standard_input(options.timeout) if source == "-" else open_file(Path(source), options.timeout)
        if not channel.peek(1):
            raise InputError(f"{channel.name} is empty.")
        order = ">" if options.byte_order == "big" else "<"
        return _raw(channel, np.dtype(f"{order}u{int((options.format or 'u32')[1:]) // 8}"), options)
    try:
        return GeneratorStream(generators.create(str(source), seed=seed))
    except generators.GeneratorError as error:
        raise InputError(str(error)) from None


def _raw(channel: Channel, word: np.dtype, options: ReadOptions) -> Stream:
    return RawStream(channel, word, *(options.bounds() or (0, 2 ** (options.bits or 8 * word.itemsize) - 1)))
