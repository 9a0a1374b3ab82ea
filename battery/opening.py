"""Opens any source as a stream for the engine."""

from typing import Any

from battery.data.numbers import Numbers
from battery.data.options import DETECT, ReadOptions
from battery.data.stream import Stream
from battery.errors import InputError
from battery.sources.locating import locate
from battery.sources.raw import RawStream
from battery.sources.words import Words, joined_bytes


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
                numbers = located.numbers() if isinstance(located, Words) else located
                stream = _stream_of(numbers, options, look_ahead)
        except BaseException:
            (located.channel if isinstance(located, Words) else located).close()
            raise
        stream.notes += options.unapplied(stream.info)
    stream.seed = stream.info.pop("seed", stream.seed)
    return stream


def _stream_of(numbers: Numbers, options: ReadOptions, look_ahead: int | None) -> Stream:
    """By what the numbers stand for: counts, the balls of a lottery, or independent values."""
    from battery.claims.scales.stream import HEAD, ScaledStream
    from battery.sources.tally import TallyStream, check_for_counts

    look_ahead = look_ahead or HEAD
    if numbers.doubt:
        raise InputError(numbers.doubt)
    numbers.tally = numbers.likely_tally or numbers.tally
    if numbers.tally is not None or options.format == "tally":
        return TallyStream(numbers, options)
    if not (numbers.bounds or options.format or options.bits or options.range or options.grid):
        check_for_counts(numbers)
    if numbers.bounds == (0, 255) and (options.bits or 0) > 8:
        numbers = joined_bytes(numbers, options)
    if numbers.row > 2 or options.format == "lottery":
        from battery.sources.lotteries import lottery_stream

        if lottery := lottery_stream(numbers, options, look_ahead):
            return lottery
    return ScaledStream(numbers, options, look_ahead)
