"""Records that are matched within lines: by the user's --pattern, or as keys with numbers on one line."""

import re
from collections.abc import Iterator

from battery.data.options import ReadOptions
from battery.data.wording import quoted
from battery.errors import InputError
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.lines import Omissions, Row, Sample, line_blocks, numbered_lines
from battery.sources.syntax.records import Given, Records, mapping

_NUMBER = r"(?P<number>\d{1,3}(?:,\d{3}){1,5}(?![\d:=])|\d{1,18}(?:\.\d+)?%?)(?![\w:=]|\.\d)"
_PAIRS = (
    rf"\b(?P<key>\w{{1,40}}) *[:=] *{_NUMBER}",
    rf"\b(?P<key>[A-Za-z]{{1,9}}) {_NUMBER}",
    rf"\b{_NUMBER} (?P<key>[A-Za-z]+)",
)


def pairs_on_one_line(sample: Sample, options: ReadOptions) -> Records | None:
    """As in `Heads: 52, Tails: 48`, `1=170 2=161 3=169` or `52 heads and 48 tails`."""
    if len(sample.lines) != 1 or not sample.complete or options.column not in (None, "all"):
        return None
    ((line, text),) = sample.lines.items()
    bare = re.sub(r"\( ?[\d.]{1,20} ?% ?\)", "", decoded(text))
    for pattern in _PAIRS:
        pairs = [Row(line, [found["key"], found["number"].replace(",", "")]) for found in re.finditer(pattern, bare)]
        if len({pair.cells[0] for pair in pairs}) == len(pairs) > 1 and not re.search(r"\d", re.sub(pattern, "", bare)):
            return mapping(sample.channel, pairs, options, "text", "the numbers beside the line's keys")
    return None


def matched(sample: Sample, options: ReadOptions) -> Records:
    """The groups of --pattern are the fields, and each match is a record."""
    try:
        pattern = re.compile(options.pattern or "")
    except (re.error, TypeError, OverflowError, RecursionError) as error:
        raise InputError(f"--pattern {quoted(str(options.pattern))} is no regular expression: {error}.") from None
    omitted = Omissions(sample.channel, "line", " that --pattern does not match")

    def rows() -> Iterator[Row]:
        for block in line_blocks(sample.channel):
            for number, line in numbered_lines(*block):
                found = [each.groups("") or (each[0],) for each in pattern.finditer(decoded(line)) if each[0]]
                yield from (Row(number, [cell.strip() for cell in cells]) for cells in found)
                if not found and line.strip():
                    omitted.add(number, line.strip())

    names = {at: name for name, at in pattern.groupindex.items()}
    headings = [names.get(at + 1, "") for at in range(max(pattern.groups, 1))]
    records = Given(sample.channel, headings, rows(), options, "log", "what --pattern matches" * (pattern.groups < 2))
    if not records.lines:
        first = f" The first reads {quoted(sample.text(min(sample.lines)))}." if sample.lines else ""
        raise InputError(f"--pattern {quoted(pattern.pattern)} matches no line of {sample.name}.{first}")
    records.unit, records.is_verbatim, records.is_one_list = "group", True, True
    sample.channel.info["pattern"] = pattern.pattern
    return records
