"""What --column stands for."""

import re
import unicodedata
from collections.abc import Sequence

from battery.data.wording import listed, quoted
from battery.errors import InputError


def named_columns(wanted: str | int, names: Sequence[str], width: int) -> list[int] | None:
    """From 0, in the order asked for: a name, a number, a span such as 3-8, or several parted by commas."""
    if whole := _columns(wanted, names, width):
        return whole
    parts = [_columns(part.strip(), names, width) for part in str(wanted).split(",")]
    columns = [column for part in parts for column in part]
    if len(set(columns)) < len(columns):
        raise InputError(f"--column {quoted(str(wanted))} names a column twice.")
    return columns if all(parts) else None


def _columns(wanted: str | int, names: Sequence[str], width: int) -> list[int]:
    if isinstance(wanted, str) and wanted:
        for key in (str, folded):
            named = [column for column, name in enumerate(names) if key(name) == key(wanted)]
            if len(named) > 1:
                numbers = listed([str(column + 1) for column in named])
                raise InputError(f"Columns {numbers} are all named {quoted(wanted)}: pass a number.")
            if named:
                return named
    if span := re.fullmatch(r"([0-9]{1,9})(?:(?:-|:|\.\.)([0-9]{1,9}))?", str(wanted)):
        first, last = int(span[1]), int(span[2] or span[1])
        return list(range(first - 1, last)) if 1 <= first <= last <= width else []
    return []


def folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
