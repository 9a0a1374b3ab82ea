"""From whatever the user names to a generator's stream, raw words or numbers."""

import collections
import io
import itertools
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

import generators
from battery.data.numbers import Numbers, numbered
from battery.data.options import ReadOptions
from battery.data.stream import Stream
from battery.data.texts import Texts
from battery.errors import InputError
from battery.quantities import parse_whole
from battery.sources.arrays import python_arrays, read_array
from battery.sources.channels.channel import Channel, ObjectChannel, open_file, open_standard_input
from battery.sources.channels.converted import ConvertedChannel
from battery.sources.formats import read_channel
from battery.sources.generated import GeneratorStream, library_stream
from battery.sources.objects import UserSource, guarded, load_object
from battery.sources.seeds import Command
from battery.sources.words import Words
from battery.verdicts import DEFAULT_SEED
from generators import registry
from generators.native.names import is_native_file

if TYPE_CHECKING:
    from battery.sources.syntax.records import Records

Located: TypeAlias = "Stream | Words | Numbers | Records"
_PYTHON_OBJECT = re.compile(r"(.+\.py):([\w.]*)", re.DOTALL)


def locate(source: Any, seed: int | None, options: ReadOptions) -> Stream | Words | Numbers | Texts:
    found = find(source, seed, options)
    if isinstance(found, Stream | Words | Numbers):
        return found
    from battery.sources.selection.values import select

    try:
        return select(found, options)
    except BaseException:
        found.channel.close()
        raise


def find(source: Any, seed: int | None, options: ReadOptions) -> Located:
    """Where it has records, their fields are yet to be chosen."""
    if options.command is not None:
        if source is not None:
            raise InputError("Give either a source or --command, not both.")
        return _read(_start(options.command, seed, options.timeout), options)
    if source is None:
        raise InputError(
            "Name a source: a generator, a file, - for standard input, file.py:object, my_rng.c:next, or --command."
        )
    if isinstance(source, os.PathLike):
        return _read(open_file(os.fsdecode(source), options.timeout), options)
    if isinstance(source, str):
        return _locate_text(source, seed, options)
    return _locate_object(getattr(source, "__qualname__", type(source).__name__), source, seed, options)


def python_object(source: str) -> tuple[Path, str] | None:
    """The file and the name in `file.py:object`."""
    named = _PYTHON_OBJECT.fullmatch(os.path.expanduser(source))
    return (Path(named[1]), named[2]) if named else None


def _start(command: Command, seed: int | None, timeout: float | None) -> Channel:
    from battery.sources.channels.command import CommandChannel

    return CommandChannel(command, timeout, parse_whole("The seed", DEFAULT_SEED if seed is None else seed))


def _read(channel: Channel, options: ReadOptions) -> Located:
    try:
        return read_channel(channel, options)
    except BaseException:
        channel.close()
        raise


def _locate_text(text: str, seed: int | None, options: ReadOptions) -> Located:
    if text == "-":
        return _read(open_standard_input(options.timeout), options)
    path = os.path.expanduser(text) if "\0" not in text else text
    is_generator = registry.is_known(text)
    if is_generator and os.path.exists(path) and not os.path.isdir(path):
        other = "rename the file" if "(" in text else f"write '{text}()'"
        raise InputError(f"{text} is both a file here and a generator. For the file, write ./{text}; else {other}.")
    if not is_generator and os.path.lexists(path):
        if path.endswith(".py") and options.format is None:
            raise InputError(f"{text} is Python code. Name an object in it, as {text}:draw, or run it with --command.")
        if is_native_file(path) and options.format is None:
            raise InputError(
                f"{text} is code. Name a function in it, as {text}:next, or give --format to read its bytes."
            )
        return _read(open_file(path, options.timeout), options)
    if named := python_object(path):
        return _locate_object(text, load_object(*named), seed, options)
    if is_generator or re.fullmatch(r"[\w+-]+\s*(\(.*)?", text, re.DOTALL):
        return _generator(text, seed, "" if is_generator else " Nor is there a file of that name.")
    raise InputError(f"There is no file {text!r}.{_nearest_file(path)}")


def _nearest_file(path: str) -> str:
    import difflib

    folder, name = os.path.split(path)
    try:
        close = difflib.get_close_matches(name, os.listdir(folder or "."), n=1, cutoff=0.75)
    except (OSError, ValueError):
        close = []
    if close:
        return f" Did you mean {os.path.join(folder, close[0])!r}?"
    return " To run a program, use --command." if " " in path.strip() else ""


