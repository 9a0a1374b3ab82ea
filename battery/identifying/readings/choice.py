"""All the readings of some values, by their type."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from battery.identifying.readings.floats import float_readings
from battery.identifying.readings.integers import integer_readings
from battery.identifying.readings.reading import Reading
from battery.identifying.readings.tokens import token_readings


def readings_of(
    seen: Sequence[Any], bounds: tuple[Any, Any] | None = None, alphabet: str | None = None
) -> list[Reading]:
    if isinstance(seen[0], float):
        return float_readings(seen, bounds)
    if isinstance(seen[0], str):
        return token_readings(seen, alphabet, bounds)
    width = len(str(min(max(seen), 10**20)))
    readings = integer_readings(seen, bounds)
    if min(seen) >= 0 and 3 < width <= 20 and (0, 10**width) in {(-each.split(0)[0], each.size) for each in readings}:
        readings.append(replace(_digits(width), doubt=2.0))
    return readings


def _digits(width: int) -> Reading:
    """A PIN that was made digit by digit."""
    return Reading(
        f"{width} decimal digits",
        10,
        lambda value: [int(digit) for digit in f"{value:0{width}}"],
        lambda draws: int("".join(map(str, draws))),
        (0,) * width,
    )
