"""Tells counts from draws, and reads faces with their counts."""

import itertools
import re
from collections.abc import Iterator
from dataclasses import replace

from battery.claims.counts import USUAL_FACES, are_like_counts
from battery.claims.counts import _are_even as are_spread_evenly
from battery.data.numbers import Keys, Numbers, Pair
from battery.data.options import ReadOptions
from battery.data.wording import quoted
from battery.sources.syntax.encoding import decoded
from battery.sources.syntax.fields import Fields
from battery.sources.syntax.notations.words import is_coin
from battery.sources.syntax.splitting import Tokens
from battery.sources.syntax.table import counts_rows
from battery.sources.syntax.tokens import POINT, cleaned

_DICE = (4, 6, 8, 10, 12, 20, 37, 38)  # and wheels
COUNTS = re.compile(
    r"(.*[\W_])?(counts?|freq|frequenc(y|ies)|tally|tallies|occurrences|observed|times|hits|hist|histogram)([\W_].*)?"
    r"|anzahl|häufigkeit|effectifs?|frecuencia",
    re.IGNORECASE,
)
FACES = re.compile(
    r"(.*[\W_])?(face|side|value|outcome|digit|byte|number|ball|bin|bucket|category|result|symbol|state|bitstring|"
    r"pocket|pips|die|dice|card|augen|augenzahl|var1)s?",
    re.IGNORECASE,
)
ROWS = re.compile(
    r"(.*[\W_])?(t|time|timestamp|date|day|hour|minute|min|second|sec|ms|trial|run|sample|step|interval|frame|tick|"
    r"event|round|batch|experiment|replicate|rep|iteration|iter|seq|id|datetime|epoch|elapsed|seed)s?([\W_].*)?",
    re.IGNORECASE,
)
_PLACES = re.compile(r"|i|n|k|no\.?|nr\.?|#|row|index|idx", re.IGNORECASE)
DRAWS = re.compile(r"[xyu0]|v|val|rand\w*|rnd|draw\w*|roll|sample|reading|output|data|word", re.IGNORECASE)
_AMOUNTS = re.compile(r"|n|#|num|amount|total|sum|qty|quantity|rolled|rolls", re.IGNORECASE)
_MOMENT = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}\b.*|\d{4}-\d\d-\d\dT.*|\d\d?:\d\d:\d\d.*")
_TOTAL = re.compile(r"(grand )?total:?|sum:?|summe|gesamt|all", re.IGNORECASE)
_COUNT = re.compile(r"(\d{1,18}|\d{1,3}([, ]\d{3}){1,5})(\.0*)?", re.ASCII)
_DOTTED = re.compile(r"\d{1,3}(\.\d{3}){1,5}", re.ASCII)  # thousands, where the decimal mark is a comma
_SURE_FACES = re.compile(r"(.*[\W_])?(face|side|pips|pocket|augen|augenzahl|bin|bucket|category)s?", re.IGNORECASE)


def is_tally(face_heading: str, count_heading: str, faces: list[str], counts: list[str]) -> bool:
    rows = [
        (face, count)
        for face, count in zip(faces, counts, strict=False)
        if face and count and not _TOTAL.fullmatch(face)
    ]
    faces, counts = [face for face, _ in rows], [count for _, count in rows]
    counts = [
        count.replace(".", "") if _DOTTED.fullmatch(count) and COUNTS.fullmatch(count_heading) else count
        for count in counts
    ]
    if len(set(faces)) < max(len(faces), 2) or not all(map(_COUNT.fullmatch, counts)) or ROWS.fullmatch(face_heading):
        return False
    numbers = list(map(_count, counts))
    if _SURE_FACES.fullmatch(face_heading):
        return True
    are_bit_strings = not "".join(faces).strip("01 ")  # long ones never come twice
    if len(numbers) > 3 and (counts_rows(numbers) or (set(numbers) == {1} and not are_bit_strings)):
        return False  # they only number the rows
    is_named = bool(FACES.fullmatch(face_heading))
    if not COUNTS.fullmatch(count_heading):
        is_named = is_named and (len(faces) in USUAL_FACES or not names_draws(count_heading))
        return (is_named or (not count_heading and is_coin(faces))) and look_like_counts(counts)
    if not are_bit_strings:
        are_names = _are_names_of_rows(faces)
        are_many = len(faces) > 64 or len(faces) not in USUAL_FACES
        if all(map(_MOMENT.fullmatch, faces)) or (
            (are_names or not is_named) and are_many and are_spread_evenly(numbers)
        ):
            return False
        if are_names and not is_named:
            return are_like_counts(numbers)
    # A counter's readings have a column of counts too, beside one that numbers them.
    if not _PLACES.fullmatch(face_heading) or not all(face.isdecimal() and len(face) < 19 for face in faces):
        return True
    places = list(map(int, faces))
    is_numbered = places[0] < 2 and places == list(range(places[0], places[0] + len(places)))
    return not is_numbered and not (len(places) > 64 and counts_rows(places))


