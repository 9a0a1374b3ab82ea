"""`java.util.Random`, which is also behind `Math.random` there: the top bits of a 48-bit LCG."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from battery.identifying.family import Family, Seeding
from battery.identifying.forms import Clue, Form, Multiplied, Remainder, Take, Unit, bits, number, rarer, whole
from battery.identifying.methods.congruential import Congruential

RAND48 = Congruential(2**48, 0x5DEECE66D, 11)
_INT = bits(32, 16)


@dataclass(frozen=True)
class _Long(Form):
    """The low half is added as a signed number."""

    def draw(self, take: Take) -> int:
        drawn = self.number.take(take)
        return (drawn - 2 * (drawn & 2**31)) % 2**64

    def clues(self, draw: int, holes: int) -> list[Clue | None]:
        halves = (draw + 2 * (draw & 2**31)) % 2**64
        return self._unless(holes, halves, halves)


def _forms(size: int) -> Iterator[Form]:
    yield from whole("nextInt()", number(_INT), size)
    if size == 2**64:
        yield _Long("nextLong()", number(_INT, _INT), size)
    if 0 < size <= 2**31:
        positive = number(bits(31, 17))
        if size.bit_count() == 1:
            yield Multiplied("nextInt(n)", positive, size)
        else:
            yield Remainder("nextInt(n)", positive, size, unbiased=True)
    yield from Unit("nextDouble()", number(bits(26, 22), bits(27, 21))).forms(size)
    if not size:
        yield from rarer(Unit("nextFloat()", number(bits(24, 24))).forms(size))


_SEEDING = Seeding(
    "new Random", RAND48.seeded(lambda seeds: seeds ^ np.uint64(RAND48.a)), 0, clocks=(1000, 1), rarity=2
)
JAVA = Family("java.util.Random", ("Java",), _forms, (RAND48,), (_SEEDING,))
