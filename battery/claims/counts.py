"""Tells the counts of faces from draws, by their keys, their headings and how they are spread."""

import math
import re

import numpy as np

from battery.claims.rivals import Rival
from battery.data.headings import COUNTS, FACES, ROWS, is_coin, names_draws
from battery.data.majority import most
from battery.data.numbers import Keys, Numbers, Pair, joined
from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.nulls import tails

MOST_DOUBTED = 1024
USUAL_FACES = (*range(2, 21), 24, 26, 32, 36, 37, 38, 49, 52, 64, 256)
TOTAL = re.compile(r"(grand )?total:?|sum:?|summe|gesamt|all|", re.IGNORECASE)
_DICE = (4, 6, 8, 10, 12, 20, 37, 38)  # and wheels
_MAY_BE_COUNTS = "The numbers were taken for draws. If they are the counts of faces, pass --format tally."
_SURE_FACES = re.compile(r"(.*[\W_])?(face|side|pips|pocket|augen|augenzahl|bin|bucket|category)s?", re.IGNORECASE)
_PLACES = re.compile(r"|i|n|k|no\.?|nr\.?|#|row|index|idx", re.IGNORECASE)
_AMOUNTS = re.compile(r"|n|#|num|amount|total|sum|qty|quantity|rolled|rolls", re.IGNORECASE)
_MOMENT = re.compile(r"\d{1,4}[-/.]\d\d?[-/.]\d{2,4}\b.*|\d{4}-\d\d-\d\dT.*|\d\d?:\d\d:\d\d.*")
_TOO_CLOSE_FOR_COUNTS = math.log(1e-3)


def keyed_counts(keys: Keys | None) -> tuple[list[str], list[int]] | None:
    """The first faces and their counts, if all the numbers could be counts."""
    pairs = [pair for pair in keys.first if not TOTAL.fullmatch(pair.key)] if keys else []
    if not pairs or not all(0 <= pair.value < 2**63 and pair.value % 1 == 0 for pair in pairs):
        return None
    return [pair.key for pair in pairs], [int(pair.value) for pair in pairs]


def is_tally(numbers: Numbers, options: ReadOptions) -> bool:
    """Whether the keys and headings leave no doubt of it."""
    if options.format == "tally":
        return True
    keys, found = numbers.keys, keyed_counts(numbers.keys)
    if not keys or not found or options.format == "lottery" or options.notation not in (None, "bits", "hex"):
        return False
    (faces, counts), heading = found, _heading(numbers)
    is_called_counts, is_named = bool(COUNTS.fullmatch(heading)), bool(FACES.fullmatch(keys.heading))
    places = [int(face) for face in faces if face.isdecimal() and len(face) < 19]
    is_numbered = len(places) == len(faces) and places[0] < 2 and _runs_on(places)
    if keys.of_mapping:
        if is_called_counts or is_coin(faces) or all(re.fullmatch(r"[01 ]{2,}|0x[\da-fA-F]+", face) for face in faces):
            return True
        if len(places) < len(faces):
            return len(faces) > 2 and are_like_counts(counts)
        # pandas writes a column as a mapping too, under the numbers of its rows.
        return not is_numbered or len(faces) == 2 or (places[0] == 1 and are_like_counts(counts))
    if len(faces) < 2 or ROWS.fullmatch(keys.heading):
        return False
    if _SURE_FACES.fullmatch(keys.heading):
        return True
    are_bit_strings = not "".join(faces).strip("01 ")  # long ones never come twice
    if len(counts) > 3 and (_runs_on(counts) or (set(counts) == {1} and not are_bit_strings)):
        return False  # they only number the rows
    if not is_called_counts:
        is_named = is_named and (len(faces) in USUAL_FACES or not names_draws(heading))
        return (is_named or (not heading and is_coin(faces))) and are_like_counts(counts)
    if not are_bit_strings:
        are_names, are_many = _are_names_of_rows(faces), len(faces) > 64 or len(faces) not in USUAL_FACES
        if all(map(_MOMENT.fullmatch, faces)) or ((are_names or not is_named) and are_many and _are_even(counts)):
            return False
        if are_names and not is_named:
            return are_like_counts(counts)
    # A counter's readings have a column of counts too, beside one that numbers them.
    are_readings = is_numbered or (len(places) == len(faces) > 64 and _runs_on(places))
    return not (_PLACES.fullmatch(keys.heading) and are_readings)


