"""Which fields hold the values. It guesses only where one choice is plausible, and else stops and asks."""

import itertools
import re

from battery.data.headings import BESIDE_DRAWS, BONUS, COUNTS, FACES, OUTPUTS, ROWS, is_coin, names_draws
from battery.data.options import ReadOptions
from battery.data.wording import listed, quoted
from battery.errors import InputError
from battery.sources.selection.likeness import are_like_places, is_draw, is_small, like_run, stem_of
from battery.sources.selection.names import named_columns
from battery.sources.syntax import symbols
from battery.sources.syntax.fields import SORTED_BY_CHANCE, Field, Kind
from battery.sources.syntax.records import Records

_TEXTS = (Kind.TOKENS, Kind.WORDS, Kind.NAMES)


def named(records: Records, wanted: str | int, flag: str = "--column") -> list[int]:
    names = [field.name for field in records.fields]
    if columns := named_columns(wanted, names, len(names)):
        return columns
    if len(names) == 1 and not names[0]:
        raise InputError(f"{records.name} is one list of values and has no columns: leave out {flag}.")
    choices = listed([records.label(at) for at, field in enumerate(records.fields) if field.key_of is None])
    garbled = "" if str(wanted).isascii() else " If the names look garbled, pass --encoding."
    numbered = "a name or a number from 1: " * (records.unit not in ("key", "label"))
    raise InputError(
        f"{records.name} has no {records.unit} {quoted(str(wanted))}. {flag} takes {numbered}{choices}.{garbled}"
    )


def choose(records: Records, options: ReadOptions, taken: int | None = None) -> list[int]:
    """`taken` is a field that has another use."""
    fields = records.fields
    if options.column is not None and (options.column != "all" or any(field.name == "all" for field in fields)):
        return named(records, options.column)
    pool = _filled(records, taken)
    if len(pool) == 1 and (len(fields) == 1 or records.unit == "key" or not fields[pool[0]].counts_rows):
        return pool
    if not pool:
        raise InputError(f"{records.name} holds no values.")
    is_short = len(fields[0].cells) < (4 if len(fields) == 2 else SORTED_BY_CHANCE)
    if records.unit == "group" or (records.is_one_list and is_short and len({fields[at].base for at in pool}) == 1):
        return pool
    counts = _counts(records, pool, options)
    columns = counts or _plausible(records, pool, options)
    if len(columns) > 1:
        return _narrowed(records, columns, options)
    if fields[columns[0]].counts_rows and records.unit != "key" and not counts:
        raise InputError(
            f"The only numbers in {records.name} are in {records.which(columns)}, which counts the rows. "
            "If the values are missing, save the table again; to test that one, name it with --column."
        )
    return columns


def _filled(records: Records, taken: int | None) -> list[int]:
    """A few values beside many describe them, as a seed does. So does a number beside one long string."""
    pool = {at: f for at, f in enumerate(records.fields) if f.filled and f.key_of is None and at != taken}
    longest = max((len(field.cells if field.parting else field.values) for field in pool.values()), default=0)
    if longest < 5:
        pool = {at: field for at, field in pool.items() if sum(map(len, field.filled)) >= 100} or pool
    least = min(longest / (5 if records.unit == "key" else 2), 50)
    return [at for at, field in pool.items() if len(field.values) >= least]


def _counts(records: Records, pool: list[int], options: ReadOptions) -> list[int]:
    """Those headed as counts, where other fields name what was counted."""
    fields = records.fields
    if options.notation not in (None, "bits", "hex") or options.format == "lottery":
        return []
    numbers = [at for at in pool if fields[at].base and not fields[at].parting]
    counts = [at for at in numbers if COUNTS.fullmatch(fields[at].name) and key_of(records, at, options) is not None]
    counts = [at for at in counts if at] or counts  # in `count,frequency`, the first holds the faces
    if options.format == "tally":
        is_plain = records.unit == "column" or not any(fields[at].is_label for at in numbers)
        return counts or [at for at in numbers if is_plain and at and not FACES.fullmatch(fields[at].heading)]
    has_values = any(
        not fields[at].is_label and set("".join(fields[at].cells)) - set("01") for at in numbers if at not in counts
    )
    return [at for at in counts if not (has_values and (fields[at].counts_rows or set(fields[at].filled) == {"1"}))]


