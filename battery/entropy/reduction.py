"""From samples as they were written to the symbols of at most 8 bits that the estimators take (section 6.4)."""

import math
from dataclasses import dataclass

import numpy as np

from battery.data.options import ReadOptions

WIDEST = 8
_VALUES_FOR_A_LEVEL = 10  # with so many to each different value, floats are the levels of a converter


@dataclass(frozen=True)
class Reduced:
    symbols: np.ndarray
    written_bits: int
    kept_bits: tuple[int, ...]  # counted from the lowest, 0
    notes: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return len(self.kept_bits)


def reduce_samples(values: np.ndarray, options: ReadOptions, low_bits: int | None) -> Reduced:
    notes: list[str] = []
    if values.dtype.kind == "f":
        values = _whole(values, notes)
    if bounds := options.bounds():
        values = values.astype(np.uint64) - np.uint64(bounds[0] % 2**64)
    least, most = int(values.min()), int(values.max())
    needed = max(most, ~least).bit_length() + 1 if least < 0 else max(most.bit_length(), 1)
    written = (bounds[1] - bounds[0]).bit_length() if bounds else options.bits or needed
    if not low_bits and _takes_two(values, least, most) and (least, written) != (0, 1):
        notes.append(f"The samples take only the values {least} and {most}, which were assessed as the bits 0 and 1.")
        return Reduced((values == most).view(np.uint8), written, (0,), tuple(notes))
    words = values.view(f"u{values.itemsize}")  # negative values are in two's complement
    kept = tuple(range(min(written, low_bits or WIDEST)))
    if written > WIDEST or low_bits:
        varying = int(np.bitwise_or.reduce(words) ^ np.bitwise_and.reduce(words))
        kept = tuple(bit for bit in range(written) if varying >> bit & 1)[: low_bits or WIDEST] or kept
        notes.append(_kept_words(kept, written))
    elif not (options.bits or bounds) and written < WIDEST and most > 1:
        notes.append(
            f"The samples were taken to have {written} bits, the fewest that hold them. --bits sets another width."
        )
    return Reduced(_gathered(words, kept), written, kept, tuple(notes))


def near_one(values: np.ndarray) -> tuple[np.ndarray, int]:
    """The values in units of 2^e, and e. Their sums and squares then neither overflow nor vanish."""
    values = values.astype(np.float64)
    exponent = math.frexp(max(values.max(), -values.min()))[1]
    return np.ldexp(values, -exponent, out=values), exponent


def _takes_two(values: np.ndarray, least: int, most: int) -> bool:
    return least < most and np.count_nonzero(values == least) + np.count_nonzero(values == most) == len(values)


def _gathered(words: np.ndarray, kept: tuple[int, ...]) -> np.ndarray:
    if kept[-1] - kept[0] == len(kept) - 1:
        return (words >> kept[0]).astype(np.uint8) & np.uint8(2 ** len(kept) - 1)
    return np.bitwise_or.reduce([((words >> bit).astype(np.uint8) & 1) << place for place, bit in enumerate(kept)])


def _kept_words(kept: tuple[int, ...], written: int) -> str:
    if kept == tuple(range(len(kept))):
        which = "the lowest" + f" {len(kept)}" * (len(kept) > 1)
    else:
        which = f"the lowest that vary, bit{'s' * (len(kept) > 1)} {', '.join(map(str, kept))}"
    return (
        f"Of the {written} bits that the samples take, assessed {which}, as section 6.4 of the standard allows. "
        "No entropy is credited to the others."
    )


def _whole(values: np.ndarray, notes: list[str]) -> np.ndarray:
    if np.abs(values).max() < 2**53 and (values == np.rint(values)).all():
        return values.astype(np.int64)
    levels, index = np.unique(values.astype(np.float64), return_inverse=True)
    if len(levels) == 1:
        return index
    with np.errstate(over="ignore"):
        gaps = np.minimum(np.diff(levels), np.finfo(np.float64).max)
    if len(levels) * _VALUES_FOR_A_LEVEL <= len(values):
        step = float(np.quantile(gaps, 0.5))  # np.median would add two gaps, which may overflow
        notes.append(f"The samples are no integers, so their levels were numbered, in steps of about {step:.3g}.")
        steps = np.rint(np.minimum(gaps, step * 2**32) / step)
        return np.concatenate([[0], np.maximum(steps, 1).cumsum()]).astype(np.int64)[index]
    notes.append(
        f"The samples are no integers, so their range was cut into {2**WIDEST} equal cells. "
        "The converter's own codes would be better."
    )
    cells = (levels / 2 - levels[0] / 2) / (levels[-1] / 2 - levels[0] / 2) * 2**WIDEST
    return np.minimum(cells, 2**WIDEST - 1).astype(np.uint8)[index]
