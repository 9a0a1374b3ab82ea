"""Raw integer words, read straight into the engine's blocks. Their range is never inferred."""

import numpy as np

from battery.data.numbers import Numbers
from battery.data.options import ReadOptions
from battery.data.stream import Stream
from battery.data.wording import span
from battery.errors import InputError
from battery.sources.channels.channel import Channel
from battery.sources.misreads import as_words, diagnose_words, word_flags
from reports.summary.numbers import counted

KEPT_BYTES = 2**16  # from the start, to tell a misreading by


class RawStream(Stream):
    def __init__(self, channel: Channel, word: np.dtype, options: ReadOptions) -> None:
        super().__init__(channel.name, *_bounds(channel, word, options))
        self.notes, self.info = channel.notes, channel.info
        self._channel = channel
        self._word = word
        self._has_range = bool(options.bits or options.range)
        self._scratch = np.empty(0, f"u{word.itemsize}")
        self._start = b""
        self._count = 0

    def fill(self, out: np.ndarray) -> int:
        direct = out.itemsize == self._word.itemsize
        if not direct and len(self._scratch) < len(out):
            self._scratch = np.empty(len(out), self._scratch.dtype)
        words = out if direct else self._scratch[: len(out)]
        buffer = words.view(np.uint8).data
        received = self._channel.readinto(buffer)
        if len(self._start) < KEPT_BYTES:
            self._start += buffer[: min(received, KEPT_BYTES - len(self._start))]
        count, spare = divmod(received, words.itemsize)
        if spare:
            report_partial_word(self._channel, spare, self._word)

        words = words[:count]
        if not self._word.isnative:
            words.byteswap(inplace=True)
        if self.low:
            words -= words.dtype.type(self.low % 2 ** (8 * words.itemsize))  # what was below `low` wraps to the top
        if count and self.size < 2 ** (8 * words.itemsize) and int(words.max()) >= self.size:
            raise self._out_of_range(words)
        if not direct:
            out[:count] = words
        self._count += count
        return count

    def _out_of_range(self, words: np.ndarray) -> InputError:
        index = int((words >= self.size).argmax())
        least = int(np.iinfo(self._word).min)
        value = (int(words[index]) + self.low - least) % 2 ** (8 * words.itemsize) + least
        position = self._count + index
        hints = self.diagnose(words) or ["Check --format, --byte-order, and --bits or --range."]
        return InputError(
            f"{self.name}, value {position + 1:,} (at byte {position * words.itemsize:,}): "
            f"{value} is outside {span(self.low, self.high)}. {hints[0]}"
        )

    def diagnose(self, head: np.ndarray) -> list[str]:
        return diagnose_words(self._start, self._word, self.size, self._has_range)

    def close(self) -> None:
        self._channel.close()


def report_partial_word(source: Channel | Numbers, spare: int, word: np.dtype) -> None:
    source.info["partial_bytes"] = spare
    source.notes.append(f"The input ends in a partial word: {counted(spare, 'byte')} of {word.itemsize}, not tested.")


def _bounds(channel: Channel, word: np.dtype, options: ReadOptions) -> tuple[int, int]:
    limits = np.iinfo(word)
    low, high = options.bounds() or (int(limits.min), int(limits.max))
    if options.grid is not None:
        raise InputError(f"--grid is for floats, but {channel.name} is read as integers: pass --format f64 or f32.")
    if options.bits and options.bits != limits.bits:
        signed = word.kind == "i" and (as_words(channel.peek(KEPT_BYTES), word) < 0).any()
        low = -(2 ** (options.bits - 1)) if signed else 0
        high = low + 2**options.bits - 1
    if low < limits.min or high > limits.max:
        raise InputError(f"{span(low, high)} does not fit the words of {word_flags(word)}: pass a wider or signed one.")
    return low, high
