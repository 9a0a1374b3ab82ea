"""The way in: a source is located and read, its fields are chosen, and a claim is laid on them."""

import contextlib
import math
import os
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from battery.data.numbers import Numbers
from battery.data.options import DETECT, ReadOptions
from battery.data.stream import Stream
from battery.data.texts import Texts
from battery.errors import InputError
from battery.sources.locating import locate
from battery.sources.raw import RawStream
from battery.sources.words import Words, joined_bytes

if TYPE_CHECKING:
    from battery.claims.draws import Draws
    from battery.data.samples import Samples

Data = Words | Numbers | Texts


def open_stream(
    source: Any, seed: int | None = None, options: ReadOptions = DETECT, look_ahead: int | None = None
) -> Stream:
    """`source` is None with `options.command`. A run that wants few values lowers `look_ahead`, to wait for no more.

    Under a claim that the suite cannot test, such as a lottery's, the stream is `Draws`.
    """
    target, reading = stated_reading(options)
    located = source if isinstance(source, Numbers | Texts) else locate(source, seed, reading)
    if isinstance(located, Stream):
        stream = located
        if target is not None:
            located.close()
            raise InputError(
                f"{located.name} is a generator, and states its own range: leave out --dist. To test what is made from "
                "its values, give a file or a function of those."
            )
        if located is not source and (flags := options.flags()):
            stream.notes.append(f"A generator states its own range, so {' '.join(flags)} was not applied to it.")
    else:
        with _closed_on_error(located):
            stream = _claimed(located, target, reading, look_ahead)
        stream.notes += options.unapplied(stream.info)
    stream.seed = stream.info.pop("seed", stream.seed)
    return stream


def open_draws(source: Any, options: ReadOptions) -> "Draws":
    """For `fit`, under the claim `options.dist`: judged by the target's own tests, even where the suite could be."""
    from battery.claims.stated import stated

    target, reading = stated_reading(options)
    with _as_sample(source, replace(reading, range=None), options) as data:
        return stated(data, target, reading)


def open_sample(source: Any, options: ReadOptions = DETECT) -> "Samples":
    """Numbers under no claim, to compare with others."""
    from battery.claims.counts import is_tally
    from battery.data.samples import Samples

    with _as_sample(source, options, options) as data:
        if isinstance(data, Texts) and not data.as_string:
            return Samples(data.as_values(str))
        numbers = data.as_string() if isinstance(data, Texts) and data.as_string else data
        assert isinstance(numbers, Numbers)
        if is_tally(numbers, options):
            raise InputError(
                f"{numbers.name} is a tally, and not a sample. With --dist, its counts are tested against a discrete "
                "claim; if the counts themselves are the sample, pass --format text."
            )
        return Samples(numbers)


@contextlib.contextmanager
def _as_sample(source: Any, reading: ReadOptions, given: ReadOptions) -> Iterator[Numbers | Texts]:
    located = source if isinstance(source, Numbers | Texts) else locate(source, None, reading)
    if isinstance(located, Stream):
        located.close()
        raise InputError(f"{located.name} is a generator of uniform integers, not a sample. Use `audit` to test it.")
    with _closed_on_error(located):
        data = _typed(located)
        if given.format == "lottery":
            raise InputError(f"A lottery is no sample of independent values: use `audit` to test {data.name}.")
        yield data
        data.notes += given.unapplied(data.info)


def _typed(located: Data) -> Numbers | Texts:
    if isinstance(located, Words) and located.guessed:
        raise InputError(
            f"{located.channel.name} is raw bytes of unknown type. Name it with --format, such as f64 or i32."
        )
    return located.numbers() if isinstance(located, Words) else located


@contextlib.contextmanager
def _closed_on_error(located: Data) -> Iterator[None]:
    try:
        yield
    except BaseException:
        (located.channel if isinstance(located, Words) else located).close()
        raise


def _claimed(located: Data, target: Any, reading: ReadOptions, look_ahead: int | None) -> Stream:
    if isinstance(located, Words) and located.word.kind != "f" and (target is None or reading.range):
        stream = RawStream(located.channel, located.word, reading)
        stream.is_stated = bool(reading.bits or reading.range or not located.guessed)
        return stream
    from battery.claims.inference import inferred
    from battery.claims.scales.stream import HEAD

    data = _typed(located)
    if target is not None:
        from battery.claims.stated import for_the_suite, stated

        return for_the_suite(data, target, reading, look_ahead or HEAD) or stated(data, target, reading)
    if reading.bits and reading.format != "tokens":
        numbers = data.as_string() if isinstance(data, Texts) and data.as_string else data
        data = (
            joined_bytes(numbers, reading)
            if isinstance(numbers, Numbers) and numbers.bounds == (0, 255) and reading.bits > 8
            else numbers
        )
    return inferred(data, reading, look_ahead or HEAD)


def read_claim(dist: Any) -> Any:
    """The target that --dist gives. A file holds weights, each beside its item."""
    from battery.claims.counts import TOTAL
    from battery.fit.laws.from_text import by_value, parse_target

    if not isinstance(dist, os.PathLike) and not (isinstance(dist, str) and os.path.isfile(dist)):
        if isinstance(dist, str) and dist.lower().endswith((".csv", ".tsv", ".txt", ".json", ".xlsx")):
            raise InputError(f"--dist names the file {dist!r}, but there is none.")
        return parse_target(dist) if isinstance(dist, str) else dist
    weights = locate(os.path.join(".", dist), None, ReadOptions(format="tally"))
    try:
        if not isinstance(weights, Numbers) or not weights.keys:
            raise InputError(f"{os.fspath(dist)} is no table of weights: that has an item and its weight in each row.")
        return by_value([(key, weight) for key, weight, _ in weights.keys.pairs() if not TOTAL.fullmatch(key)])
    finally:
        (weights.channel if isinstance(weights, Words) else weights).close()


def stated_reading(options: ReadOptions) -> tuple[Any, ReadOptions]:
    """The target, and how it asks for the source to be read."""
    if options.dist is None:
        return None, options
    target, reading = read_claim(options.dist), replace(options, dist=None)
    if isinstance(target, range) and target.step == 1 and target[1:]:
        return target, replace(reading, range=(target[0], target[-1]))
    from battery.fit.strings.subject import Tokens
    from battery.fit.subjects.from_target import subject_for

    if isinstance(target, Tokens) and reading.format in (None, "csv", "tsv", "json"):
        return target, replace(reading, format="tokens")
    width = math.prod(subject_for(target).shape or ())
    return target, replace(reading, rows_wanted=width if width > 1 else None)
