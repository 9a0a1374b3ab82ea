"""Tokens of one form, such as UUIDs, session keys and one-time codes. The places that vary are tested."""

import itertools
import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from battery.data.numbers import Numbers, numbered
from battery.data.options import ReadOptions
from battery.data.wording import listed, quoted
from battery.records.tokens import TokenTests
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import Fields
from battery.sources.syntax.forms import UUID, Form, alphabet_name, form_of
from battery.sources.syntax.lines import BODY_ROWS
from battery.sources.syntax.notation import base_of, digit_string_base, most
from battery.sources.syntax.notations import symbols as run_on
from battery.sources.syntax.notations.symbols import (
    BASE32,
    BASE32_HEX,
    BASE64,
    FOREIGN,
    HEX,
    Symbols,
    packed_bits,
    symbol_values,
)
from battery.sources.syntax.splitting import Tokens
from battery.sources.syntax.tokens import LONGEST_TOKEN
from reports.summary.numbers import counted

_WRAPPED_AT = {(BASE64, 76), (BASE32, 76), (BASE32_HEX, 76), (HEX, 60)}  # by base64, base32 and xxd -p
_WITH_UNIT = re.compile(r"[\d.]+[^\d]{1,3}")
_DATE_OR_TIME = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}(T.*)?|\d\d?:\d\d(:\d\d([.,]\d+)?)?")


def claim(cells: list[str], options: ReadOptions) -> "Identifiers | Beginnings | None":
    if options.notation in ("text", "octal", "words") or not _may_be_tokens(cells, options):
        return None
    if options.notation == "digits" and (options.range or options.bits):  # the digits are then not all ten
        return None
    strings = run_on.claim(cells, options) if options.notation != "tokens" else None
    if strings and ((strings.alphabet, len(cells[-2])) in _WRAPPED_AT or run_on.are_zeros_in_base64(cells)):
        return None
    form = form_of(cells, options.notation)
    if options.notation == "tokens" and _are_uneven(cells) and not (form and form.is_padded):
        return _beginnings(cells)
    if form is None or options.notation == "tokens":
        return Identifiers(form) if form else None
    is_last_short = len(cells[-1]) < form.length and not form.is_padded
    if strings and is_last_short and (form.is_plain or len(cells[-1]) < form.length - 1):  # the end of one string
        return None
    return Identifiers(form) if form.bits >= 12 or digit_string_base(cells, options) else None


def _are_uneven(cells: list[str]) -> bool:
    """By more than a slip, a heading or a last token that was cut short."""
    lengths = Counter(map(len, cells[1:-1]))
    return lengths.total() - max(lengths.values(), default=0) > 1


