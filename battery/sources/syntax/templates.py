"""Learns how a text's lines are laid out.

One lexer cuts each line into atoms and gaps. What recurs in the commonest kind of line is its layout, and what varies
is a field. So labels, indices, brackets, times and units are all one case.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from battery.data.majority import most, usual_length
from battery.data.options import ReadOptions
from battery.sources.syntax.delimited import SUMMARY
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import PARTING, TIME, Field, Kind, are_one_vocabulary
from battery.sources.syntax.lines import BODY_ROWS, FIRST_LOOK, Sample
from battery.sources.syntax.notation import commas_are_inside
from battery.sources.syntax.tokens import is_decimal

MOST_ATOMS = 200
_TIME = rb"(?:%s|(?<=^\[) *\d+\.\d+(?=\] ))" % TIME.encode()
_LETTER = rb"\w\x80-\xff"
_ADDRESS = rb"""[a-z]{3,5}://[^\s"',;]+|[\da-fA-F]{2}(?::[\da-fA-F]{2}){3,}+"""
_SEPARATOR = rb"(?:[ \t]*+[,;|][ \t]*+|[ \t]++)"
MARK = rb"""["')\]]?[ \t]*+[:=][ \t]*+["'\[({]?[ \t]*+"""  # between a label and its value
_LABEL = rb"(?<![%s])[A-Za-z\x80-\xff][%s]{0,40}+(?: [A-Za-z\x80-\xff][%s]{0,40}+){0,4}" % ((_LETTER,) * 3)
_IS_MARK, _PLAIN = re.compile(MARK), b" \t,;|\"'"


class Lexer:
    """An atom is a time, a run of numbers or a word. The first lines tell what a number may have in it."""

    def __init__(self, sample: Sample, options: ReadOptions) -> None:
        self._options = options
        text = re.sub(_TIME, b" ", b"\n".join(sample.body)[:FIRST_LOOK])
        self.commas = commas_are_inside(re.findall(r"(?<![\w.,])-?\d++(?:,\d++)*+(?!\w)", decoded(text)), options)
        comma = rb"(?:,\d++)*+" if self.commas else b""
        self.decimal = (
            rb"(?:(?<!\w)[-+])?(?>0[xX][\da-fA-F]+|(?:\d++%s(?:\.\d++)?|\.\d++)(?:[eE][-+]?\d++)?%%?)" % comma
        )
        digits = re.findall(rb"\b(?=[a-fA-F]*+\d)[\da-fA-F]++\b", text)
        is_hex = options.format == "hex" or most([not each.isdigit() for each in digits], 0.1)
        self.hex = rb"(?:[\da-fA-F]++(?![.xX]\w)|%s)" % self.decimal
        self.number = self.hex if is_hex else self.decimal
        inside = rb"[%s+/@%%]|-(?!>)|\.(?=\w)%s" % (_LETTER, rb"|(?<=\d),(?=\d)" * bool(self.commas))
        padding = rb"""(?:(?<=[\w+/-]{11})=++(?![^\s,;|"')\]}]))?"""
        self.word = rb"(?>%s|[-+/]{0,3}(?:(?<![.\w])\.)?[%s](?:%s)*+%s)" % (_ADDRESS, _LETTER, inside, padding)
        member = rb"(?!%s)%s(?!%s|%s)" % (_TIME, self.number, inside, MARK)
        self.run = rb"%s(?:%s%s)++" % (member, _SEPARATOR, member)
        self.atoms = re.compile(rb"((?!%s)%s|%s|%s)" % (_ADDRESS, _TIME, self.run, self.word))
        self.pairs = re.compile(rb"(%s)%s(?!%s)((?>%s|%s))(?!%s)" % (_LABEL, MARK, _TIME, self.run, self.word, MARK))

    def field(self, name: str, cells: Sequence[bytes]) -> Field:
        field = Field(name, list(map(decoded, cells)), self._options)
        has_runs = any(re.fullmatch(self.run, cell) for cell in cells[:BODY_ROWS])
        if has_runs and most(
            [bool(re.fullmatch(rb"%s|%s" % (self.run, self.number), c)) for c in cells[:BODY_ROWS] if c], 0.5
        ):
            field.parting = PARTING.replace(",", "," * (not self.commas))
        return field