def key_of(records: Records, column: int, options: ReadOptions, taken: int | None = None) -> int | None:
    """The field that names each of its numbers: it differs in every record."""
    fields, length = records.fields, len(records.fields[column].cells)
    if own := [at for at, field in enumerate(fields) if field.key_of == column]:
        return own[0]
    is_stated, is_headed = options.format == "tally", any(field.name for field in fields)
    is_one_of_many = sum(not field.is_constant for field in fields[:20]) > 3 or options.column not in (None, "all")
    if is_one_of_many and not (is_stated or is_headed):
        return None
    keys = [
        at
        for at, field in enumerate(fields[:20])
        if at not in (column, taken) and field.key_of is None and len(field.cells) == length > 1 and not field.parting
        if len(set(field.cells)) == length or (is_stated and len(fields) == 2)
    ]
    return min(keys, key=lambda at: (not FACES.fullmatch(fields[at].name), not fields[at].name, at), default=None)


def _plausible(records: Records, pool: list[int], options: ReadOptions) -> list[int]:
    """Numbers come before tokens, and tokens before words, which more often describe a record than are its value."""
    fields = records.fields
    varied = [at for at in pool if not fields[at].is_label]
    numbers, tokens, words, names = (
        [at for at in varied if fields[at].kind == kind] for kind in (Kind.NUMBERS, *_TEXTS)
    )
    still = [at for at in pool if fields[at].base and not fields[at].counts_rows and at not in numbers]
    if options.notation in ("bits", "digits", "base64"):
        fitting = [at for at in varied if symbols.are_written_so(fields[at].values, options)]
        return fitting or numbers or tokens or pool
    if options.notation in ("tokens", "words"):
        texts = (tokens or names) if options.notation == "tokens" else (words or tokens or names)
        return texts or numbers or words or still or pool
    outputs = {at for at in pool if _is_output(fields[at])}
    stuck = [at for at in still if fields[at].is_constant and not ROWS.fullmatch(fields[at].name)]
    is_all = records.is_one_list or options.column == "all"
    among = [at for at in stuck if _is_one_of(fields[at], [fields[each] for each in numbers[:20]], is_all)]
    if options.rows_wanted == len(numbers + stuck):
        return sorted(numbers + stuck)
    group = sorted(numbers + among if numbers else tokens + words + names)
    if len(group) > 1 and records.unit != "key" and like_run(fields, group) == group:
        return group
    if not numbers:
        texts = (
            tokens + [at for at in words if at in outputs and not outputs & {*tokens}] or words or names * (not still)
        )
        same = [at for at in pool if fields[at].is_constant and fields[at].kind == Kind.WORDS and _is_drawn(fields[at])]
        return _beside_texts(fields, still, sorted(texts + same * (not outputs & {*texts}))) or pool
    numbers = _without_faces(fields, numbers, still)
    if is_all:
        return sorted({*numbers, *among, *words * (options.column is None)})
    if drawn := {at for at in numbers if at in outputs or names_draws(fields[at].name)}:
        # Only its heading tells a time that is not in order.
        numbers = [at for at in numbers if at in drawn or not ROWS.fullmatch(fields[at].name)]
        return sorted({*numbers, *among, *(at for at in outputs if fields[at].base and not drawn & outputs)})
    are_times = all(ROWS.fullmatch(fields[at].name) for at in numbers)
    labelled = [at for at in pool if records.unit != "column" and _is_named_token(fields[at])]
    return sorted({*numbers, *among, *outputs, *labelled, *stuck * are_times})


def _is_one_of(constant: Field, varied: list[Field], is_all: bool) -> bool:
    """Whether it is headed or valued like them, and so a stuck one of them."""
    if constant.name and (BONUS.search(constant.name) or stem_of(constant.name) in {stem_of(f.name) for f in varied}):
        return True
    seen = [value for field in varied for value in field.numbers] * (is_all or len(varied) > 1)
    return bool(seen) and constant.base == 10 and min(seen) - 1 <= constant.numbers[0] <= max(seen) + 1


def _is_named_token(field: Field) -> bool:
    is_token = field.kind == Kind.TOKENS or (field.base == 16 and len(field.values[0]) > 15)
    return is_token and bool(field.name) and not field.is_constant


