"""`Math.random` in Node and Chrome: a xorshift register that fills a cache of 64 floats, which is read backwards."""

import functools
import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from battery.identifying.evidence import Evidence
from battery.identifying.family import Deadline, Family, State, TooFew
from battery.identifying.forms import Form, Impossible, Rounded, Unit, bits, number
from battery.identifying.methods.binary import Equations, Register, can_use, recurrence, solved
from generators.families.xorshift import Xorshift

_CACHE = 64
_WORD = 2**64 - 1
_MOST_STEPS_BACK = 2**18
_following = Xorshift(1, 23, 17, 26, bits=64, words=2).next_word
_UNALIGNED = (
    "V8 hands out its floats from a cache of 64, and these values do not show where that ends. The predictions hold "
    "until it does; 70 values would settle it."
)


def _forms(size: int) -> Iterator[Form]:
    for kept in (52,) if 0 < size <= 2**32 else (52, 53):  # newer releases keep a bit more
        unit = Unit("Math.random()", number(bits(kept, 64 - kept)))
        yield from unit.forms(size)
        if 2 < size < 2**48 and size.bit_count() > 1 and kept == 52:
            yield Rounded("round(Math.random() * n)", unit.number, size, unit=unit)


def _backwards(words: Iterator[int], used: int) -> Iterator[int]:
    caches = (reversed(list(itertools.islice(words, _CACHE))) for _ in itertools.count())
    return itertools.islice(itertools.chain.from_iterable(caches), used, None)


def _steps_from_seeding(state: Sequence[int]) -> int | None:
    """None if it lies too far back. The first state is the hashes of a seed and of its inverse."""
    words, (older, newer) = [state[1], state[0]], state
    for _ in range(_MOST_STEPS_BACK):
        t = newer ^ older ^ older >> 26
        t ^= t >> 17 ^ t >> 34 ^ t >> 51
        older, newer = (t ^ t << 23 ^ t << 46) & _WORD, older
        words.append(older)
    seeds = np.array(words, np.uint64)
    for multiplier in (0xC4CEB9FE1A85EC53, 0xFF51AFD7ED558CCD):  # MurmurHash3's finaliser, undone
        seeds = (seeds ^ seeds >> np.uint64(33)) * np.uint64(pow(multiplier, -1, 2**64))
    seeds ^= seeds >> np.uint64(33)
    steps = np.flatnonzero(seeds[1:] == ~seeds[:-1])
    return int(steps[0]) if len(steps) else None


def _starts(length: int) -> Sequence[int]:
    """Of runs of so many words, one of which must lie within a cache."""
    return (0, length) if 2 * length <= _CACHE else range(0, _CACHE, _CACHE - length + 1)


class _Cached(Register):
    """The unknowns are the first two words of the cache in which the values begin, `used` of whose floats are gone."""

    def cost(self, evidence: Evidence) -> float | None:
        if not can_use(evidence, self.unknowns):
            return None
        is_quick = evidence.words * evidence.known_bits < self.unknowns or self._run(evidence)
        return 0.003 if is_quick else 0.1

    def _run(self, evidence: Evidence) -> int:
        """So many words can refute it without crossing the end of a cache, wherever that lies; or 0."""
        length = int((self.unknowns + 32) / evidence.known_bits) + 2
        return length if length <= 44 and evidence.words >= _starts(length)[-1] + length else 0

    def recover(self, evidence: Evidence, deadline: Deadline) -> Iterator[State]:
        if evidence.words * evidence.known_bits < self.unknowns:
            raise TooFew(self.needed(evidence))
        run = self._run(evidence)
        if run and not any(self._fits(evidence, first, run) for first in _starts(run)):
            return
        length = min(evidence.words, max(self.reach(evidence), _CACHE + 8))
        symbols, states, is_open = self.symbols(length + 2 * _CACHE), {}, False
        for used in range(_CACHE):
            deadline.check()
            pairs = ((symbols[used + word ^ _CACHE - 1], evidence.clue(word)) for word in range(length))
            equations = Equations(self.unknowns)
            try:
                if not solved(equations, pairs, spare=16):
                    is_open = True
                elif any(state := equations.words(2, 64)) and self._agrees(evidence, state, used, length):
                    states[used] = state
            except Impossible:
                continue
        caveat = ""
        if len(states) > 1:
            first = min(states)
            steps = _steps_from_seeding(states[first])  # a cache starts one step after it, and every 64th from then
            used = -1 if steps is None else (first + 1 - steps) % _CACHE
            states, caveat = ({used: states[used]}, "") if used in states else (states, _UNALIGNED)
        for used, state in states.items():
            yield State(functools.partial(self._words, state, used), caveat)
        if is_open:
            raise TooFew(self.needed(evidence))

    def _words(self, state: Sequence[int], used: int) -> Iterator[int]:
        return _backwards(self.outputs(state), used)

    def _agrees(self, evidence: Evidence, state: Sequence[int], used: int, length: int) -> bool:
        for index, word in enumerate(itertools.islice(self._words(state, used), length)):
            mask, values = clue.known() if (clue := evidence.peek(index)) else (0, 0)
            if word & mask != values:
                return False
        return True

    def _fits(self, evidence: Evidence, first: int, run: int) -> bool:
        equations, symbols = Equations(self.unknowns), self.symbols(run)
        try:
            for word in range(run):
                equations.learn(symbols[word], evidence.peek(first + run - 1 - word))
        except Impossible:
            return False
        return True


V8 = Family(
    "V8's Math.random", ("JavaScript",), _forms, (_Cached(2, 64, recurrence(_following)),), audit_verdict="linear"
)
