"""One guess at how values were made of draws."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

Value = int | float | str
_MOST_DOUBT = 12.0  # bits, beyond the likeliest reading's


@dataclass(frozen=True, eq=False)
class Reading:
    """A draw is an integer below `size`. If that is 0 it is a float in [0, 1), and `split` gives bounds on it."""

    text: str  # follows "as", such as "integers from 1 to 6"
    size: int
    split: Callable[[Any], Sequence[Any]]  # a value's draws
    join: Callable[[Sequence[Any]], Value]  # the value that some draws make
    holes: tuple[int, ...] = (0,)  # for each draw of a value, the bits that the value does not show
    doubt: float = 0.0  # how unlikely this reading is, in bits
    whole_only: bool = False  # only a generator's whole word is written so, as a signed one is


def likeliest(readings: Iterable[Reading], most: int) -> list[Reading]:
    """The best first, with their doubts counted from the best one's."""
    ranked = sorted(readings, key=lambda reading: reading.doubt)[:most]
    counted = [replace(reading, doubt=reading.doubt - ranked[0].doubt) for reading in ranked]
    return [reading for reading in counted if reading.doubt <= _MOST_DOUBT]
