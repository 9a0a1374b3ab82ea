"""Tells 1,034,567 from a list of three values. One cell cannot show which it is, so all that were seen decide."""

import re
from collections.abc import Iterable

_GROUPED = re.compile(rb"-?[1-9]\d{0,2}(,\d{3})+")


def are_in_thousands(cells: Iterable[bytes]) -> bool:
    """A list of values from 100 to 999 has the same shape, but no group that begins with 0."""
    parted = [cell for cell in cells if b"," in cell]
    return all(map(_GROUPED.fullmatch, parted)) and any(b",0" in cell for cell in parted)