class Template:
    """The commonest kind of line that has a field. `pattern` has a group for each of `names`."""

    def __init__(self, lines: list[bytes], lexer: Lexer, options: ReadOptions) -> None:
        self._lexer = lexer
        lines = [re.sub(rb"\s#\s.*", b"", line).strip() for line in lines]
        cut = [parts for line in lines if len(line) < FIRST_LOOK and len(parts := lexer.atoms.split(line)) < MOST_ATOMS]
        labels = Counter(label for parts in cut for label in _labels(parts) if options.by is None)
        kinds = defaultdict(list)
        for parts in cut:
            gaps = tuple(b"".join(gap.split()) for gap in parts[::2])
            kinds[gaps, tuple(label for label in _labels(parts) if labels[label] > 2)].append(parts)
        weights = [(_weight(rows), rows) for rows in kinds.values()] or [(0, [[b""]])]
        top = max(weight for weight, _ in weights)
        # Of kinds that are about as common, the shortest: a bare value before a line that reports on it.
        rows = min((rows for weight, rows in weights if weight >= 0.9 * top), key=lambda rows: len(rows[0]))
        rows = _with_hands_joined(rows)
        self.names: list[str] = []  # the label of each field, if it has one
        self.shown = b""  # the line, with its fields blanked
        self.is_dressed = False  # whether a table's cells would hold more than the values
        self._pattern = self._literal = b""
        for place, cells in enumerate(zip(*rows, strict=True)):
            is_value = _IS_MARK.fullmatch(rows[0][place - 1]) and not _IS_MARK.match(b"".join(rows[0][place + 1 :]))
            if place % 2 == 0 or (len(set(cells)) == 1 and not is_value and not re.match(rb"[-+.]?\d", cells[0])):
                self._literal += cells[0]
            else:
                self._add_atom(list(cells), is_alone=len(rows[0]) == 3)
        self._add_field(None)
        self.pattern = re.compile(self._pattern + rb"(?:(?<=\s)#.*)?")

    def _add_atom(self, cells: list[bytes], is_alone: bool) -> None:
        lexer, field = self._lexer, self._lexer.field("", cells)
        if most([bool(re.fullmatch(_TIME, cell)) for cell in cells]):
            return self._add_field(_TIME, is_value=False)
        number = lexer.hex if field.base == 16 else lexer.decimal
        splitter = re.compile(rb"(%s)" % number)
        cut = [splitter.split(cell) for cell in cells]
        between = Counter(tuple(b"".join(gap.split()) for gap in parts[::2]) for parts in cut if len(parts) > 1)
        usual, count = between.most_common(1)[0] if between else ((), 0)
        rows = [parts for parts in cut if len(parts) == 2 * len(usual) - 1]
        places = [
            Field("", [decoded(row[at]) for row in rows]) for at in range(1, min(2 * len(usual) - 1, MOST_ATOMS), 2)
        ]
        is_regular = (
            count >= (0.9 * len(cells) if not field.base or field.parting else 1) and len(usual) < MOST_ATOMS / 2
        )
        if field.base and field.parting:
            # Cut at its delimiters, the first number would be lost in what stands before it.
            is_parted = [bool(re.search(rb"[\t,;|]", each)) for each in (self.shown + self._literal, cells[0])]
            self.is_dressed |= len(usual) > 3 and self._literal[-1:] == b" " and is_parted == [False, True]
            leads = Field("", [decoded(parts[1]) for parts in cut if len(parts) > 1])
            are_one_list = is_regular and (are_alike(places) or (len(places) > 3 and max(field.numbers) < 100))
            if not is_regular and leads.counts_rows:
                self._add_field(number)
                self._pattern, self.is_dressed = self._pattern + _SEPARATOR + b"??", True
            if not is_regular or (self._label() and are_one_list and not any(each.is_label for each in places)):
                return self._add_field(rb"%s(?:%s%s)*+" % (number, _SEPARATOR, number))
        length = usual_length(map(len, cells))
        if is_regular and (field.base or length < 8):
            for gap in rows[0][:-1:2]:
                self._literal += gap
                self._add_field(rb"%s|-?(?i:nan|inf)|%s" % (number, SUMMARY), is_value=bool(field.base))
            self._literal += rows[0][-1]
        elif is_alone and field.kind == Kind.WORDS:  # far rarer ones are status lines
            words = Counter(map(bytes.lower, cells))
            self._add_field(b"(?i:%s)" % b"|".join(re.escape(w) for w in words if 3 * words[w] > max(words.values())))
        else:
            several = rb"%s(?:%s%s){%d}" % (lexer.word, _SEPARATOR, lexer.word, max(field.row, 1) - 1)
            self._add_field(rb"\S{%d}" % length if is_alone and length > 7 and not field.parting else several)
        return None

    def _label(self) -> str:
        found = re.search(rb"(%s)%s\w{0,9}$" % (_LABEL, MARK), self._literal[-300:])
        if not found and self.names and _IS_MARK.fullmatch(self._literal):  # as in `roll #12: 5` or `x[12] = 5`
            found = re.search(rb"(%s)[ #\[(]*_$" % _LABEL, self.shown[-300:])
        return decoded(found[1]) if found else ""

    def _add_field(self, pattern: bytes | None, is_value: bool = True) -> None:
        """With the literal text before it. None stands for the end of the line."""
        literal = self._literal
        marks = re.sub(rb"[%s]" % _LETTER, b"", literal).translate(None, _PLAIN + b"-" * bool(self.names))
        if is_value or pattern is None:
            self.is_dressed |= bool(marks.strip(b".") or (marks and re.search(rb"[A-Za-z]", self.shown + literal)))
        pieces = re.findall(rb"[%s]+|\S" % _LETTER, literal)
        blank = rb"[ \t]++" if pattern and not pieces and literal and self.names else rb"[ \t]*+"
        self._pattern += blank + b"".join(re.escape(piece) + rb"[ \t]*+" for piece in pieces)
        if pattern:
            self.names.append(self._label())
            self._pattern += b"(%s)" % pattern
        self.shown, self._literal = self.shown + literal + b"_" * bool(pattern), b""


