"""Tokens of one form, such as UUIDs, session keys and one-time codes. The suite tests what varies in them."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from battery.claims.rivals import Rival
from battery.claims.scales.stream import ScaledStream
from battery.data.alphabets import FOREIGN, packed_bits, symbol_values
from battery.data.majority import most
from battery.data.numbers import Numbers, numbered
from battery.data.options import ReadOptions
from battery.data.texts import Cells, Texts
from battery.data.wording import listed, quoted
from battery.fit.strings.alphabets import NAMED, alphabet_name
from battery.fit.strings.form import Form, form_of, runs_of, span_of
from battery.fit.strings.places import MAY_BE_PREDICTABLE, TokenTests
from battery.fit.strings.standards import UUID
from battery.remarks import Note, TestedAs, Topic
from reports.summary.numbers import counted

FEWEST_BITS = 12
KEPT_TOKENS = 4096
_GLANCE = 200  # tokens
_DATE_OR_TIME = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}([T ].*)?|\d\d?:\d\d(:\d\d([.,]\d+)?)?")


def likely_form(texts: Texts, options: ReadOptions) -> Form | None:
    """If the fields look like tokens, and more so than like the lines of one string."""
    cells, some = texts.first, texts.first[-_GLANCE:]
    if options.notation in ("text", "octal", "words") or (
        options.notation == "digits" and (options.range or options.bits)
    ):
        return None
    if not most([" " not in cell for cell in some]) or most(
        [bool(_DATE_OR_TIME.fullmatch(cell)) for cell in some], 0.5
    ):
        return None
    if (form := form_of(cells, options.notation)) is None or not texts.as_string:
        return form if form and form.bits >= FEWEST_BITS else None
    is_last_short = len(cells[-1]) < form.length and not form.is_padded
    is_an_end = is_last_short and (form.is_plain or len(cells[-1]) < form.length - 1)
    return None if is_an_end or (form.bits < FEWEST_BITS and not form.is_plain) else form


def are_uneven(cells: list[str]) -> bool:
    """By more than a slip, or a last token that was cut short."""
    lengths = Counter(map(len, cells[:-1]))
    others = lengths.total() - max(lengths.values(), default=0)
    return others > 1 or others > lengths.total() / 10


def stated_form(texts: Texts, alphabet: str) -> tuple[Texts, Form | None]:
    """Of tokens whose length varies, only the places that nearly all have are kept."""
    form = form_of(texts.first, "tokens", alphabet)
    if not are_uneven(texts.first) or (form and form.is_padded):
        return texts, form
    # A token's end is left out: it may be padding, a suffix, or a character that whole bytes do not fill.
    bare = [cell.rstrip("=") for cell in texts.first]
    from_end = zip(*map(reversed, bare[:-1]), strict=False)
    ending = 1 + len(list(itertools.takewhile(lambda place: len(set(place)) == 1, from_end)))
    length = sorted(map(len, bare))[len(bare) // 20] - ending
    starts = [cell[:length] for cell in bare if len(cell) >= length + ending]
    kept = f"The tokens vary in length: only the first {length} characters of each were tested."
    texts.notes.append(Note(kept, Topic.LEFT_OUT))
    beginnings = replace(texts, first=starts, pieces=_beginnings(texts, length, length + ending))
    return beginnings, form_of(starts, "tokens", alphabet) if length > 2 else None


def _beginnings(texts: Texts, length: int, shortest: int) -> Iterator[Cells]:
    short, at = 0, len(texts.notes)
    for tokens in texts.pieces:
        is_long = np.array([len(cell.rstrip(b"=")) >= shortest for cell in tokens.cells()], bool)
        if not is_long.all():
            end, short = at + bool(short), short + int((~is_long).sum())
            passed = f"Passed over {counted(short, 'token')} of fewer than {shortest} characters."
            texts.notes[at:end] = [Note(passed, Topic.LEFT_OUT)]
        kept = tokens.picked(is_long)
        yield replace(kept, ends=kept.starts + length)


def token_stream(texts: Texts, form: Form, options: ReadOptions, look_ahead: int, is_stated: bool) -> ScaledStream:
    tests, sizes = TokenTests(form), [len(form.places[place]) for place in form.varying]
    are_bytes = packed_bits(form.alphabet) and all(size.bit_count() == 1 for size in sizes)
    values = _string(texts, form, tests) if form.is_plain else _varying_parts(texts, form, tests)
    if are_bytes:
        values = _as_bytes(values, [size.bit_length() - 1 for size in sizes[: 1 if form.is_plain else None]])
    elif not form.is_plain:
        values = (each[:, form.alike].ravel() for each in values)
    seen_as = "bytes" if are_bytes else "characters"
    texts.notes.append(f"These are {form.description}. {form.what_varies()} The suite saw what varies as {seen_as}.")
    texts.info |= {"format" if texts.info.get("format") == "text" else "notation": "tokens"}
    texts.info |= {"token_length": form.length, "token_bits": round(form.bits, 2)}
    bounds = 0, 255 if are_bytes else len(form.commonest) - 1
    numbers = Numbers(texts.name, numbered(values), texts.notes, texts.info, texts.close, bounds)
    stream = ScaledStream(numbers, options, look_ahead, tests)
    stream.claim = TestedAs(f"independent {form.description}", is_stated or options.notation in NAMED)
    stream.causes, stream.caveats = _causes(form, texts.first), [MAY_BE_PREDICTABLE]
    stream.first_tokens = texts.first[:KEPT_TOKENS]
    return stream


def _string(texts: Texts, form: Form, tests: TokenTests) -> Iterator[np.ndarray]:
    """Where every place varies, the tokens are also one string, in which a line of another length does no harm."""
    table, others, at = symbol_values(form.alphabet), 0, 0
    for tokens in texts.pieces:
        symbols, fitting = form.symbols(tokens)
        flat, is_foreign = symbols.ravel(), (symbols == FOREIGN).any(axis=1)
        if not fitting.all():
            each = [table[list(cell.rstrip(b"="))] for cell in tokens.cells()]
            flat, is_foreign = np.concatenate(each), np.array([FOREIGN in row for row in each])
            fitting &= symbols.max(axis=1) != FOREIGN
            at = at if others else len(texts.notes)
            end, others = at + bool(others), others + int((~fitting).sum())
            texts.notes[at:end] = [f"The tests of places passed over {counted(others, 'token')} of another length."]
        if is_foreign.any():
            wrong = int(is_foreign.argmax())
            is_whole = len(tokens[wrong]) == form.length
            _refuse(texts, form, int(tokens.lines[wrong]), tokens[wrong], symbols[wrong] if is_whole else None)
        _feed(texts, tests, symbols[fitting], tokens.lines[fitting])
        yield flat


def _feed(texts: Texts, tests: TokenTests, symbols: np.ndarray, lines: np.ndarray) -> None:
    if not tests.has_enough:
        tests.feed(symbols, lines if texts.unit == "line" else None)
        texts.notes += [f"Repeated tokens were sought among the first {tests.count:,}."] * tests.has_enough


def _varying_parts(texts: Texts, form: Form, tests: TokenTests) -> Iterator[np.ndarray]:
    """A token to a row."""
    fixed = form.fixed
    for tokens in texts.pieces:
        symbols, fitting = form.symbols(tokens)
        if not fitting.all() or symbols.max(initial=0) == FOREIGN:
            at = int((~fitting | (symbols == FOREIGN).any(axis=1)).argmax())
            _refuse(texts, form, int(tokens.lines[at]), tokens[at], symbols[at] if fitting[at] else None)
        if fixed and (changed := symbols[:, fixed].any(axis=1)).any():
            place, fixed = f"{texts.unit} {tokens.lines[changed.argmax()]}", []
            texts.notes.append(f"What was fixed in the first tokens changes at {place}, untested.")
        _feed(texts, tests, symbols := symbols[:, form.varying], tokens.lines)
        yield symbols


def _refuse(texts: Texts, form: Form, line: int, token: bytes, symbols: np.ndarray | None) -> None:
    text = token.decode(errors="replace")
    if symbols is None:
        complaint = f"has {counted(len(text), 'character')}, where the other tokens have {form.length}."
        complaint += " If their lengths vary, pass --format tokens." * are_uneven(texts.first)
    else:
        allowed = form.places[place := int(symbols.argmax())]
        usual = quoted(allowed) if len(allowed) == 1 else f"only {alphabet_name(allowed)}"
        complaint = f"has another character in place {place + 1}, where the first tokens have {usual}."
    texts.refuse(line, f"{quoted(text)} {complaint}")


def _as_bytes(pieces: Iterator[np.ndarray], widths: list[int]) -> Iterator[np.ndarray]:
    """Symbols of these widths in turn, joined. They are taken in groups that fill whole bytes."""
    widths, rest = widths * (8 // math.gcd(sum(widths), 8)), np.empty(0, np.uint8)
    for piece in pieces:
        symbols = np.concatenate([rest, piece.ravel()])
        whole, rest = np.split(symbols, [len(symbols) // len(widths) * len(widths)])
        yield _packed(whole.reshape(-1, len(widths)), widths)
    yield _packed(rest[None], widths[: len(rest)])[: sum(widths[: len(rest)]) // 8]


def _packed(groups: np.ndarray, widths: list[int]) -> np.ndarray:
    packed = np.zeros((sum(widths) // 8 + 2, len(groups)), np.uint8)
    for column, width, start in zip(groups.T, widths, itertools.accumulate(widths, initial=0), strict=False):
        shifted = column.astype(np.uint16) << (16 - width - start % 8)
        packed[start // 8] |= (shifted >> 8).astype(np.uint8)
        packed[start // 8 + 1] |= shifted.astype(np.uint8)
    return packed[:-2].T.ravel()


def rivals_of_form(form: Form, cells: list[str], options: ReadOptions) -> list[Rival]:
    """The whole of a usual alphabet, and tokens in which a place that has no reason to be fixed is not."""
    if form.usual:
        lacking = "".join(character for character in form.usual if character not in form.alphabet)
        count = len(cells) * len(form.varying)
        log_p = count * math.log1p(-1 / len(form.usual)) + math.log(2 * len(form.usual))
        why = f"the tokens hold none of {quoted(lacking)}"
        return [Rival(f"tokens in {alphabet_name(form.usual)}", why, _flag(form.usual), _flag(form.alphabet), log_p)]
    stuck = [run for run in runs_of(form.fixed) if run.start and set(form.text_of(run)) <= set(form.alphabet)]
    if stuck and not form.name and options.notation is None:
        why = f"every token has {quoted(form.text_of(stuck[0]))} at {span_of(stuck[0])}"
        log_p = math.log(form.length) - (len(set(cells)) - 1) * math.log(len(form.alphabet))
        return [Rival("tokens whose every place varies", why, _flag(form.alphabet), "--format tokens", log_p)]
    return []


def _flag(alphabet: str) -> str:
    from battery.fit.strings.subject import Tokens
    from battery.shells import command_line

    return command_line(
        ["--dist", repr(Tokens(alphabet)).replace("'", '"') if alphabet.isalnum() else repr(Tokens(alphabet))]
    )


def _causes(form: Form, cells: list[str]) -> list[str]:
    """What the first tokens show at a glance, to be said first if they are rejected."""
    versions = Counter(uuid[2] for cell in cells if (uuid := UUID.search(cell.lower())))
    if versions.total() == len(cells) > 12 and len(versions) > 1:
        return [f"The UUIDs are of the versions {listed(sorted(versions))}, mixed: test each version by itself."]
    if form.name in ("UUIDs of version 1", "UUIDs of version 6"):
        return [f"{form.name} hold the time and the machine that made them. For random ones, use version 4."]
    varying = [[cell[place] for place in form.varying] for cell in cells[:_GLANCE] if len(cell) == form.length]
    if len(varying) <= 12 or varying[0] == varying[-1] or sorted(varying) not in (varying, varying[::-1]):
        return []
    if form.name == "ULIDs" or form.name == "UUIDs of version 7":
        return [
            "Within a millisecond each token is a little more than the one before. Their standard allows that, but "
            "one such token gives away the next: do not use them as secrets."
        ]
    return ["The first tokens are in order: if they were sorted, test them in the order of their making."]
