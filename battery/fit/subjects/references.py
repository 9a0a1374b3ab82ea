"""Draws against a reference sampler or a saved baseline, when there is no formula for the target."""

import math
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.checks.duplicates import Ties, cause_of_duplicates
from battery.fit.checks.repeats import check_repeats
from battery.fit.checks.serial import check_serial
from battery.fit.checks.support import impossible, nan_outcome
from battery.fit.checks.tail_counts import LADDER_STEP
from battery.fit.checks.two_sample import Comparison
from battery.fit.checks.whole_rows import WholeRows
from battery.fit.draws import as_array, draw_blocks
from battery.fit.evidence import compared_figures
from battery.fit.floats import format_of, rounded, width
from battery.fit.last_place import Atoms, Rounding
from battery.fit.layout import Layout, as_rows
from battery.fit.precision import Precision
from battery.fit.sampler_adapter import Sampler, is_sampler
from battery.fit.stored import Stored, open_stored
from battery.fit.subjects.subject import (
    Impossible,
    Subject,
    Summary,
    about,
    not_finite,
    power_summary,
    require_numbers,
    unseen_cdf_error,
)
from battery.fit.wording import draws
from battery.outcome import Outcome

_WHO = "The reference sampler"
_NOISE_ULPS = {8: 64, 4: 8, 2: 0}  # of the largest coordinate: one that is never more is 0 but for rounding


class Baseline:
    """A target given by example: an array of draws, the path of a file of them, or a sampler."""

    def __init__(self, source: Any) -> None:
        known = is_sampler(source) or isinstance(source, str | os.PathLike | Stored)
        self._source: Any = source if known else as_array(source, "The baseline has")


