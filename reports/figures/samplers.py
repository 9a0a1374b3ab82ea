"""A sampler's draws against its target: histogram, quantiles and tails."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from reports.contents import RunContents
from reports.figures.chart import Axis, Chart, Layer, band, bars, chance_range, floats, line, points, steps
from reports.summary import numbers

_HIGHEST_RATIO = 3.0
_FEWEST_EXPECTED = 4


def _part(run: RunContents, name: str) -> Any:
    """The chart of counts says more, and its outcomes may be names that have no order."""
    return None if run.evidence.get("counts") else run.evidence.get(name)


def histogram(run: RunContents) -> Iterator[Chart]:
    counts = _part(run, "histogram")
    if not counts:
        return
    edges, observed, expected = (floats(counts[key]) for key in ("edges", "observed", "expected"))
    left, right = edges[:-1], edges[1:]
    bounded = np.isfinite(right - left) & (right > left)
    left, right, observed, expected = (array[bounded] for array in (left, right, observed, expected))
    discrete = bool(counts.get("discrete"))
    # Bins may differ in width, and need not hold every draw.
    scale = max(run.values, observed.sum()) * (right - left)
    gap = (right - left) * (0.1 if discrete else 0.0)
    layers = [
        bars("bars", left + gap, right - gap, observed / scale, "draws"),
        steps("target", left, right, expected / scale, "target"),
    ]
    x = Axis(
        "value", float(left.min()), float(right.max()), whole=discrete and bool(np.ptp(edges[np.isfinite(edges)]) > 1)
    )
    y = Axis("probability" if discrete else "density", 0, 1.08 * float(np.nanmax([observed / scale, expected / scale])))
    yield Chart("Histogram", "The bars should follow the target's line.", x, y, layers)


def quantiles(run: RunContents) -> Iterator[Chart]:
    pairs = _part(run, "qq")
    if not pairs:
        return
    target, sample = floats(pairs["target"]), floats(pairs["sample"])
    low, high = float(np.nanmin([target, sample])), float(np.nanmax([target, sample]))
    margin = 0.04 * (high - low) or 1.0
    span = (low - margin, high + margin)
    layers = [points("markers", target, sample, "draws"), line("target", span, span, "perfect fit")]
    caption = "Quantiles of the draws against the target's. A shift, a stretch or a missing tail leaves the line."
    yield Chart("Q-Q plot", caption, Axis("target", *span), Axis("draws", *span), layers, frame="square")


def tails(run: RunContents) -> Iterator[Chart]:
    """The lower tail runs out to the left and the upper to the right, rarer towards the edges."""
    sides = _part(run, "tails") or {}
    bands: list[Layer] = []
    curves: list[Layer] = []
    for side, direction in (("lower", -1), ("upper", 1)):
        if not sides.get(side):
            continue
        chance, observed, expected = (floats(sides[side][key]) for key in ("probability", "observed", "expected"))
        # Where hardly any draw is expected, the ratio is noise unless there are far too many.
        usable = (
            (chance > 0) & (expected > 0) & ((expected >= _FEWEST_EXPECTED) | (observed > chance_range(expected)[1]))
        )
        if usable.any():
            x, expected = -direction * np.log10(chance[usable]), expected[usable]
            low, high = chance_range(expected)
            bands.append(band(x, low / expected, high / expected, "usual range"))
            curves += [line("line", x, observed[usable] / expected, "draws")]
            curves += [points("markers", x, observed[usable] / expected)]
    if not curves:
        return
    reach = max(float(np.nanmax(np.abs(curve.x))) for curve in curves) + 0.4
    decades = range(0, int(reach) + 1, int(reach // 3.5) + 1)
    ticks = {float(sign * decade): numbers.power_of_ten(-decade) for decade in decades[1:] for sign in (-1, 1)}
    ratios = {0.0: "0", 1.0: "1", 2.0: "2", _HIGHEST_RATIO: "3+"}
    caption = (
        "Draws beyond ever rarer points, over the number expected there. "
        "Independent draws stay near 1, in a range that widens as they grow scarce."
    )
    x_axis = Axis("\N{LEFTWARDS ARROW} lower    tail probability    upper \N{RIGHTWARDS ARROW}", -reach, reach, ticks)
    layers = [*bands, line("target", [-reach, reach], 1.0, "target"), *curves]
    yield Chart("Tails", caption, x_axis, Axis("observed / expected", 0, _HIGHEST_RATIO, ratios), layers)
