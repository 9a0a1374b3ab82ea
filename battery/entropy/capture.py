"""Reads a capture of noise as it was written, a stretch at a time."""

import math
import os
import re
from collections.abc import Iterator, Sized
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from battery.claims.counts import is_tally
from battery.claims.inference import symbols_of
from battery.data.numbers import BATCH, Batch, Numbers, numbered
from battery.data.options import ReadOptions
from battery.data.signatures import container_of
from battery.data.stream import Stream
from battery.data.texts import Texts
from battery.errors import InputError
from battery.sources.locating import locate
from battery.sources.misreads import as_words
from battery.sources.syntax.encoding import SAMPLE, text_encoding
from battery.sources.words import Words, raw_words

STRETCH = 1_000_000  # samples, as the standard asks for
_PIPED_STRETCHES = 100
_RAW_SUFFIXES = (".bin", ".raw")


class Capture:
    """Its stretches hold a million samples each, but for the last, which also takes what is left over."""

    def __init__(self, source: Any, seed: int | None, options: ReadOptions, packed: bool, limit: int | None) -> None:
        self._options, self._packed = options, packed
        self._numbers, self.is_generator = _open(source, seed, options, packed)
        self.seed = self._numbers.info.pop("seed", None)
        self.name, self.notes, self.info = self._numbers.name, self._numbers.notes, self._numbers.info
        self.notes += options.unapplied(self.info)
        self.stopped = "end of input"
        self.ended = False  # once the last stretch is in hand
        self._limit, self._is_default = limit or self._default_limit(source), not limit

    def _default_limit(self, source: Any) -> float:
        """None for what has an end, a stretch for what has none, and a generous one for a pipe or a program."""
        if _is_file(source) or (isinstance(source, Sized) and not isinstance(source, str)):
            return math.inf
        is_device = isinstance(source, str | os.PathLike) and not self.is_generator and Path(source).is_char_device()
        is_endless = self.is_generator or is_device or self.info.get("format") == "object"
        return STRETCH if is_endless else _PIPED_STRETCHES * STRETCH

    def stretches(self) -> Iterator[np.ndarray]:
        held: list[np.ndarray] = []
        count = 0
        for values in filter(len, self._arrays()):
            held.append(values)
            count += len(values)
            while count >= 2 * STRETCH:
                joined = _joined(held)
                held, count = [joined[STRETCH:]], count - STRETCH
                yield joined[:STRETCH]
        self.ended = True
        if count:
            yield _joined(held)

    def _arrays(self) -> Iterator[np.ndarray]:
        left = self._limit
        for batch in self._numbers:
            values = batch.values
            if values.dtype.kind == "f" and not np.isfinite(values).all():
                self._numbers.refuse(batch, ~np.isfinite(values), "is no sample. Remove it, or mend the capture.")
            if self._packed:
                values = _unpacked(values, self._options.bits or 1)
            else:
                self._check_range(batch)
            if len(values) > left:
                self.stopped = "sample limit"
                if self._is_default:
                    self.notes.append(f"Read only the first {self._limit:,} samples; --samples sets another number.")
                yield values[: int(left)]
                return
            left -= len(values)
            yield values

    def _check_range(self, batch: Batch) -> None:
        values, bits = batch.values, self._options.bits
        if bounds := self._options.bounds():
            outside, complaint = (values < bounds[0]) | (values > bounds[1]), f"is outside {bounds[0]}..{bounds[1]}."
        elif bits and not self.is_generator and not _are_signs(values):
            outside = (values < -(2 ** (bits - 1))) | (values >= 2 ** (bits - int(values.min() < 0)))
            packing = ", or --packed if each byte holds several samples" * (bits in (1, 2, 4) and values.itemsize == 1)
            complaint = (
                f"does not fit --bits {bits}. To assess the lowest bits of wider samples, pass --low-bits{packing}."
            )
        else:
            return
        if outside.any():
            self._numbers.refuse(batch, outside, complaint)

    def close(self) -> None:
        self._numbers.close()


def _are_signs(values: np.ndarray) -> bool:
    return values.dtype.kind != "u" and bool((np.abs(values) == 1).all())


