"""Tells what parts the cells of a row, and so cuts a text's first lines into a table."""

import re

from battery.data.options import ReadOptions
from battery.sources.syntax.lines import Sample, body_of
from battery.sources.syntax.notation import commas_separate, most, spaces_group_thousands
from battery.sources.syntax.splitting import BLANKS, WHOLE_LINE
from battery.sources.syntax.table import Table
from battery.sources.syntax.tokens import is_decimal


def table_of(sample: Sample, options: ReadOptions) -> Table:
    if sample.table is None:
        sample.table = Table(sample, *_delimiter(sample, options), options)
    return sample.table


def _delimiter(sample: Sample, options: ReadOptions) -> tuple[str, bool]:
    """What parts the cells of a row, and whether commas may part values."""
    if options.format == "tsv":
        return "\t", False
    if declared := re.fullmatch(r'"?sep=([;,|])"?', sample.text(1), re.IGNORECASE):
        return declared[1], declared[1] == ","
    lines = sample.unquoted_lines()
    body = body_of(lines)
    for delimiter in "\t;|,":
        if not most([delimiter in line for line in body], 0.5):
            continue
        if delimiter != ",":
            return delimiter, not any(re.search(r"\d,\d", line) for line in body)
        headings = ["", *(line for line in lines[: len(lines) // 2] if not re.match(r"[-+\d]", line) or '"' in line)]
        if commas_separate(sample.name, body, re.sub(r"[\[(].*[\])]", "", headings[-1]), options):
            return ",", True
    if not most([len(line.split()) > 1 for line in body], 0.25) or spaces_group_thousands(body):
        return WHOLE_LINE, False
    if most([is_decimal(line) and " " not in line for line in body], 0.75):  # thousands set off by thin spaces
        return WHOLE_LINE, False
    return BLANKS, not most(["," in line for line in body], 0.5)
