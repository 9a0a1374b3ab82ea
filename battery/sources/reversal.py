"""A stream with the bits of each value in reverse order, so that tests of leading bits see the lowest ones."""

from typing import Any

import numpy as np

from battery.data.stream import Stream
from battery.errors import InputError
from battery.remarks import TestedAs
from generators.compiled import Instruction, kernel


class ReversedStream(Stream):
    """Closes `stream` if it cannot be reversed."""

    def __init__(self, stream: Stream) -> None:
        if stream.size.bit_count() != 1 or not stream.suite_applies:
            stream.close()
            raise InputError(
                f"--reverse-bits needs words of whole bits, in order, but {stream.name} holds values from {stream.low} "
                f"to {stream.high}."
            )
        super().__init__(reversed_name(stream.name), 0, stream.size - 1, stream.seed)
        self._stream, self._bits = stream, stream.size.bit_length() - 1
        self.generator, self.notes, self.info = stream.generator, stream.notes, stream.info
        self.notes.append(f"The {self._bits} bits of each value were reversed, and findings are about those values.")

    def fill(self, out: np.ndarray) -> int:
        count = self._stream.fill(out)
        reverse(out[:count], self._bits)
        return count

    def tested_as(self) -> TestedAs:
        return self._stream.tested_as()

    def doubts(self, alpha: float) -> list[str]:
        return self._stream.doubts(alpha)

    def close(self) -> None:
        self._stream.close()


def reversed_name(name: str) -> str:
    return f"{name}, bits reversed"


@Instruction
def _reversed_bits(typing: Any, word: Any) -> Any:
    """The bits of `word` in reverse order."""
    return word(word), lambda context, builder, signature, arguments: builder.bitreverse(arguments[0])


@kernel
def reverse(words: np.ndarray, bits: int) -> None:
    for i in range(len(words)):
        words[i] = _reversed_bits(np.uint64(words[i])) >> np.uint64(64 - bits)
