"""Counts of faces, tested as counts. They have no order, so no test of the suite applies."""

import math
import re
from collections.abc import Callable

import numpy as np

from battery.claims.scales.integers import whole_numbers
from battery.data.numbers import Numbers, joined
from battery.data.options import ReadOptions
from battery.data.stream import Stream
from battery.data.wording import listed, quoted, span
from battery.errors import InputError
from battery.outcome import Outcome
from battery.records.faces import FaceCounts
from reports.summary.numbers import counted

MOST_FACES = 2**20
MOST_DRAWS = 2**53
LONGEST_FACE = 1000  # bits
MOST_DOUBTED = 1024
USUAL_FACES = (*range(2, 21), 24, 26, 32, 36, 37, 38, 49, 52, 64, 256)
MAY_BE_COUNTS = "The numbers were taken for draws. If they are the counts of faces, pass --format tally."
_CANNOT_PASS = f"{MAY_BE_COUNTS} They look like counts, and so cannot pass unless --format text says that they are not."


def are_like_counts(counts: list[int]) -> bool:
    """Counts crowd around their mean, while uniform values nearly always reach down towards 0."""
    if len(counts) < 2 or min(counts) < 0:
        return False
    return is_poisson(counts) or (len(counts) <= 64 and min(counts) >= 10 and max(counts) <= 3 * min(counts))


def is_poisson(counts: list[int]) -> bool:
    """Whether they vary about as much as the counts of fair faces do."""
    mean = np.mean(counts, dtype=float)
    most = 3 if min(counts) > 2 else 2  # the rolls of a d20 vary by three times their mean
    return bool(mean >= 10 and 0.3 * mean < np.var(counts, dtype=float, ddof=1) < most * mean)


def are_crowded(counts: list[int]) -> bool:
    """Whether three in four lie close together, as a die's counts do however much a few faces are loaded."""
    middle = float(np.median(counts))
    reach = max(middle / 5, 2 * math.sqrt(abs(middle)))
    is_near = np.abs(np.array(counts, float) - middle) <= reach
    return min(counts) >= 0 and middle >= 25 and bool(is_near.mean() >= 0.75)


def are_spread_evenly(values: list[int]) -> bool:
    """Whether they fill their range in no order, as uniform draws do, and are enough to tell so from counts."""
    ordered = sorted(values)
    offsets = np.array([value - ordered[0] for value in ordered], float)
    size, count = offsets[-1] + 1, len(values)
    is_wide = offsets.var() > 3 * (offsets.mean() + ordered[0])
    if count <= (20 if is_wide else 99) or values in (ordered, ordered[::-1]):
        return False
    below = np.arange(count) / count
    distance = max((offsets / size - below).max(), (below + 1 / count - (offsets + 1) / size).max())
    # Uniform values span 3.5 standard deviations, and a hundred counts about 5.
    return bool(distance < 2 / math.sqrt(count) and size < (4.6 if is_wide else 4) * offsets.std())


def question(name: str, faces: int) -> str:
    return (
        f"The {faces:,} numbers in {name} look like the counts of as many faces. "
        "Pass --format tally if they are, or --format text if they are draws."
    )


def check_for_counts(numbers: Numbers) -> None:
    """A few integers that nothing calls either counts or draws are read as draws, but may not pass as such."""
    head = joined(numbers.head(2 * MOST_DOUBTED + 1))
    if len(head) > 2 * MOST_DOUBTED or head.dtype.kind == "f":
        return
    values = head.tolist()
    if numbers.printed and (listing := _with_faces(values)) and are_like_counts(listing[1]):
        raise InputError(question(numbers.name, len(listing[1])))
    if not (are_like_counts(values) or are_crowded(values)):
        return
    are_few = len(values) <= 64 and (len(values) in USUAL_FACES or are_crowded(values))
    if not numbers.are_draws and (are_few or not are_spread_evenly(values)):
        numbers.info["may_be_counts"] = True
        numbers.notes[:] = [*(note for note in numbers.notes if note != MAY_BE_COUNTS), _CANNOT_PASS]
    elif MAY_BE_COUNTS not in numbers.notes:
        numbers.notes.append(MAY_BE_COUNTS)


def _with_faces(values: list[int]) -> tuple[list[int], list[int]] | None:
    """Faces and counts, if half the values run from 0 or 1 up: as Counter.most_common or numpy.unique gives them."""
    half, odd = divmod(len(values), 2)
    for faces, counts in ((values[::2], values[1::2]), (values[:half], values[half:])) if half > 3 and not odd else ():
        is_counter = len(set(np.diff(counts).tolist())) == 1 and counts[0] != counts[1]
        if min(faces) in (0, 1) and sorted(faces) == list(range(min(faces), min(faces) + half)) and not is_counter:
            return faces, counts
    return None


