"""Raw words, read straight into the engine's blocks."""

import numpy as np

from battery.errors import InputError
from battery.sources.channels.channel import Channel
from battery.sources.stream import Stream


class RawStream(Stream):
    def __init__(self, channel: Channel, word: np.dtype, low: int, high: int) -> None:
        super().__init__(channel.name, low, high)
        self._channel = channel
        self._word = word
        self._count = 0

    def fill(self, out: np.ndarray) -> int:
        words = out if out.itemsize == self._word.itemsize else np.empty(len(out), f"u{self._word.itemsize}")
        count, spare = divmod(self._channel.readinto(words.view(np.uint8).data), words.itemsize)
        if spare:
            self.notes.append(f"The last {spare} bytes make no whole word and were not tested.")
        words = words[:count]
        if not self._word.isnative:
            words.byteswap(inplace=True)
        if self.low:
            words -= words.dtype.type(self.low % 2 ** (8 * words.itemsize))
        if count and self.size < 2 ** (8 * words.itemsize) and int(words.max()) >= self.size:
            raise InputError(f"A value of {self.name} is outside {self.low}..{self.high}.")
        if out.itemsize != words.itemsize:
            out[:count] = words
        return count

    def close(self) -> None:
        self._channel.close()
