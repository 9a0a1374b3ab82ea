"""Raw values of one type, and which type that is."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from battery.data.numbers import BATCH, Numbers, numbered
from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.sources.channels.channel import Channel
from battery.sources.misreads import as_words, unit_float_type
from battery.sources.raw import report_partial_word
from battery.sources.syntax.encoding import SAMPLE


@dataclass(frozen=True)
class Words:
    """Yet to be read. `guessed` says that nothing but the default speaks for their type."""

    channel: Channel
    word: np.dtype
    guessed: bool = False

    def numbers(self) -> Numbers:
        channel = self.channel
        return Numbers(channel.name, numbered(self.arrays()), channel.notes, channel.info, channel.close)

    def arrays(self, count: float = math.inf) -> Iterator[np.ndarray]:
        while count and (data := self.channel.read(int(min(count, BATCH)) * self.word.itemsize)):
            if spare := len(data) % self.word.itemsize:
                report_partial_word(self.channel, spare, self.word)
            count -= len(data) // self.word.itemsize
            yield as_words(data, self.word)


def raw_words(channel: Channel, options: ReadOptions, suffix: str | None = None) -> Words:
    """Of the type that --format names, or else the file's `suffix`, or else the likeliest."""
    if options.column not in (None, "all", 1, "1"):
        raise InputError(f"{channel.name} is read as raw words, which have no columns: leave out --format or --column.")
    order, kind = ">" if options.byte_order == "big" else "<", options.format or suffix
    if kind:
        word, cause = np.dtype(f"{order}{kind[0]}{int(kind[1:]) // 8}"), "" if options.format else ", as its name says"
    elif floats := unit_float_type(channel.peek(SAMPLE), order if options.byte_order else "<>"):
        word, cause = floats, ", since they lie between 0 and 1"
    else:
        word, cause = _likeliest_word(channel.peek(SAMPLE), order, options), ", by default; if not, pass --format"
    name = f"{word.kind}{8 * word.itemsize}"
    byte_order = "big" if word.str[0] == ">" else "little"
    channel.info |= {"format": name, "byte_order": byte_order}
    ordered = f"{byte_order}-endian " if word.itemsize > 1 else ""
    channel.notes.append(f"Read as raw {ordered}{name} {'floats' if word.kind == 'f' else 'words'}{cause}.")
    return Words(channel, word, guessed=not kind and word.kind != "f")


def joined_bytes(numbers: Numbers, options: ReadOptions) -> Numbers:
    """Bytes that were written as hexadecimal or base64, as the words that --bits asks for."""
    size = next(size for size in (2, 4, 8) if 8 * size >= (options.bits or 0))
    order = options.byte_order or "little"
    word = np.dtype(f"{'>' if order == 'big' else '<'}u{size}")
    numbers.notes.append(f"Joined the bytes into {order}-endian words of {8 * size} bits, to fit --bits.")
    numbers.info["byte_order"] = order

    def arrays() -> Iterator[np.ndarray]:
        rest = b""
        for batch in numbers:
            data = rest + batch.values.astype(np.uint8).tobytes()
            rest = data[len(data) // size * size :]
            yield as_words(data, word)
        if rest:
            report_partial_word(numbers, len(rest), word)

    return replace(numbers, batches=numbered(arrays()), bounds=None, _ahead=[])


def _likeliest_word(head: bytes, order: str, options: ReadOptions) -> np.dtype:
    """32 bits; or, given a range, the widest word whose values keep to it, since narrower ones would read padding."""
    low, high = options.bounds() or (0, 2 ** (options.bits or 32) - 1)
    words = [np.dtype(f"{order}{'i' if low < 0 else 'u'}{size}") for size in (8, 4, 2, 1)]
    words = [word for word in words if np.iinfo(word).min <= low and high <= np.iinfo(word).max] or words[:1]
    if options.bits or options.range:
        for word in words:
            if len(values := as_words(head, word)) and low <= values.min() and values.max() <= high:
                return word
    return words[-1]
