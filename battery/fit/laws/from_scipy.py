"""SciPy's distributions, frozen or of the newer classes, as laws."""

import math
import numbers
from typing import Any

import numpy as np
from scipy import stats

from battery.errors import InputError
from battery.fit.laws.density import Density
from battery.fit.laws.law import Law, Pair, quietly
from battery.fit.laws.tables import Table, UniformIntegers

_SUMMED_ONE_BY_ONE = 2**16


def from_scipy(target: Any) -> Law | None:
    """The law of a univariate SciPy distribution; None for anything else."""
    if isinstance(target, stats.rv_continuous | stats.rv_discrete):
        if target.numargs:
            raise InputError(f"The target {target.name} needs its parameters: write {target.name}({target.shapes}).")
        target = target()
    if isinstance(getattr(target, "dist", None), stats.rv_continuous | stats.rv_discrete):
        try:
            return _from_frozen(target)
        except (TypeError, OverflowError) as error:
            raise InputError(f"The target {target.dist.name} needs finite numbers as parameters ({error}).") from None
    if all(hasattr(target, method) for method in ("cdf", "ccdf", "support", "sample")):
        return _Modern(target)
    return None


def _from_frozen(frozen: Any) -> Law:
    family = frozen.dist
    if hasattr(family, "xk"):
        return Table(family.xk + _parameters(frozen).get("loc", 0), family.pk)
    law = _Frozen(frozen)
    if family.name == "randint" and not law.offset:
        given = _parameters(frozen)
        shift = int(given.get("loc", 0))
        return UniformIntegers(int(given["low"]) + shift, int(given["high"]) + shift - 1, law.name)
    # Where a family has no CDF of its own, SciPy sums or integrates afresh for every point.
    if type(family)._cdf is stats.rv_discrete._cdf:
        return _Summed(frozen)
    # The von Mises density goes round for ever; SciPy and NumPy both draw from the turn about 0.
    circular = family.name == "vonmises" and law.scale == 1
    if circular or type(family)._cdf is stats.rv_continuous._cdf:
        integrated = Density(frozen.pdf, (-math.pi, math.pi) if circular else (law.low, law.high))
        integrated.name, integrated.blur = law.name, law.blur
        return integrated
    return law


def _parameters(frozen: Any) -> dict[str, Any]:
    names = [*(frozen.dist.shapes or "").replace(",", " ").split(), "loc", "scale"]
    return dict(zip(names, frozen.args, strict=False)) | frozen.kwds


def _show(value: Any) -> str:
    if isinstance(value, numbers.Integral):
        return str(value)
    return f"{float(value):.10g}" if isinstance(value, numbers.Real) else str(np.asarray(value).tolist())


def _support(target: Any, name: str) -> tuple[float, float]:
    with quietly():
        low, high = target.support()
    if np.ndim(low) or np.ndim(high):
        raise InputError(f"The target {name} has arrays as parameters. Check one at a time, or use battery.fit.Vector.")
    if not low <= high:
        raise InputError(f"SciPy does not allow the parameters of the target {name}. See its page in scipy.stats.")
    return float(low), float(high)


def _both_tails(cdf: Any, sf: Any, x: np.ndarray) -> Pair:
    below = np.asarray(cdf(x), float)
    above = 1 - below
    far = ~(below < 0.99)
    if far.any():
        # Some survival functions are integrals that lose their way; they may only refine 1 - cdf.
        direct = sf(x[far])
        above[far] = np.where(abs(direct - above[far]) < 1e-12, direct, above[far])
    return below, above