def names_draws(heading: str) -> bool:
    return bool(DRAWS.fullmatch(heading) or FACES.fullmatch(heading))


def rules_out_counts(heading: str) -> bool:
    """pandas and R head any column 0 or x."""
    return names_draws(heading) and len(heading) > 1 and heading.lower() != "data"


def _are_names_of_rows(faces: list[str]) -> bool:
    """Many names with digits in them, or numbers that lie far apart, as no faces do."""
    if all(face.isascii() and face.isdigit() and len(face) < 99 for face in faces):
        numbers = list(map(int, faces))
        return numbers != sorted(numbers) and max(numbers) - min(numbers) > 100 * len(faces)
    return len(faces) >= 12 and all(
        len(face) > 4 and re.search(r"[g-wyzG-WYZ]", face) and re.search(r"\d", face) for face in faces
    )


def are_faces(keys: list[str], counts: list[str]) -> bool:
    """Whether an object of these keys and whole numbers is a tally, and not a record of unlike things."""
    return is_coin(keys) or (len(keys) > 2 and look_like_counts(counts))


def look_like_counts(cells: list[str]) -> bool:
    return all(map(_COUNT.fullmatch, cells)) and are_like_counts(list(map(_count, cells)))


def number_them(fields: Fields, heading: str) -> None:
    pairs = [Pair(str(i), value, i) for i, cell in enumerate(fields.cells) if (value := POINT.parse(cell)) is not None]
    fields.keys = Keys("", [Pair(str(i + 1), *pair[1:]) for i, pair in enumerate(pairs)], True, lambda: iter(pairs))
    fields.keys = replace(fields.keys, pairs=lambda: iter(fields.keys.first))  # type: ignore[union-attr]
    fields.headings = ("n",)


def side_by_side(faces: list[str], counts: list[str], line: int) -> Iterator[Tokens]:
    """As the pieces of a tally whose faces all come before its counts."""
    cells = [cell.encode() for pair in zip(faces, counts, strict=True) for cell in pair]
    return iter([Tokens.of(cells, [line] * len(cells))])


def read_tally(fields: Fields, options: ReadOptions, count_first: bool = False) -> Numbers:
    """The fields are faces and counts by turns."""
    fields.has_total = True
    pairs = []
    cells = (pair for tokens in fields.pieces() for pair in zip(tokens.cells(), tokens.lines.tolist(), strict=True))
    for (first, line), (second, _) in itertools.zip_longest(cells, cells, fillvalue=(b"", 0)):
        face, count = (cleaned(decoded(cell)) for cell in ((second, first) if count_first else (first, second)))
        if _DOTTED.fullmatch(count) and (options.decimal or ("comma" if fields.delimiter == ";" else "")) == "comma":
            count = count.replace(".", "")
        if (value := POINT.parse(count)) is None:
            fields.refuse(line, f"the count of {quoted(face)} is {quoted(count)}, and not a whole number from 0 up.")
        pairs.append(Pair(face.removesuffix(":"), value, line))
    fields.headings, fields.keys = ("count",), Keys("face", pairs, True, lambda: iter(pairs), of_mapping=True)
    return fields.numbers(iter(()), "faces and their counts", {"decimal": options.decimal} if options.decimal else {})


def _count(cell: str) -> int:
    return int(re.sub(r"\..*|[, ]", "", cell))