class TwoSamples(Subject):
    """Side 0 is the sample, side 1 the reference."""

    def __init__(self, baseline: Baseline) -> None:
        source = baseline._source
        self._source = Sampler(source, who=_WHO) if is_sampler(source) else open_stored(source, "a baseline")
        self.target = f"the {'baseline' if isinstance(self._source, Stored) else 'reference'} {self._source.name}"
        self._comparisons: list[Comparison] = []
        self._whole_rows: WholeRows | None = None
        self._rows = self._nans = self._infinities = 0
        self._notes: list[str] = []

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        if isinstance(self._source, Stored):
            raise InputError("A chain cannot start from a saved baseline. Give it `start`, an exact sampler.")
        return self._source(rng, size)

    def add(self, block: np.ndarray) -> None:
        if not self._rows:
            # A stream of its own, whatever drives the sampler: a poor generator must not excuse itself.
            self._rng = np.random.default_rng([self.settings.seed or 0, 1])
        reference = self._more_of_the_reference(len(block))
        if not self._rows:
            self._read_the_types(block, reference)
        sides = [self._comparable(each, side) for side, each in enumerate((block, reference)) if each is not None]
        if not self._rows and len(sides[0]):
            self._place_the_cells(sides[0], sides[1])
        self._rows += len(block)
        if block.dtype.kind in "fc":
            self._nans += int(np.isnan(as_rows(block)).any(axis=1).sum())
            self._infinities += int(np.isinf(as_rows(block)).any(axis=1).sum())
        for side, rows in enumerate(sides):
            self._count(side, rows)

    def impossible(self, block: np.ndarray) -> Impossible | None:
        return not_finite(np.where(np.isinf(block), 0, block) if self._overflows else block)

    def _more_of_the_reference(self, size: int) -> np.ndarray | None:
        if isinstance(self._source, Stored):
            return next(self._source.blocks, None)
        limit = self.settings.max_time
        return next(draw_blocks(self._source, self._rng, size, size, _WHO, limit and limit / 2), None)

    def _read_the_types(self, block: np.ndarray, first: np.ndarray | None) -> None:
        if first is None:
            raise InputError(f"There are no values in {self.target}.")
        self._layout, rows = Layout.of(first), (as_rows(block), as_rows(first))
        require_numbers(rows[1], rows[1].shape[1:])
        if self._layout.complex != (block.dtype.kind == "c"):
            raise InputError(f"The draws have type {block.dtype}, but the reference has {first.dtype}.")
        flat = block[0].size == first[0].size == 1
        real = block.real if self._layout.complex else block
        require_numbers(real, block.shape[1:] if flat else first.shape[1:], "That is the shape of the reference.")
        source = self._source
        printed = (source.decimals, source.digits) if isinstance(source, Stored) else (None, None)
        self._precisions = (
            Precision.of_type(rows[0].dtype, self.settings.decimals, self.settings.digits),
            Precision.of_type(rows[1].dtype, *printed),
        )
        self._narrowest = min((each.dtype for each in self._precisions), key=lambda dtype: format_of(dtype).nmant)
        self._whole = rows[0].dtype.kind != "f" and rows[1].dtype.kind != "f"
        self._dtype = np.result_type(block.dtype, first.dtype, np.uint8) if self._whole else np.dtype(float)
        self._dtype = np.dtype(np.int64) if self._whole and self._dtype != np.uint64 else self._dtype
        largest = min(each.largest for each in self._precisions)
        self._overflows = bool((abs(rows[1].astype(float)) > math.sqrt(largest)).any())

    def _comparable(self, block: np.ndarray, side: int) -> np.ndarray:
        """Rows without NaN, at the coarser of the two precisions."""
        rows = as_rows(block).astype(self._dtype, order="F")
        if self._whole:
            return rows
        missing = np.isnan(rows).any(axis=1)
        if side and missing.any():
            raise InputError(f"There are NaN values in {self.target}. Remove them, or mend what made it.")
        return self._rounded(rows[~missing] if missing.any() else rows, self._precisions[side])

    def _rounded(self, rows: np.ndarray, own: Precision) -> np.ndarray:
        with np.errstate(all="ignore"):
            if any(each.decimals is not None or each.digits for each in self._precisions):
                unit = np.maximum(*(each.unit(rows) for each in self._precisions))
                # Rounding twice would favour even digits, so a finer printed value is first spread over its unit.
                spread = rows + np.where(own.unit(rows) < unit, own.unit(rows), 0) * (
                    self._rng.random(rows.shape) - 0.5
                )
                rows = np.where(unit > 16 * np.spacing(abs(rows)), np.rint(spread / unit) * unit, rows)
            return rounded(rows, self._narrowest).astype(float) + 0.0

    def _place_the_cells(self, sample: np.ndarray, reference: np.ndarray) -> None:
        pooled = np.concatenate([sample, reference])
        some = abs(pooled[:: len(pooled) // 4096 + 1].astype(float)).clip(max=1e300)
        size = float(np.median(some.max(axis=1)))
        noise = _NOISE_ULPS[width(self._narrowest)] * format_of(self._narrowest).eps * size
        self._atoms = []
        for index, column in enumerate(pooled.T):
            vanishes = not self._whole and 0 < abs(column).max() <= noise
            if vanishes:
                self._notes.append(f"In both samples {self._layout.name(index)} is 0 but for rounding.")
            rounding = Rounding.of(column, self._narrowest, 2 * noise * vanishes)
            self._atoms.append(Atoms(column, rounding))
            column[:] = self._atoms[-1].snap(column)
            heads = column[: len(sample)].copy(), column[len(sample) :].copy()
            self._comparisons.append(Comparison(heads, rounding))
        if pooled.shape[1] > 1:
            unit = max(float(each.unit(np.array(size))) for each in self._precisions)
            sides, dtype = (pooled[: len(sample)], pooled[len(sample) :]), None if self._whole else self._narrowest
            self._whole_rows = WholeRows(sides, self._layout, dtype, unit / (size or 1.0), self._rng)

    def _count(self, side: int, rows: np.ndarray) -> None:
        for index, comparison in enumerate(self._comparisons):
            rows[:, index] = self._atoms[index].snap(rows[:, index])
            comparison.add(side, rows[:, index])
        if self._whole_rows:
            self._whole_rows.add(side, rows)

    def outcomes(self) -> list[Outcome]:
        for block in self._source.blocks if isinstance(self._source, Stored) else ():
            self._count(1, self._comparable(block, 1))
        outcomes = [nan_outcome(self._nans, self._rows)]
        if not self._overflows:
            finding = f"Of {self._rows:,}, {draws(self._infinities)} infinite, and the reference comes nowhere near."
            outcomes.append(impossible("infinity", self._infinities, self._rows, finding, "infinity"))
        for index, comparison in enumerate(self._comparisons):
            found = [*comparison.check_shape(), *self._check_order(comparison)]
            outcomes += about(found, f"x{index}", f"In {self._layout.name(index)}") if self._whole_rows else found
        return outcomes + (list(self._whole_rows.outcomes()) if self._whole_rows else [])

    def _check_order(self, comparison: Comparison) -> Iterator[Outcome]:
        head, min_bits = comparison.heads[0], self.settings.min_bits
        ordered = np.sort(head)
        ties = Ties.among(ordered)
        if min_bits != 0:
            default = None if self._whole else min(each.default_bits for each in self._precisions)
            cause = cause_of_duplicates(head, ties, self._precisions[0], comparison.heads[1])
            yield comparison.check_duplicates(min_bits or default, cause)
        yield from comparison.check_residues()
        yield from check_repeats(head, ties)
        yield from check_serial(head, ordered)

    def summary(self, level: float) -> Summary:
        if not self._comparisons:
            return Summary()
        first = self._comparisons[0]
        n, m = first.sizes
        # If an event is lost, all of its draws fall in the reference.
        rarest = LADDER_STEP * math.log(level / 100) / math.log(m / (n + m)) / m
        summary = power_summary(unseen_cdf_error(first.effective_size, level), rarest)
        summary.notes.append(f"The reference has {m:,} draws. A fault that it shares with the sample cannot be seen.")
        summary.notes += self._notes[:3]
        if isinstance(self._source, Sampler) and not (self._source.driven or self._source.generator):
            summary.notes.append("The reference has randomness of its own, so no seed can repeat its draws.")
        if len(self._comparisons) == 1:
            summary.sampler |= Ties.among(np.sort(first.heads[0])).resolution()
            summary.evidence = compared_figures(first)
        return summary