def _with_hands_joined(rows: list[list[bytes]]) -> list[list[bytes]]:
    """Neighbouring words of one vocabulary, as in a hand of cards, are one atom."""
    for at in range(len(rows[0]) - 3, 0, -2):
        pairs = [[decoded(parts[at - 1]), decoded(re.split(_SEPARATOR, parts[at + 1])[0])] for parts in rows]
        is_text = not most([is_decimal(pair[0]) for pair in pairs[:20]], 0.5)
        if re.fullmatch(_SEPARATOR, rows[0][at]) and is_text and are_one_vocabulary(pairs):
            rows = [[*parts[: at - 1], b"".join(parts[at - 1 : at + 2]), *parts[at + 2 :]] for parts in rows]
    return rows


def _labels(parts: list[bytes]) -> list[bytes]:
    return [a for a, gap in zip(parts[1::2], parts[2::2], strict=True) if _IS_MARK.match(gap) and not a[:1].isdigit()]


def _weight(rows: list[list[bytes]]) -> float:
    """Status lines are the same again and again, and seldom have numbers."""
    has_numbers = most([bool(re.search(rb"\d", b"".join(parts))) for parts in rows[:20]], 0.3)
    return len(rows) * (1 if has_numbers else 0.4 if len(set(map(tuple, rows))) > 1 else 0.01) * (len(rows[0]) > 1)


def are_alike(fields: Sequence[Field], fewest: int = 48) -> bool:
    """Whether they could be one list of numbers, printed several to a line, or one row of small ones, sorted."""
    columns = [field.numbers for field in fields[:BODY_ROWS]]
    if not all(columns) or len({most([isinstance(value, float) for value in each], 0.2) for each in columns}) > 1:
        return False
    if len(columns[0]) > 5 and all(row[-1] == sum(row[:-1]) for row in zip(*columns, strict=False)):
        return False
    if len(columns[0]) < fewest:
        return True
    middle = np.median(np.concatenate(columns, dtype=float, casting="unsafe"))
    tops = [sorted(each)[len(each) * 9 // 10] for each in columns]
    are_small = len(columns[0]) >= 48 and all(isinstance(top, int) and top > 0 for top in tops) and max(tops) < 100
    return all(min(each) <= middle <= max(each) for each in columns) and not (are_small and min(tops) < 0.4 * max(tops))
