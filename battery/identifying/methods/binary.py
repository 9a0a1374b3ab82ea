"""Linear algebra over GF(2), for generators whose every output bit is an xor of bits of the state.

A linear form is an integer with a bit for each unknown. Bit 0 is its constant term, and an equation says
that a form is 0.
"""

import itertools
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from battery.identifying.evidence import Evidence
from battery.identifying.family import Deadline, Method, State, TooFew
from battery.identifying.forms import Clue, Impossible
from generators.compiled import kernel

MOST_SLIPS = 1.0  # expected among the draws that a method needs


class Symbolic:
    """A word whose bits are linear forms, the lowest first. A generator's own code can shift, mask and xor it."""

    __slots__ = ("forms",)

    def __init__(self, forms: list[int]) -> None:
        self.forms = forms

    def __xor__(self, other: "Symbolic") -> "Symbolic":
        return Symbolic(list(map(operator.xor, self.forms, other.forms)))

    def __lshift__(self, places: int) -> "Symbolic":
        return Symbolic([0] * places + self.forms[:-places])

    def __rshift__(self, places: int) -> "Symbolic":
        return Symbolic(self.forms[places:] + [0] * places)

    def __and__(self, mask: int) -> "Symbolic":
        if mask + 1 == 1 << len(self.forms):
            return self
        return Symbolic([form if mask >> place & 1 else 0 for place, form in enumerate(self.forms)])


def unknown_words(count: int, bits: int) -> list[Symbolic]:
    return [Symbolic([2 << word * bits + place for place in range(bits)]) for word in range(count)]


def places_of(mask: int) -> Iterator[int]:
    while mask:
        yield (place := mask.bit_length() - 1)
        mask ^= 1 << place


class Equations:
    """Kept in echelon form. One that contradicts the others raises `Impossible`."""

    def __init__(self, unknowns: int) -> None:
        self.free = unknowns
        self.checks = 0  # equations that followed from the others
        self._rows = [0] * (unknowns + 2)  # by their length in bits

    def add(self, row: int) -> None:
        rows = self._rows
        while pivot := rows[row.bit_length()]:
            row ^= pivot
        if row == 1:
            raise Impossible
        rows[row.bit_length()] = row
        self.free -= bool(row)
        self.checks += not row

    def learn(self, word: Symbolic, clue: Clue | None) -> None:
        mask, values = clue.known() if clue else (0, 0)
        for place in places_of(mask):
            self.add(word.forms[place] ^ values >> place & 1)

    def solutions(self) -> Iterator[int]:
        free = [1 << length - 1 for length, row in enumerate(self._rows) if length > 1 and not row]
        return (self.solution(sum(chosen)) for chosen in itertools.product(*((0, each) for each in free)))

    def solution(self, chosen: int = 0) -> int:
        """The unknowns as the bits of an integer. Of the free ones, those in the linear form `chosen` are 1."""
        found = chosen | 1
        for length, row in enumerate(self._rows):
            if row and (row & found).bit_count() & 1:
                found |= 1 << length - 1
        return found >> 1

    def words(self, count: int, bits: int) -> list[int]:
        found = self.solution()
        return [found >> word * bits & 2**bits - 1 for word in range(count)]


class ManyEquations(Equations):
    """Reduces rows in compiled code, which pays from some thousands of unknowns."""

    def __init__(self, unknowns: int) -> None:
        super().__init__(unknowns)
        self._limbs = unknowns // 64 + 1
        self._pivots = np.zeros(64 * self._limbs**2, np.uint64)

    def add(self, row: int) -> None:
        limbs = np.frombuffer(bytearray(row.to_bytes(8 * self._limbs, "little")), "<u8")
        _reduce(limbs, self._pivots)
        super().add(int.from_bytes(limbs.tobytes(), "little"))


@kernel
def _reduce(row: np.ndarray, pivots: np.ndarray) -> None:
    """Until the row's top bit is that of no pivot, and then it becomes one."""
    for limb in range(len(row) - 1, -1, -1):
        for place in range(63, -1, -1):
            if row[limb] >> np.uint64(place) & np.uint64(1):
                pivot = pivots[(64 * limb + place) * len(row) :]
                is_new = not pivot[limb]
                for i in range(limb + 1):
                    if is_new:
                        pivot[i] = row[i]
                    else:
                        row[i] ^= pivot[i]
                if is_new:
                    return


def solved(equations: Equations, pairs: Iterable[tuple[Symbolic, Clue | None]], spare: int = 0) -> bool:
    """Take clues until the unknowns are fixed, and `spare` more equations have held."""
    for word, clue in pairs:
        equations.learn(word, clue)
        if not equations.free and equations.checks >= spare:
            break
    return not equations.free


def can_use(evidence: Evidence, unknowns: int) -> bool:
    bits = evidence.known_bits * evidence.stride
    return bits > 0 and evidence.form.slip * unknowns / bits < MOST_SLIPS


def recurrence(following: Callable[[Any, Any], Any]) -> Callable[[Sequence[Any]], Iterator[Any]]:
    """The words of a register in which the next follows from the oldest and the newest."""

    def words(first: Sequence[Any]) -> Iterator[Any]:
        register = list(first)
        while True:
            yield register[0]
            register = [*register[1:], following(register[0], register[-1])]

    return words


class Register(Method):
    """For a small state. `outputs` gives the words that follow from it, whether it is numbers or symbols."""

    name = "linear algebra over GF(2)"

    def __init__(self, count: int, bits: int, outputs: Callable[[Sequence[Any]], Iterator[Any]]) -> None:
        self.count, self.bits, self.outputs = count, bits, outputs
        self.unknowns = count * bits
        self._symbols: list[Symbolic] = []

    def symbols(self, length: int) -> list[Symbolic]:
        if len(self._symbols) < length:
            self._symbols = list(itertools.islice(self.outputs(unknown_words(self.count, self.bits)), length))
        return self._symbols

    def reach(self, evidence: Evidence) -> int:
        """Words that fix the state, with plenty to spare."""
        return int(2 * self.unknowns / evidence.known_bits) + 4 * self.count + 8

    def needed(self, evidence: Evidence) -> float:
        return max(1.1 * self.unknowns / evidence.known_bits + 2, evidence.words + 1)

    def cost(self, evidence: Evidence) -> float | None:
        return 0.002 if can_use(evidence, self.unknowns) else None

    def recover(self, evidence: Evidence, deadline: Deadline) -> Iterator[State]:
        if evidence.words * evidence.known_bits < 0.8 * self.unknowns:
            raise TooFew(self.needed(evidence))
        equations, length = Equations(self.unknowns), min(evidence.words, self.reach(evidence))
        symbols = self.symbols(length)
        if not solved(equations, ((symbols[word], evidence.clue(word)) for word in range(length)), spare=16):
            raise TooFew(self.needed(evidence))
        state = equations.words(self.count, self.bits)
        if any(state):
            yield State(lambda: self.outputs(state))
