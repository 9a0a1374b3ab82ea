"""How floats were rounded, told from the values alone, so that it is the same in every format."""

from dataclasses import dataclass

import numpy as np

MOST_DIGITS = 15  # a double keeps every decimal of this length
SINGLE_DIGITS = 6
SAMPLE = 2000


@dataclass(frozen=True)
class Precision:
    decimals: int | None  # to which they were rounded, if at all
    single: bool  # whether they were float32 at some time

    @property
    def print_error(self) -> float:
        return 0.0 if self.decimals is None else 0.5 * 10.0**-self.decimals

    @property
    def arithmetic_error(self) -> float:
        """What a division, or a multiplication by a rounded reciprocal, and a subtraction from 1 may leave."""
        return 2.0**-23 if self.single else 2.0**-51


def precision_of(values: np.ndarray) -> Precision:
    """Of the values in the top decade: with %g, smaller ones have more decimals, which are not relied on."""
    sample = values[:SAMPLE].astype(np.float64)
    sizes = np.abs(sample)
    sample = sample[sizes >= 10.0 ** np.ceil(np.log10(sizes.max()) - 1)] if sizes.max() > 1e-300 else sample
    decimals = _fewest_decimals(sample, np.float64, MOST_DIGITS)
    if (decimals is None or decimals > SINGLE_DIGITS + 1) and was_single(sample, decimals):
        return Precision(_fewest_decimals(sample, np.float32, SINGLE_DIGITS) or decimals, True)
    return Precision(decimals, False)


def _fewest_decimals(sample: np.ndarray, dtype: type, most: int) -> int | None:
    for decimals in range(1, most + 1):
        if np.abs(sample).max() * 10.0**decimals > 10.0**most:
            break
        if np.mean(np.round(sample, decimals).astype(dtype) == sample.astype(dtype)) >= 0.9:
            return decimals
    return None


def was_single(sample: np.ndarray, decimals: int | None) -> bool:
    """Whether they are float32 values printed to `decimals`, in full, or in the fewest digits that tell them apart."""
    single = sample.astype(np.float32)
    error = np.abs(sample) * 2.0**-51 + (0.0 if decimals is None else 0.5 * 10.0**-decimals)
    return bool((np.abs(sample - single) <= error).all()) or is_shortest_single(sample)


def is_shortest_single(sample: np.ndarray) -> bool:
    with np.errstate(over="ignore"):
        return bool((sample.astype(np.float32).astype(str).astype(np.float64) == sample).all())


def printed_digits(values: np.ndarray) -> tuple[int | None, int | None]:
    """The decimals (%.3f) or else the significant digits (%g, %e) that numbers of any size were printed with."""
    sample = values[np.isfinite(values) & (values != 0)][:SAMPLE]
    if not len(sample):
        return None, None
    parts = [np.format_float_scientific(value, trim="-").lstrip("-").split("e") for value in sample]
    digits = np.array([len(mantissa.replace(".", "")) for mantissa, _ in parts])
    exponents = np.array([int(exponent) for _, exponent in parts])
    decimals, significant = max(int((digits - 1 - exponents).max()), 0), int(digits.max())
    if significant > MOST_DIGITS:
        return None, None
    # Both hold. The one that printing used is the coarser for most values.
    if (exponents + 1 - significant).mean() > -decimals:
        return None, significant
    return decimals, None
