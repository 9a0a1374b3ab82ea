"""A law on the integers given by its masses, up to a constant."""

import math
from collections.abc import Callable

import numpy as np

from battery.errors import InputError
from battery.fit.laws.law import Law, Pair, checked_support, evaluate, quietly, rounding_in, whole_array
from battery.fit.laws.log_density import find_peaks
from rng_battery_quiet import insulated

_ALL_ONE_BY_ONE = 2**20
_ONE_BY_ONE = 2**16  # on each side of a peak, in a wider support; beyond, masses are taken to change smoothly
_FURTHEST = 2.0**53
_SPENT = 60.0  # below the highest peak, in the logarithm of the mass of a stretch
_RUN = 2.0 ** (np.arange(1, 2**11 + 1) / 2**11)


class Mass(Law):
    """The target on the integers whose probabilities are proportional to `pmf(k)`.

    Parameters
    ----------
    pmf : callable
        Of an array, or of one number at a time.
    support : pair
        The least and the greatest integer, both included. Either may be infinite.
    log : bool
        Whether `pmf` gives logarithms, which do not overflow.
    """

    discrete = True

    @insulated
    def __init__(self, pmf: Callable, support: tuple[float, float] = (0, math.inf), *, log: bool = False) -> None:
        if isinstance(support, range) and support.step == 1:
            support = support.start, support.stop - 1
        one_value = isinstance(support, tuple | list) and len(support) == 2 and support[0] == support[1]
        low, high = support if one_value else checked_support(support)
        self.low, self.high = float(np.ceil(low)), float(np.floor(high))
        if not -_FURTHEST < self.high >= self.low < _FURTHEST:
            raise InputError(f"The support {support!r} has no integer below 2^53 in size.")
        self.name = f"the mass function {getattr(pmf, '__name__', type(pmf).__name__)}"
        self._pmf, self._log = pmf, log
        with quietly():
            self._sum(*self._survey())

    def _as_given(self, k: np.ndarray) -> np.ndarray:
        """Floats come first, since powers of integers overflow without a word."""
        for values in (k, k.astype(np.int64)):
            if (masses := whole_array(self._pmf, values)) is not None:
                return masses
        return evaluate(lambda x: self._pmf(int(x)), k, "target's mass function")

    def _logs(self, k: np.ndarray) -> np.ndarray:
        """NaN where the function overflows."""
        given = self._as_given(k)
        if not self._log and (given < 0).any():
            raise InputError(
                f"The mass at {k[np.nanargmin(given)]:g} is negative. If it is a logarithm, pass log=True."
            )
        return np.where(given == np.inf, np.nan, given if self._log else np.log(given))

    def _survey(self) -> Pair:
        """Integers that cover the mass, and the logarithms there."""
        if self.high - self.low <= _ALL_ONE_BY_ONE:
            knots = np.arange(self.low, self.high + 1)
            return knots, self._logs(knots)
        low, high = max(self.low, -_FURTHEST), min(self.high, _FURTHEST)
        anchors = np.unique([end for end in (self.low, 0.0, self.high) if low <= end <= high])
        # A function of one number at a time may well take the factorial of it.
        at_once = any(whole_array(self._pmf, anchors.repeat(2).astype(kind)) is not None for kind in (float, int))
        steps = np.append(0, 2 ** np.arange(0, 53 if at_once else 12, 1 / 8)).round()
        knots = np.unique(np.add.outer(anchors, np.append(-steps, steps)).clip(low, high))
        peaks, heights = find_peaks(lambda k: np.nan_to_num(self._logs(k), nan=-np.inf, neginf=-np.inf), knots, True)
        top = heights.max(initial=-np.inf)
        found = [(anchors, self._logs(anchors))]
        for peak in np.unique(peaks[heights > top - _SPENT]):
            for side in (-1, 1):
                steps = np.arange(256.0)
                while len(k := (k := peak + side * steps)[(low <= k) & (k <= high)]):
                    found.append((k, logs := self._logs(k)))
                    if not (logs > top - _SPENT - math.log(steps[-1])).any():
                        break
                    far = steps[-1]
                    steps = np.arange(far + 1, 2 * far + 2) if far < _ONE_BY_ONE - 1 else (far * _RUN).round()
        knots, first = np.unique(np.concatenate([k for k, _ in found]), return_index=True)
        return knots, np.concatenate([logs for _, logs in found])[first]

    def _sum(self, knots: np.ndarray, logs: np.ndarray) -> None:
        if not np.isfinite(logs).any():
            raise InputError("The mass function is nowhere above 0. Give a support that is close around its mass.")
        top, broken = float(np.nanmax(logs)), np.isnan(logs)
        heights, widths = np.nan_to_num(np.exp(logs - top)), np.diff(knots)
        beside = np.convolve(heights, [1, 1, 1])[1:-1]
        if (beside[broken] > 1e-13).any():
            raise InputError(
                f"The mass function gives NaN or overflows at {knots[broken][beside[broken].argmax()]:g}. Give its "
                "logarithm, with log=True, or a narrower support."
            )
        skipped = (widths - 1) * (heights[1:] + heights[:-1]) / 2
        masses = heights + np.append(0, skipped)
        total = masses.sum()
        # A run is as doubtful as the next integer differs from its first.
        runs = np.flatnonzero(skipped > 1e-18 * total)
        following = np.nan_to_num(np.exp(self._logs(knots[runs] + 1) - top)) if len(runs) else np.zeros(0)
        slopes = (heights[runs + 1] - heights[runs]) / widths[runs]
        doubt = abs(following - heights[runs] - slopes) @ widths[runs] + 1e-6 * skipped.sum()
        unseen = sum(heights[at] * abs(knots[at]) for at, end in ((0, self.low), (-1, self.high)) if knots[at] != end)
        near = self._as_given(knots[np.argsort(heights)[-16:]])
        self.error = (doubt + 100 * unseen) / total + 8 * rounding_in(near if self._log else np.frexp(near)[0])
        if self.error > 1e-3:
            raise InputError(
                "The masses cannot be added up: they fall too slowly, or are too rough over so wide a support. "
                "Check the support, or give the CDF."
            )
        self.log_total, self.rough = top + math.log(total), not len(runs)
        self._knots, self._below = knots, np.cumsum(masses) / total
        self._above = np.append(np.cumsum(masses[:0:-1])[::-1], 0.0) / total
        quartiles = knots[np.searchsorted(self._below, [0.25, 0.5, 0.75])]
        self.centre, self.scale = float(quartiles[1]), max(float(quartiles[2] - quartiles[0]), 1.0)
        live = np.flatnonzero((logs > -np.inf) | broken)
        self.low = (
            float(knots[live[0]]) if knots[0] == self.low and live[0] and widths[: live[0]].max() == 1 else self.low
        )
        if knots[-1] == self.high and (widths[live[-1] :] == 1).all():
            self.high = float(knots[live[-1]])

    def _split_inside(self, x: np.ndarray) -> Pair:
        return np.interp(x, self._knots, self._below, left=0), np.interp(x, self._knots, self._above, left=1)
