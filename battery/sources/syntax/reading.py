"""From a text to its records. Formats that can be verified come first; the rest is a table or has a layout."""

import contextlib
import re
from dataclasses import replace

from battery.data.majority import most
from battery.data.options import ReadOptions
from battery.data.wording import quoted
from battery.errors import InputError
from battery.sources.syntax.dieharder import dieharder
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import TIME, Field, Kind
from battery.sources.syntax.keyed import keyed
from battery.sources.syntax.layouts import Layout
from battery.sources.syntax.lines import LONGEST_ROW, MOST_HEADER_LINES, OtherLines, Sample, rewritten
from battery.sources.syntax.matching import matched, pairs_on_one_line
from battery.sources.syntax.printed import printed_list
from battery.sources.syntax.records import Records
from battery.sources.syntax.tables import table_or_list, whole_lines
from battery.sources.syntax.wrappings import unwrapped


def records_of(sample: Sample, options: ReadOptions) -> Records:
    if options.pattern is not None:
        return matched(sample, options)
    sample = unwrapped(sample)
    if found := dieharder(sample, options) or whole_lines(sample, options):
        return found
    if options.skip_other_lines and most([_is_object(line) for line in sample.body], 0.25):
        others = OtherLines(sample.channel, options)
        sample = Sample(rewritten(sample.channel, lambda at, line: line if _is_object(line) else others.meet(at, line)))
    if not sample.lines:
        raise _no_values(sample, options)
    found = keyed(sample, options) or printed_list(sample, options) or pairs_on_one_line(sample, options)
    if found := found or _table_or_layout(sample, options):
        return found
    raise _no_values(sample, options)


def _is_object(line: bytes) -> bool:
    return line.lstrip().startswith(b"{") and line.rstrip().endswith(b"}") and b":" in line


def _table_or_layout(sample: Sample, options: ReadOptions) -> Records | None:
    """A layout is taken where a table's cells would hide values, unless --column speaks of the table."""
    outlines = {re.sub(rb"-?[\d.]++(e[-+]?\d+)?", b"", line) for line in sample.body}
    is_plain = (
        len(outlines) == 1
        and len(set(min(outlines))) < 2
        and not min(outlines).strip(b",;\t ")
        and not options.skip_other_lines
    )
    layout = None if is_plain or sample.endless or len(sample.lines) < 2 else Layout(sample, options)
    if layout and (len(layout.lines) < 2 or layout.share < (0.25 if options.skip_other_lines else 0.5)):
        layout = None
    asked = [str(each).split(",")[0].casefold() for each in (options.column, options.by) if each not in (None, "all")]
    if layout and layout.is_dressed and _has_values(layout) and not _is_headed(sample, layout):
        with contextlib.suppress(InputError):
            if _is_spoken_of(table := table_or_list(sample, options), layout, asked):
                return (
                    table
                    if not options.skip_other_lines
                    else table_or_list(_without_other_lines(sample, layout, options), options)
                )
        if all(each[:1].isdigit() or any(each in f.name.casefold() for f in layout.fields) for each in asked):
            return layout.checked()
    if layout and options.skip_other_lines:
        sample = _without_other_lines(sample, layout, options)
        layout = Layout(sample, replace(options, skip_other_lines=None)) if sample.lines else None
    table = table_or_list(sample, options)
    is_phrase = table and all(f.is_label or (not f.base and " " in f.values[0]) for f in table.fields[:200])
    if layout and is_phrase and not asked and sum(not field.is_label for field in layout.fields) == 1:
        return layout.checked()
    if table and (_has_values(table) or any(f.name.casefold() in asked and f.kind != Kind.NAMES for f in table.fields)):
        return table
    if layout and _has_values(layout) and (len(layout.fields) > 1 or layout.template.shown != b"_"):
        return layout.checked()
    is_prose = table and all(_is_prose(field, table) for field in table.fields)
    return None if is_prose and options.notation is None and not asked else table


def _is_spoken_of(table: Records | None, layout: Layout, asked: list[str]) -> bool:
    """Whether --column, or the question that asks for it, is to number the cells of the table and not the fields."""
    if not table or layout.is_glued:
        return False
    own = [field for field in layout.fields if not field.is_label]
    cells = [
        at
        for at, f in enumerate(table.fields)
        if not f.is_label and not f.parting and not re.search("[:=]", f.values[0])
    ]
    if asked:
        return all(each[:1].isdigit() and int(re.split(r"\D", each)[0][:9]) - 1 in cells for each in asked)
    is_same = [field.values for field in own] == [table.fields[at].values for at in cells]
    return is_same and len(own) > 1 and not all(field.name for field in own)


