"""xoshiro256**, as in Lua 5.4 and an unseeded `Random` of .NET 6: a linear register behind a scrambler."""

import contextlib
import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from battery.identifying.evidence import Evidence
from battery.identifying.families import splitmix
from battery.identifying.family import Deadline, Family, Method, Seeding, State, TooFew
from battery.identifying.forms import Clue, Form, Impossible, Rejecting, bits, number
from battery.identifying.methods.binary import Equations, Symbolic, unknown_words

_WORD = 2**64 - 1
_SURE_BITS = 57  # of a register's word, that a float narrows to some two dozen choices
_FLOATS = 6  # whose choices are combined
_FIXING = 8  # whose low bits fix the state; whole words do so with four


def _forms(size: int) -> Iterator[Form]:
    yield from splitmix.forms_of_64_bits(size)
    if 0 < size < 2**32:
        yield Rejecting("math.random(m, n)", number(bits((size - 1).bit_length())), size, ("Lua",))


def _rotated(word: Any, places: int) -> Any:
    return word << places & _WORD ^ word >> 64 - places


def _seconds(state: Sequence[Any]) -> Iterator[Any]:
    """The register's second word, which is all that the output depends on."""
    a, b, c, d = state
    while True:
        yield b
        c, d = c ^ a, d ^ b
        a, b, c, d = a ^ d, b ^ c, c ^ b << 17 & _WORD, _rotated(d, 45)


def _words(state: Sequence[Any]) -> Iterator[Any]:
    return (_rotated(word * 5 & _WORD, 7) * 9 & _WORD for word in _seconds(state))


def _unscrambled(words: np.ndarray) -> np.ndarray:
    return _rotated(words * np.uint64(pow(9, -1, 2**64)), 57) * np.uint64(pow(5, -1, 2**64))


@functools.cache
def _symbols() -> list[Symbolic]:
    return list(itertools.islice(_seconds(unknown_words(4, 64)), _FIXING))


def _low_forms() -> list[int]:
    return [form for word in _symbols()[:_FLOATS] for form in word.forms[:_SURE_BITS]]


@functools.cache
def _checks() -> list[int]:
    """The sets of those bits whose xor is 0 in any state."""
    count, checks = len(_low_forms()), []
    pivots: dict[int, int] = {}
    for place, form in enumerate(_low_forms()):
        row = form << count | 1 << place
        while row >> count and row.bit_length() in pivots:
            row ^= pivots[row.bit_length()]
        pivots[row.bit_length()] = row
        if not row >> count:
            checks.append(row)
    return checks


def _combinations(choices: Sequence[Sequence[int]]) -> dict[int, int]:
    """One choice for each float, by the checks that they break together."""
    combined = {0: 0}
    for own in choices:
        broken = {sum(((each & check).bit_count() & 1) << i for i, check in enumerate(_checks())): each for each in own}
        combined = {a ^ b: x | y for a, x in combined.items() for b, y in broken.items()}
    return combined


class _Unscrambling(Method):
    """The choices of three floats must break the same checks as those of the next three."""

    name = "undoing the scrambler, and linear algebra over GF(2)"

    def cost(self, evidence: Evidence) -> float | None:
        return 0.05 if all(splitmix.hidden_words(clue) <= 2**11 for clue in evidence.sample[:_FLOATS]) else None

    def recover(self, evidence: Evidence, deadline: Deadline) -> Iterator[State]:
        is_whole = all(splitmix.hidden_words(clue) == 1 for clue in evidence.sample)
        count, width = (4, 64) if is_whole else (_FIXING, _SURE_BITS)
        if evidence.words < count:
            raise TooFew(count)
        clues = itertools.islice(evidence.clues(), count)
        choices = [{each % 2**width for each in _unscrambled(splitmix.allowed_words(c)).tolist()} for _, c in clues]
        for first in [()] if is_whole else _consistent(choices):
            for rest in itertools.product(*choices[len(first) :]):
                deadline.check()
                with contextlib.suppress(Impossible):
                    equations = Equations(256)
                    for word, value in reversed(list(zip(_symbols(), first + rest, strict=False))):
                        equations.learn(word, Clue(bits(width), value, value))
                    if equations.solution():
                        yield State(functools.partial(_words, equations.words(4, 64)))


def _consistent(choices: Sequence[set[int]]) -> Iterator[tuple[int, ...]]:
    placed = [[each << _SURE_BITS * word for each in choices[word]] for word in range(_FLOATS)]
    early, late = _combinations(placed[:3]), _combinations(placed[3:])
    for broken in early.keys() & late.keys():
        yield tuple((early[broken] | late[broken]) >> _SURE_BITS * word & 2**_SURE_BITS - 1 for word in range(_FLOATS))


def _from_splitmix(seeds: np.ndarray, count: int) -> np.ndarray:
    return np.array(list(itertools.islice(_words(list(splitmix.seeded(seeds, 4))), count)))


def _as_lua(seeds: np.ndarray, count: int) -> np.ndarray:
    zeros = np.zeros_like(seeds)
    return np.array(list(itertools.islice(_words([seeds, zeros + 255, zeros, zeros]), 16, 16 + count)))


XOSHIRO = Family(
    "xoshiro256**",
    ("Lua", ".NET", "C"),
    _forms,
    (_Unscrambling(),),
    (
        Seeding("math.randomseed", _as_lua, 200, ("Lua",), deepest=2000, rarity=8),
        Seeding("SplitMix64", _from_splitmix, 100, ("C",), deepest=2000, rarity=16),
    ),
    audit_verdict=None,
)
