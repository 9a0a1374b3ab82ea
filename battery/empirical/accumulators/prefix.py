"""The first items of a view, kept for a test that needs them all at once."""

import numpy as np

from battery.engine.plan import QuotesValues


class Prefix(QuotesValues):
    def __init__(self, limit: int, size: int) -> None:
        self.limit = limit
        self.size = size
        self.count = 0
        self._pieces: list[np.ndarray] = []

    @property
    def done(self) -> bool:
        return self.count >= self.limit

    def feed(self, items: np.ndarray) -> None:
        self._pieces.append(items[: self.limit - self.count].copy())
        self.count += len(self._pieces[-1])

    def items(self) -> np.ndarray:
        if len(self._pieces) != 1:
            self._pieces = [np.concatenate(self._pieces)] if self._pieces else [np.empty(0, np.uint32)]
        return self._pieces[0]

    def occupied_size(self) -> int:
        """The range less any top bits that no item uses, so that 31-bit values read as 32 still show their law.

        Uniform items stay uniform modulo this, so no null changes.
        """
        if self.size.bit_count() > 1 or self.count < 64:
            return self.size
        return max(2, 1 << int(self.items().max()).bit_length())
