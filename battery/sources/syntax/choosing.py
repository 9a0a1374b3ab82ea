"""Which columns, keys or labels hold the values, when the user has or has not said."""

import itertools
import re

import numpy as np

from battery.claims.pools import LARGEST_POOL, find_pools
from battery.data.options import ReadOptions
from battery.data.wording import listed, quoted
from battery.errors import InputError
from battery.sources.column_names import named_columns
from battery.sources.syntax.fields import Reading, reading_of
from battery.sources.syntax.lines import BODY_ROWS
from battery.sources.syntax.notations import several, symbols, words
from battery.sources.syntax.notations.identifiers import Identifiers
from battery.sources.syntax.table import Table, is_label
from battery.sources.syntax.tallies import ROWS, names_draws

_BONUS = re.compile(r"bonus|(power|mega|cash|lucky|super|star)\W?(ball|zahl)|star|zusatz|chance|^[pm]b$", re.IGNORECASE)


def choose(table: Table, options: ReadOptions) -> list[int]:
    if options.column is not None and (options.column != "all" or "all" in table.names):
        return table.named(options.column)
    columns = _candidates(table, options)
    partial = partly_blank(table, columns)
    filled = [column for column in columns if column not in partial]
    if partial and filled and _longest_draw(table, filled) == filled:  # a bonus ball that joined or left the game
        return filled
    if options.column == "all":
        return columns
    if draws := [column for column in table.texts if _holds_draws(table, column)]:
        columns = _with_bonus(table, draws)
    if len(columns) > 1 and not draws and not _belong_together(table, columns, options):
        kind = "numbers" if all(column in table.bases for column in columns) else "values"
        balls = _longest_draw(table, columns)
        hint = f" For the balls of a lottery, pass --column {balls[0] + 1}-{balls[-1] + 1}." if balls else ""
        are_alike = len({column in table.bases for column in columns}) == 1
        raise InputError(
            f"{table.name} has {len(columns):,} columns of {kind}: {listed([table.label(c) for c in columns])}. "
            f"Choose with --column, by name or number{', or read them row by row with --column all' * are_alike}.{hint}"
        )
    if table.width > 1 and table.is_index(columns[0]):
        raise InputError(
            f"The only numbers in {table.name} are in column {table.label(columns[0])}, which counts the rows. "
            "If the values are missing, save the table again; to test that column, name it with --column."
        )
    return columns


def partly_blank(table: Table, columns: list[int]) -> list[int]:
    """Those that begin late or end early."""
    ends = table.rows[:2], table.rows[-2:]
    return [column for column in columns if any(not any(row[column] for row in rows) for rows in ends)]


def _candidates(table: Table, options: ReadOptions) -> list[int]:
    """Numbers come before tokens, and tokens before words, which more often describe a row than are its value."""
    numbers = table.candidates() if table.bases else []
    values = [column for column in numbers if not table.is_index(column) and not table.is_ordered(column)]
    texts = [
        each for each, reading in table.texts.items() if _are_long_tokens(reading) or not is_label(table.cells(each))
    ]
    if options.notation in ("bits", "digits", "base64", "tokens", "words"):
        fitting = [column for column in sorted(values + texts) if _fits(table.cells(column), options)]
        return [column for column in fitting if column in table.texts] or fitting or numbers or list(table.texts)
    tokens = [column for column in texts if not isinstance(table.texts[column], words.Vocabulary)]
    if values:
        return sorted(numbers + [column for column in tokens if isinstance(table.texts[column], several.Several)])
    labels = [column for column in numbers if not table.is_index(column)]
    # A stuck source must not pass on the words beside it.
    named = [each for each in labels if names_draws(table.name_of(each))]
    is_last_stuck = table.width - 1 in labels and len(set(table.cells(table.width - 1))) == 1
    if named or (is_last_stuck and texts):
        rivals = [column for column in tokens or texts if _may_be_values(table, column)]
        is_fact = ROWS.fullmatch(table.name_of(table.width - 1))
        return named or [*(rivals or (tokens or texts if is_fact else [])), table.width - 1]
    return tokens or texts or labels or list(table.texts) or numbers


def _may_be_values(table: Table, column: int) -> bool:
    """And not only names or ids beside them."""
    heading, reading = table.name_of(column), table.texts[column]
    if isinstance(reading, words.Vocabulary):
        return names_draws(heading) or words.is_coin(reading.spellings)
    return not ROWS.fullmatch(heading)


def _are_long_tokens(reading: Reading) -> bool:
    """They may be in order, as when they begin with the time, and still be what is to be tested."""
    return isinstance(reading, Identifiers) and reading.form.bits >= 64


