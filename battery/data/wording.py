"""How messages and notes about input write numbers and the user's text."""

from collections.abc import Sequence

from reports.summary.numbers import counted

LONGEST_QUOTE = 60
LONGEST_LIST = 12


def quoted(text: str) -> str:
    """The user's text in quotes, cut short, with control characters spelled out."""
    return repr(text if len(text) <= LONGEST_QUOTE else f"{text[:LONGEST_QUOTE]}...")


def listed(items: Sequence[str]) -> str:
    more = len(items) - LONGEST_LIST
    return ", ".join(items[:LONGEST_LIST]) + (f" and {more:,} more" if more > 0 else "")


def compact(number: int) -> str:
    """A large number at or beside a power of two as the options take it, such as 2^31-1; any other in digits."""
    for step, tail in ((0, ""), (1, "-1"), (2, "-2"), (-1, "+1")):
        power = abs(number) + step
        if power >= 2**12 and power & (power - 1) == 0 and (number > 0 or not step):
            return f"{'-' if number < 0 else ''}2^{power.bit_length() - 1}{tail}"
    return str(number)


def span(low: int, high: int) -> str:
    size = high - low + 1
    width = f" ({counted(size.bit_length() - 1, 'bit')})" if size & (size - 1) == 0 else ""
    return f"{compact(low)}..{compact(high)}{width}"
