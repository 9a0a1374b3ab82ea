"""bash's `$RANDOM`: 15 bits of the minimal standard, never the same twice running. Since 5.1 the halves are xored."""

import functools
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from battery.identifying.evidence import Evidence
from battery.identifying.families.minstd import PRIME
from battery.identifying.family import Deadline, Family, Method, Seeding, State, TooFew
from battery.identifying.forms import Form, bits, by_hand
from battery.identifying.methods.congruential import Congruential, holds
from generators.compiled import kernel

_LCG = Congruential(PRIME, 16807)
_SIZE = 2**15


def _output(state: "int | np.ndarray", folds: bool) -> "int | np.ndarray":
    return (state ^ state >> 16 if folds else state) & _SIZE - 1


@dataclass(frozen=True)
class _Bash(Method):
    """Tries each of the 65,536 states behind each word that the first draw allows."""

    folds: bool
    name = "a search of the hidden bits"
    slip = 1 / _SIZE

    def words(self, first: int) -> Iterator[int]:
        return (int(word) for word, _ in itertools.groupby(_output(x, self.folds) for x in _LCG.words(first)))

    def seeded(self, seeds: np.ndarray, count: int) -> np.ndarray:
        start = _LCG.seeded(lambda seeds: np.where(seeds, seeds, 123459876) % np.uint64(PRIME))
        words = np.asarray(_output(start(seeds, count), self.folds), np.uint32)
        if len(seeds) == 1:  # in a search, a repeat costs one place in thousands
            return words[np.diff(words[:, 0], prepend=0) != 0]
        return words

    def cost(self, evidence: Evidence) -> float | None:
        first = evidence.sample[0]
        if first is None:
            return None
        states = PRIME / 2 ** first.information()
        return 0.002 if states <= 2**16 else 0.01 + states * 4e-9

    def recover(self, evidence: Evidence, deadline: Deadline) -> Iterator[State]:
        clues = evidence.holding(31 + 12, 48, alike=False)
        if sum(clue.information() for _, clue in clues) < 31:
            raise TooFew(36 / evidence.information)
        every = np.arange(_SIZE, dtype=np.uint64)
        allowed = [holds(clue, every) for _, clue in clues]
        firsts = every[allowed[0]]
        if len(firsts) == 1:
            states = self._behind(int(firsts[0]))
            for (word, _), table in zip(clues[1:], allowed[1:], strict=True):
                states = states[table[_output(_LCG.after(states, word), self.folds)]]
            yield from (State(functools.partial(self.words, state)) for state in states.tolist() if state % PRIME)
            return
        tables, hits = np.array(allowed[1:], np.uint8).ravel(), np.empty(2**16, np.int64)
        jumps = np.array([_LCG.jump(word)[0] for word, _ in clues[1:]], np.uint64)
        for first in firsts.tolist():
            deadline.check()
            found = _sift(first, int(self.folds), jumps, tables, hits)
            yield from (State(functools.partial(self.words, x)) for x in hits[:found].tolist() if x % PRIME)

    def _behind(self, word: int) -> np.ndarray:
        upper = np.arange(2**16, dtype=np.uint64) << np.uint64(15)
        return upper | (word ^ _output(upper, self.folds))


@kernel
def _sift(first: int, folds: int, jumps: np.ndarray, tables: np.ndarray, hits: np.ndarray) -> int:
    """The states behind the word `first` whose later words are in the tables. Each pass keeps them with no branch."""
    count, folded = np.int64(len(hits)), (_SIZE - 1) * folds
    for i in range(count):
        hits[i] = i << 15 | first ^ (i >> 1 & folded)
    for step in range(len(jumps)):
        table, jump, kept = tables[step * _SIZE :], np.int64(jumps[step]), np.uint64(0)
        for i in range(count):
            state = hits[i]
            x = (state * jump & PRIME) + (state * jump >> 31)
            x = (x & PRIME) + (x >> 31)
            hits[kept] = state
            kept += np.uint64(table[np.uint64((x ^ x >> 16 & folded) & _SIZE - 1)])
        count = np.int64(kept)
    return int(count)


def _forms(folds: bool, size: int) -> Iterator[Form]:
    for form in by_hand("$RANDOM", bits(15), size, scales=False):
        yield replace(form, doubt=2.0 * (not folds))


def _family(name: str, folds: bool) -> Family:
    method = _Bash(folds)
    seeding = Seeding("RANDOM=", method.seeded, 0, rarity=8)
    return Family(name, ("bash",), functools.partial(_forms, folds), (method,), (seeding,))


BASH, OLD_BASH = _family("bash's $RANDOM", True), _family("$RANDOM of bash before 5.1", False)
