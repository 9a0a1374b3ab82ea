"""The compiled parser of plain numbers.

Floats are rounded correctly, by the idea of Lemire's "Number parsing at a gigabyte per second" (2021): multiply the
digits by a truncated power of ten, and give up where the lost bits could change the rounding.
"""

import functools
from typing import Any

import numpy as np

from battery.data import interpreted
from battery.data.texts import Cells
from battery.sources.syntax.tokens import Notation
from battery.sources.syntax.vectors import AHEAD, BEHIND, number_before, others
from generators.compiled import Instruction, kernel, multiply_high, trailing_zeros

UNSIGNED, NEGATIVE, FLOAT, UNPARSED, CLOSE_CALL = range(5)
WIDEST_EXPONENT = 280  # with 19 digits, this stays among the normal doubles
MOST_DIGITS = 19
TENS = 10 ** np.arange(MOST_DIGITS + 1, dtype=np.uint64)
MINUS, PLUS, ZERO = b"-+0"


def parse_plain(tokens: Cells, notation: Notation) -> tuple[np.ndarray, np.ndarray]:
    """Each token's kind, and its 64 bits: a uint64, int64 or float64 by that kind. A short text is left unparsed."""
    if len(tokens.text) < interpreted.SHORT_TEXT:
        return _unparsed(len(tokens))
    kinds, words = np.empty(len(tokens), np.uint8), np.empty(len(tokens), np.uint64)
    how: tuple[Any, ...] = ord(notation.mark), *_powers_of_ten()
    if notation.base != 10:
        bits, prefix = {16: (4, "x"), 8: (3, "o"), 2: (1, "b")}[notation.base]
        how = digit_values(notation.base), bits, ord(prefix)
    arguments = np.frombuffer(tokens.text, np.uint8), tokens.starts, tokens.ends, *how, kinds, words
    parse = interpreted.compiled_if_it_pays(_parse_decimal if notation.base == 10 else _parse_digits, *arguments)
    if not parse:
        return _unparsed(len(tokens))
    parse(*arguments)
    close = np.flatnonzero(kinds == CLOSE_CALL)
    spans = zip(tokens.starts[close].tolist(), tokens.ends[close].tolist(), strict=True)
    words.view(np.float64)[close] = [float(tokens.text[start:end].replace(b",", b".")) for start, end in spans]
    kinds[close] = FLOAT
    return kinds, words


def _unparsed(count: int) -> tuple[np.ndarray, np.ndarray]:
    return np.full(count, UNPARSED, np.uint8), np.zeros(count, np.uint64)


def digit_values(base: int) -> np.ndarray:
    """The value of each byte as a digit, or 255."""
    values = np.full(256, 255, np.uint8)
    for digits in (b"0123456789abcdef", b"0123456789ABCDEF"):
        values[list(digits[:base])] = range(base)
    return values


@functools.cache
def _powers_of_ten() -> tuple[np.ndarray, np.ndarray]:
    """The top 64 bits of each power, and the power of two that they are to be multiplied by."""
    tops, shifts = [], []
    scale = 4 * WIDEST_EXPONENT + 64
    for exponent in range(-WIDEST_EXPONENT, WIDEST_EXPONENT + 1):
        scaled = 10**exponent << scale if exponent >= 0 else (1 << scale) // 10**-exponent
        spare = scaled.bit_length() - 64
        tops.append(scaled >> spare)
        shifts.append(spare - scale)
    return np.array(tops, np.uint64), np.array(shifts, np.int64)


@Instruction
def _leading_zeros(typing: object, word: object) -> object:
    from llvmlite import ir
    from numba import uint64

    return uint64(uint64), lambda context, builder, signature, given: builder.ctlz(given[0], ir.IntType(1)(0))


@kernel
def _double(digits: np.uint64, top: np.uint64, shift: int, cut_short: bool) -> np.uint64:
    """The bits of the double nearest to digits * top * 2^shift, or 0 if the truncations leave that in doubt."""
    one = np.uint64(1)
    zeros = _leading_zeros(digits)
    product = multiply_high(digits << zeros, top)
    spare = np.uint64(10) + (product >> np.uint64(63))
    half = one << (spare - one)
    rest = product & (half + half - one)
    if half - rest < np.uint64(24 if cut_short else 2):  # wraps round if rest is the greater
        return np.uint64(0)
    exponent = shift + 64 + np.int64(spare) - np.int64(zeros) + 52 + 1023
    # The mantissa's leading one, and any carry from rounding, add to the exponent.
    return (np.uint64(exponent - 1) << np.uint64(52)) + (product >> spare) + np.uint64(rest > half)


