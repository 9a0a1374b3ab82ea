"""Draws against a reference sampler or a saved baseline, when there is no formula for the target."""

import itertools
import math
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.checks.duplicates import Ties
from battery.fit.checks.repeats import check_repeats
from battery.fit.checks.serial import check_serial
from battery.fit.checks.support import impossible, nan_outcome
from battery.fit.checks.tail_counts import LADDER_STEP
from battery.fit.checks.two_sample import Comparison
from battery.fit.drawing import as_array, call, draw_blocks, name_of
from battery.fit.evidence import compared_figures
from battery.fit.precision import Precision
from battery.fit.stored import Stored, open_stored
from battery.fit.subjects.subject import (
    BLOCK,
    Subject,
    Summary,
    about,
    power_summary,
    require_numbers,
    unseen_cdf_error,
)
from battery.fit.wording import draws
from battery.outcome import Outcome

_PROJECTIONS = 8
_WHO = "The reference sampler"


class Baseline:
    """A target given by example: an array of draws, the path of a file of them, or a sampler (rng, size) -> draws."""

    def __init__(self, source: Any) -> None:
        known = callable(source) or isinstance(source, str | os.PathLike | Stored)
        self._source: Any = source if known else as_array(source, "The baseline has")


class TwoSamples(Subject):
    def __init__(self, baseline: Baseline) -> None:
        self._source = source = baseline._source
        self._stored = None if callable(source) else open_stored(source, "a baseline")
        self.target = (
            f"the reference {name_of(source)}" if self._stored is None else f"the baseline {self._stored.name}"
        )
        self._comparisons: list[Comparison] = []
        self._rows = self._nans = self._infinities = 0

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        if self._stored is not None:
            raise InputError("A chain cannot start from a saved baseline. Give it `start`, an exact sampler.")
        return call(self._source, rng, size, size, _WHO)

    def add(self, block: np.ndarray) -> None:
        if not self._rows:
            self._start(block)
        self._rows += len(block)
        rows = block.reshape(len(block), -1)
        if rows.dtype.kind == "f":
            self._nans += int(np.isnan(rows).any(axis=1).sum())
            self._infinities += int(np.isinf(rows).any(axis=1).sum())
        for comparison, values in zip(self._comparisons, self._views(block, 0), strict=False):
            comparison.add(0, values)

    def _start(self, block: np.ndarray) -> None:
        # A stream of its own, whatever drives the sampler: a poor generator must not excuse itself.
        self._rng = np.random.default_rng([self.settings.seed or 0, 1])
        stored = self._stored
        blocks = draw_blocks(self._source, self._rng, self.settings.n, BLOCK, _WHO) if stored is None else stored.blocks
        first = next(blocks, None)
        if first is None:
            raise InputError(f"There are no values in {self.target}.")
        require_numbers(first, first.shape[1:])
        flat = block[0].size == first[0].size == 1
        require_numbers(block, block.shape[1:] if flat else first.shape[1:], "That is the shape of the reference.")
        printed = (None, None) if stored is None else (stored.decimals, stored.digits)
        self._precisions = _precision(block, self.settings.decimals, self.settings.digits), _precision(first, *printed)
        self._whole = block.dtype.kind != "f" and first.dtype.kind != "f"
        self._dtype = np.result_type(block.dtype, first.dtype, np.uint8) if self._whole else np.dtype(float)
        self._dtype = np.dtype(np.int64) if self._whole and self._dtype != np.uint64 else self._dtype
        rows = first.reshape(len(first), -1).astype(float)
        self._overflows = bool((abs(rows) > math.sqrt(min(each.largest for each in self._precisions))).any())
        self._directions = _directions(rows, self._rng)
        self._reference = itertools.chain([first], blocks)
        heads = zip(self._views(block, 0), self._views(first, 1), strict=True)
        self._comparisons = [Comparison(pair) for pair in heads if len(pair[0]) and len(pair[1])]

    def _views(self, block: np.ndarray, side: int) -> Iterator[np.ndarray]:
        """Each coordinate, then each projection, at the coarser of the two precisions."""
        rows = block.reshape(len(block), -1).astype(self._dtype)
        if not self._whole:
            missing = np.isnan(rows).any(axis=1)
            if side and missing.any():
                raise InputError(f"There are NaN values in {self.target}. Remove them, or mend what made it.")
            rows = self._rounded(rows[~missing], self._precisions[side])
        yield from np.ascontiguousarray(rows.T)
        if len(self._directions):
            # Summed in a fixed order: equal rows must tie, which a matrix product does not promise.
            bounded = rows.clip(-1e100, 1e100) if rows.dtype.kind == "f" else rows
            yield from (np.cumsum(bounded * each, axis=1)[:, -1].copy() for each in self._directions)

    def _rounded(self, rows: np.ndarray, own: Precision) -> np.ndarray:
        with np.errstate(all="ignore"):
            if any(each.decimals is not None or each.digits for each in self._precisions):
                unit = np.maximum(*(each.unit(rows) for each in self._precisions))
                # Rounding twice would favour even digits, so a finer printed value is first spread over its unit.
                spread = rows + np.where(own.unit(rows) < unit, own.unit(rows), 0) * (
                    self._rng.random(rows.shape) - 0.5
                )
                rows = np.where(unit > 16 * np.spacing(abs(rows)), np.rint(spread / unit) * unit, rows)
            narrowest = min((each.dtype for each in self._precisions), key=lambda dtype: dtype.itemsize)
            return rows.astype(narrowest).astype(float) + 0.0

    def outcomes(self) -> list[Outcome]:
        for block in self._reference:
            for comparison, values in zip(self._comparisons, self._views(block, 1), strict=False):
                comparison.add(1, values)
        outcomes = [nan_outcome(self._nans, self._rows)]
        if not self._overflows:
            finding = f"Of {self._rows:,}, {draws(self._infinities)} infinite, and the reference comes nowhere near."
            outcomes.append(impossible("infinity", self._infinities, self._rows, finding, "infinity"))
        coordinates = len(self._comparisons) - len(self._directions)
        for index, comparison in enumerate(self._comparisons):
            found = list(comparison.check_shape())
            if index >= coordinates:
                number = index - coordinates + 1
                outcomes += about(found, f"projection-{number}", f"In random projection {number}")
                continue
            found += self._check_order(comparison)
            outcomes += about(found, f"x{index}", f"In coordinate {index}") if coordinates > 1 else found
        return outcomes

    def _check_order(self, comparison: Comparison) -> Iterator[Outcome]:
        head, min_bits = comparison.heads[0], self.settings.min_bits
        ordered = np.sort(head)
        if min_bits != 0:
            default = None if self._whole else min(each.default_bits for each in self._precisions)
            yield comparison.check_duplicates(min_bits or default)
        yield from comparison.check_residues()
        yield from check_repeats(head, Ties.among(ordered))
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
        if len(self._comparisons) == 1:
            summary.sampler |= Ties.among(np.sort(first.heads[0])).resolution()
            summary.evidence = compared_figures(first)
        return summary


def _precision(block: np.ndarray, decimals: int | None, digits: int | None) -> Precision:
    if block.dtype.kind != "f":
        return Precision(np.dtype(float))
    return Precision(block.dtype if block.dtype.itemsize < 8 else np.dtype(float), decimals=decimals, digits=digits)


def _directions(rows: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """Random weights, scaled so that each coordinate counts alike."""
    if rows.shape[1] == 1:
        return np.zeros((0, 1))
    spreads = np.subtract(*np.quantile(np.nan_to_num(rows[:4096]).clip(-1e100, 1e100), [0.9, 0.1], axis=0))
    return rng.standard_normal((_PROJECTIONS, rows.shape[1])) / np.where(spreads > 1e-100, spreads, 1.0)
