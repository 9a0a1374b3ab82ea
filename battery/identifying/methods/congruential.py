"""Recovers the state of x' = (a x + c) mod m, for m a prime below 2^32 or a power of two. A word is a whole state."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from battery.identifying.evidence import Evidence
from battery.identifying.family import Deadline, Method, State, TooFew, in_blocks
from battery.identifying.forms import Clue
from battery.identifying.methods import lattice
from generators.families.lcg import Lcg

_MOST_ENUMERATED = 2**17
_SPARE_BITS = 2
Clues = Sequence[tuple[int, Clue]]


def holds(clue: Clue, words: np.ndarray) -> np.ndarray:
    shift, size, origin = clue.piece
    pieces = (words >> shift) - origin
    pieces = pieces & size - 1 if size.bit_count() == 1 else pieces
    if clue.modulus:
        return pieces % clue.modulus == clue.low
    return (pieces | clue.holes >= clue.low | clue.holes) & (pieces | clue.holes <= clue.high | clue.holes)


def windows(
    clues: Clues, multipliers: Sequence[int], offsets: np.ndarray, m: int
) -> tuple[list[int], int, np.ndarray, int]:
    """The lattice's problem, where the clues are of words multipliers[i] x + offsets[:, i] mod m."""
    if modulus := clues[0][1].modulus:  # word = remainder + modulus q, where q is small
        inverse = pow(modulus, -1, m)
        gaps = (np.array([clue.low for _, clue in clues]) - offsets) % m
        starts = (gaps.astype(np.uint64) * np.uint64(inverse) % np.uint64(m)).astype(np.int64)
        return [each * inverse % m for each in multipliers], m, starts, m // modulus + 1
    bounds = [clue.bounds() for _, clue in clues]
    width = max(high - low + 1 for low, high in bounds)
    return (
        list(multipliers),
        m,
        (np.array([(low + high + 1 - width) // 2 for low, high in bounds]) - offsets) % m,
        width,
    )


@dataclass(frozen=True)
class Congruential(Method):
    m: int
    a: int
    c: int = 0
    name = "lattice reduction, or a search of the hidden bits"

    @functools.cache  # noqa: B019
    def jump(self, steps: int) -> tuple[int, int]:
        """The multiplier and increment of so many steps. -1 goes back."""
        if steps < 0:
            inverse = pow(self.a, -1, self.m)
            return inverse, -self.c * inverse % self.m
        power = pow(self.a, steps, self.m * (self.a - 1))
        return power % self.m, (power - 1) // (self.a - 1) * self.c % self.m

    def after(self, states: np.ndarray, steps: int) -> np.ndarray:
        a, c = self.jump(steps)
        moved = states * np.uint64(a) + np.uint64(c)
        return moved & np.uint64(self.m - 1) if self.m.bit_count() == 1 else moved % np.uint64(self.m)

    def seeded(self, state_of: Callable[[np.ndarray], np.ndarray]) -> Callable[[np.ndarray, int], np.ndarray]:
        """For a `Seeding`."""

        def words(seeds: np.ndarray, count: int) -> np.ndarray:
            rows, done = np.empty((count, len(seeds)), np.uint64), 1
            rows[0] = self.after(state_of(seeds), 1)
            while done < count:
                rows[done : 2 * done] = self.after(rows[: min(done, count - done)], done)
                done *= 2
            return rows

        return words

    def words(self, first: int) -> Iterator[int]:
        yield first
        yield from in_blocks(Lcg(first, self.m, self.a, self.c).raw)

    def cost(self, evidence: Evidence) -> float | None:
        clues = [clue for clue in evidence.sample if clue]
        if not clues or any(clue.holes for clue in clues) or evidence.form.slip > 0.5:
            return None
        if clues[0].modulus:
            return 0.003 if self._low_bits(clues[0]) else 0.05 if clues[0].piece.shift < 16 else 0.3
        low, high = clues[0].bounds()
        return 0.002 if high - low < _MOST_ENUMERATED else 0.05

    def recover(self, evidence: Evidence, deadline: Deadline) -> Iterator[State]:
        first = max(filter(None, evidence.sample), key=Clue.information)
        unknown = math.log2(self.m)
        if self._low_bits(first) and first.modulus.bit_count() == 1:
            unknown = first.piece.shift + self._low_bits(first)  # the higher bits never show
        wanted = lattice.bits_wanted(unknown, first.information())
        clues = evidence.holding(wanted, lattice.MOST_CLUES)
        is_enough = sum(clue.information() for _, clue in clues) >= unknown + _SPARE_BITS
        too_few = TooFew(max((unknown + 8) / evidence.information, evidence.words + 1))
        origin, first = clues[0]
        clues = [(word - origin, clue) for word, clue in clues]
        low, high = first.bounds()
        if self._low_bits(first):
            guesses = self._low_states(first, evidence, origin)
            if len(guesses) and not is_enough:
                raise too_few
            found = self._with_high_bits(guesses, clues)
        elif not is_enough:
            raise too_few
        elif first.modulus:
            found = self._with_high_bits(np.arange(2**first.piece.shift, dtype=np.uint64), clues)
        elif high - low < _MOST_ENUMERATED:
            states = np.arange(low, min(high + 1, self.m), dtype=np.uint64)
            for word, clue in clues[1:]:
                states = states[holds(clue, self.after(states, word))]
            found = iter(states.tolist())
        else:
            multipliers, increments = zip(*(self.jump(word) for word, _ in clues), strict=True)
            found = (x for _, x in lattice.solutions(*windows(clues, multipliers, np.array([increments]), self.m)))
        for state in found:
            for _ in range(origin):
                state = (self.jump(-1)[0] * state + self.jump(-1)[1]) % self.m
            if (self.a * state + self.c) % self.m != state:
                yield State(functools.partial(self.words, state))

    def _low_bits(self, clue: Clue) -> int:
        """How many a remainder gives away. Below them the state is a small generator of its own."""
        return (clue.modulus & -clue.modulus).bit_length() - 1 if clue.modulus and self.m.bit_count() == 1 else 0

    def _low_states(self, first: Clue, evidence: Evidence, origin: int) -> np.ndarray:
        shift, shown = first.piece.shift, self._low_bits(first)
        states = np.arange(2**shift, dtype=np.uint64) | np.uint64(first.known()[1])
        for count, (word, clue) in enumerate(evidence.clues(origin + 1)):
            mask, values = clue.known()
            states = states[self.after(states, word - origin) & np.uint64(mask) == values]
            if not len(states) or count * shown > shift + 16:
                break
        return states

    def _with_high_bits(self, guesses: np.ndarray, clues: Clues) -> Iterator[int]:
        """Given its low bits, the rest of the state moves by the same multipliers, and leaves odd remainders."""
        first = clues[0][1]
        shown = self._low_bits(first)
        low, odd = first.piece.shift + shown, first.modulus >> shown
        if odd == 1 or not len(guesses):
            yield from guesses.tolist()
            return
        clues = clues[: max(3, int(lattice.bits_wanted(math.log2(self.m >> low), math.log2(odd)) / math.log2(odd)) + 4)]
        carries = np.stack([self.after(guesses, word) >> np.uint64(low) for word, _ in clues], axis=1).astype(np.int64)
        upper = [(word, clue._replace(low=clue.low >> shown, modulus=odd)) for word, clue in clues]
        multipliers = [self.jump(word)[0] % (self.m >> low) for word, _ in clues]
        for row, high in lattice.solutions(*windows(upper, multipliers, carries, self.m >> low)):
            yield high << low | int(guesses[row])
