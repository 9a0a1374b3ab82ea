"""Floats as programs print them: in full, to so many digits or decimals, or in single precision."""

import math
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from battery.identifying.readings.reading import Reading, likeliest

_SAMPLE = 64
_MOST_READINGS = 8


class _Style(NamedTuple):
    text: str
    rounded: Callable[[float], float]
    step: Callable[[float], float]  # between the numbers that it can print
    doubt: float


def float_readings(seen: Sequence[float], stated: tuple[float, float] | None = None) -> list[Reading]:
    sample = seen[:_SAMPLE]
    readings = []
    for style in _styles(sample):
        if all(style.rounded(value) == value for value in sample):
            fineness = -sum(math.log2(style.step(value)) for value in sample if value)
            for low, high, doubt in _ranges(seen, stated):
                readings.append(_reading(style, low, high, style.doubt + fineness + doubt))
    return likeliest(readings, _MOST_READINGS)


def _styles(sample: Sequence[float]) -> Iterator[_Style]:
    shortest = [Decimal(repr(value)).normalize().as_tuple() for value in sample]
    digits, decimals = max(len(each.digits) for each in shortest), max(-int(each.exponent) for each in shortest)
    yield _Style("floats", float, math.ulp, 0.0)
    for more in (0, 1):  # every last digit may have been a zero
        if digits + more < 17:
            yield _significant(digits + more)
        if 0 < decimals + more < 17:
            yield _fixed(decimals + more)
    single = "single-precision floats"
    if digits <= 9:
        yield _Style(single, lambda value: float(str(np.float32(value))), _single_step, 0.0)
    elif max(map(abs, sample)) < 2**100:
        yield _Style(single, lambda value: float(np.float32(value)), _single_step, 0.0)


def _single_step(value: float) -> float:
    return math.ulp(value) * 2**29


def _significant(digits: int) -> _Style:
    def step(value: float) -> float:
        return max(10.0 ** (Decimal(repr(value)).adjusted() + 1 - digits), math.ulp(value))

    usual = digits in (6, 14, 15)  # of C++, PHP and Perl
    return _Style(f"floats of {digits} digits", lambda value: float(f"{value:.{digits}g}"), step, 0.5 if usual else 3)


def _fixed(decimals: int) -> _Style:
    def step(value: float) -> float:
        return max(10.0**-decimals, math.ulp(value))

    return _Style(f"floats of {decimals} decimals", lambda value: round(value, decimals), step, 1.0)


def _ranges(seen: Sequence[float], stated: tuple[float, float] | None) -> list[tuple[float, float, float]]:
    least, most = min(seen), max(seen)
    if stated:
        return [(*stated, 0.0)]
    if least >= 0 and most <= 1:
        return [(0.0, 1.0, 0.0)]
    if not 1e-100 < most - least < 1e100:
        return []
    unit = 10.0 ** math.floor(math.log10(most - least))
    units = {unit / 2: 5.0, unit: 3.0, unit * 5: 1.0, unit * 10: 0.0}
    lows = {math.floor(least / each) * each: doubt for each, doubt in units.items()}
    highs = {math.ceil(most / each) * each: doubt for each, doubt in units.items()}
    lows |= {low: float(low) for low in (0, 1) if low <= least}
    doubts = {(low, high): lows[low] + highs[high] + 2 for low in lows for high in highs}
    ends = [each for each in (*highs, *(-low for low in lows)) if each >= max(most, -least)]
    doubts |= {(-end, end): highs.get(end, lows.get(-end, 0.0)) for end in ends if least < 0}
    return [(low, high, doubt + len(seen) * math.log2(high - low)) for (low, high), doubt in doubts.items()]


def _reading(style: _Style, low: float, high: float, doubt: float) -> Reading:
    is_unit, span = (low, high) == (0, 1), high - low
    slack = 0.0 if is_unit else 4 * math.ulp(max(abs(low), abs(high)))

    def split(value: float) -> tuple[tuple[float, float]]:
        half = 0.0 if style.rounded is float else style.step(value) * (1.0 if style.step is _single_step else 0.5)
        half += slack + (2 * math.ulp(value) if half else 0.0)
        return (((value - half - low) / span, (value + half - low) / span),)

    text = style.text if is_unit else f"{style.text} from {low:g} to {high:g}"
    return Reading(text, 0, split, lambda draws: style.rounded(low + span * draws[0]), doubt=doubt)