def is_likely_tally(numbers: Numbers, options: ReadOptions) -> bool:
    """For numbers that are not plainly a tally. Asks, if they could as well be one as not."""
    keys, heading = numbers.keys, _heading(numbers)
    if keys is None and COUNTS.fullmatch(heading):
        values = joined(numbers.head(MOST_DOUBTED + 1)).tolist()
        keys = Keys("", [Pair(str(row), value, row) for row, value in enumerate(values)], True, lambda: iter(()))
    if not keys or not (found := keyed_counts(keys)) or options.format or options.bits or names_draws(heading):
        return False
    low, high = options.interval() or (0, -1)
    are_faces = all(face.isdecimal() and low <= int(face[:30]) <= high for face in found[0])
    if are_faces and most([not low <= count <= high for count in found[1]], 0.6):
        return True
    (faces, counts), is_called_counts, are_rows = found, COUNTS.fullmatch(heading), ROWS.fullmatch(keys.heading)
    are_like = keys.complete and 1 < len(counts) <= MOST_DOUBTED and (are_like_counts(counts) or _are_crowded(counts))
    # Headings such as `index,height` speak of draws, and `n,count` or none at all may be those of a tally.
    may_be = (is_called_counts or _AMOUNTS.fullmatch(heading)) and not are_rows and not options.range
    if may_be and are_like and len(counts) in USUAL_FACES:
        is_die = len(counts) in _DICE and set(faces) == {str(face + (len(faces) < 37)) for face in range(len(faces))}
        if is_die and not heading and not keys.heading and _are_crowded(counts):
            return True
        raise _question(numbers.name, len(counts))
    if may_be and keys.of_mapping and not all(map(str.isdecimal, faces)):
        raise _question(numbers.name, len(counts))
    if are_like or is_called_counts or (keys.complete and len(counts) <= 100 and not are_rows):
        numbers.notes.append(_MAY_BE_COUNTS)
    return False


def refuse_shares(numbers: Numbers) -> None:
    """Numbers that add up to 1 or 100 as closely as their digits allow. No test can do without the number of draws."""
    keys = numbers.keys
    if keys and keys.complete:
        values = np.array([pair.value for pair in keys.first if not TOTAL.fullmatch(pair.key)], float)
    elif keys or len(values := joined(numbers.head(MOST_DOUBTED + 1))) > MOST_DOUBTED:
        return
    if len(values) < 2 or values.dtype.kind != "f" or not np.isfinite(values).all() or values.min() < 0:
        return
    if values.max() > 100 or not (values % 1).any():
        return
    decimals = next((digits for digits in range(1, 12) if np.allclose(values.round(digits), values, 0, 1e-13)), 12)
    whole = 1 if values.max() <= 1 else 100
    is_headed = keys and (COUNTS.fullmatch(_heading(numbers)) or _SURE_FACES.fullmatch(keys.heading))
    reach = whole / 100 if is_headed else min(whole / 100, math.sqrt(len(values)) * 10.0**-decimals)
    if abs(values.sum() - whole) <= reach * 1.001:
        raise InputError(
            f"The numbers in {numbers.name} add up to a whole, as the shares of faces do, and only counts can be "
            "tested: the number of draws is needed. Write the counts, or pass --format text if the numbers are draws."
        )


def rivals_as_counts(numbers: Numbers) -> list[Rival]:
    """For a few integers that nothing calls either counts or draws, and that are read as draws."""
    head = joined(numbers.head(2 * MOST_DOUBTED + 1))
    if len(head) > 2 * MOST_DOUBTED or head.dtype.kind == "f":
        return []
    values, heading = head.tolist(), _heading(numbers)
    if numbers.printed and (listing := with_faces(values)) and are_like_counts(listing[1]):
        raise _question(numbers.name, len(listing[1]))
    is_stuck = len(set(values)) == 1 and len(values) not in USUAL_FACES
    if is_stuck or not (are_like_counts(values) or _are_crowded(values)):
        return []
    if _MAY_BE_COUNTS not in numbers.notes:
        numbers.notes.append(_MAY_BE_COUNTS)
    # pandas and R head any column 0 or x.
    if names_draws(heading) and len(heading) > 1 and heading.lower() != "data":
        return []
    mean, is_usual = sum(values) / len(values), len(values) in USUAL_FACES and len(values) <= 64
    fit = tails.chi_square(sum((value - mean) ** 2 for value in values) / mean, len(values) - 1)
    is_round = sum(values) % 100 == 0 or sum(values).bit_count() == 1  # as a number of draws mostly is
    are_unlike = fit.low < _TOO_CLOSE_FOR_COUNTS or _are_even(values, fewest=99 if is_round else 20)
    if not is_usual and are_unlike and not (is_round and len(values) <= 64 and fit.high < _TOO_CLOSE_FOR_COUNTS):
        return []
    why = f"the {len(values):,} numbers crowd as the counts of as many faces do"
    # Pearson's law is no exact one, so only half of its evidence is counted on.
    return [Rival("a tally", why, "--format tally", "--format text", fit.high / 2, insists=True)]


