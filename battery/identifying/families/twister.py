"""MT19937, as Python, NumPy's legacy functions, PHP, Ruby and C++ use it."""

import functools
import itertools
from collections import deque
from collections.abc import Iterator

import numpy as np

from battery.identifying.evidence import Evidence
from battery.identifying.family import Deadline, Family, Method, Seeding, State, TooFew, in_blocks
from battery.identifying.forms import (
    Form,
    Impossible,
    Multiplied,
    Piece,
    Rejecting,
    Remainder,
    Unit,
    bits,
    by_hand,
    number,
    rarer,
    whole,
)
from battery.identifying.methods.binary import Equations, ManyEquations, Symbolic, can_use, places_of, unknown_words
from generators.compiled import kernel

_N, _M, _MATRIX, _UNKNOWNS = 624, 397, 0x9908B0DF, 19937
_WORD = bits(32)
_PYTHON, _NUMPY, _PHP, _RUBY, _CPP = ("Python",), ("NumPy",), ("PHP",), ("Ruby",), ("C++",)
_LANES = 128


def _forms(size: int) -> Iterator[Form]:
    width = (size - 1).bit_length()
    if size.bit_count() == 1 and width != 32:
        yield Form(f"getrandbits({width})", number(*_getrandbits(width), low_first=True), size, _PYTHON)
    if size:
        tried = number(*_getrandbits(size.bit_length()), low_first=True)
        yield Rejecting("randrange, randint or choice", tried, size, _PYTHON)
    if size == 2**32:
        yield Form("whole words, as from getrandbits(32)", number(_WORD), size)
    yield from Unit("random()", number(bits(27, 5), bits(26, 6)), _PYTHON + _NUMPY + _RUBY).forms(size)
    yield from whole("two words, the high one first", number(_WORD, _WORD), size)
    if 0 < size < 2**32:
        yield Rejecting("NumPy's randint or Ruby's rand(n)", number(bits(width)), size, _NUMPY + _RUBY)
        yield Remainder("mt_rand(min, max)", number(_WORD), size, _PHP, unbiased=True)
        yield Multiplied("uniform_int_distribution", number(_WORD), size, _CPP, unbiased=True)
    if size != 2**32:
        yield from rarer(by_hand("a word", _WORD, size))
    yield from rarer(by_hand("mt_rand()", bits(31, 1), size, _PHP), 0 if size == 2**31 else 2)
    if not size:
        yield from Unit("mt_rand() / mt_getrandmax()", number(bits(31, 1)), _PHP, 2**31 - 1).forms(size)
        yield from Unit("uniform_real_distribution", number(_WORD, _WORD, low_first=True), _CPP).forms(size)


def _getrandbits(width: int) -> list[Piece]:
    full, rest = divmod(width, 32)
    return [_WORD] * full + [bits(rest, 32 - rest)] * bool(rest)


def _twisted(oldest: Symbolic, second: Symbolic, middle: Symbolic) -> Symbolic:
    shifted, odd = [*second.forms[1:31], oldest.forms[31], 0], second.forms[0]
    for place in places_of(_MATRIX):
        shifted[place] ^= odd
    return middle ^ Symbolic(shifted)


def _tempered(y: Symbolic) -> Symbolic:
    y ^= y >> 11
    y ^= y << 7 & 0x9D2C5680
    y ^= y << 15 & 0xEFC60000
    return y ^ y >> 18


def _untempered(y: Symbolic) -> Symbolic:
    y ^= y >> 18
    y = undone = y ^ y << 15 & 0xEFC60000
    for _ in range(4):
        undone = y ^ undone << 7 & 0x9D2C5680
    return undone ^ undone >> 11 ^ undone >> 22


@functools.cache
def _quartet() -> list[tuple[int, Symbolic]]:
    """The four words of one step of the recurrence, by their distance from the first."""
    three = unknown_words(3, 32)
    return list(zip((0, 1, _M, _N), map(_tempered, [*three, _twisted(*three)]), strict=True))


@functools.cache
def _tempering() -> list[list[int]]:
    """For each bit of an output, the bits of the state's word whose xor it is."""
    return [list(places_of(form >> 1)) for form in _tempered(unknown_words(1, 32)[0]).forms]