def _is_prose(field: Field, records: Records) -> bool:
    if len(set(field.values)) == 1 and not field.base:
        is_word = " " not in field.values[0] and len(field.values) > 1
        return len(field.values[0]) < 60 and (len(records.fields) > 1 or not is_word)
    return field.kind == Kind.NAMES and most([" " in cell for cell in field.values], 0.5)


def _has_values(records: Records) -> bool:
    def are_values(field: Field) -> bool:
        if field.base:
            is_all = len(records.fields) == 1 and (field.name or not isinstance(records, Layout))
            return bool(is_all) or not (field.counts_rows or field.order)
        # Longer words with digits in them, such as 932mV, are numbers with more around them.
        are_words = field.kind == Kind.WORDS and not all(re.match(r"(?=.*\d).{4}", each) for each in field.values[-20:])
        return not field.is_label and (are_words or field.kind == Kind.TOKENS)

    return any(map(are_values, records.fields[:200]))


def _is_headed(sample: Sample, layout: Layout) -> bool:
    """Whether headings stand above the first record, parted as its cells are."""
    above = [text for line, text in sample.lines.items() if line < layout.lines[0]]
    first = sample.lines[layout.lines[0]]
    bare = re.sub(rb'"[^"]*"|%s' % TIME.encode(), b"", first)
    if re.search(rb"[A-Za-z]{2} ?[:=] ?[\[({]?-?\d|^[\[({]", bare):
        return False
    headings = [re.sub(rb'"[^"]*"', b"", text) for text in above[:1] + above[-1:] if not re.search(rb"[:=]", text)]
    return any(0 < text.count(mark) == bare.count(mark) for text in headings for mark in (b"\t", b";", b"|", b","))


def _without_other_lines(sample: Sample, layout: Layout, options: ReadOptions) -> Sample:
    """Keeps the lines of the template or, if they are clearly more, those that have as many cells; and their header."""
    pattern = layout.template.pattern
    start, first = next((each for each in sample.lines.items() if pattern.fullmatch(each[1])), (0, b""))
    mark = max((b",", b";", b"\t", b"|"), key=first.count)
    count, fitting = first.count(mark), sum(bool(pattern.fullmatch(line)) for line in sample.body)
    if count and fitting < 0.92 * sum(line.count(mark) == count for line in sample.body):
        pattern = re.compile(rb"[^%s]*+(?:[%s][^%s]*+){%d}" % (mark, mark, mark, count))
    above = max((line for line in sample.lines if line < start), default=0)
    words, values = (re.split(rb"[\s,;|]+", each) for each in (sample.lines.get(above, b""), first))
    is_named = str(options.column).encode() in words and not str(options.column).isdigit()
    header = above if is_named or (len(words) == len(values) > 1 and not any(map(bytes.isdigit, words))) else 0
    others = OtherLines(sample.channel, options)

    def rewrite(number: int, line: bytes) -> bytes:
        return line if number == header or pattern.fullmatch(line.strip()) else others.meet(number, line)

    return Sample(rewritten(sample.channel, rewrite))


def _no_values(sample: Sample, options: ReadOptions) -> InputError:
    if not sample.lines and sample.complete:
        return InputError(f"{sample.name} holds no values: it has only blank lines and comments.")
    if len(sample.lines) == 1 and sample.complete and re.fullmatch(rb"[A-Za-z_ ,;\t]{1,60}", sample.body[0]):
        return InputError(f"{sample.name} holds no values: it has only the heading {quoted(decoded(sample.body[0]))}.")
    line = list(sample.lines)[len(sample.lines) // 2] if sample.lines else 0
    seen = f"; line {line} reads {quoted(sample.text(line))}" if line else ""
    limit = "" if sample.complete else f" within {MOST_HEADER_LINES:,} lines and {LONGEST_ROW >> 20} MiB of its start"
    are_bare = [bool(re.fullmatch(rb"[-+.\da-fA-Fx]+", each)) for each in sample.body]
    if options.format:
        advice = "Leave out --format."
    elif most(are_bare, 0.1) and not options.skip_other_lines:
        advice = "To pass over the lines that hold none, pass --skip-other-lines."
    else:
        advice = "Name the values with --pattern or, if it is not text but raw bytes, pass --format u8."
    return InputError(f"{sample.name} has no column or list of numbers, words or tokens{limit}{seen}. {advice}")
