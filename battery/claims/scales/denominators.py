"""Finds the D of floats that were made as k/D, within the error of printing and arithmetic."""

import math
from collections.abc import Iterable

import numpy as np

from battery.data.numbers import BATCH

WORD_WIDTHS = (8, 15, 16, 23, 24, 31, 32, 48, 52, 53)
USUAL = sorted({2**bits for bits in range(1, 54)} | {2**bits - 1 for bits in WORD_WIDTHS})
LATTICE_DIMENSION = 24
FIRST_TRY = 32


def residuals(values: np.ndarray, denominator: int, offset: float) -> np.ndarray:
    """How far each value is from offset + k / denominator, in steps."""
    steps = (values - offset) * denominator
    return np.abs(steps - np.rint(steps))


def find_offset(values: np.ndarray, denominator: int, error: float, print_error: float) -> float | None:
    """The values may be k/D, the midpoints (k + 1/2)/D, or k/D with the digits cut off and not rounded."""
    # All odd on 2^31 steps is a stuck bit, where all odd on 2^33 steps is the midpoints of 32-bit words.
    has_midpoints = denominator & (denominator - 1) or denominator.bit_length() - 1 in WORD_WIDTHS
    for offset in (0.0, -print_error, *([0.5 / denominator] if has_midpoints else [])):
        if all(
            residuals(some, denominator, offset).max() <= error * denominator for some in (values[:FIRST_TRY], values)
        ):
            return offset
    return None


def find_grid(values: np.ndarray, error: float, print_error: float) -> tuple[int, float] | None:
    """The coarsest grid that the values keep to more closely than chance allows: its denominator and offset."""

    def first_fit(denominators: Iterable[int]) -> tuple[int, float] | None:
        for denominator in denominators:
            if 2 * error * denominator >= 1 or (offset := find_offset(values, denominator, error, print_error)) is None:
                continue
            if (
                len(values) * math.log(_lucky_share(denominator, offset, error, print_error))
                > -math.log(denominator) - 12
            ):
                continue
            if offset <= 0:  # k/257 is also on the grid of 65535
                denominator //= math.gcd(
                    denominator, int(np.gcd.reduce(np.rint((values - offset) * denominator).astype(np.int64)))
                )
            return max(denominator, 2), offset
        return None

    return first_fit(USUAL) or first_fit(_proposed(values, error, print_error))


def _lucky_share(denominator: int, offset: float, error: float, print_error: float) -> float:
    """The chance that a value fits though it is not from the grid. Few decimals make so many ties that all may."""
    share = 2 * error * denominator
    if print_error > 1e-5:
        printable = np.arange(0, 1, 2 * print_error)
        share = max(share, float(np.mean(residuals(printable, denominator, offset) <= error * denominator * 1.001)))
    return share


def _proposed(values: np.ndarray, error: float, print_error: float) -> list[int]:
    """D times each value is nearly whole, so (D * error, the remainders) is a short vector in a lattice."""
    from flint import fmpz_mat

    one = 2**64
    distinct = [int(value * one) for value in dict.fromkeys(values[:1000].tolist())][:LATTICE_DIMENSION]
    weight = max(int(error * one), 1)
    basis = [[weight, *distinct]]
    basis += [[one * (column == row + 1) for column in range(len(distinct) + 1)] for row in range(len(distinct))]
    found = {abs(int(row[0])) // weight for row in fmpz_mat(basis).lll().tolist()}
    if print_error:  # decimals are also on the grid of their last digit, whose multiples may be mixed in
        cells = round(0.5 / print_error)
        found = {min(each % cells, -each % cells) for each in found}
    found |= {each // 2 for each in found if each % 2 == 0}
    return sorted(each for each in found if each > 1 and error * each < 0.3)


def find_ripple(steps: np.ndarray, cells: int) -> int | None:
    """The D of a finer grid that shows through the cells, as some of them get one more of its points."""
    inner = steps[(steps > 0) & (steps < cells)]  # the ends have their own share
    for denominator in USUAL:
        if cells < denominator < 1000 * cells and denominator % cells:
            wave = abs(_wave(inner, denominator % cells / cells) + len(inner) / (cells - 1))
            expected = len(inner) * abs(np.sinc(denominator / cells))
            if wave**2 > 12 * len(inner) and expected / 3 < wave < expected * 3:
                return denominator
    return None


def _wave(steps: np.ndarray, frequency: float) -> complex:
    total = 0j
    for start in range(0, len(steps), BATCH):
        turns = steps[start : start + BATCH] * frequency
        angles = (turns - np.rint(turns)).astype(np.float32) * np.float32(2 * np.pi)
        total += complex(np.cos(angles).sum(), np.sin(angles).sum())
    return total