@kernel
def _parse_decimal(
    data: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    mark: int,
    tops: np.ndarray,
    shifts: np.ndarray,
    kinds: np.ndarray,
    words: np.ndarray,
) -> None:
    ten, full, floats = np.uint64(10), np.uint64(10**18), words.view(np.float64)
    for token in range(len(starts)):
        at, end = np.int64(starts[token]), np.int64(ends[token])
        kinds[token] = UNPARSED
        negative = at < end and data[np.uintp(at)] == MINUS
        at += negative or (at < end and data[np.uintp(at)] == PLUS)
        begun, point, dropped = at, np.int64(-1), 0
        digits = last = np.uint64(0)
        if BEHIND <= at <= len(data) - AHEAD:  # whole runs of digits at once; the loop below takes what is left
            stops = np.int64(others(data, at, ZERO)) | 1 << min(int(end - at), AHEAD)
            whole = trailing_zeros(stops)
            if whole <= MOST_DIGITS:
                at += whole
                digits = number_before(data, at, whole)
                fraction = trailing_zeros(stops & (stops - 1)) - whole - 1
                if at < end and data[np.uintp(at)] == mark and fraction + (whole if digits else 0) <= MOST_DIGITS:
                    point, at = at, at + 1 + fraction
                    digits = digits * TENS[np.uintp(fraction)] + number_before(data, at, fraction)
        while at < end:
            digit = np.uint64(data[np.uintp(at)]) - np.uint64(ZERO)
            if digit >= ten:
                if data[at] != mark or point >= 0:
                    break
                point = at
            elif digits < full:
                digits = digits * ten + digit
            else:
                dropped, last = dropped + 1, digit
            at += 1
        if at - begun == (point >= 0) or at - begun > 100:
            continue
        if at == end and point < 0:
            if dropped == 1 and digits < np.uint64(2**64 // 10):
                digits, dropped = digits * ten + last, 0
            if not dropped and not (negative and digits > np.uint64(2**63)):
                kinds[token] = NEGATIVE if negative and digits else UNSIGNED
                words[token] = np.uint64(0) - digits if negative else digits
            continue

        exponent = dropped - (int(at - point) - 1 if point >= 0 else 0)
        if at < end:
            if data[at] | 32 != 101 or not 1 < end - at < 7:  # e or E
                continue
            sign = -1 if data[at + 1] == MINUS else 1
            at += 2 if end - at > 2 and (sign < 0 or data[at + 1] == PLUS) else 1
            written = 0
            while at < end and ZERO <= data[at] <= ZERO + 9:
                written = written * 10 + data[at] - ZERO
                at += 1
            exponent += sign * written
        if at < end or abs(exponent) > WIDEST_EXPONENT:
            continue
        if digits < np.uint64(10**13) and -MOST_DIGITS <= exponent <= 0:  # both are exact, so one rounding is all
            value = np.float64(np.int64(digits)) / np.float64(TENS[np.uintp(-exponent)])
            kinds[token], floats[token] = FLOAT, -value if negative else value
            continue
        row = np.uintp(exponent + WIDEST_EXPONENT)
        word = _double(digits, tops[row], shifts[row], dropped > 0) if digits else digits
        kinds[token] = FLOAT if word or not digits else CLOSE_CALL
        words[token] = word | np.uint64(negative) << np.uint64(63)


@kernel
def _parse_digits(
    data: np.ndarray,
    starts: np.ndarray,
    ends: np.ndarray,
    values: np.ndarray,
    bits: int,
    prefix: int,
    kinds: np.ndarray,
    words: np.ndarray,
) -> None:
    for token in range(len(starts)):
        at, end = np.int64(starts[token]), np.int64(ends[token])
        if end - at > 2 and data[at] == ZERO and data[at + 1] | 32 == prefix:
            at += 2
        word, worst = np.uint64(0), np.uint8(0)
        for place in range(at, end):
            digit = values[data[np.uintp(place)]]
            word, worst = word << np.uint64(bits) | np.uint64(digit), max(worst, digit)
        kinds[token], words[token] = UNSIGNED if worst < 16 and 0 < (end - at) * bits <= 64 else UNPARSED, word
