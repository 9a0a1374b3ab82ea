"""The output of `dieharder -o`: three lines of header, then a value to a line."""

import re
from dataclasses import replace
from typing import Any

from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.sources.syntax.fields import Fields
from battery.sources.syntax.lines import Sample
from battery.sources.syntax.notations.numerals import Numerals
from battery.sources.syntax.splitting import WHOLE_LINE

_FIELD = re.compile(r"(type|count|numbit)\s*:\s*(\w{1,20})[\s,;]*")
_BASES = {"d": 10, "i": 10, "u": 10, "f": 10, "x": 16, "o": 8, "b": 2}


def find(sample: Sample, options: ReadOptions) -> Fields | None:
    lines = sample.rows(WHOLE_LINE)
    matches = [match for row in lines[:3] if (match := _FIELD.fullmatch(row[0]))]
    header = {match[1]: match[2] for match in matches}
    if "type" not in header or len(header) < 2:
        if options.format == "dieharder":
            raise InputError(f"{sample.name} lacks dieharder's header (type:, count:, numbit:). Leave out --format.")
        return None
    if (base := _BASES.get(header["type"].lower())) is None:
        raise InputError(f"{sample.name} has dieharder's type {header['type']!r}; d, f, x, o and b can be read.")
    sample.refuse_columns(options)
    note = "Read as dieharder's text format."
    info: dict[str, Any] = {"format": "dieharder"}
    if header.get("numbit", "").isdecimal():
        info["numbit"] = int(header["numbit"])
        note += f" Its header says numbit: {info['numbit']}, which is often wrong and was not relied on."
    line = lines[len(matches) - 1].line + 1
    return Fields(
        sample.from_line(line),
        [row[0] for row in lines[len(matches) :]],
        [note],
        info,
        line,
        reading=None if options.notation else Numerals(replace(options, decimal=options.decimal or "point"), base),
        promised=int(header["count"]) if header.get("count", "").isdecimal() else None,
    )
