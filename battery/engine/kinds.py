"""Tells outcomes, such as dice, cards and PINs, from a generator's raw words. Different things go wrong with each."""

from battery.ranges import is_power_of_two

_WIDEST_OUTCOMES = 2**30  # prime moduli begin just under 2^31


def holds_outcomes(size: int) -> bool:
    """Whether values of this range are likely to have been made from wider words, by scaling or by `%`."""
    return size < 256 or (size < _WIDEST_OUTCOMES and not is_power_of_two(size))
