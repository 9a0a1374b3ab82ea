"""A function that is given as a target is taken for a CDF, so it must be one."""

from collections.abc import Callable

import numpy as np

from battery.errors import InputError
from battery.fit.laws.accuracy import NOT_A_CDF
from battery.fit.laws.law import Cdf, evaluate, quietly, rounding_in

_SIZES = np.append(2.0 ** np.arange(-40, 64, 1 / 2), 2.0 ** np.arange(64, 1000, 16))
_LOOSE = 1e-3  # as much as a CDF may be out, where it is computed badly
_ZOOMS = 4
_OVERSHOOT = 8  # sizes past the end of the rise, within which it must stay put


def checked_cdf(function: Callable) -> Cdf:
    """A formula may go below 0 before the support, as 1 - exp(-x) does; and above 1 if its support is (0, 1)."""
    law = Cdf(function)
    at_zero = evaluate(function, np.zeros(1), "target CDF")
    (lower, falling), (upper, rising) = (_outward(function, side) for side in (-1, 1))
    x, values = np.concatenate([lower[::-1], [0], upper]), np.concatenate([falling[::-1], at_zero, rising])
    x, values = x[~np.isnan(values)], values[~np.isnan(values)]
    clipped = values.clip(0, 1)
    drops = np.maximum.accumulate(clipped) - clipped
    if drops.max(initial=0) > _LOOSE:
        fault = f"falls near x = {x[np.argmax(drops > _LOOSE)]:g}"
    elif clipped.min(initial=1) > 0.5 or clipped.max() < 0.5:
        fault = "does not rise from 0 to 1"
    elif values.max() > 1 + _LOOSE and not (at_zero[0] == 0 and values[x == 1].tolist() == [1]):
        fault = f"is above 1 at x = {x[np.argmax(values > 1 + _LOOSE)]:g}"
    else:
        return law
    raise InputError(f"A bare function as a target is taken for a CDF, but this one {fault}. {NOT_A_CDF}")


def _outward(function: Callable, side: int) -> tuple[np.ndarray, np.ndarray]:
    """Until it has stayed at its limit for a while, since true CDFs are often wrong far out."""
    values = np.zeros(0)
    for start in range(0, len(_SIZES), _OVERSHOOT):
        part = evaluate(function, side * _SIZES[start : start + _OVERSHOOT], "target CDF")
        values = np.append(values, part)
        spent = part >= 1 - _LOOSE if side > 0 else part <= _LOOSE
        if _SIZES[start] >= 1 and (spent | np.isnan(part)).all():
            break
    return side * _SIZES[: len(values)], values


def allow_for_float32(law: Cdf) -> Cdf:
    """A CDF that rounds its argument or its result to float32 moves in steps, which are not the sampler's fault."""

    def cdf(x: np.ndarray) -> np.ndarray:
        return law.split(x)[0]

    x = np.concatenate([_outward(cdf, -1)[0][::-1], _outward(cdf, 1)[0]])
    for _ in range(_ZOOMS):
        ends = np.searchsorted(np.fmax.accumulate(np.nan_to_num(cdf(x))), [0.03, 0.97]) - [1, 0]
        low, high = x[ends.clip(0, len(x) - 1)]
        x = np.linspace(low, high, 30)
    x = x[:-1] + np.diff(x) / np.pi  # off any step
    below, near = cdf(x), cdf(x * (1 + 2.0**-22))
    with quietly():
        rounds_x = np.array_equal(below, cdf(x.astype(np.float32).astype(float)), equal_nan=True)
    moved = float(np.nan_to_num(abs(near - below)).max()) if rounds_x else 0.0
    # A larger step is a true jump.
    law.error = max(law.error, 4 * rounding_in(below) + 2 * moved * (moved < _LOOSE))
    return law
