"""A law given by the logarithm of its density, up to a constant."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from battery.errors import InputError
from battery.fit.laws.density import Density
from battery.fit.laws.law import Law, Pair, checked_support, evaluate, rounding_in
from rng_battery_quiet import insulated

_STEPS = 2.0 ** np.arange(-200, 200, 1 / 4)
_MOST_PEAKS = 8
_ZOOMS, _ZOOMED = 13, np.linspace(0, 1, 33)


def find_peaks(logs: Callable[[np.ndarray], np.ndarray], knots: np.ndarray, whole: bool = False) -> Pair:
    """The highest local maxima and their heights. A logarithm points the way to a peak however narrow it is."""
    heights = np.pad(logs(knots), 1, constant_values=-np.inf)
    tops = np.flatnonzero((heights[1:-1] > heights[:-2]) & (heights[1:-1] >= heights[2:]))
    tops = tops[np.argsort(-heights[1:-1][tops])[:_MOST_PEAKS]]
    rows, best = np.arange(len(tops)), knots[tops]
    left, right = knots[np.maximum(tops - 1, 0)], knots[np.minimum(tops + 1, len(knots) - 1)]
    for _ in range(_ZOOMS if len(tops) else 0):
        x = np.column_stack([best, left[:, None] + (right - left)[:, None] * _ZOOMED]).clip(knots[0], knots[-1])
        x = np.rint(x) if whole else x
        best, step = x[rows, logs(x.ravel()).reshape(x.shape).argmax(axis=1)], (right - left) * _ZOOMED[1]
        left, right = best - step, best + step
    return best, logs(best) if len(best) else best


class _Pole(NamedTuple):
    """Doubles cannot get close enough to a pole at an end, so its last stretch is taken to be a power."""

    reach: float = 0.0
    power: float = 1.0  # the mass within d of the end goes as d to this
    log_mass: float = -math.inf
    doubt: float = 0.0  # as a share of that mass

    @classmethod
    def at(cls, end: float, inward: int, span: float, logs: Callable[[np.ndarray], np.ndarray]) -> "_Pole":
        if math.isinf(end):
            return cls()
        reach = min(abs(end) * 2.0**-30, span * 2.0**-16) if end else 2.0**-900
        x = end + inward * reach * (16.0 if end else 2.0**16) ** -np.arange(3)
        distances, heights = abs(x - end), logs(x)
        if not np.isfinite(heights).all() or not (np.diff(distances, append=0) < 0).all():
            return cls()
        power, closer = 1 + np.diff(heights) / np.diff(np.log(distances))
        if power > 0.999:
            return cls()
        if min(power, closer) <= 1e-12:
            raise InputError(f"The density has no finite integral near {end:g}. Check it, and its support.")
        return cls(distances[0], power, heights[0] + math.log(distances[0] / power), abs(power / closer - 1))

    def share(self, distances: np.ndarray) -> np.ndarray:
        return (distances / self.reach).clip(0, 1) ** self.power if self.reach else np.ones(len(distances))


class LogDensity(Law):
    """The target whose density is proportional to `exp(logpdf(x))`.

    Parameters
    ----------
    logpdf : callable
        Of an array, or of one number at a time. It may be out by any constant.
    support : pair of float
        The ends, which may be infinite.
    """

    @insulated
    def __init__(self, logpdf: Callable, support: tuple[float, float] = (-math.inf, math.inf)) -> None:
        self.low, self.high = checked_support(support)
        self.name = f"the log-density {getattr(logpdf, '__name__', type(logpdf).__name__)}"
        self._logpdf = logpdf
        span = self.high - self.low
        self._poles = _Pole.at(self.low, 1, span, self._logs), _Pole.at(self.high, -1, span, self._logs)
        low, high = self.low + self._poles[0].reach, self.high - self._poles[1].reach
        anchors = [end for end in (low, 0.0, high) if math.isfinite(end)]
        knots = [anchors, *(anchor + side * _STEPS for anchor in anchors for side in (-1, 1))]
        knots += [np.linspace(low, high, 1025)] if math.isfinite(span) else []
        peaks, heights = find_peaks(self._logs, np.unique(np.concatenate(knots).clip(low, high)))
        if not len(peaks):
            raise InputError("The log-density is nowhere finite. Give a support that is close around its mass.")
        top = float(heights.max())
        self._bulk = Density(lambda x: np.exp(self._logs(x) - top), (low, high), _peaks=peaks[heights > top - 800])
        masses = np.array([self._poles[0].log_mass, top + math.log(self._bulk.total), self._poles[1].log_mass])
        self.log_total = float(np.logaddexp.reduce(masses))
        self._shares = np.exp(masses - self.log_total)
        self.centre, self.scale = self._bulk.centre, self._bulk.scale
        near = (self.centre + self.scale * np.linspace(-0.43, 0.41, 16)).clip(low, high)
        self.error = float(self._shares @ [self._poles[0].doubt, self._bulk.error, self._poles[1].doubt])
        self.error += 8 * rounding_in(self._logs(near))

    def _logs(self, x: np.ndarray) -> np.ndarray:
        logs = evaluate(self._logpdf, x, "target log-density")
        return np.where(np.isfinite(logs), logs, -np.inf)

    def _split_inside(self, x: np.ndarray) -> Pair:
        lower, upper = self._poles[0].share(x - self.low), self._poles[1].share(self.high - x)
        below, above = self._bulk.split(x)
        return self._shares @ [lower, below, 1 - upper], self._shares @ [1 - lower, above, upper]