class TallyStream(Stream):
    def __init__(self, numbers: Numbers, options: ReadOptions) -> None:
        tally = numbers.tally if numbers.tally is not None else _tally_of(numbers, options)
        self._faces, low, described = _faces(numbers.name, tally, options)
        size, total = self._faces.size, self._faces.counts.total()
        if size < 2 or not 0 < total < MOST_DRAWS:
            raise InputError(f"{numbers.name} is a tally, which needs two faces or more and from 1 to 2^53 draws.")
        super().__init__(numbers.name, low, low + min(size, 2**64) - 1)
        self.notes, self.info = numbers.notes, numbers.info
        self.families, self.suite_applies, self.tallied = self._faces.families, False, total
        unlisted = (
            f" Faces that are not listed ({size - len(tally):,}) count as 0." if len(tally) < size < 2**64 else ""
        )
        self.notes.append(
            f"These are counts: {counted(total, 'draw')} of {described}, which should be equally likely.{unlisted} "
            "Nothing can be said of their order, so the suite's tests were not run. "
            "If the numbers are draws and not counts, pass --format text."
        )
        self.info["faces"] = len(tally)
        numbers.close()

    def fill(self, out: np.ndarray) -> int:
        return 0

    def diagnose(self, head: np.ndarray) -> list[str]:
        counts = self._faces.counts
        if (self.low, self.high) in ((2, 12), (3, 18)) and counts[self.size // 2] > counts[0] + counts[self.size - 1]:
            return [
                f"The middle faces are the commonest: if they are sums of {self.low} dice, count each die by itself."
            ]
        return []

    def outcomes(self) -> list[Outcome]:
        return self._faces.outcomes()


def _tally_of(numbers: Numbers, options: ReadOptions) -> dict[str, int]:
    """Bare counts, of the faces from 1 up or of --range; or rows of a face and its count."""
    head = numbers.head(2 * MOST_FACES + 1)
    values = np.concatenate([whole_numbers(numbers, batch) for batch in head]).tolist()
    are_pairs = numbers.row == 2 and len(values) > 2
    if len(values) > MOST_FACES * (1 + are_pairs):
        raise InputError(f"{numbers.name}: a tally may have {MOST_FACES:,} faces at most. Leave out --format.")
    if are_pairs:
        faces, counts = values[::2], values[1::2]
    elif listing := _with_faces(values):
        faces, counts = listing
    else:
        low, high = options.bounds() or ((0, 2**options.bits - 1) if options.bits else (1, len(values)))
        if high - low + 1 != len(values):
            raise InputError(
                f"{numbers.name} has {counted(len(values), 'count')}, but {span(low, high)} is to be tested."
            )
        faces, counts = list(range(low, high + 1)), values
    if min(counts) < 0 or len(set(faces)) < len(faces):
        raise InputError(f"{numbers.name} is no tally: a count is negative, or a face is listed twice.")
    return dict(zip(map(str, faces), counts, strict=False))


def _faces(name: str, tally: dict[str, int], options: ReadOptions) -> tuple[FaceCounts, int, str]:
    """The counts, the number of the first face, and the faces in words."""
    labels = list(tally)
    declared = options.bounds() or ((0, 2**options.bits - 1) if options.bits else None)
    numbers, bits, spell = _numbered(labels, options)
    if numbers is None:
        if declared and declared[1] - declared[0] + 1 != len(labels):
            raise InputError(f"The faces of {name} are names: list those that never came up, in place of a range.")
        faces = FaceCounts(len(labels), lambda face: quoted(labels[face]))
        faces.counts.update({face: count for face, count in enumerate(tally.values()) if count})
        return faces, 0, f"the {len(labels):,} faces {listed([quoted(label) for label in labels])}"
    low, high = declared or ((0, 2**bits - 1) if bits else (min(numbers), max(numbers)))
    if outside := [label for label, number in zip(labels, numbers, strict=True) if not low <= number <= high]:
        raise InputError(f"{name}: the face {quoted(outside[0])} is outside {span(low, high)}. State the true --range.")
    step = math.gcd(*(number - low for number in numbers)) if not declared and not bits else 1
    are_bins = step >= 5 and len(numbers) > 2
    step = step if are_bins or sorted(numbers) == [-1, 1] else 1
    is_binary = (low, high) == (0, 2**bits - 1)
    faces = FaceCounts((high - low) // step + 1, lambda face: spell(low + face * step), bits if is_binary else 0)
    faces.counts.update({(number - low) // step: tally[label] for label, number in zip(labels, numbers, strict=True)})
    faces.counts = +faces.counts
    described = f"the strings of {counted(bits, 'bit')}" if is_binary else f"the faces {low}..{high}"
    described += f" in steps of {step}" if step > 1 else ""
    return faces, low, described if declared or bits else f"{described} (if there are more, pass --range)"


def _numbered(labels: list[str], options: ReadOptions) -> tuple[list[int] | None, int, Callable[[int], str]]:
    """The faces as numbers, if they are; how many bits they have, if they are strings of bits; and how one is named."""
    packed = [label.replace(" ", "") for label in labels]
    width = len(packed[0]) if packed else 0
    numbers, bits = None, 0
    spell: Callable[[int], str] = "face {}".format
    if 1 < width <= LONGEST_FACE and all(len(each) == width and not each.strip("01") for each in packed):
        numbers, bits, spell = [int(each, 2) for each in packed], width, lambda number: f"'{number:0{width}b}'"
    elif all(re.fullmatch(r"-?[0-9]{1,18}(\.0*)?", label) for label in labels) and options.format != "hex":
        numbers = [int(label.partition(".")[0]) for label in labels]
    elif all(re.fullmatch(r"0x[0-9a-fA-F]{1,250}", label) for label in labels):
        numbers, spell = [int(label, 16) for label in labels], hex
        bits = max(numbers).bit_length()
    elif len(labels) >= 12 and all(re.fullmatch(r"[0-9a-fA-F]{1,2}", label) for label in labels):
        numbers, spell = [int(label, 16) for label in labels], hex
    # In roulette, 0 and 00 are two faces.
    return (numbers if numbers and len(set(numbers)) == len(numbers) else None), bits, spell