def _generator(spec: str, seed: int | None, remark: str = "") -> Stream:
    try:
        return GeneratorStream(generators.create(spec, seed=seed))
    except generators.GeneratorError as error:
        raise InputError(f"{error}{remark}") from error.__cause__


def _is_ready(source: Any) -> bool:
    """Whether it is read as it is, without being called or iterated over."""
    if isinstance(source, type):
        return False
    is_data = (
        hasattr(source, "__array__") or hasattr(source, "read") or isinstance(source, bytes | bytearray | memoryview)
    )
    return is_data or isinstance(source, Stream | generators.Generator) or library_stream(source) is not None


def _locate_object(name: str, source: Any, seed: int | None, options: ReadOptions) -> Located:
    if isinstance(source, Mapping) and source:
        from battery.sources import held

        return held.counts(name, source, options, "count" * isinstance(source, collections.Counter))
    if _is_ready(source):
        located = _locate_ready(source, options)
        if ".py:" in name:
            (located if isinstance(located, Stream | Numbers) else located.channel).name = name
        return located
    if callable(source) and (registered := registry.name_of(source)):
        return _generator(registered, seed)

    user = UserSource(name, source, DEFAULT_SEED if seed is None else seed, _is_ready)
    located = _locate_ready(user.ready, options) if user.ready is not None else _locate_items(name, user.items, options)
    if isinstance(located, Numbers) and isinstance(source, list | tuple):
        located.row = _row_length(source)
    described = located if isinstance(located, Stream | Numbers) else located.channel
    described.name = name
    described.notes[:0] = user.notes
    if user.seed is not None:
        described.info["seed"] = user.seed
    return located


def _row_length(rows: Sequence[Any]) -> int:
    """0 unless they are lists of one length."""
    if not all(isinstance(row, list | tuple) for row in rows):
        return 0
    return len(rows[0]) if len(set(map(len, rows))) == 1 else 0


def _locate_ready(source: Any, options: ReadOptions) -> Located:
    if isinstance(source, Stream):
        return source
    if isinstance(source, generators.Generator):
        return GeneratorStream(source)
    if isinstance(source, bytes | bytearray | memoryview):
        return _read(ObjectChannel("bytes", io.BytesIO(bytes(source))), options)
    if hasattr(source, "read"):
        return _read(ObjectChannel(str(getattr(source, "name", "file object")), source), options)
    return library_stream(source) or _locate_array(source, options)


def _locate_array(source: Any, options: ReadOptions) -> Located:
    is_frame = hasattr(source, "columns") and hasattr(source, "iloc")
    is_counts = hasattr(source, "iloc") and not is_frame and source.name in ("count", "proportion")
    is_counts = is_counts and type(source.index).__name__ != "RangeIndex" and source.index.is_unique
    array = np.atleast_1d(source if isinstance(source, np.ndarray) else () if is_frame else np.asarray(source))
    if not (is_frame or is_counts or (array.size and isinstance(array.flat[0], str | bytes))):
        return read_array(array, options.column if options.by is None else None)
    from battery.sources import held

    if is_frame or is_counts:  # as value_counts gives them
        return held.Frame(source, options) if is_frame else held.counts("array", source, options, source.name)
    array = array.astype(str) if array.dtype.kind == "S" else array
    return held.strings("array", iter(array.reshape(len(array), -1)), options, "array")


def _locate_items(name: str, items: Iterator[Any], options: ReadOptions) -> Located:
    first = list(guarded(name, ([item] for item in itertools.islice(items, 1))))
    items = itertools.chain(*first, items)
    if first and isinstance(first[0][0], bytes | bytearray):
        pieces = guarded(name, _byte_pieces(items))
        channel = ConvertedChannel(ObjectChannel(name, None), pieces)
        return _read(
            channel, options if options.format or options.bits or options.range else replace(options, format="u32")
        )
    item = first[0][0] if first else None
    if isinstance(item, str) or (
        isinstance(item, list | tuple | np.ndarray)
        and any(isinstance(each, str) for each in np.atleast_1d(np.asarray(item, object)).flat[:9])
    ):
        from battery.sources import held

        return held.strings(name, (each for (each,) in guarded(name, ([item] for item in items))), options, "object")
    if options.column not in (None, "all", 1, "1"):
        raise InputError(f"{name} gives one value after another, and has no columns: leave out --column.")
    return Numbers(name, numbered(guarded(name, python_arrays(name, items))), info={"format": "object"})


def _byte_pieces(items: Iterator[Any]) -> Iterator[bytes]:
    for first in items:
        if not first:
            return
        yield b"".join([bytes(first), *map(bytes, itertools.islice(items, 2**12 // len(first)))])
