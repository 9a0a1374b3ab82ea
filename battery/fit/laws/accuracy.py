"""How far a target's CDF can be trusted. Its errors must not be blamed on the sampler."""

import numpy as np

from battery.errors import InputError
from battery.fit.laws.density import integrate_twice
from battery.fit.laws.law import Law, quietly

NOT_A_CDF = (
    "For a formula that holds only within the support, pass battery.fit.Cdf(cdf, support); for a density "
    "battery.fit.Density(pdf, support) or battery.fit.LogDensity(logpdf, support); and for masses on the integers "
    "battery.fit.Mass(pmf, support), with log=True for their logarithms. A reference sampler takes (rng, size)."
)
_LOG_OFFSETS, _STEP = np.linspace(-9, 12, 64, retstep=True)
_WITNESSED_CELLS = 96


def cdf_error(law: Law, points: np.ndarray, below: np.ndarray, above: np.ndarray, depth: float) -> float:
    """A bound on the error, given the CDF's two tails at rising points. Tails below `depth` do not matter."""
    centre = points[np.argmin(abs(below - 0.5))]
    lower = _shortfall(law, points, below, centre, law.low, depth)
    upper = _shortfall(law, points[::-1], above[::-1], centre, law.high, depth)
    with quietly():
        bulk = (_against_masses if law.discrete else _against_density)(law, points, below)
    return law.error + wobble(law, points, below) + 2 * max(lower, upper, bulk, _false_jump(law, points, below))


def _against_density(law: Law, points: np.ndarray, below: np.ndarray) -> float:
    """How far the CDF strays from the integral of the density, in stretches where that can be trusted."""
    inside = np.flatnonzero((points > law.low) & (points < law.high) & (abs(points) < 1e100))
    chosen = inside[:: max(len(inside) // _WITNESSED_CELLS, 1)]
    if len(chosen) < 4 or law.density(points[chosen[:1]]) is None:
        return 0.0
    x = points[chosen]
    masses, doubt = integrate_twice(lambda at: np.asarray(law.density(at), float), x[:-1], x[1:])
    # A density that is mostly rounding noise may agree with itself once, but not three times in a row.
    doubt = np.pad(doubt + masses * 64 * (np.spacing(abs(x[1:])) + law.blur) / np.diff(x), 1, mode="edge")
    excess = masses - np.diff(below[chosen])
    disputed = abs(excess) > 30 * (doubt[:-2] + doubt[1:-1] + doubt[2:]) + 1e-12
    # Nor is a density a witness if it is the one that does not add up.
    unbalanced = abs(excess.sum()) > 0.5 * abs(excess).sum() > 1e-3
    return 0.0 if unbalanced else float(abs(np.cumsum(np.where(disputed, excess, 0.0))).max())


def _against_masses(law: Law, points: np.ndarray, below: np.ndarray) -> float:
    """The same for a discrete law, where the points are all of its likely values."""
    masses = law.density(points[1:]) if len(points) > 1 and (np.diff(points) == 1).all() else None
    if masses is None:
        return 0.0
    excess = np.nan_to_num(np.cumsum(masses) + below[0] - below[1:])
    worst = float(abs(excess).max())
    return worst if worst > 10 * abs(excess[-1]) + 1e-10 else 0.0


def wobble(law: Law, points: np.ndarray, below: np.ndarray) -> float:
    """How far the computed CDF ever falls."""
    falls = np.maximum.accumulate(below) - below
    if falls.max() > 1e-3:
        raise InputError(f"The target, {law.name}, falls near x = {points[falls.argmax()]:g}. {NOT_A_CDF}")
    return float(falls.max())


def _false_jump(law: Law, points: np.ndarray, below: np.ndarray) -> float:
    """The largest jump in the CDF that the density knows nothing of, as in SciPy's stable law near its centre."""
    with np.errstate(over="ignore"):
        widths, masses = np.diff(points), np.diff(below)
    inside = (points[:-1] > law.low) & (points[1:] < law.high)
    steep = np.flatnonzero(inside & (widths < 1e-9 * abs(points[1:])) & (masses > 1e-6))
    heights = law.density(points[steep]) if len(steep) and not law.discrete else None
    if heights is None:
        return 0.0
    # A shift of location makes the CDF move in steps of its own rounding error.
    unexplained = (heights > 0) & (heights * (widths[steep] + law.blur) < 1e-6 * masses[steep])
    return float(masses[steep][unexplained].max(initial=0.0))


def _shortfall(law: Law, points: np.ndarray, tail: np.ndarray, centre: float, end: float, depth: float) -> float:
    """The most by which the CDF's tail falls short of the integral of the density.

    SciPy's series for the Poisson and the gamma stop too soon for large parameters, and lose most of a far tail.
    """
    levels = np.append(0.0, np.geomspace(depth, 1e-3, 11))
    reached = np.searchsorted(np.maximum.accumulate(tail), levels, side="right")
    chosen = np.unique(np.maximum(reached - 1, 0))
    x, claimed = points[chosen], tail[chosen]
    width = x / 16 - centre / 16
    fit = (
        (claimed < 2e-3) & (abs(width) > 20 * law.discrete) & (abs(x) < 1e100) & (abs(end / 2 - x / 2) > abs(width) / 2)
    )
    offsets = width[fit, None] * np.exp(_LOG_OFFSETS)
    heights = law.density((x[fit, None] + offsets).ravel()) if fit.any() else None
    if heights is None:
        return 0.0
    parts = np.nan_to_num(heights.reshape(offsets.shape), posinf=0.0) * abs(offsets) * _STEP
    # Only an integral on which alternate nodes agree is a witness.
    summed, doubt = parts.sum(axis=1), abs(parts[:, ::2].sum(axis=1) - parts[:, 1::2].sum(axis=1))
    shortfall = summed - claimed[fit]
    disputed = (shortfall > 0.1 * claimed[fit] + 10 * doubt) & (summed < 0.01)
    return float(shortfall[disputed].max(initial=0.0))
