"""Opens any source as a stream for the engine."""

from typing import Any

from battery.sources.formats import Words
from battery.sources.locating import locate
from battery.sources.options import DETECT, ReadOptions
from battery.sources.raw import RawStream
from battery.sources.scales.stream import HEAD, ScaledStream
from battery.sources.stream import Stream


def open_stream(
    source: Any, seed: int | None = None, options: ReadOptions = DETECT, look_ahead: int | None = None
) -> Stream:
    """`source` is None with `options.command`. A run that wants few values lowers `look_ahead`, to wait for no more."""
    located = locate(source, seed, options)
    stream: Stream
    if isinstance(located, Stream):
        stream = located
        if located is not source and (flags := options.flags()):
            stream.notes.append(f"A generator states its own range, so {' '.join(flags)} was not applied to it.")
    else:
        try:
            if isinstance(located, Words) and located.word.kind != "f":
                stream = RawStream(located.channel, located.word, options)
            else:
                stream = ScaledStream(
                    located.numbers() if isinstance(located, Words) else located, options, look_ahead or HEAD
                )
        except BaseException:
            (located.channel if isinstance(located, Words) else located).close()
            raise
    stream.seed = stream.info.pop("seed", stream.seed)
    return stream
