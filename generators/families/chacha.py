"""The ChaCha20 key stream, with a 64-bit block counter and a zero nonce."""

import numpy as np

from generators.base import Generator
from generators.compiled import kernel

_LANES = 128  # blocks computed side by side, so that each step is a vector instruction


class ChaCha20(Generator):
    """The key is the seed, as 32 little-endian bytes."""

    def __init__(self, seed: int) -> None:
        super().__init__(0, 2**32 - 1, granule=16 * _LANES)
        start = b"expand 32-byte k" + (seed % 2**256).to_bytes(32, "little") + bytes(16)
        self._inputs = np.repeat(np.frombuffer(start, "<u4").astype(np.uint32), _LANES).reshape(16, _LANES)
        self._blocks = 0

    def _generate(self, out: np.ndarray) -> None:
        _key_stream(self._inputs, np.empty_like(self._inputs), self._blocks, out)
        self._blocks += len(out) // 16


@kernel
def _quarter_round(first: np.ndarray, second: np.ndarray, third: np.ndarray, fourth: np.ndarray) -> None:
    word = np.uint32
    for lane in range(len(first)):
        a, b, c, d = first[lane], second[lane], third[lane], fourth[lane]
        a = word(a + b)
        d = word(d ^ a)
        d = word(word(d << 16) | word(d >> 16))
        c = word(c + d)
        b = word(b ^ c)
        b = word(word(b << 12) | word(b >> 20))
        a = word(a + b)
        d = word(d ^ a)
        d = word(word(d << 8) | word(d >> 24))
        c = word(c + d)
        b = word(b ^ c)
        b = word(word(b << 7) | word(b >> 25))
        first[lane], second[lane], third[lane], fourth[lane] = a, b, c, d


@kernel
def _key_stream(inputs: np.ndarray, x: np.ndarray, counter: int, out: np.ndarray) -> None:
    for start in range(0, len(out), 16 * _LANES):
        for lane in range(_LANES):
            inputs[12, lane], inputs[13, lane] = counter + lane, (counter + lane) >> 32
        counter += _LANES
        for i in range(16):
            for lane in range(_LANES):
                x[i, lane] = inputs[i, lane]
        for turn in range(20):
            slant = turn & 1  # columns, then diagonals
            for i in range(4):
                _quarter_round(x[i], x[4 + (i + slant) % 4], x[8 + (i + 2 * slant) % 4], x[12 + (i + 3 * slant) % 4])
        for i in range(16):
            for lane in range(_LANES):
                x[i, lane] += inputs[i, lane]
        row = out[start:]
        for lane in range(_LANES):
            for i in range(16):
                row[16 * lane + i] = x[i, lane]
