"""What holds of most fields. A few slips are to be refused where they stand, and must not decide a reading."""

from collections import Counter
from collections.abc import Iterable


def most(flags: list[bool], share: float = 0.9) -> bool:
    return bool(flags) and sum(flags) >= share * len(flags)


def usual_length(lengths: Iterable[int]) -> int:
    """The length of nine records in ten, leaving out the last, which may be short; 0 if there is none."""
    whole = list(lengths)[:-1]
    length, count = Counter(whole).most_common(1)[0] if whole else (0, 0)
    return length if count >= 0.9 * len(whole) else 0
