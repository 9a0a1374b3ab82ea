"""Reads a sample of any real numbers, as they were written, for checking against a distribution."""

from collections.abc import Iterator
from typing import Any, Self

import numpy as np

from battery.claims.scales.precision import SAMPLE, SINGLE_DIGITS, is_shortest_single, printed_digits
from battery.data.numbers import Numbers, joined
from battery.data.options import DETECT, ReadOptions
from battery.data.stream import Stream
from battery.errors import InputError
from battery.sources.locating import locate
from battery.sources.words import Words


class Samples:
    """Arrays of the values, NaN and infinities included, to be iterated over once.

    Printed floats have `decimals` (as by %.3f) or `significant_digits` (as by %g), unless they were printed in full.
    """

    def __init__(self, numbers: Numbers) -> None:
        self.name, self.notes, self.info = numbers.name, numbers.notes, numbers.info
        self.decimals: int | None = None
        self.significant_digits: int | None = None
        self._numbers = numbers
        head = joined(numbers.head(SAMPLE))
        self._dtype = head.dtype if head.dtype.kind == "f" else None
        if numbers.printed and head.dtype.kind == "f":
            self._read_precision(head)

    def _read_precision(self, head: np.ndarray) -> None:
        finite = head[np.isfinite(head)]
        decimals, significant = printed_digits(finite)
        if _were_single(finite, significant):
            self._dtype = np.dtype(np.float32)
            self.notes.append("The values are single-precision floats.")
        elif decimals is not None:
            self.decimals = self.info["decimals"] = decimals
            self.notes.append(f"The values were printed with {decimals} decimals.")
        elif significant is not None:
            self.significant_digits = self.info["significant_digits"] = significant
            self.notes.append(f"The values were printed with {significant} significant digits.")

    def __iter__(self) -> Iterator[np.ndarray]:
        try:
            for batch in self._numbers:
                yield batch.values if self._dtype is None else batch.values.astype(self._dtype, copy=False)
        finally:
            self.close()

    def close(self) -> None:
        self._numbers.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _were_single(values: np.ndarray, significant: int | None) -> bool:
    """Whether they are float32 values, printed in their shortest form or with 9 digits or more."""
    # Every short decimal is some float32's shortest form, so only long ones tell.
    if sum(float(f"{value:.{SINGLE_DIGITS + 1}g}") != value for value in values) < max(10, len(values) / 10):
        return False
    digits = significant or 16
    with np.errstate(over="ignore"):
        errors = np.abs(values.astype(np.float32) - values)
    fits = digits >= 9 and (errors <= (5.001 * 10.0**-digits + 2.0**-52) * np.abs(values)).all()
    return bool(fits) or is_shortest_single(values)


def read_samples(source: Any, options: ReadOptions = DETECT) -> Samples:
    located = locate(source, None, options)
    if isinstance(located, Stream):
        raise InputError(f"{located.name} is a generator of uniform integers, not a sample. Use `audit` to test it.")
    numbers = located.numbers() if isinstance(located, Words) else located
    try:
        if isinstance(located, Words) and located.guessed:
            raise InputError(f"{numbers.name} is raw bytes of unknown type. Name it with --format, such as f64 or i32.")
        if numbers.tally is not None or options.format == "tally":
            raise InputError(
                f"{numbers.name} is a tally, and not a sample. `audit` tests whether its faces are equally likely; "
                "if the counts themselves are the sample, pass --format text."
            )
        if options.format == "lottery":
            raise InputError(f"A lottery is no sample of independent values: use `audit` to test {numbers.name}.")
        samples = Samples(numbers)
        samples.notes += options.unapplied(samples.info)
        return samples
    except BaseException:
        numbers.close()
        raise
