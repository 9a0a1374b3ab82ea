"""Shift registers: each new bit (LFSR, Tausworthe) or word (GFSR) is the xor of those `taps` places before it."""

from collections.abc import Sequence

import numpy as np

from generators.base import Generator
from generators.compiled import kernel
from generators.errors import GeneratorError, checked_integer, checked_integers
from generators.families.lagged import OPERATIONS, lagged_pairs, slide, window_after
from generators.families.seeding import LONGEST_LAG, lcg_69069, register_words, seed_as_register


def _checked_taps(taps: Sequence[int]) -> list[int]:
    taps = checked_integers("taps", taps, 0, LONGEST_LAG)
    lags = sorted((tap for tap in taps if tap), reverse=True)  # a polynomial's constant term may be listed
    if len(lags) < 2 or len(set(taps)) < len(taps):
        raise GeneratorError("taps must be two or more different lags, such as [31, 3].")
    return lags


def _refuse_fixed_point(history: np.ndarray, taps: list[int]) -> None:
    if len(taps) % 2 and (history == history[0]).all():
        raise GeneratorError("With an odd number of taps, this register never changes. Use another seed or state.")


class Gfsr(Generator):
    """`state` gives the earlier words, oldest first; by default SplitMix64 makes them from the seed."""

    def __init__(self, seed: int, taps: Sequence[int], bits: int = 32, state: Sequence[int] | None = None) -> None:
        taps, bits = _checked_taps(taps), checked_integer("bits", bits, 1, 64)
        history = register_words(seed, state, taps[0], bits)
        if state is None:
            history[0] |= np.uint64(2**bits - 1) & ~np.bitwise_or.reduce(history)  # no bit may be dead
        _refuse_fixed_point(history, taps)
        self._window, room = window_after(history.astype(np.uint32 if bits <= 32 else np.uint64))
        super().__init__(0, 2**bits - 1, granule=room, taps=taps, bits=bits)

    def _generate(self, out: np.ndarray) -> None:
        taps, word = self.parameters["taps"], self._word.type
        if len(taps) == 2:
            lagged_pairs(self._window, *taps, OPERATIONS.index("xor"), word(0), word(self.high), out)
        else:
            _xor_of_taps(self._window, np.array(taps, np.uint64), out)


class R250(Gfsr):
    def __init__(self, seed: int) -> None:
        words = lcg_69069(seed, 250)
        for bit in range(32):  # a triangle of words makes the 32 bit columns independent
            words[7 * bit + 3] = words[7 * bit + 3] & (0xFFFFFFFF >> bit) | (0x80000000 >> bit)
        super().__init__(seed, [250, 147], state=words)


class Lfsr(Generator):
    """Each output is the newest `bits` bits, the oldest on top, after `step` more steps (by default `bits`).

    The seed is the register, oldest bit on top, if that has at most 64 bits. A longer one is made by SplitMix64.
    """

    def __init__(
        self,
        seed: int,
        taps: Sequence[int],
        bits: int = 32,
        step: int | None = None,
        state: Sequence[int] | None = None,
    ) -> None:
        taps, bits = _checked_taps(taps), checked_integer("bits", bits, 1, 64)
        degree = taps[0]
        step = bits if step is None else checked_integer("step", step, max(1, bits - degree), 4096)
        if state is None and degree <= 64:
            state = [int(digit) for digit in f"{seed_as_register(seed, degree):0{degree}b}"]
        units = register_words(seed, state, degree, 1)
        _refuse_fixed_point(units, taps)
        super().__init__(0, 2**bits - 1, granule=64, taps=taps, bits=bits, step=step)

        units = _extended(units, taps, degree + step - bits)[-degree:]
        # Squaring a polynomial over GF(2) doubles its lags, so pairs of bits obey the same taps, and so do words.
        for width in (1, 2, 4, 8, 16, 32):
            units = _extended(units, taps, degree)
            units = units[0::2] << width | units[1::2]
        self._unread = units
        self._window, self._room = window_after(units)

    def _generate(self, out: np.ndarray) -> None:
        taps, step = np.array(self.parameters["taps"], np.uint64), self.parameters["step"]
        chunk = 64 * max(1, max(2**15, self._room) // step)
        for start in range(0, len(out), chunk):
            part = out[start : start + chunk]
            used = len(part) // 64 * step
            if (missing := used + 1 - len(self._unread)) > 0:
                fresh = np.empty(missing + -missing % self._room, np.uint64)
                _xor_of_taps(self._window, taps, fresh)
                self._unread = np.concatenate([self._unread, fresh])
            _cut_words(self._unread, np.uint64(step), np.uint64(self.parameters["bits"]), part)
            self._unread = self._unread[used:]


def _extended(history: np.ndarray, taps: list[int], count: int) -> np.ndarray:
    window, room = window_after(history)
    fresh = np.empty(count + -count % room, np.uint64)
    _xor_of_taps(window, np.array(taps, np.uint64), fresh)
    return np.concatenate([history, fresh[:count]])


@kernel
def _xor_of_taps(window: np.ndarray, taps: np.ndarray, out: np.ndarray) -> None:
    lag = np.int64(taps[0])
    for start in range(0, len(out), len(window) - lag):
        row = out[start:]
        for i in range(len(window) - lag):
            position, word = np.uint64(i + lag), np.uint64(0)
            for tap in taps:
                word ^= window[position - tap]
            row[i] = window[position] = word
        slide(window, lag)


@kernel
def _cut_words(stream: np.ndarray, step: np.uint64, bits: np.uint64, out: np.ndarray) -> None:
    one, last = np.uint64(1), np.uint64(63)
    for i in range(len(out)):
        position = np.uint64(i) * step
        index, offset = position >> np.uint64(6), position & last
        out[i] = (stream[index] << offset | stream[index + one] >> one >> (last - offset)) >> (np.uint64(64) - bits)
