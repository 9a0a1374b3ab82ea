"""The first few values of each of thousands of streams."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import generators
from battery.data.options import RAW_FORMATS, ReadOptions
from battery.errors import InputError
from battery.opening import open_stream
from battery.sources.generated import library_stream
from battery.sources.objects import UserSource, guarded
from battery.streams.methods import Member, ProgramSeed, distinct


@dataclass(frozen=True)
class Starts:
    """`values[i]` begins the stream `labels[i]`. They are less `low`, as a Stream gives them."""

    labels: list[str]
    values: np.ndarray
    low: int
    high: int


def read_starts(name: str, members: Iterable[Member], length: int, reading: ReadOptions) -> Starts:
    labels: list[str] = []

    def listed() -> Iterator[Member]:
        for member in members:
            labels.append(member.label)
            yield member

    remaining = listed()
    first = next(remaining)
    read = _from_streams if _states_its_range(first.source) else _from_items
    values, low, high = read(name, itertools.chain([first], remaining), length, reading)
    return Starts(distinct(labels), values, low, high)


def _states_its_range(source: Any) -> bool:
    return isinstance(source, generators.Generator | ProgramSeed) or library_stream(source) is not None


def _from_streams(
    name: str, members: Iterator[Member], length: int, reading: ReadOptions
) -> tuple[np.ndarray, int, int]:
    rows, ranges = [], set()
    for member in members:
        with member.open(None, reading, length) as stream:
            ranges.add((stream.low, stream.high))
            rows.append(np.empty(length, stream.dtype))
            if stream.fill(rows[-1]) < length:
                raise InputError(f"{name} must give at least {length} values for each seed.")
    if len(ranges) > 1:
        raise InputError(
            f"{name} gives different ranges for different seeds. They must have one: state it with --bits or --range."
        )
    return np.array(rows), *ranges.pop()


def _from_items(name: str, members: Iterator[Member], length: int, reading: ReadOptions) -> tuple[np.ndarray, int, int]:
    """A few values cannot show their range, so the starts are read end to end as one source."""
    width = int(reading.format[1:]) // 8 if reading.format in RAW_FORMATS else 4
    pieces = [_opening(name, member.source, length, width) for member in members]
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