def _is_output(field: Field) -> bool:
    """By its heading. One that keeps in order may still be the number of a roll, or the faces of a tally."""
    are_faces = FACES.fullmatch(field.name) and len(set(field.cells)) == len(field.cells) <= 256
    is_index = (field.counts_rows or field.order) and (are_faces or re.search("(?i)roll|toss|flip|reading", field.name))
    return bool(OUTPUTS.fullmatch(field.name)) and not is_index and field.kind not in (Kind.TIMES, Kind.NAMES)


def _is_drawn(field: Field) -> bool:
    """Whether its words may be outcomes, and not only names beside them."""
    are_sides = set(map(str.casefold, field.values)) <= {"heads", "tails"} or is_coin(set(field.values))
    return (field.kind != Kind.WORDS or names_draws(field.name) or are_sides) and not ROWS.fullmatch(field.name)


def _without_faces(fields: list[Field], numbers: list[int], still: list[int]) -> list[int]:
    """A few numbers that each come once and leave no gap name the records, in whatever order. Shares repeat counts."""
    whole = [at for at in numbers if not fields[at].values[0].endswith("%")]
    numbers = whole if len(whole) == 1 and len(set(fields[0].cells)) == len(fields[0].cells) <= 256 else numbers
    for at in numbers if len(fields) < 4 else ():
        values, name = sorted(fields[at].numbers), fields[at].name
        others = [each for each in numbers + still if each != at and fields[each].order <= 0]
        is_dense = len(values) == len(fields[at].cells) > 3 and all(b - a == 1 for a, b in itertools.pairwise(values))
        if is_dense and len(others) == 1 and not fields[others[0]].is_constant and (not name or FACES.fullmatch(name)):
            return others
    return numbers


def _beside_texts(fields: list[Field], still: list[int], texts: list[int]) -> list[int]:
    """Where no numbers vary freely. A stuck source must not pass on the words beside it."""
    if headed := [at for at in still if names_draws(fields[at].name)]:
        return headed
    unnamed, last = [at for at in still if not ROWS.fullmatch(fields[at].name)], len(fields) - 1
    if not texts or last not in unnamed or not fields[last].is_constant:
        words = [at for at, field in enumerate(fields) if field.kind in _TEXTS and field.is_constant]
        return texts or unnamed or words or still
    return [*(at for at in texts if _is_drawn(fields[at])), last]


def _narrowed(records: Records, columns: list[int], options: ReadOptions) -> list[int]:
    """Like fields side by side are one record, with a bonus that only its heading tells from a multiplier."""
    fields = records.fields
    whole = [at for at in columns if not fields[at].is_partly_blank]
    whole = whole if 2 * len(whole) > len(columns) else columns
    run = like_run(fields, whole)
    run = [] if records.unit in ("key", "label") and len(run) > 1 and not is_small(fields[run[0]]) else run
    record = run + [
        at for at in whole if run and at not in run and BONUS.search(fields[at].name) and is_small(fields[at])
    ]
    rest = [fields[at].name for at in whole if at not in record]
    is_known = bool(run) and (len(run) == 1 or fields[run[0]].name) and is_draw([fields[at] for at in run])
    is_settled = bool(run) and (is_known or all(ROWS.fullmatch(name) or BESIDE_DRAWS.search(name) for name in rest))
    if (
        options.column == "all"
        or options.format == "lottery"
        or (records.is_one_list and are_like_places([fields[at] for at in columns]))
    ):
        return sorted(record) if is_settled and (not rest or options.column != "all") else columns
    if options.rows_wanted in (len(columns), len(run)):
        return columns if options.rows_wanted == len(columns) else run
    if is_settled and options.format != "tally":
        return sorted(record)
    kinds = {fields[at].kind for at in columns}
    what = f" of {'numbers' if kinds == {Kind.NUMBERS} else 'values'}" * (records.unit == "column")
    every = ", or read them in turn with --column all" * (len(kinds) == 1 and options.format != "tally")
    hint = f" For the like ones, as of a lottery, pass --column {run[0] + 1}-{run[-1] + 1}." if len(run) > 1 else ""
    raise InputError(
        f"{records.name} has {len(columns):,} {records.unit}s{what}: {listed([records.label(at) for at in columns])}. "
        f"Choose with --column{every}.{hint}"
    )
