"""C's `rand`: glibc's additive generator, and Microsoft's LCG."""

import functools
import itertools
from collections.abc import Iterator

import numpy as np

from battery.identifying.evidence import Evidence
from battery.identifying.family import Deadline, Family, Seeding, State, TooFew
from battery.identifying.forms import Form, Impossible, Piece, Unit, bits, by_hand, number
from battery.identifying.methods.binary import Equations
from battery.identifying.methods.congruential import Congruential
from battery.identifying.methods.lagged import Lagged
from generators.compiled import kernel

_LONG, _SHORT, _DISCARDED, _PRIME = 31, 3, 310, 2**31 - 1
_LANES = 256
_MOST_FREE_BITS = 12
_USUALLY_ENOUGH = 130


def rand_forms(piece: Piece, size: int) -> Iterator[Form]:
    yield from by_hand("rand()", piece, size)
    if size != piece.size:
        yield from Unit("rand() / RAND_MAX", number(piece), divisor=piece.size - 1).forms(size)


class _Truncated(Lagged):
    """Outputs lack the lowest bit of each word. Those bits are a shift register, and a carry shows two of them set."""

    def cost(self, evidence: Evidence) -> float | None:
        return 0.002 if self.shows_all(evidence, hidden=1) else None

    def recover(self, evidence: Evidence, deadline: Deadline) -> Iterator[State]:
        equations, lowest = Equations(self.r), [2 << word for word in range(self.r)]
        outputs, without_carry = self.pieces(evidence, min(evidence.words, self.r)), []
        for word, clue in itertools.islice(evidence.clues(self.r), 8 * _USUALLY_ENOUGH):
            carry = (clue.low - outputs[word - self.r] - outputs[word - self.s]) % (self.m // 2)
            added = lowest[word - self.r], lowest[word - self.s]
            if carry > 1:
                raise Impossible
            for form in added if carry else ():
                equations.add(form | 1)
            without_carry += [] if carry else [added]
            outputs.append(clue.low)
            lowest.append(added[0] ^ added[1])
            if not equations.free:
                break
        fitting = [
            low
            for low in (equations.solutions() if equations.free <= _MOST_FREE_BITS else ())
            if not any((low << 1 & a).bit_count() & (low << 1 & b).bit_count() & 1 for a, b in without_carry)
        ]
        if len(fitting) > 1 or equations.free > _MOST_FREE_BITS:
            raise TooFew(max(_USUALLY_ENOUGH, evidence.words + self.r))
        for low in fitting if any(outputs) else ():
            yield State(functools.partial(self.words, [outputs[i] << 1 | low >> i & 1 for i in range(self.r)]))


def _seeded(seeds: np.ndarray, count: int) -> np.ndarray:
    signed = np.maximum(seeds.astype(np.uint32), 1).view(np.int32)  # 0 means 1
    words, register = np.empty((count, len(seeds)), np.uint32), np.empty(_LONG * _LANES, np.uint32)
    _first_words(signed, register, words.ravel())
    return words


@kernel
def _first_words(seeds: np.ndarray, register: np.ndarray, out: np.ndarray) -> None:
    u32, u64 = np.uint32, np.uint64
    for first in range(0, len(seeds), _LANES):
        lanes, own = min(_LANES, len(seeds) - first), seeds[first:]
        for lane in range(lanes):
            register[lane] = own[lane]
        power = 1
        for i in range(1, _LONG):
            row, power = register[i * _LANES :], power * 16807 % _PRIME
            for lane in range(lanes):
                product = u64(u32(own[lane] + (_PRIME if own[lane] < 0 else 0))) * u64(u32(power))
                folded = u32(u32(product & u64(_PRIME)) + u32(product >> u64(31)))
                row[lane] = min(folded, u32(folded - u32(_PRIME)))
        for step in range(_DISCARDED + len(out) // len(seeds)):
            row, other = register[(step + _SHORT) % _LONG * _LANES :], register[step % _LONG * _LANES :]
            for lane in range(lanes):
                row[lane] += other[lane]
            if step >= _DISCARDED:
                made = out[(step - _DISCARDED) * len(seeds) + first :]
                for lane in range(lanes):
                    made[lane] = row[lane]


GLIBC = Family(
    "glibc's rand",
    ("C",),
    functools.partial(rand_forms, bits(31, 1)),
    (_Truncated(_LONG, _SHORT, 2**32),),
    (Seeding("srand", _seeded, 25, every_seed=2**32, rarity=0.25),),
)

_MICROSOFT = Congruential(2**31, 214013, 2531011)
MICROSOFT = Family(
    "Microsoft's rand",
    ("C",),
    functools.partial(rand_forms, bits(15, 16)),
    (_MICROSOFT,),
    (Seeding("srand", _MICROSOFT.seeded(lambda seeds: seeds), 0),),
)
