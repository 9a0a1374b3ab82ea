"""Says which fields are not tested, and why."""

from battery.data.options import ReadOptions
from battery.remarks import Note, Topic
from battery.sources.selection.choosing import key_of
from battery.sources.syntax.fields import Field, Kind
from battery.sources.syntax.records import Records

MOST_EXPLAINED = 200
_CONSTANT, _UNCHOSEN = "always the same", "not chosen"


def left_out(records: Records, used: list[int], options: ReadOptions) -> list[Note]:
    fields, reasons = records.fields, dict[str, list[int]]()
    key = key_of(records, used[0], options) if len(used) == 1 and fields[used[0]].base else None
    longest, is_stated = max(len(fields[at].values) for at in used), options.column not in (None, "all")
    for at in sorted(set(range(len(fields))) - set(used)):
        if fields[at].key_of is None and (fields[at].filled or fields[at].name):
            why = _reason(fields[at], longest, at == key, is_stated) if at < MOST_EXPLAINED else _UNCHOSEN
            reasons.setdefault(why, []).append(at)
    said = [f"Left out {records.which(columns)}: {why}." for why, columns in reasons.items()]
    if stuck := [at for at in reasons.get(_CONSTANT, []) if fields[at].base]:
        said.append(f"If {records.which(stuck)} is the source's output, it is stuck: test it with --column.")
    if texts := sorted(reasons.get(Kind.TOKENS, []) + reasons.get(Kind.WORDS, [])):
        said.append(f"To test the words or tokens of {records.which(texts)} instead, pass --column.")
    return [Note(" ".join(said), Topic.LEFT_OUT)] if said else []


def _reason(field: Field, longest: int, is_key: bool, is_stated: bool) -> str:
    if field.kind in (Kind.BLANK, Kind.TIMES):
        return field.kind
    reasons = {
        _CONSTANT: field.is_constant,
        "what names the records": field.counts_rows or (is_key and field.kind != Kind.TOKENS and longest <= 256),
        "in order, as times are": bool(field.order),
        _UNCHOSEN: is_stated,
        "few values": len(field.values) < min(longest / 2, 50),
        "blank in the first or last rows": field.is_partly_blank,
        "other numbers": bool(field.base),
    }
    return next((why for why, holds in reasons.items() if holds), field.kind)
