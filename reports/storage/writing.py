"""From Python values to strict JSON."""

import json
import math
import operator
from collections.abc import Mapping
from typing import Any

FORMAT_VERSION = 1
_LONGEST_INTEGER_BITS = 14_000  # Python refuses to read or write more than 4,300 decimal digits
_SPREAD_LEVELS = 4  # record, runs, run, results: each result then has a line of its own


def plain(value: Any) -> Any:
    """The value in JSON's own types. NaN and infinities become None, and what JSON has no type for becomes text."""
    if value is None or type(value) in (str, bool):
        return value
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    if hasattr(value, "tolist"):  # NumPy's arrays and scalars; a long double returns itself
        listed = value.tolist()
        if type(listed) is not type(value):
            return plain(listed)
    if hasattr(value, "__index__"):
        integer = operator.index(value)
        return int(integer) if integer.bit_length() <= _LONGEST_INTEGER_BITS else hex(integer)
    if hasattr(value, "__float__") and not isinstance(value, str):
        return plain(float(value))
    return str(value)


def json_text(document: dict[str, Any]) -> str:
    """ASCII only, so that it is safe on any terminal, and one result a line, so that line diffs are readable."""
    return _spread(document, 0) + "\n"


def _spread(value: Any, level: int) -> str:
    if level < _SPREAD_LEVELS and value and isinstance(value, dict):
        brackets, lines = "{}", [f"{json.dumps(key)}: {_spread(item, level + 1)}" for key, item in value.items()]
    elif level < _SPREAD_LEVELS and value and isinstance(value, list):
        brackets, lines = "[]", [_spread(item, level + 1) for item in value]
    else:
        return json.dumps(value, allow_nan=False)
    margin = "\n" + " " * level
    return f"{brackets[0]}{margin} " + f",{margin} ".join(lines) + margin + brackets[1]
