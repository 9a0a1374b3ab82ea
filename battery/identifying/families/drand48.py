"""POSIX's `drand48` and its relatives, and Perl's `rand`, which is the same."""

from collections.abc import Iterator

import numpy as np

from battery.identifying.families.java import RAND48
from battery.identifying.family import Family, Seeding
from battery.identifying.forms import Form, Unit, bits, by_hand, number, rarer


def _forms(size: int) -> Iterator[Form]:
    yield from Unit("Perl's rand() or drand48()", number(bits(48))).forms(size)
    yield from rarer(by_hand("lrand48()", bits(31, 17), size, ("C",), scales=False), 0 if size == 2**31 else 2)
    yield from rarer(by_hand("mrand48()", bits(32, 16), size, ("C",), scales=size > 0), 4)


def _state(seeds: np.ndarray) -> np.ndarray:
    return seeds << np.uint64(16) | np.uint64(0x330E)


DRAND48 = Family("drand48", ("Perl", "C"), _forms, (RAND48,), (Seeding("srand or srand48", RAND48.seeded(_state), 0),))
