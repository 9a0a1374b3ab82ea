"""A tally: the counts of any discrete claim. They have no order, so only how often each face came is tested."""

import math
import re
from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from battery.claims.counts import TOTAL, with_faces
from battery.claims.draws import Draws, Tests
from battery.claims.rivals import rivals_of_range
from battery.claims.scales.integers import whole_numbers
from battery.counts.bias import FACE_SHARE, SPREAD_SHARE, low_values, rare_ends
from battery.counts.causes import cause_of
from battery.counts.power import reach_of
from battery.data.headings import MISSING
from battery.data.numbers import Numbers
from battery.data.options import ReadOptions
from battery.data.ranges import usual_range
from battery.data.wording import listed, quoted, span
from battery.engine.single_pass import Settings
from battery.engine.state import Position
from battery.errors import InputError
from battery.fit.checks.faces import MOST_CELLS, FaceCounts
from battery.outcome import Outcome
from battery.remarks import Finding, Note, TestedAs, Topic
from battery.stopping import Stop
from battery.verdicts import Judgement
from reports.summary.numbers import counted

MOST_FACES = 2**20
MOST_DRAWS = 2**53
LONGEST_FACE = 1000  # bits


class Tally(Draws):
    def __init__(
        self, numbers: Numbers, counts: Counter[str], tests: Tests, claim: TestedAs, ends: tuple[int, int] | None = None
    ) -> None:
        super().__init__(numbers, claim, ends)
        self.tests, self._total = tests, counts.total()
        if not 0 < self._total < MOST_DRAWS or (ends and ends[0] == ends[1]):
            raise InputError(f"{numbers.name} is a tally, which needs two faces or more and from 1 to 2^53 draws.")
        self.notes.append(Note("These are counts, so the order of the draws could not be tested.", Topic.REACH))
        self.info |= {"format": "tally"} if self.info.get("format") == "text" else {"notation": "tally"}
        self.info["faces"] = len(counts)
        written = np.frombuffer(repr(sorted(counts.items())).encode(), np.uint8)
        self._position = Position(digest=Position().after(written).digest)
        self.close()

    def _feed(self, settings: Settings, most_bytes: int | None) -> tuple[int, int]:
        return self._total, self._total


class EvenFaces(FaceCounts):
    """With no order to test, alpha goes to the usual kinds of bias. `low` is the first face, if they are numbers."""

    low: int | None = None

    def outcomes(self) -> list[Outcome]:
        shares = {"faces-each": FACE_SHARE, "faces-spread": SPREAD_SHARE}
        found = [replace(each, share=shares.get(each.test, 0.0)) for each in super().outcomes()]
        if found and self.low is not None and self.size <= MOST_CELLS:
            counts, low = np.array([self.counts[face] for face in range(self.size)]), self.low
            biases = filter(None, (test(counts, lambda face: face + low) for test in (low_values, rare_ends)))
            found += [replace(each, test=f"faces-{each.test}", family="faces") for each in biases]
        return found


class EvenTally(Tally):
    tests: EvenFaces
    if_it_fails = ("If the faces should not be equally likely, state their chances with --dist.",)

    def _causes(self, alpha: float) -> list[Finding]:
        tests = self.tests
        if tests.low is None or tests.size >= 2**53:
            return []
        faces, counts = np.array(sorted(tests.counts.items())).T
        cause = cause_of(faces, counts, tests.size, tests.low, math.log(alpha))
        return [Finding(cause.finding)] if cause else []

    def _reach(self, judgement: Judgement, alpha: float) -> list[str]:
        share = judgement.shares.get("faces-each")
        reach = reach_of(self._total, self.tests.size, alpha * share) if share else None
        return [reach.sentence("one face", "draws")] if reach else []


def read_counts(numbers: Numbers, faces: range | list[str] | None = None) -> Counter[str]:
    """By the name of each face. Counts that have no keys are those of `faces` in turn, or else of the faces from 1."""
    if not numbers.keys:
        return _bare_counts(numbers, faces)
    counts: Counter[str] = Counter()
    for face, count, line in numbers.keys.pairs():
        complaint = ""
        if not (0 <= count < math.inf and count % 1 == 0):
            complaint = f"the count of {quoted(face)} is {quoted(str(count))}, and not a whole number from 0 up."
        elif TOTAL.fullmatch(face) and count != counts.total():
            complaint = f"the total is {count}, but the counts above it add up to {counts.total():,}."
        elif TOTAL.fullmatch(face):
            numbers.notes.append(f"Line {line} is the total, and agrees with the counts.")
        elif face.lower() == "nan" or (MISSING.fullmatch(face) and face != "-"):
            complaint = f"the face {quoted(face)} marks missing values. Fill it in or delete the row."
        elif len(counts) == MOST_FACES and face not in counts:
            complaint = f"a tally may have {MOST_FACES:,} faces at most. Give the draws themselves."
        else:
            counts[face] += int(count)
        if complaint:
            raise InputError(f"{numbers.name}, line {line}: {complaint}")
    if Stop.current().cut:
        raise InputError(f"{numbers.name} is a tally, and can be tested only whole.")
    return counts