class _Frozen(Law):
    offset = 0.0  # of a discrete law, the part of its location that is not whole

    def __init__(self, frozen: Any) -> None:
        given = _parameters(frozen)
        self.name = f"{frozen.dist.name}({', '.join(f'{key}={_show(value)}' for key, value in given.items())})"
        self._frozen = frozen
        self.low, self.high = _support(frozen, self.name)
        self.discrete = isinstance(frozen.dist, stats.rv_discrete)
        self.centre, self.scale = float(given.get("loc", 0)), float(given.get("scale", 1))
        if math.isinf(self.centre + self.scale):
            raise InputError(f"The target {self.name} needs finite numbers as its location and scale.")
        if not self.discrete:
            self.blur = 2 * math.ulp(self.centre) if self.centre else 0.0
            return
        self.rough = not type(frozen.dist).__module__.startswith("scipy.")
        self.offset = self.centre % 1
        if self.offset:
            self._frozen = frozen.dist(**given | {"loc": math.floor(self.centre)})
            self.low, self.high = _support(self._frozen, self.name)
        if math.isfinite(self.low + self.high):
            with quietly():
                certain = [end for end in (self.low, self.high) if self._frozen.logpmf(end) == 0]
            if certain and self._frozen.var() == 0:
                self.low = self.high = certain[0]

    def _split_inside(self, x: np.ndarray) -> Pair:
        return _both_tails(self._frozen.cdf, self._frozen.sf, x)

    def density(self, x: np.ndarray) -> np.ndarray | None:
        with quietly():
            try:
                return self._frozen.pmf(np.rint(x)) if self.discrete else self._frozen.pdf(x)
            except ArithmeticError:
                return None

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        values = self._frozen.rvs(size=size, random_state=rng)
        return self.decode(values)

    def encode(self, values: np.ndarray) -> Pair:
        if self.offset:
            shifted = values.astype(float) - self.offset
            near = abs(shifted - np.rint(shifted)) <= 4 * np.spacing(abs(values) + 1)
            values = np.where(near, np.rint(shifted), shifted)
        return super().encode(values)

    def decode(self, codes: np.ndarray) -> np.ndarray:
        return codes + self.offset if self.offset else codes

    def label(self, x: float) -> str:
        return f"{x + self.offset:.15g}" if self.offset else super().label(x)

    @property
    def coded(self) -> bool:
        return self.offset != 0


class _Summed(_Frozen):
    """A discrete law from its masses: value by value near its ends and its mean, and in smooth runs elsewhere."""

    def __init__(self, frozen: Any) -> None:
        super().__init__(frozen)
        with quietly():
            mean = float(self._frozen.mean())
        anchors = [round(x) for x in (self.low, mean, self.high) if math.isfinite(x)] or [0]
        reach = min(self.high - self.low, 2.0**80)
        runs = np.exp(np.arange(math.log(_SUMMED_ONE_BY_ONE), math.log(reach + 1), 2**-11)).round()
        steps = np.append(np.arange(min(reach + 1, _SUMMED_ONE_BY_ONE)), runs)
        knots = np.concatenate([float(anchor) + side * steps for anchor in anchors for side in (-1, 1)])
        self._knots = np.unique(knots.clip(self.low, self.high))
        heights = np.nan_to_num(np.asarray(super().density(self._knots), float))
        widths = np.diff(self._knots)
        masses = np.append(heights[0], heights[1:] + (widths - 1) * (heights[1:] + heights[:-1]) / 2)
        missing = 1 - masses.sum()
        beyond = max(missing, 0.0) if math.isinf(self.high) and masses[-1] > 1e-15 else 0.0
        self.error = abs(missing - beyond) + 1e-6 * masses[1:][widths > 1].sum()
        self._below = np.cumsum(masses)
        self._above = np.append(np.cumsum(masses[:0:-1])[::-1], 0.0) + beyond

    def _split_inside(self, x: np.ndarray) -> Pair:
        return np.interp(x, self._knots, self._below), np.interp(x, self._knots, self._above)

    def density(self, x: np.ndarray) -> None:
        return None


class _Modern(Law):
    def __init__(self, distribution: Any) -> None:
        self.name = " ".join(str(distribution).split())
        self._distribution = distribution
        self.low, self.high = _support(distribution, self.name)
        self.discrete = any(base.__name__ == "DiscreteDistribution" for base in type(distribution).__mro__)
        self.rough = self.discrete and type(distribution).__name__ != "Binomial"
        if not self.discrete:
            with quietly():
                quartiles = distribution.icdf(np.array([0.25, 0.5, 0.75]))
            if np.isfinite(quartiles).all():
                self.centre, self.scale = float(quartiles[1]), float(quartiles[2] - quartiles[0]) or 1.0
            self.blur = 2 * math.ulp(float(getattr(distribution, "loc", 0)))

    def _split_inside(self, x: np.ndarray) -> Pair:
        return _both_tails(self._distribution.cdf, self._distribution.ccdf, x)

    def density(self, x: np.ndarray) -> np.ndarray:
        with quietly():
            return self._distribution.pmf(np.rint(x)) if self.discrete else self._distribution.pdf(x)

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self._distribution.sample(size, rng=rng)
