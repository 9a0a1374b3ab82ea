"""The minimal standard: C++'s `minstd_rand0`, which is libstdc++'s default engine, and `minstd_rand`."""

from collections.abc import Iterator

import numpy as np

from battery.identifying.family import Family, Seeding
from battery.identifying.forms import Divided, Form, Piece, Unit, by_hand, number, rarer
from battery.identifying.methods.congruential import Congruential

PRIME = 2**31 - 1
_FROM_ONE = Piece(0, PRIME - 1, origin=1)


def _forms(size: int) -> Iterator[Form]:
    yield from rarer(by_hand("a word", Piece(0, PRIME), size), 0 if size >= PRIME else 3)
    if 0 < size < PRIME - 2:
        yield Divided("uniform_int_distribution", number(_FROM_ONE), size)
    if not size:
        yield from Unit("uniform_real_distribution", number(_FROM_ONE, _FROM_ONE, low_first=True)).forms(size)


def _family(name: str, multiplier: int) -> Family:
    method = Congruential(PRIME, multiplier)
    words = method.seeded(lambda seeds: np.maximum(seeds % np.uint64(PRIME), 1))
    return Family(name, ("C++",), _forms, (method,), (Seeding("seed", words, 0),))


MINSTD_0, MINSTD = _family("minstd_rand0", 16807), _family("minstd_rand", 48271)
