"""Says which fields are not tested, and why."""

from battery.data.options import ReadOptions
from battery.remarks import Note, Topic
from battery.sources.selection.choosing import key_of
from battery.sources.syntax.fields import Field, Kind
from battery.sources.syntax.records import Records

MOST_EXPLAINED = 200
_CONSTANT, _ORDERED, _UNCHOSEN = "only one value", "in order", "not chosen"


def left_out(records: Records, used: list[int], options: ReadOptions) -> list[Note]:
    fields, reasons = records.fields, dict[str, list[int]]()
    key = key_of(records, used[0], options) if len(used) == 1 and fields[used[0]].base else None
    longest, is_stated = max(len(fields[at].values) for at in used), options.column not in (None, "all")
    for at in sorted(set(range(len(fields))) - set(used)):
        if fields[at].key_of is None and (fields[at].filled or fields[at].name):
            why = _reason(fields[at], longest, at == key, is_stated) if at < MOST_EXPLAINED else _UNCHOSEN
            reasons.setdefault(why, []).append(at)
    # Only the first records have been seen, and what keeps still or in order there may not go on so.
    first = "" if records.complete else f", in the first {len(records.lines):,} records"
    said = [
        f"Left out {records.which(each)}: {why}{first * (why in (_CONSTANT, _ORDERED))}."
        for why, each in reasons.items()
    ]
    if stuck := [at for at in reasons.get(_CONSTANT, []) if fields[at].base == 10 and all(fields[at].cells)]:
        said.append(f"If the source's output is in {records.which(stuck)}, it is stuck: test it with --column.")
    runs = reasons.get(_ORDERED, []) + reasons.get(_CONSTANT, []) * (not records.complete)
    if groups := [at for at in sorted(runs + reasons.get(Kind.WORDS, [])) if fields[at].name and not fields[at].base]:
        said += [f"If different sources are named in {records.which(groups)}, test each with --by."] * (
            options.by is None
        )
    if texts := sorted(reasons.get(Kind.TOKENS, []) + reasons.get(Kind.WORDS, [])):
        said.append(f"To test the words or tokens of {records.which(texts)} instead, pass --column.")
    return [Note(" ".join(said), Topic.LEFT_OUT)] if said else []


def _reason(field: Field, longest: int, is_key: bool, is_stated: bool) -> str:
    if field.kind in (Kind.BLANK, Kind.TIMES):
        return field.kind
    reasons = {
        _CONSTANT: field.is_constant,
        "what names the records": field.counts_rows or (is_key and field.kind != Kind.TOKENS and longest <= 256),
        _ORDERED: bool(field.order),
        _UNCHOSEN: is_stated,
        "few values": len(field.values) < min(longest / 2, 50),
        "blank in the first or last rows": field.is_partly_blank,
        "other numbers": bool(field.base),
    }
    return next((why for why, holds in reasons.items() if holds), field.kind)
