"""Integers on a declared or inferred range."""

import math

import numpy as np

from battery.claims.rivals import Rival, rivals_of_integers
from battery.data.numbers import Batch, Numbers, joined
from battery.data.options import ReadOptions
from battery.data.ranges import BEYOND_CHANCE, infer_range, range_without_strays, unseen_allowance
from battery.data.wording import span
from battery.remarks import Note, Topic
from reports.summary.numbers import counted


class IntegerScale:
    """With the count of values that it was `inferred_from`, the range may prove a hair too narrow later on.

    Values just outside it are then counted and passed over, which leaves the others exactly uniform.
    """

    def __init__(self, numbers: Numbers, low: int, high: int, inferred_from: int = 0) -> None:
        self.low, self.high = low, high
        self.claim = f"independent integers, uniform on {span(low, high)}"
        self.rivals: list[Rival] = []
        self._numbers = numbers
        self._inferred_from = inferred_from
        self._margin = math.floor((high - low + 1) * BEYOND_CHANCE / inferred_from) if inferred_from else 0
        self._count = self._passed_over = 0
        self._least, self._most = high, low
        self._note = -1
        numbers.info["range_from"] = "values" if inferred_from else "declared"

    def convert(self, batch: Batch) -> np.ndarray:
        values = batch.values
        if values.dtype.kind == "f":
            values = whole_numbers(self._numbers, batch)
        least, most = int(values.min()), int(values.max())
        self._count, self._least, self._most = self._count + len(values), min(least, self._least), max(most, self._most)
        if least < self.low or most > self.high:
            values = self._inside(batch, values)
        return values.astype(np.uint64) - np.uint64(self.low % 2**64)

    def _inside(self, batch: Batch, values: np.ndarray) -> np.ndarray:
        far = (values < self.low - self._margin) | (values > self.high + self._margin)
        if far.any():
            origin = f", the range of the first {self._inferred_from:,} values" if self._inferred_from else ""
            complaint = f"is outside {span(self.low, self.high)}{origin}. Mend it, or state the true --range or --bits."
            self._numbers.refuse(batch, far, complaint)
        kept = values[(values >= self.low) & (values <= self.high)]
        notes = self._numbers.notes
        if not self._passed_over:
            self._note = len(notes)
            notes.append("")
        self._passed_over += len(values) - len(kept)
        self._numbers.info["passed_over"] = self._passed_over
        notes[self._note] = Note(
            f"Left out {counted(self._passed_over, 'value')} just outside that range, which does not bias the rest. "
            "State the true --range to test them all.",
            Topic.LEFT_OUT,
        )
        return kept

    def diagnose(self) -> list[str]:
        reached = (self._most - self._least + 1) / (self.high - self.low + 1)
        if not self._inferred_from or self._most <= self._least or self._count * math.log(reached) > -BEYOND_CHANCE:
            return []
        return [
            f"The range {span(self.low, self.high)} was inferred from the first values, but all {self._count:,} lie in "
            f"{self._least}..{self._most}: if the source's range is that much narrower, state it with --range."
        ]


class SignScale(IntegerScale):
    """Steps of -1 and +1 are a coin, and not three values of which one never comes."""

    def __init__(self, numbers: Numbers) -> None:
        super().__init__(numbers, 0, 1)
        self.claim = "independent tosses of a fair coin, -1 or 1"
        numbers.info["range_from"] = "values"
        numbers.notes.append("Read -1 and 1 as the bits 0 and 1. If 0 should occur too, pass --range -1:1.")

    def convert(self, batch: Batch) -> np.ndarray:
        values = whole_numbers(self._numbers, batch)
        if (other := np.abs(values) != 1).any():
            self._numbers.refuse(batch, other, "is neither -1 nor 1, as the first values are. State the true --range.")
        return (values > 0).astype(np.uint64)


def integer_scale(numbers: Numbers, head: list[Batch], complete: bool, options: ReadOptions) -> IntegerScale:
    """`head` is needed only if the range is not declared, or is declared by a count of bits."""
    if bounds := options.bounds():
        return IntegerScale(numbers, *bounds)
    head = [Batch(whole_numbers(numbers, batch), batch.first, batch.lines) for batch in head]
    if options.bits:
        low = -(2 ** (options.bits - 1)) if any(batch.values.min() < 0 for batch in head) else 0
        return IntegerScale(numbers, low, low + 2**options.bits - 1)
    if steps := options.steps():
        return IntegerScale(numbers, 0, steps - 1)
    if numbers.bounds:
        return IntegerScale(numbers, *numbers.bounds)

    values = joined(head)
    if values.dtype.kind == "f":
        numbers.refuse_first(head, lambda each: each < 0, "and the values above 2^63 do not fit one 64-bit type.")
    if values.dtype.kind == "i" and values.min() == -1 and values.max() == 1 and values.all():
        return SignScale(numbers)
    low, high = infer_range(values, complete)
    if _are_raw_words(numbers.word_bits, high, values):
        # So near the width of their type, they are raw words, and a top bit that never changes is to be found.
        return IntegerScale(numbers, 0, 2**numbers.word_bits - 1)
    if rest := range_without_strays(values):
        complaint = f"lies far from the others, which fill {rest[0]}..{rest[1]}. Mend it, or state the true --range."
        numbers.refuse_first(head, lambda each: (each < rest[0]) | (each > rest[1]), complaint)
    sample = f"the {counted(len(values), 'value')}" if complete else "the first values"
    numbers.notes.append(
        f"Inferred the range {span(low, high)} from {sample}, which run from {values.min()} to {values.max()}. "
        "If it should be another, pass --bits or --range."
    )
    scale = IntegerScale(numbers, low, high, len(values))
    scale.rivals = rivals_of_integers(low, high, values)
    return scale


def _are_raw_words(word_bits: int, high: int, values: np.ndarray) -> bool:
    """Whether unsigned words, inferred to end at `high`, all but fill their type, or could have by chance."""
    if not 0 < word_bits - 2 <= high.bit_length() <= word_bits:
        return False
    unreached = 1 - (int(values.max()) + 1) / 2**word_bits
    off_by_one = high == 2**word_bits - 2
    return high & (high + 1) == 0 or off_by_one or unreached * len(values) <= unseen_allowance(len(values))


def whole_numbers(numbers: Numbers, batch: Batch) -> np.ndarray:
    """Integers that were written as floats, such as 3.0 and 1e+05."""
    values = batch.values
    if values.dtype.kind != "f":
        return values
    if (broken := ~np.isfinite(values) | (values != np.rint(values))).any():
        numbers.refuse(batch, broken, "is not an integer, as the other values are.")
    exact = 2.0 ** (np.finfo(values.dtype).nmant + 1)
    if (rounded := np.abs(values) > exact).any():
        complaint = "is a float too large to have kept its last digits. Write the integers in full, or as text cells."
        numbers.refuse(batch, rounded, complaint)
    return values.astype(np.int64)
