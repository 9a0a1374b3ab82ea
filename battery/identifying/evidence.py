"""What the values that a search may see tell of a generator's words, under one reading and one form."""

import itertools
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from battery.identifying.forms import Clue, Form, Impossible
from battery.identifying.readings.reading import Reading, Value

_SAMPLED_WORDS = 64
_WEAKER_BITS = 4


class Evidence:
    """Word 0 is the first of value `start`. It notes how far a method reads."""

    def __init__(self, seen: Sequence[Value], reading: Reading, form: Form, start: int = 0) -> None:
        self.reading, self.form, self.start = reading, form, start
        self.stride = len(form.number.pieces)  # words to a draw
        self.per_value = self.stride * len(reading.holes)
        self.words = (len(seen) - start) * self.per_value
        self.used = 0  # values from `start` that went into a state,
        self.read = 0  # and those on which a refutation may rest
        self._seen = seen
        self._draws: dict[int, Sequence[Any]] = {}
        self._clues: dict[int, list[Clue | None]] = {}

    def clue(self, word: int) -> Clue | None:
        self.used = max(self.used, word // self.per_value + 1)
        return self.peek(word)

    def clues(self, first: int = 0) -> Iterator[tuple[int, Clue]]:
        """Of the words that have one."""
        return ((word, clue) for word in range(first, self.words) if (clue := self.clue(word)))

    def holding(self, bits: float, most: int, alike: bool = True) -> list[tuple[int, Clue]]:
        """The first clues, until they hold so many bits. If `alike`, the far weaker ones are left out."""
        taken, least = [], max(clue.information() for clue in self.sample if clue) - _WEAKER_BITS if alike else 0
        for word, clue in itertools.islice((each for each in self.clues() if each[1].information() >= least), most):
            taken.append((word, clue))
            if (bits := bits - clue.information()) <= 0:
                break
        return taken

    @cached_property
    def sample(self) -> list[Clue | None]:
        """Of the first words, to plan by."""
        return [self._clue(word) for word in range(min(self.words, max(_SAMPLED_WORDS, self.stride)))]

    @cached_property
    def information(self) -> float:
        """Bits for each word, on average."""
        return sum(clue.information() for clue in self.sample if clue) / len(self.sample)

    @cached_property
    def known_bits(self) -> float:
        """The same, counting only bits of the word that are fixed."""
        return sum(clue.known()[0].bit_count() for clue in self.sample if clue) / len(self.sample)

    def peek(self, word: int) -> Clue | None:
        """For a check that can refute a state, but has no part in making one."""
        self.read = max(self.read, word // self.per_value + 1)
        return self._clue(word)

    def _clue(self, word: int) -> Clue | None:
        draw, part = divmod(word, self.stride)
        if draw not in self._clues:
            value, place = divmod(draw, len(self.reading.holes))
            if value not in self._draws:
                self._draws[value] = self._split(self._seen[self.start + value])
            self._clues[draw] = self.form.clues(self._draws[value][place], self.reading.holes[place])
        return self._clues[draw][part]

    def _split(self, value: Value) -> Sequence[Any]:
        try:
            draws = self.reading.split(value)
        except ValueError:
            raise Impossible from None
        if self.reading.size and not all(0 <= draw < self.reading.size for draw in draws):
            raise Impossible
        return draws