def _beginnings(cells: list[str]) -> "Beginnings | None":
    """A token's end is left out: it may be padding, a suffix, or a character that whole bytes do not fill."""
    bare = [cell.rstrip("=") for cell in cells[1:-1]]
    from_end = zip(*map(reversed, bare), strict=False)
    ending = 1 + len(list(itertools.takewhile(lambda place: len(set(place)) == 1, from_end)))
    length = sorted(map(len, bare))[len(bare) // 20] - ending
    starts = [cell[:length] for cell in bare if len(cell) >= length + ending]
    form = form_of(starts, "tokens") if length > 2 else None
    return Beginnings(Identifiers(form), length + ending) if form else None


def _may_be_tokens(cells: list[str], options: ReadOptions) -> bool:
    some = cells[-BODY_ROWS:]
    if len(cells) < 2 or len(cells[0]) > LONGEST_TOKEN:
        return False
    if options.notation != "tokens" and not most([" " not in cell for cell in some]):
        return False
    if options.notation in ("tokens", "base64") or digit_string_base(some, options):
        return True
    if base := base_of(some, options):  # numbers, unless they are integers of more than 64 bits
        digits = [cell.removeprefix("0x") for cell in some]
        is_whole = all(re.fullmatch(r"[0-9a-fA-F]{1,99}" if base == 16 else r"[0-9]{1,99}", each) for each in digits)
        return is_whole and base > 8 and most([int(each, base) >= 2**64 for each in digits], 0.5)
    if len(set(map(len, some))) > 1 and most([bool(_WITH_UNIT.fullmatch(cell)) for cell in some]):
        return False
    is_varied = 2 * len(set(some)) > len(some) or len(some[-1]) >= 16
    is_prose = most([bool(re.fullmatch(r"[A-Z]?[a-z]+", cell)) for cell in some]) and len(some) < 20
    return is_varied and not is_prose and not most([bool(_DATE_OR_TIME.fullmatch(cell)) for cell in some], 0.5)


@dataclass(frozen=True)
class Identifiers:
    form: Form

    def holds(self, cell: str) -> bool:
        """A token with a slip in it is to be refused, and not taken for a heading."""
        token = self.form.padded(cell.encode())
        if len(token) != self.form.length:
            return len(cell) >= 16 and Symbols(self.form.alphabet).holds(cell) and not cell.replace("_", "").isalpha()
        wrong = int((self.form.table[np.arange(len(token)), list(token)] == FOREIGN).sum())
        return wrong <= len(token) // 12 and not re.fullmatch(r"(?i)tokens?|codes?|secret|password|value", cell)

    def read(self, fields: Fields) -> Numbers:
        form = self.form
        tests = TokenTests([place + 1 for place in form.varying], [form.places[place] for place in form.varying])
        if form.is_plain:
            symbols = Symbols(form.alphabet)
            values, bounds = symbols.values(fields, self._watched(fields, tests)), symbols.bounds
        else:
            values, bounds = self._varying_parts(fields, tests), (0, 255 if self._widths() else len(form.commonest) - 1)
        each = "bytes" if bounds[1] == 255 else "characters"
        bits = f"{form.bits:,.1f}".removesuffix(".0")
        fields.notes.insert(1, f"In each token {bits} bits vary; the suite saw them as {each}.{_exceptions(form)}")
        spelling = f"{form.name or 'tokens'} of {form.length} characters, in {alphabet_name(form.alphabet)}"
        info = {"notation": "tokens", "token_length": form.length, "token_bits": round(form.bits, 2)}
        return fields.numbers(
            numbered(values), spelling, info, bounds=bounds, own_tests=tests, causes=_causes(form, fields.cells)
        )

    def _watched(self, fields: Fields, tests: TokenTests) -> Iterator[Tokens]:
        """Where every place varies, the tokens are also one string, in which a line of another length does no harm."""
        values = symbol_values(self.form.alphabet)
        for tokens in fields.filled_pieces(unbounded=True):
            if not tests.has_enough:
                whole = tokens.picked(tokens.ends - tokens.starts == self.form.length)
                symbols = values.take(self._characters(whole))
                if symbols.max(initial=0) == FOREIGN:
                    known = (symbols != FOREIGN).all(axis=1)
                    whole, symbols = whole.picked(known), symbols[known]
                self._feed(fields, tests, symbols, whole.lines)
            yield tokens

    def _varying_parts(self, fields: Fields, tests: TokenTests) -> Iterator[np.ndarray]:
        form, widths = self.form, self._widths()
        alike = [index for index, place in enumerate(form.varying) if form.places[place] == form.commonest]
        used = (np.arange(8) >= 8 - np.array(widths, int)[:, None]).ravel()
        rest, fixed = np.empty(0, np.uint8), form.fixed
        for tokens in fields.filled_pieces():
            symbols = self._symbols(fields, tokens)
            if fixed and (changed := symbols[:, fixed].any(axis=1)).any():
                line, fixed = tokens.lines[changed.argmax()], []
                fields.channel.notes.append(f"What was fixed in the first tokens changes at line {line}, untested.")
            symbols = symbols[:, form.varying]
            if not tests.has_enough:
                self._feed(fields, tests, symbols, tokens.lines)
            if widths:
                bits = np.concatenate([rest, np.unpackbits(symbols, axis=1).compress(used, axis=1).ravel()])
                bits, rest = np.split(bits, [len(bits) // 8 * 8])
                yield np.packbits(bits)
            else:
                yield symbols[:, alike].ravel()

    def _widths(self) -> list[int]:
        """The bits of each varying place, if they can be joined into bytes."""
        sizes = [len(self.form.places[place]) for place in self.form.varying]
        are_whole = packed_bits(self.form.alphabet) and all(size.bit_count() == 1 for size in sizes)
        return [round(math.log2(size)) for size in sizes] if are_whole else []

    def _symbols(self, fields: Fields, tokens: Tokens) -> np.ndarray:
        form = self.form
        if (tokens.ends - tokens.starts != form.length).any():
            tokens = Tokens.of([form.padded(cell) for cell in tokens.cells()], tokens.lines)
        if (misfit := tokens.ends - tokens.starts != form.length).any():
            at = int(misfit.argmax())
            complaint = f"has {counted(len(tokens[at]), 'character')}, where the other tokens have {form.length}."
            complaint += " If their lengths vary, pass --format tokens." * _are_uneven(fields.cells)
            fields.refuse_cell(int(tokens.lines[at]), decoded(tokens[at]), complaint)
        symbols = form.table.take(self._characters(tokens) + 256 * np.arange(form.length, dtype=np.int32))
        if symbols.max() == FOREIGN:
            at, place = divmod(int(symbols.argmax()), form.length)
            allowed = form.places[place]
            usual = quoted(allowed) if len(allowed) == 1 else f"only {alphabet_name(allowed)}"
            complaint = f"has another character in place {place + 1}, where the first tokens have {usual}."
            fields.refuse(int(tokens.lines[at]), f"{quoted(decoded(tokens[at]))} {complaint}")
        return symbols

    def _characters(self, tokens: Tokens) -> np.ndarray:
        if not len(tokens):
            return np.empty((0, self.form.length), np.uint8)
        return sliding_window_view(np.frombuffer(tokens.text, np.uint8), self.form.length)[tokens.starts]

    @staticmethod
    def _feed(fields: Fields, tests: TokenTests, symbols: np.ndarray, lines: np.ndarray) -> None:
        tests.feed(symbols, lines)
        if tests.has_enough:
            fields.channel.notes.append(f"Repeated tokens were sought among the first {tests.count:,}.")


@dataclass(frozen=True)
class Beginnings:
    """Tokens of varying length, of which the places that nearly all have are tested."""

    whole: Identifiers
    shortest: int

    def holds(self, cell: str) -> bool:
        is_heading = re.fullmatch(r"(?i)[a-z_ ]*(token|code|secret|password|value|session|key)[a-z_ ]*", cell)
        return not is_heading and self.whole.holds(cell[: self.whole.form.length])

    def read(self, fields: Fields) -> Numbers:
        length = self.whole.form.length
        notes = [*fields.notes, f"The tokens vary in length: only the first {length} characters of each were tested."]
        cells = [cell[:length] for cell in fields.cells]
        return self.whole.read(replace(fields, cells=cells, notes=notes, cut_pieces=self._cut(fields)))

    def _cut(self, fields: Fields) -> Iterator[Tokens]:
        notes, short, note = fields.channel.notes, 0, ""
        for tokens in fields.filled_pieces():
            is_long = np.array([len(cell.rstrip(b"=")) >= self.shortest for cell in tokens.cells()])
            if not is_long.all():
                short, old = short + int((~is_long).sum()), note
                note = f"Passed over {counted(short, 'token')} of fewer than {self.shortest} characters."
                notes[:] = [*(each for each in notes if each != old), note]
            kept = tokens.picked(is_long)
            yield replace(kept, ends=kept.starts + self.whole.form.length)


def _causes(form: Form, cells: list[str]) -> list[str]:
    """What the first tokens show at a glance, to be said first if they are rejected."""
    versions = Counter(uuid[2] for cell in cells if (uuid := UUID.search(cell.lower())))
    if versions.total() == len(cells) > 12 and not form.name:
        return [f"The UUIDs are of the versions {listed(sorted(versions))}, mixed: test each version by itself."]
    if form.name.startswith(("UUIDs of version 1", "UUIDs of version 6")):
        return [
            f"{form.name.rstrip(',')} hold the time and the machine that made them. For random ones, use version 4."
        ]
    varying = [[cell[place] for place in form.varying] for cell in cells[:BODY_ROWS] if len(cell) == form.length]
    if len(varying) > 12 and varying[0] != varying[-1] and sorted(varying) in (varying, varying[::-1]):
        return ["The first tokens are in order: if they were sorted, test them in the order of their making."]
    return []


def _exceptions(form: Form) -> str:
    """The places that are not tested like the others, each kind in a sentence."""
    sentences = []
    if fixed := form.fixed:
        parts = [f"{quoted(''.join(form.places[run.start : run.stop]))} at {_span(run)}" for run in _runs(fixed)]
        sentences.append(f"Fixed, and not tested: {listed(parts)}.")
        if form.alphabet == HEX and not form.name and set(form.places) <= {HEX, *HEX}:
            sentences.append("If every digit should vary, pass --format hex.")
    if passed := [place for place, allowed in enumerate(form.places) if not allowed]:
        sentences.append(f"Not tested, as {form.untested}: {listed([_span(run) for run in _runs(passed)])}.")
    for allowed in Counter(each for each in form.places if len(each) > 1 and each != form.alphabet):
        runs = _runs([place for place, each in enumerate(form.places) if each == allowed])
        sentences.append(f"Only {alphabet_name(allowed)} can stand at {listed([_span(run) for run in runs])}.")
    return "".join(f" {sentence}" for sentence in sentences)


def _runs(places: list[int]) -> list[range]:
    starts = [place for place in places if place - 1 not in places]
    ends = [place + 1 for place in places if place + 1 not in places]
    return list(map(range, starts, ends))


def _span(run: range) -> str:
    return f"place {run.stop}" if len(run) == 1 else f"places {run.start + 1} to {run.stop}"
