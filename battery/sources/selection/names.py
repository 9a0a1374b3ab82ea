"""What --column and --by stand for."""

import re
import unicodedata
from collections.abc import Callable, Sequence

from battery.data.wording import listed, quoted
from battery.errors import InputError


def named_columns(wanted: str | int, names: Sequence[str], width: int) -> list[int] | None:
    """From 0, in the order asked for: a name or its last parts, a number, a span such as 3-8, or several of these."""
    if whole := _columns(wanted, names, width):
        return whole
    parts = [_columns(part.strip(), names, width) for part in str(wanted).split(",")]
    columns = [column for part in parts for column in part]
    if len(set(columns)) < len(columns):
        raise InputError(f"--column {quoted(str(wanted))} names a column twice.")
    return columns if all(parts) else None


def _columns(wanted: str | int, names: Sequence[str], width: int) -> list[int]:
    text = _folded(str(wanted))
    span = re.fullmatch(r"([0-9]{1,9})(?:(?:-|:|\.\.)([0-9]{1,9}))?", text)
    tests: list[Callable[[str], bool]] = [lambda name: name == wanted, lambda name: _folded(name) == text]
    tests += [lambda name: _folded(name).endswith((f".{text}", f" {text}"))] * (not span)
    for is_named in tests if isinstance(wanted, str) and wanted else ():
        if len(named := [column for column, name in enumerate(names) if is_named(name)]) > 1:
            choices = listed([f"{column + 1} ({quoted(names[column])})" for column in named])
            raise InputError(f"{quoted(str(wanted))} may be any of {choices}: pass a number, or a name in full.")
        if named:
            return named
    first, last = (int(span[1]), int(span[2] or span[1])) if span else (0, 0)
    return list(range(first - 1, last)) if 1 <= first <= last <= width else []


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
