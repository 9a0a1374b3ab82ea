"""The first few values of each of thousands of streams."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import generators
from battery.errors import InputError
from battery.sources.generated import library_stream
from battery.sources.objects import UserSource, guarded
from battery.sources.opening import open_stream
from battery.sources.options import RAW_FORMATS, ReadOptions
from battery.streams.methods import Member, distinct


@dataclass(frozen=True)
class Starts:
    """`values[i]` begins the stream `labels[i]`. They are less `low`, as a Stream gives them."""

    labels: list[str]
    values: np.ndarray
    low: int
    high: int


def read_starts(name: str, members: Iterable[Member], length: int, reading: ReadOptions) -> Starts:
    labels: list[str] = []

    def sources() -> Iterator[Any]:
        for member in members:
            labels.append(member.label)
            yield member.source

    remaining = sources()
    first = next(remaining)
    read = _from_generators if _states_its_range(first) else _from_items
    values, low, high = read(name, itertools.chain([first], remaining), length, reading)
    return Starts(distinct(labels), values, low, high)


def _states_its_range(source: Any) -> bool:
    return isinstance(source, generators.Generator) or library_stream(source) is not None


def _from_generators(name: str, sources: Iterator[Any], length: int, _: ReadOptions) -> tuple[np.ndarray, int, int]:
    rows, ranges = [], set()
    for source in sources:
        with open_stream(source) as stream:
            ranges.add((stream.low, stream.high))
            rows.append(np.empty(length, stream.dtype))
            stream.fill(rows[-1])
    if len(ranges) > 1:
        raise InputError(f"{name} gives generators of different ranges for different seeds. They must have one range.")
    return np.array(rows), *ranges.pop()


def _from_items(name: str, sources: Iterator[Any], length: int, reading: ReadOptions) -> tuple[np.ndarray, int, int]:
    """A few values cannot show their range, so the starts are read end to end as one source."""
    width = int(reading.format[1:]) // 8 if reading.format in RAW_FORMATS else 4
    pieces = [_opening(name, source, length, width) for source in sources]
    with open_stream(iter(pieces), None, reading) as stream:
        values = np.empty((len(pieces), length), stream.dtype)
        if stream.fill(values.reshape(-1)) < values.size:
            raise InputError(f"{name} must give at least {length} values for each seed.")
    return values, stream.low, stream.high


def _opening(name: str, source: Any, length: int, width: int) -> Any:
    if isinstance(source, bytes | bytearray) or hasattr(source, "__array__"):
        items: Iterator[Any] = iter([source])
    else:
        items = UserSource(name, source, 0, lambda _: False).items
    octets, numbers = bytearray(), list[Any]()
    for (item,) in guarded(name, ([each] for each in items)):
        if isinstance(item, bytes | bytearray):
            octets += item[: length * width]
        elif isinstance(item, list | tuple):
            numbers += item[:length]
        else:
            numbers += list(np.ravel(item)[:length]) if hasattr(item, "__array__") else [item]
        if len(octets) >= length * width or len(numbers) >= length:
            break
    return bytes(octets[: length * width]) or numbers[:length]
