"""The course of a capture from start to end, block by block, and whether it drifts."""

from typing import Any

import numpy as np

from battery.entropy.reduction import near_one
from reports.summary.numbers import number

_BLOCKS = 100  # to a stretch, and in the record
_STEADY_LIKENESS = 0.6  # the correlation of neighbouring blocks: six standard errors
_NOTICEABLE = 0.02  # of the samples' standard deviation


class Course:
    def __init__(self) -> None:
        self._opening: list[float] = []
        self._counts: list[int] = []
        self._blocks: list[np.ndarray] = []  # rows of mean, standard deviation, lowest, highest

    def feed(self, values: np.ndarray) -> None:
        self._opening = self._opening or values[:200].astype(np.float64).tolist()
        scaled, exponent = near_one(values)
        blocks = np.array_split(scaled, min(_BLOCKS, len(values)))
        self._counts += map(len, blocks)
        self._blocks.append(_enlarged(np.array([(b.mean(), b.std(), b.min(), b.max()) for b in blocks]), exponent))

    def _columns(self) -> tuple[np.ndarray, dict[str, np.ndarray], int]:
        """For each hundredth of the capture: where it ends, and its figures in units of 2^e. Then e."""
        scaled, exponent = near_one(np.concatenate(self._blocks))
        mean, deviation, lowest, highest = scaled.T.reshape(4, -1, len(self._blocks))
        count = np.reshape(self._counts, mean.shape).astype(np.float64)
        total = count.sum(axis=1)
        means = (count * mean).sum(axis=1) / total
        spread = np.sqrt((count * (deviation**2 + (mean - means[:, None]) ** 2)).sum(axis=1) / total)
        columns = {"mean": means, "spread": spread, "lowest": lowest.min(axis=1), "highest": highest.max(axis=1)}
        return total.cumsum(), columns, exponent

    def figures(self) -> dict[str, Any]:
        ends, columns, exponent = self._columns()
        course = {name: _enlarged(column, exponent).tolist() for name, column in columns.items()}
        return {"opening": self._opening, "course": {"end": ends.tolist(), **course}}

    def drift(self, period: float) -> list[str]:
        """In a steady capture, a block is no more like its neighbour than like any other.

        A wave of this `period` that the blocks cut unevenly can make them so, which is no drift.
        """
        ends, course, exponent = self._columns()
        found = []
        for name, words in (("mean", "mean"), ("spread", "standard deviation")):
            series = course[name]
            if np.ptp(series) <= max(_NOTICEABLE, period / ends[0]) * course["spread"].mean():
                continue
            centred = series - series.mean()
            if (centred[:-1] * centred[1:]).sum() > _STEADY_LIKENESS * (centred**2).sum():
                first, second = sorted((int(series.argmin()), int(series.argmax())))
                digits = max(3, 2 + int(np.log10(np.abs(series).max() / np.ptp(series)) + 1))
                series = _enlarged(series, exponent)
                found.append(
                    f"The samples drift: their {words} is {series[first]:.{digits}g} in the hundredth of the capture "
                    f"that ends at sample {number(ends[first])}, and {series[second]:.{digits}g} in that which ends at "
                    f"{number(ends[second])}."
                )
        return found[:1]


def _enlarged(figures: np.ndarray, exponent: int) -> np.ndarray:
    """Undoes `near_one`. Rounding may have carried a figure up to 1, which could overflow."""
    below_one = np.nextafter(1, 0)
    return np.ldexp(np.clip(figures, -below_one, below_one), exponent)
