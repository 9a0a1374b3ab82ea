"""The output of `dieharder -o`: three lines of header, then a value to a line."""

import re

from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.sources.syntax.delimited import Delimited
from battery.sources.syntax.fields import Field
from battery.sources.syntax.lines import Sample
from battery.sources.syntax.records import Records
from battery.sources.syntax.splitting import WHOLE_LINE

_BASES = {"d": 10, "i": 10, "u": 10, "f": 10, "x": 16, "o": 8, "b": 2}
_LINE = re.compile(rb"(type|count|numbit) *: *(\w{1,20})[\s,;]*")


def dieharder(sample: Sample, options: ReadOptions) -> Records | None:
    found = {at: each for at, text in list(sample.lines.items())[:3] if (each := _LINE.fullmatch(text))}
    header = {each[1].decode(): each[2].decode() for each in found.values()}
    if "type" not in header or len(header) < 2:
        if options.format == "dieharder":
            raise InputError(f"{sample.name} lacks dieharder's header (type:, count:, numbit:). Leave out --format.")
        return None
    if (base := _BASES.get(header["type"].lower())) is None:
        raise InputError(f"{sample.name} has dieharder's type {header['type']!r}; d, f, x, o and b can be read.")
    rows = [row for row in sample.rows(WHOLE_LINE)[0] if row.line > max(found)]
    field = Field("", [row.cells[0] for row in rows], options)
    records = Delimited(sample, [field], rows, False, None, max(found) + 1)
    records.form, records.base = "dieharder", None if options.notation else base
    records.promised = int(header["count"]) if header.get("count", "").isdecimal() else None
    records.notes = ["Its header is dieharder's."]
    if header.get("numbit", "").isdecimal():
        sample.channel.info["numbit"] = int(header["numbit"])
        records.notes[0] += f" It says numbit: {header['numbit']}, which is often wrong and was not relied on."
    return records
