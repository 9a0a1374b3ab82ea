"""Marsaglia and Zaman's subtract-with-borrow generator, x[n] = x[n-s] - x[n-r] - borrow mod base."""

import numpy as np

from generators.base import Generator
from generators.compiled import kernel
from generators.errors import GeneratorError, checked_integer
from generators.families.lagged import checked_lags, slide, window_after


class SubtractWithBorrow(Generator):
    """Seeded as C++'s subtract_with_carry_engine, where seed 0 means 19780503."""

    def __init__(self, seed: int, r: int, s: int, base: int = 2**32) -> None:
        r, s = checked_lags(r, s)
        if r < s:
            raise GeneratorError(f"r is the long lag and s the short one. Write r={s}, s={r}.")
        base = checked_integer("base", base, 2, 2**64)
        word = (seed or 19780503) % 2147483563 or 1
        parts = 1 if base <= 2**32 else 2
        words = [word := 40014 * word % 2147483563 for _ in range(r * parts)]
        history = [sum(words[i * parts + j] << 32 * j for j in range(parts)) % base for i in range(r)]
        self._borrow = history[-1] == 0  # which also keeps it from both fixed points
        self._window, room = window_after(np.array(history, np.uint64))
        super().__init__(0, base - 1, granule=room, r=r, s=s, base=base)

    def _generate(self, out: np.ndarray) -> None:
        r, s = self.parameters["r"], self.parameters["s"]
        self._borrow = _subtract(self._window, r, s, np.uint64(self.size % 2**64), self._borrow, out)


@kernel
def _subtract(window: np.ndarray, r: int, s: int, base: np.uint64, borrow: bool, out: np.ndarray) -> bool:
    recent, new = window[r - s :], window[r:]
    for start in range(0, len(out), len(new)):
        row = out[start:]
        for i in range(len(new)):
            left, right = recent[i], window[i]
            difference = left - right - np.uint64(borrow)
            borrow = (left < right) | ((left == right) & borrow)
            row[i] = new[i] = difference + base * np.uint64(borrow)
        slide(window, r)
    return borrow
