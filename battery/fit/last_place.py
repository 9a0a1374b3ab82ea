"""Two sound samplers round differently: one gives k * 0.1 and the other k / 10. Neither is to be blamed for it."""

from dataclasses import dataclass

import numpy as np

from battery.fit.floats import format_of, width

_ULPS_OF_ERROR = 4
# By the size of the type: how many units in the last place may part two ways of computing one value, as a share of
# the value, and of the largest ones in the sample. Cancellation leaves the second kind, as in 3 * 0.1 - 0.3.
_APART = {8: (16, 1024), 4: (2, 2), 2: (1, 0)}
_HEAVY = 32


@dataclass(frozen=True)
class Rounding:
    dtype: np.dtype | None  # None for whole numbers, which have no rounding
    inherited: float = 0.0  # from the larger numbers that the values were computed from

    @classmethod
    def of(cls, pooled: np.ndarray, dtype: np.dtype, inherited: float = 0.0) -> "Rounding":
        with np.errstate(invalid="ignore"):
            whole = pooled.dtype.kind != "f" or not ((pooled % 1 != 0) | (abs(pooled) > 2**53)).any()
        return cls(None if whole else dtype, inherited)

    def crossing(self, ordered: np.ndarray, edges: np.ndarray) -> np.ndarray:
        """How many draws rounding may have carried over each edge: no more than lie close by on its emptier side."""
        if self.dtype is None or width(self.dtype) == 2:  # float16 is computed in a wider type and rounded once
            return np.zeros(len(edges))
        info = np.finfo(self.dtype)
        reach = _ULPS_OF_ERROR * float(info.eps) * np.nan_to_num(abs(edges), posinf=0) + self.inherited
        with np.errstate(over="ignore"):
            lower, at, upper = (np.searchsorted(ordered, edges + side * reach, side="right") for side in (-1, 0, 1))
        return np.minimum(at - lower, upper - at).astype(float)

    def coarsen(self, values: np.ndarray) -> np.ndarray:
        """Without their last three bits."""
        if self.dtype is None or width(self.dtype) == 2:
            return values
        return values.view(np.int64) >> (3 + np.finfo(float).nmant - np.finfo(self.dtype).nmant)


class Atoms:
    """Tight clusters in two samples together, each of which stands for one value."""

    def __init__(self, pooled: np.ndarray, rounding: Rounding) -> None:
        self._low = self._high = self._value = np.zeros(0)
        ordered = np.sort(pooled[np.isfinite(pooled)])
        if rounding.dtype is None or len(ordered) < 2:
            return
        own, shared = (ulps * format_of(rounding.dtype).eps for ulps in _APART[width(rounding.dtype)])
        largest = abs(ordered[[len(ordered) // 1000, -1 - len(ordered) // 1000]]).max()
        spread = ordered[-1 - len(ordered) // 1000] / 2 - ordered[len(ordered) // 1000] / 2
        reach = own * abs(ordered) + shared * min(largest, 2 * spread) + rounding.inherited
        with np.errstate(over="ignore"):
            gaps = np.diff(ordered, prepend=-np.inf, append=np.inf)
        turns = np.flatnonzero(np.diff(gaps[1:-1] <= reach[1:], prepend=False, append=False))
        first, last = turns[::2], turns[1::2]
        reach = reach[first]
        apart = np.minimum(gaps[first], gaps[last + 1]) > 16 * reach
        kept = (ordered[last] - ordered[first] <= 4 * reach) & (apart | (last - first >= _HEAVY))
        # Values far below any rounding error are no error: the law has mass at every scale.
        tiny = ordered[(abs(ordered) < 2.0**-40 * shared * largest) & (ordered != 0)]
        if len(tiny):
            kept &= (ordered[first] > tiny[-1]) | (ordered[last] < tiny[0])
        first, last, reach = first[kept], last[kept], reach[kept]
        self._low, self._high = ordered[first] - reach / 2, ordered[last] + reach / 2
        self._value = ordered[(first + last) // 2]

    def snap(self, values: np.ndarray) -> np.ndarray:
        if not len(self._value):
            return values
        nearest = np.searchsorted(self._high, values).clip(0, len(self._value) - 1)
        return np.where((self._low[nearest] <= values) & (values <= self._high[nearest]), self._value[nearest], values)
