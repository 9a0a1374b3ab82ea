"""Recovers x[n] = x[n-r] + sign x[n-s] mod m from whole words, which are its state."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from battery.identifying.evidence import Evidence
from battery.identifying.family import Deadline, Method, State, TooFew


@dataclass(frozen=True)
class Lagged(Method):
    r: int
    s: int
    m: int
    sign: int = 1
    name = "the recurrence on whole words"

    def words(self, first: Sequence[int]) -> Iterator[int]:
        register = deque(first, self.r)
        while True:
            yield register[0]
            register.append((register[0] + self.sign * register[-self.s]) % self.m)

    def shows_all(self, evidence: Evidence, hidden: int = 0) -> bool:
        shown = hidden, self.m >> hidden
        return evidence.form.slip * self.r < 1 and all(
            clue and not (clue.modulus or clue.holes) and clue.low == clue.high and clue.piece[:2] == shown
            for clue in evidence.sample
        )

    def pieces(self, evidence: Evidence, count: int) -> list[int]:
        return [clue.low for word in range(count) if (clue := evidence.clue(word))]

    def cost(self, evidence: Evidence) -> float | None:
        return 0.002 if self.shows_all(evidence) else None

    def recover(self, evidence: Evidence, deadline: Deadline) -> Iterator[State]:
        if evidence.words < self.r:
            raise TooFew(self.r)
        first = self.pieces(evidence, self.r)
        if any(first):
            yield State(lambda: self.words(first))