def _fits(cells: list[str], options: ReadOptions) -> bool:
    reading = reading_of([cell for cell in cells if cell], options)
    return reading is not None and sum(map(reading.holds, cells[:BODY_ROWS])) >= 0.9 * len(cells[:BODY_ROWS])


def _belong_together(table: Table, columns: list[int], options: ReadOptions) -> bool:
    """As strings of digits do, and the balls of a draw."""
    if options.format == "lottery" or _longest_draw(table, columns) == columns:
        return True
    strings = [symbols.claim([cell for cell in table.cells(column) if cell], options) for column in columns[:BODY_ROWS]]
    alphabets = {each and each.alphabet for each in strings}
    return None not in alphabets and len(alphabets) == 1 and len(columns) + 1 >= table.width


def _longest_draw(table: Table, columns: list[int]) -> list[int]:
    """The most neighbouring columns that are one draw without replacement."""
    small = [column for column in columns[:BODY_ROWS] if all(map(_is_ball, table.cells(column)))]
    best: list[int] = []
    for start in small[:20]:
        run = [column for place, column in enumerate(small[small.index(start) :]) if column == start + place]
        rows = np.array([[int(row[column]) for column in run] for row in table.rows])
        pools = next(filter(None, (find_pools(rows[:, :end]) for end in range(len(run), 2, -1))), None)
        if pools and pools[0].width > max(len(best), 2):
            best = run[: pools[0].width]
    return best and _with_bonus(table, best)


def _with_bonus(table: Table, balls: list[int]) -> list[int]:
    """Only its heading tells a bonus ball from a multiplier, whose values are not equally likely."""
    after = range(balls[-1] + 1, min(balls[-1] + 4, table.width))
    named = itertools.takewhile(lambda column: _BONUS.search(table.name_of(column)), after)
    return balls + [column for column in named if all(map(_is_ball, table.cells(column)))]


def _is_ball(cell: str) -> bool:
    return cell.isascii() and cell.isdigit() and len(cell) < 5 and int(cell) <= LARGEST_POOL


def _holds_draws(table: Table, column: int) -> bool:
    if not isinstance(table.texts[column], several.Several):
        return False
    rows = [re.findall(r"[0-9]{1,4}", cell) for cell in table.cells(column)]
    return find_pools(np.array([row for row in rows if len(row) == len(rows[-1])], np.int64)) is not None


def holds_values(cells: list[str], options: ReadOptions) -> bool:
    reading = reading_of(cells, options)
    return reading is not None and (_are_long_tokens(reading) or not is_label(cells))


def choose_named(name: str, kind: str, columns: dict[str, list[str]], options: ReadOptions) -> list[str]:
    """Among the keys of JSON or the labels of a log, which `kind` says. A nested key may be given by its last parts."""
    names = list(columns)
    if options.column not in (None, "all"):
        return _asked_for(name, kind, names, options.column or "")
    filled = [each for each in names if holds_values(columns[each], options)] or names
    longest = max((len(columns[each]) for each in filled), default=0)
    # A few values beside many describe them, as a seed or a range does. So does a number beside one long string.
    many = [each for each in filled if len(columns[each]) >= min(longest / 5, 50)]
    if longest < 5:
        many = [each for each in filled if sum(map(len, columns[each])) >= 100] or many
    spoken = [each for each in many if isinstance(reading_of(columns[each], options), words.Vocabulary)]
    chosen = [each for each in many if each not in spoken] or many
    if not chosen:
        raise InputError(f"{name} holds no values.")
    if len(chosen) > 1 and options.column is None:
        choices = listed([quoted(each) for each in chosen])
        raise InputError(
            f"{name} has values under {len(chosen):,} {kind}s: {choices}. "
            "Choose with --column, or read them in turn with --column all."
        )
    return chosen


def _asked_for(name: str, kind: str, names: list[str], wanted: str | int) -> list[str]:
    def in_full(part: str) -> str:
        endings = [each for each in names if each.casefold().endswith(f".{part.strip().casefold()}")]
        if part in names or not endings:
            return part
        if len(endings) > 1:
            choices = listed([quoted(each) for each in endings])
            raise InputError(f"{name} has several {kind}s {quoted(part)}: {choices}. Pass one in full with --column.")
        return endings[0]

    spelled = wanted if isinstance(wanted, int) or wanted in names else ",".join(map(in_full, wanted.split(",")))
    if not (columns := named_columns(spelled, names, len(names))):
        choices = f"--column takes {listed([quoted(each) for each in names])}" if any(names) else "Leave out --column"
        raise InputError(f"{name} has no {kind} {quoted(str(wanted))}. {choices}.")
    return [names[column] for column in columns]
