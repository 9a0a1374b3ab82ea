"""A sample of any real numbers or labels, as they were written, in blocks of whole draws."""

import math
from collections.abc import Iterator
from typing import Self

import numpy as np

from battery.data.numbers import Numbers, joined
from battery.data.precision import SAMPLE, SINGLE_DIGITS, is_shortest_single, printed_digits
from battery.errors import InputError
from battery.remarks import Note, Topic
from reports.summary.numbers import counted

ASSUMED_LENGTH = 2**24  # of input that goes on past its first block; it only sets how fine the cells are
Block = tuple[np.ndarray, np.ndarray | None]  # draws, and the line of each if they have lines


class Samples:
    """Draws of one `shape`, NaN and infinities included, to be iterated over once.

    Printed floats have `decimals` (as by %.3f) or `significant_digits` (as by %g), unless they were printed in full.
    """

    def __init__(self, numbers: Numbers, shape: tuple[int, ...] = ()) -> None:
        self.name, self.notes, self.info = numbers.name, numbers.notes, numbers.info
        self.decimals: int | None = None
        self.significant_digits: int | None = None
        self._numbers, self.shape, self._width = numbers, shape, math.prod(shape)
        if self._width > 1 and numbers.row > 1 and numbers.row != self._width and self._width % numbers.row:
            raise InputError(
                f"{self.name} has {numbers.row:,} values to a row, but a draw of the claim has {self._width:,}. "
                "Choose its columns with --column."
            )
        head = joined(numbers.head(SAMPLE))
        self.are_labels = head.dtype.kind == "U"
        self._dtype = head.dtype if head.dtype.kind == "f" else None
        if numbers.printed and head.dtype.kind == "f":
            self._read_precision(head)

    def _read_precision(self, head: np.ndarray) -> None:
        finite = head[np.isfinite(head)]
        decimals, significant = printed_digits(finite)
        # Decimals that are coarser than single precision fit it whatever they were made from.
        are_coarse = decimals is not None and np.abs(finite).max() < 2.0**24 * 10.0**-decimals
        if not are_coarse and _were_single(finite, significant):
            self._dtype = np.dtype(np.float32)
            self.notes.append("The values are single-precision floats.")
        elif decimals is not None:
            self.decimals = self.info["decimals"] = decimals
            self.notes.append(f"The values were printed with {decimals} decimals.")
        elif significant is not None:
            self.significant_digits = self.info["significant_digits"] = significant
            self.notes.append(f"The values were printed with {significant} significant digits.")

    @property
    def printed(self) -> tuple[int | None, int | None]:
        return self.decimals, self.significant_digits

    def __iter__(self) -> Iterator[np.ndarray]:
        return (draws for draws, _ in self.pieces())

    def blocks(self, size: int, pieces: Iterator[Block] | None = None) -> Iterator[Block]:
        """The same blocks however the input arrives. `pieces` may be some of its own."""
        held: list[Block] = []
        count = 0
        for piece in pieces or self.pieces():
            held.append(piece)
            count += len(piece[0])
            if count >= size:
                whole, ends = _together(held), range(size, count + 1, size)
                yield from (_part(whole, slice(end - size, end)) for end in ends)
                held, count = [_part(whole, slice(ends[-1], None))], count - ends[-1]
        if count:
            yield _together(held)

    def pieces(self) -> Iterator[Block]:
        width, are_lines = self._width, None
        rest: list[Block] = []
        try:
            for batch in self._numbers:
                values, lines = both = _together([*rest, (np.asarray(batch.values, self._dtype), batch.lines)])
                whole = len(values) // width * width
                rest = [_part(both, slice(whole, None))] if whole < len(values) else []
                if lines is not None and width > 1:
                    firsts, lasts = lines[:whole:width], lines[width - 1 : whole : width]
                    if are_lines is None and len(firsts) > 1:
                        are_lines = firsts[0] == lasts[0] != firsts[1] == lasts[1]
                    if are_lines and (firsts != lasts).any():
                        complaint = f"this row or the last lacks the {width:,} values of the others."
                        raise InputError(f"{self.name}, line {firsts[(firsts != lasts).argmax()]}: {complaint}")
                if whole:
                    yield values[:whole].reshape(-1, *self.shape), None if lines is None else lines[:whole:width]
            for values, _ in rest:
                spare = f"The last row has only {counted(len(values), 'value')}, and was not tested."
                self.notes.append(Note(spare, Topic.LEFT_OUT))
        finally:
            self.close()

    def close(self) -> None:
        self._numbers.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


def _together(blocks: list[Block]) -> Block:
    """A copy, since a reader may fill its buffer again."""
    lines = [each for _, each in blocks if each is not None]
    return np.concatenate([draws for draws, _ in blocks]), np.concatenate(lines) if len(lines) == len(blocks) else None


def _part(block: Block, part: slice) -> Block:
    return block[0][part], None if block[1] is None else block[1][part]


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