@functools.cache
def _lags() -> list[int]:
    """The powers in the characteristic polynomial (Matsumoto and Nishimura 1998), which every output bit obeys."""
    polynomial = 1
    for place in range(32):
        polynomial = (polynomial << _N ^ polynomial << _M) >> (place < 31) ^ _MATRIX >> place & 1
    return list(places_of(polynomial))


class _Twister(Method):
    """Solving for 19,937 unknowns is costly, so two short laws first refute what they can."""

    name = "linear algebra over GF(2)"

    def cost(self, evidence: Evidence) -> float | None:
        if not can_use(evidence, _UNKNOWNS):
            return None
        if evidence.words < self._least(evidence) or self._is_wide(evidence):
            return 0.003
        # Solving takes seconds, but whoever has gathered so many values is owed it before the long searches of seeds.
        return 0.05 if evidence.words > _UNKNOWNS + 2000 else 0.25

    def _least(self, evidence: Evidence) -> float:
        return _UNKNOWNS / evidence.known_bits

    def _is_wide(self, evidence: Evidence) -> bool:
        return evidence.known_bits > 24

    def recover(self, evidence: Evidence, deadline: Deadline) -> Iterator[State]:
        rounds = -(-32 // evidence.known_bits)  # of the register
        needed = _N * rounds * (1.0 if evidence.known_bits.is_integer() else 1.15)
        if evidence.words > _N and evidence.known_bits > 16:
            self._check_steps(evidence)
        if evidence.words < self._least(evidence):
            raise TooFew(needed)
        if evidence.words > _UNKNOWNS and not self._is_wide(evidence):
            self._check_polynomial(evidence)
        register, unknowns = _first_register(evidence)
        equations = self._solved(evidence, register, unknowns, deadline)
        if equations.free:
            raise TooFew(max(needed, evidence.words + max(equations.free / evidence.known_bits, _N / 4)))
        found = equations.solution() << 1 | 1
        key = [sum(((form & found).bit_count() & 1) << i for i, form in enumerate(word.forms)) for word in register]
        if any(key):
            yield State(lambda: _words_after(np.array(key, np.uint32)))

    def _check_steps(self, evidence: Evidence) -> None:
        for first in range(min(evidence.words - _N, 8)):
            equations = Equations(96)
            for distance, word in _quartet():
                equations.learn(word, evidence.peek(first + distance))

    def _check_polynomial(self, evidence: Evidence) -> None:
        checks = 0
        for first in range(min(evidence.words - _UNKNOWNS, 2000)):
            shared, parity = 2**32 - 1, 0
            for lag in _lags():
                mask, values = clue.known() if (clue := evidence.peek(first + lag)) else (0, 0)
                shared, parity = shared & mask, parity ^ values
                if not shared:
                    break
            if shared & parity:
                raise Impossible
            if (checks := checks + shared.bit_count()) >= 20:
                return

    def _solved(self, evidence: Evidence, first: list[Symbolic], unknowns: int, deadline: Deadline) -> Equations:
        register, equations = deque(first, _N), (Equations if self._is_wide(evidence) else ManyEquations)(unknowns)
        for word in range(_N - 1, min(evidence.words, int(4 * self._least(evidence)))):
            deadline.check()
            register.append(_twisted(register[0], register[1], register[_M]))
            mask, values = clue.known() if (clue := evidence.clue(word)) else (0, 0)
            for place in places_of(mask):
                row = values >> place & 1
                for source in _tempering()[place]:
                    row ^= register[-1].forms[source]
                equations.add(row)
            if not equations.free:
                break
        return equations


def _first_register(evidence: Evidence) -> tuple[list[Symbolic], int]:
    """The state is the top bit of the word before the first, and 623 words. Only their unseen bits are unknowns."""
    unknowns = itertools.count(2)
    register = [Symbolic([0] * 31 + [2])]
    for word in range(_N - 1):
        mask, values = clue.known() if (clue := evidence.clue(word)) else (0, 0)
        forms = [values >> place & 1 if mask >> place & 1 else 1 << next(unknowns) for place in range(32)]
        register.append(_untempered(Symbolic(forms)))
    return register, next(unknowns) - 1


def _words_after(key: np.ndarray) -> Iterator[int]:
    twister = np.random.MT19937(0)
    twister.state = {"bit_generator": "MT19937", "state": {"key": key, "pos": 1}}
    return in_blocks(twister.random_raw)


@functools.cache
def _unkeyed() -> np.ndarray:
    """The register that `init_by_array` starts from."""
    step = lambda word, i: (1812433253 * (word ^ word >> 30) + i) % 2**32  # noqa: E731
    return np.array(list(itertools.accumulate(range(1, _N), step, initial=19650218)), np.uint32)


def _seeded(by_array: bool, seeds: np.ndarray, count: int) -> np.ndarray:
    # A key of one or two words, each with its index added, is used in turn.
    low, high = seeds.astype(np.uint32), (seeds >> np.uint64(32)).astype(np.uint32)
    words, register = np.empty((count, len(seeds)), np.uint32), np.empty(_N * _LANES, np.uint32)
    _first_words(low, np.where(high, high + 1, low), int(by_array), _unkeyed(), register, words.ravel())
    return words


@kernel
def _first_words(
    even: np.ndarray, odd: np.ndarray, by_array: int, unkeyed: np.ndarray, register: np.ndarray, out: np.ndarray
) -> None:
    u32, seeds = np.uint32, len(even)
    count = len(out) // seeds
    for first in range(0, seeds, _LANES):
        lanes = min(_LANES, seeds - first)
        for lane in range(lanes):
            register[lane] = unkeyed[0] if by_array else even[first + lane]
        steps = 2 * _N - 1 if by_array else min(_N - 1, count + _M)
        for step in range(steps):
            i = step % (_N - 1) + 1
            before = register[(_N - 1 if i == 1 and step else i - 1) * _LANES :]
            row, key = register[i * _LANES :], (odd if step % 2 else even)[first:]
            if not by_array:
                for lane in range(lanes):
                    row[lane] = u32(before[lane] ^ before[lane] >> u32(30)) * u32(1812433253) + u32(i)
            elif step < _N - 1:
                old = unkeyed[i]
                for lane in range(lanes):
                    row[lane] = u32(old ^ u32(before[lane] ^ before[lane] >> u32(30)) * u32(1664525)) + key[lane]
            else:
                multiplier, keyed = u32(1664525 if step < _N else 1566083941), u32(step < _N)
                less = u32(0 if step < _N else i)
                for lane in range(lanes):
                    mixed = u32(row[lane] ^ u32(before[lane] ^ before[lane] >> u32(30)) * multiplier)
                    row[lane] = mixed + (key[lane] if keyed else u32(0)) - less
        for lane in range(lanes * by_array):
            register[lane] = 0x80000000
        for word in range(count):
            row, second = register[word % _N * _LANES :], register[(word + 1) % _N * _LANES :]
            middle, made = register[(word + _M) % _N * _LANES :], out[word * seeds + first :]
            for lane in range(lanes):
                y = u32(row[lane] & u32(0x80000000) | second[lane] & u32(0x7FFFFFFF))
                row[lane] = middle[lane] ^ y >> u32(1) ^ (u32(_MATRIX) if y & u32(1) else u32(0))
            for lane in range(lanes):
                y = u32(row[lane] ^ row[lane] >> u32(11))
                y = u32(y ^ y << u32(7) & u32(0x9D2C5680))
                y = u32(y ^ y << u32(15) & u32(0xEFC60000))
                made[lane] = y ^ y >> u32(18)


TWISTER = Family(
    "MT19937",
    _PYTHON + _NUMPY + _PHP + _RUBY + _CPP,
    _forms,
    (_Twister(),),
    (
        Seeding("random.seed", functools.partial(_seeded, True), 170, _PYTHON, clocks=(1, 1000), rarity=0.5),
        Seeding(
            "init_genrand",
            functools.partial(_seeded, False),
            55,
            _NUMPY + _PHP + _RUBY + _CPP,
            every_seed=2**32,
            rarity=1,
        ),
    ),
    audit_verdict="linear",
)