def _bare_counts(numbers: Numbers, faces: range | list[str] | None) -> Counter[str]:
    head = numbers.head(2 * MOST_FACES + 1)
    values = np.concatenate([whole_numbers(numbers, batch) for batch in head]).tolist()
    are_pairs = numbers.row == 2 and len(values) > 2
    if len(values) > MOST_FACES * (1 + are_pairs):
        raise InputError(f"{numbers.name}: a tally may have {MOST_FACES:,} faces at most. Leave out --format.")
    listing = (values[::2], values[1::2]) if are_pairs else with_faces(values)
    if listing is None and faces is not None and (faces[len(values) - 1 :][:2] != faces[-1:]):
        wanted = span(faces[0], faces[-1]) if isinstance(faces, range) else f"a table of {len(faces):,} items"
        raise InputError(f"{numbers.name} has {counted(len(values), 'count')}, but {wanted} is to be tested.")
    names, counts = listing or (faces or range(1, len(values) + 1), values)
    if min(counts) < 0 or len(set(names)) < len(names):
        raise InputError(f"{numbers.name} is no tally: a count is negative, or a face is listed twice.")
    return Counter(dict(zip(map(str, names), counts, strict=False)))


def even_tally(numbers: Numbers, options: ReadOptions) -> Tally:
    """Of equally likely faces."""
    declared = options.bounds() or ((0, 2**options.bits - 1) if options.bits else None)
    counts = read_counts(numbers, declared and range(declared[0], declared[1] + 1))
    labels = list(counts)
    faces, bits, spell = numbered(labels, options)
    if faces is None:
        if declared and declared[1] - declared[0] + 1 != len(labels):
            raise InputError(
                f"The faces of {numbers.name} are names: list those that never came up, in place of a range."
            )
        tests = EvenFaces(len(labels), lambda face: quoted(labels[face]), counts=dict(enumerate(counts.values())))
        text = f"a tally of {len(labels):,} equally likely faces, {listed(list(map(quoted, labels)))}"
        return EvenTally(numbers, counts, tests, TestedAs(text, bool(declared)), (0, max(len(labels) - 1, 0)))

    least, most = min(faces), max(faces)
    step = math.gcd(*(face - least for face in faces)) if not declared and not bits else 1
    step = step if (step >= 5 and len(faces) > 2) or sorted(faces) == [-1, 1] else 1  # bins, or a coin
    # A face that is listed with 0 belongs to the range, and one that is not listed may just not have come up.
    usual = usual_range(least, most, counts.total()) if step == 1 and least < most and counts.total() else None
    low, high = declared or ((0, 2**bits - 1) if bits else usual or (least, most))
    if outside := [label for label, face in zip(labels, faces, strict=True) if not low <= face <= high]:
        raise InputError(
            f"{numbers.name}: the face {quoted(outside[0])} is outside {span(low, high)}. State the true --range."
        )
    size, is_binary = (high - low) // step + 1, (low, high) == (0, 2**bits - 1)
    placed = {(face - low) // step: counts[label] for label, face in zip(labels, faces, strict=True)}
    tests = EvenFaces(size, lambda face: spell(low + face * step), bits if is_binary else 0, placed)
    tests.low = low if step == 1 and not bits else None
    described = f"strings of {counted(bits, 'bit')}" if is_binary else f"faces {low}..{high}"
    text = f"a tally of the equally likely {described}" + f" in steps of {step}" * (step > 1)
    tally = EvenTally(numbers, counts, tests, TestedAs(text, bool(declared)), (low, low + min(size, 2**64) - 1))
    if len(labels) < size < 2**64:
        tally.notes.append(f"Faces that are not listed ({size - len(labels):,}) count as 0.")
    if not declared and not bits:
        tally.notes.append(
            f"Inferred the faces {low}..{high} from those that are listed: if there are more, pass --range."
        )
        tally.rivals = rivals_of_range(low, high, counts.total()) if step == 1 else []
    return tally


def numbered(labels: list[str], options: ReadOptions) -> tuple[list[int] | None, int, Callable[[int], str]]:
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
