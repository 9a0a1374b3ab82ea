"""The ranges that some integers may have been drawn from. The smallest and largest seen are seldom its ends."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from battery.identifying.readings.reading import Reading, Value, likeliest

_MOST_RANGES = 12
_NEARBY = 8
_WIDEST_BITS = 4096
_WORD_BITS = (15, 31, 32, 63, 64)


def integer_readings(
    seen: Sequence[int],
    stated: tuple[int, int] | None = None,
    spell: Callable[[int], Value] = int,
    parse: Callable[[Any], int] = int,
) -> list[Reading]:
    least, most = min(seen), max(seen)
    if max(most, -least).bit_length() > _WIDEST_BITS:
        return []
    ranges = {(low, high) for low in _lows(least, most) for high in _highs(low, most) if high > low}
    readings = likeliest(
        (replace(of_range(*ends, spell, parse), doubt=_doubt(*ends, len(seen))) for ends in sorted(ranges)),
        _MOST_RANGES,
    )
    for bits in _WORD_BITS if least >= 0 else ():
        word = of_range(0, 2**bits - 1, spell, parse)
        if most < 2**bits and _may_fill(most, bits, len(seen)) and all(each.text != word.text for each in readings):
            readings.append(replace(word, doubt=1.0))
    if stated:
        chosen = of_range(*stated, spell, parse)
        readings = [chosen, *(replace(each, doubt=each.doubt + 2) for each in readings if each.text != chosen.text)]
    largest = max(most, ~least)
    for bits in (32, 64) if spell is int else ():
        if largest < 2 ** (bits - 1) and _may_fill(largest, bits - (least < 0), len(seen)):
            readings = [signed(bits), *(replace(each, doubt=each.doubt + 4 * (least < 0)) for each in readings)]
    return readings


def _may_fill(largest: int, bits: int, count: int) -> bool:
    """Whether so many words of this width could well be no larger."""
    return count * (bits - math.log2(largest + 1)) < 20


def of_range(low: int, high: int, spell: Callable[[int], Value] = int, parse: Callable[[Any], int] = int) -> Reading:
    text = f"integers from {_shown(low)} to {_shown(high)}"
    return Reading(text, high - low + 1, lambda value: (parse(value) - low,), lambda draws: spell(draws[0] + low))


def signed(bits: int) -> Reading:
    half = 2 ** (bits - 1)
    return Reading(
        f"signed {bits}-bit integers",
        2 * half,
        lambda value: (value % (2 * half),),
        lambda draws: (draws[0] ^ half) - half,
        whole_only=True,
    )


def _shown(number: int) -> str:
    for less in (0, 1, 2):
        if abs(number) > 2**20 and (number + less).bit_count() == 1:
            return f"{'-' * (number < 0)}2^{(number + less).bit_length() - 1}" + (f"-{less}" if less else "")
    return str(number)


def _rounded_up(number: int) -> Iterator[int]:
    """Itself, its neighbours, and the round numbers that come next."""
    yield from range(number, number + _NEARBY)
    length = len(str(abs(number)))
    for digits in range(max(1, length - 3), length + 1):
        for unit in (10**digits, 10**digits // 2):
            yield from (-(-number // unit) * unit + more * unit for more in (0, 1))
    if number > 0:
        yield from (1 << (number - 1).bit_length() + more for more in (0, 1, 2))


def _lows(least: int, most: int) -> set[int]:
    lows = {0, 1, 10 ** (len(str(least)) - 1), *(-each for each in _rounded_up(-least))}
    if least < 0:
        lows |= {-each for each in _rounded_up(max(most, 1))}
    return {low for low in lows if low <= least}


def _highs(low: int, most: int) -> set[int]:
    ends = {end - less for end in _rounded_up(most) for less in (0, 1, 2)}
    sizes = {size - less for size in _rounded_up(most - low + 1) for less in (0, 1)}
    return {high for high in ends | {low + size - 1 for size in sizes} if high >= most}


def _oddness(number: int) -> float:
    """About how many bits it takes to think of this number."""
    if abs(number) <= 1:
        return abs(number) * 0.5 + (number < 0)
    digits = str(abs(number)).rstrip("0")
    decimal = {"1": 0.5, "5": 3.0}.get(digits, 3.3 * len(digits) + 1.5)
    common = abs(number).bit_length() - 1 in (8, 15, 16, 31, 32, 63, 64, 128)
    binary = (1.0 if common else 4.0) if number.bit_count() == 1 else math.inf
    return min(decimal, binary, 2.0 if number in (6, 20, 36, 37, 52) else 6.0 if 0 < number <= 64 else math.inf)


def _doubt(low: int, high: int, count: int) -> float:
    size = high - low + 1
    top = min(_oddness(high) + 0.5, _oddness(high + 1) + 0.25, _oddness(size), _oddness(size + 1) + 4)
    usual_low = low in (0, 1) or low == -high or (str(low).rstrip("0") == "1" and high + 1 in (10 * low, 10 * low + 1))
    return count * math.log2(size) + _oddness(low) + 4 * (not usual_low) + (0.0 if high == -low else top)