def with_faces(values: list[int]) -> tuple[list[int], list[int]] | None:
    """Faces and counts, if half the values run from 0 or 1 up: as Counter.most_common or numpy.unique gives them."""
    half, odd = divmod(len(values), 2)
    for faces, counts in ((values[::2], values[1::2]), (values[:half], values[half:])) if half > 3 and not odd else ():
        is_counter = len(set(np.diff(counts).tolist())) == 1 and counts[0] != counts[1]
        if min(faces) in (0, 1) and sorted(faces) == list(range(min(faces), min(faces) + half)) and not is_counter:
            return faces, counts
    return None


def _heading(numbers: Numbers) -> str:
    return numbers.headings[0] if len(numbers.headings) == 1 else ""


def _runs_on(numbers: list[int]) -> bool:
    return numbers == list(range(numbers[0], numbers[0] + len(numbers)))


def _are_names_of_rows(faces: list[str]) -> bool:
    """Many names with digits in them, or numbers that lie far apart, as no faces do."""
    if all(face.isascii() and face.isdigit() and len(face) < 99 for face in faces):
        numbers = list(map(int, faces))
        return numbers != sorted(numbers) and max(numbers) - min(numbers) > 100 * len(faces)
    return len(faces) >= 12 and all(
        len(face) > 4 and re.search(r"[g-wyzG-WYZ]", face) and re.search(r"\d", face) for face in faces
    )


def are_like_counts(counts: list[int]) -> bool:
    """Counts crowd around their mean, while uniform values nearly always reach down towards 0."""
    if len(counts) < 2 or min(counts) < 0:
        return False
    return _is_poisson(counts) or (len(counts) <= 64 and min(counts) >= 10 and max(counts) <= 3 * min(counts))


def _is_poisson(counts: list[int]) -> bool:
    """Whether they vary about as much as the counts of fair faces do."""
    mean = np.mean(counts, dtype=float)
    most = 3 if min(counts) > 2 else 2  # the rolls of a d20 vary by three times their mean
    return bool(mean >= 10 and 0.3 * mean < np.var(counts, dtype=float, ddof=1) < most * mean)


def _are_crowded(counts: list[int]) -> bool:
    """Whether three in four lie close together, as a die's counts do however much a few faces are loaded."""
    middle = float(np.median(counts))
    reach = max(middle / 5, 2 * math.sqrt(abs(middle)))
    is_near = np.abs(np.array(counts, float) - middle) <= reach
    return min(counts) >= 0 and middle >= 25 and bool(is_near.mean() >= 0.75)


def _are_even(values: list[int], fewest: int = 99) -> bool:
    """Whether they fill their range in no order, as uniform draws do, and are enough to tell so from counts."""
    ordered = sorted(values)
    offsets = np.array([value - ordered[0] for value in ordered], float)
    size, count = offsets[-1] + 1, len(values)
    is_wide = offsets.var() > 3 * (offsets.mean() + ordered[0])
    if count <= (20 if is_wide else fewest) or values in (ordered, ordered[::-1]):
        return False
    below = np.arange(count) / count
    distance = max((offsets / size - below).max(), (below + 1 / count - (offsets + 1) / size).max())
    # Uniform values span 3.5 standard deviations, and a hundred counts about 5.
    return bool(distance < 2 / math.sqrt(count) and size < (4.6 if is_wide else 4) * offsets.std())


def _question(name: str, faces: int) -> InputError:
    return InputError(
        f"The {faces:,} numbers in {name} look like the counts of as many faces. "
        "Pass --format tally if they are, or --format text if they are draws."
    )
