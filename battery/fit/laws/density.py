"""A law given by its density alone, integrated once on adaptive panels."""

import math
from collections.abc import Callable, Iterable

import numpy as np
from numpy.polynomial import legendre

from battery.errors import InputError
from battery.fit.laws.law import Law, Pair, checked_support, evaluate
from rng_battery_quiet import insulated

_GAUSS = legendre.leggauss(7)
# Lobatto's rule has a node at each end, so a jump cannot hide from both rules.
# The roots are real, but NumPy 2.5 returns them as complex numbers.
_LOBATTO_NODES = np.concatenate([[-1.0], legendre.Legendre.basis(7).deriv().roots().real, [1.0]])
_LOBATTO = _LOBATTO_NODES, 2 / (56 * legendre.Legendre.basis(7)(_LOBATTO_NODES) ** 2)
_TOLERANCE = 1e-13
_MOST_PANELS = 2**15
_STEPS = 2.0 ** np.concatenate([np.arange(-996, -20, 4), np.arange(-20, 40, 1 / 16), np.arange(40, 330)])
_AROUND = 1 + np.outer([-1, 1], 2.0 ** -np.arange(0, 53, 1 / 2)).ravel()


def _integrate(heights: Callable, left: np.ndarray, right: np.ndarray, rule: Pair) -> np.ndarray:
    half = (right - left) / 2
    x = left[:, None] + half[:, None] * (rule[0] + 1)
    return np.broadcast_to(heights(x.ravel()), x.size).reshape(x.shape) @ rule[1] * half


def integrate_twice(heights: Callable, left: np.ndarray, right: np.ndarray) -> Pair:
    """The integral over each panel, and how far a second rule differs."""
    mass = _integrate(heights, left, right, _GAUSS)
    return mass, abs(mass - _integrate(heights, left, right, _LOBATTO))


class Density(Law):
    """The target with density proportional to `pdf(x)` on `support`, a pair of ends that may be infinite."""

    @insulated
    def __init__(
        self, pdf: Callable, support: tuple[float, float] = (-math.inf, math.inf), *, _peaks: Iterable[float] = ()
    ) -> None:
        self.low, self.high = checked_support(support)
        self.name = f"the density {getattr(pdf, '__name__', type(pdf).__name__)}"
        self._pdf = pdf
        self._starts, masses, unsettled = self._panels(_peaks)
        self.total = masses.sum()
        if not 0 < self.total < math.inf:
            raise InputError(f"The density integrates to {self.total:g}. Give a support that is close around its mass.")
        masses /= self.total
        # Doubles cannot get close enough to a pole; the last panel shows how much may lie beyond.
        self.error = 1e-11 + unsettled / self.total + 100 * self._mass_at_poles(masses)
        if self.error > 1e-3:
            raise InputError(
                "The density cannot be integrated: it is too rough, or has too much mass at an end of its support. "
                "Check the support, or give the CDF."
            )
        self._before = np.cumsum(masses) - masses
        self._onward = np.cumsum(masses[::-1])[::-1]
        quartiles = self._starts[np.searchsorted(self._before, [0.25, 0.5, 0.75]).clip(0, len(masses) - 1)]
        self.centre, self.scale = quartiles[1], (quartiles[2] - quartiles[0]) or 1.0

    def _mass_at_poles(self, masses: np.ndarray) -> float:
        widths = np.diff(self._starts)
        cramped = widths <= 4 * np.spacing(np.maximum(abs(self._starts[1:]), abs(self._starts[:-1])))
        outermost = masses[0] * math.isinf(self.low) + masses[-1] * math.isinf(self.high)
        return float(masses[cramped].max(initial=0.0) + outermost)

    def _panels(self, peaks: Iterable[float]) -> tuple[np.ndarray, np.ndarray, float]:
        anchors = [end for end in (self.low, 0.0, self.high) if math.isfinite(end)]
        knots = np.concatenate([anchors, *(anchor + side * _STEPS for anchor in anchors for side in (-1, 1))])
        knots = np.concatenate([knots, *(peak * _AROUND for peak in peaks)])
        if len(anchors) == 3:
            knots = np.append(knots, np.linspace(self.low, self.high, 1025))
        knots = np.unique(knots.clip(self.low, self.high))
        left, right = knots[:-1], knots[1:]
        starts, masses, unsettled, settled = [], [], 0.0, 0.0
        while len(left):
            mass, doubt = integrate_twice(self._heights, left, right)
            middle = left + (right - left) / 2
            split = (doubt > _TOLERANCE * (settled + mass.sum())) & (left < middle) & (middle < right)
            if split.sum() > _MOST_PANELS:
                unsettled, split = float(doubt.sum()), np.zeros_like(split)
            starts.append(left[~split])
            masses.append(mass[~split])
            settled += masses[-1].sum()
            left, right = np.append(left[split], middle[split]), np.append(middle[split], right[split])
        order = np.argsort(np.concatenate(starts))
        return np.append(np.concatenate(starts)[order], knots[-1]), np.concatenate(masses)[order], unsettled

    def _heights(self, x: np.ndarray) -> np.ndarray:
        x = x.clip(self.low, self.high)
        heights = np.nan_to_num(evaluate(self._pdf, x, "target density"), nan=0.0, posinf=0.0)
        if heights.min() < -1e-9 * heights.max():
            raise InputError(f"The density is negative at x = {x[heights.argmin()]:g}. Give its support as well.")
        return np.maximum(heights, 0)

    def _split_inside(self, x: np.ndarray) -> Pair:
        x = x.clip(self._starts[0], self._starts[-1])
        panel = (np.searchsorted(self._starts, x, side="right") - 1).clip(0, len(self._before) - 1)
        part = _integrate(self._heights, self._starts[panel], x, _GAUSS) / self.total
        return self._before[panel] + part, self._onward[panel] - part
