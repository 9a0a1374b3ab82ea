"""The generators that programmers copy from books: RANDU, the C standard's example, and Marsaglia's xorshifts."""

import functools
from collections.abc import Iterator

from battery.identifying.families.c_rand import rand_forms
from battery.identifying.family import Family
from battery.identifying.forms import Form, bits, by_hand, rarer
from battery.identifying.methods.binary import Register, recurrence
from battery.identifying.methods.congruential import Congruential
from generators.families.xorshift import Xorshift


def _words(width: int, size: int) -> Iterator[Form]:
    return rarer(by_hand("a word", bits(width), size))


def _example_forms(size: int) -> Iterator[Form]:
    yield from _words(31, size)
    yield from rarer(rand_forms(bits(15, 16), size))


def _xorshift(name: str, shifts: tuple[int, int, int], width: int, count: int) -> Family:
    method = Register(count, width, recurrence(Xorshift(1, *shifts, bits=width, words=count).next_word))
    return Family(name, (), functools.partial(_words, width), (method,), audit_verdict="linear")


TEXTBOOK = (
    Family("the C standard's example", ("C",), _example_forms, (Congruential(2**31, 1103515245, 12345),)),
    Family(
        "the C standard's example in 32 bits",
        ("C",),
        functools.partial(_words, 32),
        (Congruential(2**32, 1103515245, 12345),),
    ),
    Family("RANDU", (), functools.partial(_words, 31), (Congruential(2**31, 65539),)),
    _xorshift("xorshift32", (13, 17, 5), 32, 1),
    _xorshift("xorshift64", (13, 7, 17), 64, 1),
    _xorshift("xorshift128", (11, 8, 19), 32, 4),
)