def _joined(arrays: list[np.ndarray]) -> np.ndarray:
    """NumPy would join int64 with uint64 as floats."""
    if {"i", "u"} == {array.dtype.kind for array in arrays} and np.result_type(*arrays).kind == "f":
        return np.concatenate(arrays, dtype=np.uint64, casting="unsafe")
    return np.concatenate(arrays)


def _unpacked(values: np.ndarray, bits: int) -> np.ndarray:
    if values.dtype.kind == "f" or values.min() < 0 or values.max() > 255:
        raise InputError("--packed splits bytes, but the input holds other numbers. If it is raw, pass --format u8.")
    shifts = np.arange(8 - bits, -1, -bits, dtype=np.uint8)
    return (values.astype(np.uint8)[:, None] >> shifts & np.uint8(2**bits - 1)).ravel()


def _open(source: Any, seed: int | None, options: ReadOptions, packed: bool) -> tuple[Numbers, bool]:
    """Also says whether it is a generator."""
    try:
        return _numbers_of(source, seed, options, packed)
    except InputError as error:
        is_data = _is_file(source) or isinstance(source, bytes | bytearray)
        if options.format or options.column is not None or not is_data or not _may_be_noise(source):
            raise
        if _is_file(source) and not os.fspath(source).lower().endswith(_RAW_SUFFIXES):
            raise InputError(f"{error} If each byte is a sample, pass --format u8.") from None
        return _numbers_of(source, seed, replace(options, format="u8"), packed)


def _is_file(source: Any) -> bool:
    return isinstance(source, str | os.PathLike) and os.path.isfile(os.path.expanduser(source))


def _may_be_noise(source: Any) -> bool:
    """Noise that stays among the printable bytes looks like text, but has no lines of numbers."""
    if _is_file(source):
        with open(os.path.expanduser(source), "rb") as file:
            source = file.read(SAMPLE)
    head = bytes(source[:SAMPLE])
    if not head or container_of(head) or not text_encoding(head):
        return False
    return b"\x0b" in head or not re.search(rb"[0-9].*[\r\n]|[0-9], ?[0-9]+, ?[0-9]+,", head, re.DOTALL)


def _numbers_of(source: Any, seed: int | None, options: ReadOptions, packed: bool) -> tuple[Numbers, bool]:
    located = locate(source, seed, options)
    if isinstance(located, Stream):
        info = located.info | {"seed": located.seed}
        return Numbers(located.name, numbered(_drawn(located)), located.notes, info, located.close), True
    if isinstance(located, Words):
        located = _as_samples(located, options, packed) if located.guessed else located
        located = located.numbers()
    try:
        if isinstance(located, Texts):
            located = symbols_of(located, options)
        if is_tally(located, options) or options.format == "lottery":
            raise InputError(
                f"{located.name} is read as counts or draws, and not as samples in the order that they came."
            )
        located.head(1)
    except BaseException:
        located.close()
        raise
    return located, False


def _drawn(stream: Stream) -> Iterator[np.ndarray]:
    while count := stream.fill(values := np.empty(BATCH, stream.dtype)):
        yield values[:count] + np.uint64(stream.low) if stream.low > 0 else values[:count]


def _as_samples(words: Words, options: ReadOptions, packed: bool) -> Words:
    """A sample takes a byte, as in NIST's files, or else the narrowest word that holds it."""
    low, high = options.bounds() or (0, 2 ** (options.bits or 8) - 1)
    size = 8 if packed else next(size for size in (8, 16, 32, 64) if high - min(low, 0) < 2**size)
    order = ">" if options.byte_order == "big" else "<"
    signed = as_words(words.channel.peek(SAMPLE), f"{order}i{size // 8}")
    half = (high + 1) // 2
    fits_signed = size > 8 and len(signed) and -half <= int(signed.min()) < 0 and int(signed.max()) < half
    if high + 1 == 2**size:  # either fits, so the one in which the values lie closer together
        fits_signed = fits_signed and signed.std() < signed.view(f"{order}u{size // 8}").std() / 2
    kind = f"{'i' if low < 0 or fits_signed else 'u'}{size}"
    words.channel.notes.pop()  # on the word that was guessed
    chosen = raw_words(words.channel, replace(options, format=kind))
    if size == 8:
        words.channel.notes[-1] = "Read as raw bytes." + " If a sample has more bytes, pass --bits or --format." * (
            not packed and not options.bits
        )
    return chosen
