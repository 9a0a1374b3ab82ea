"""How often each outcome came, with the band in which chance keeps a count."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from reports.contents import RunContents
from reports.figures.chart import Axis, Chart, Floats, Layer, band, bars, floats, points, steps
from reports.summary import numbers

_LABEL_ROOM = 60  # characters along the axis
_LONGEST_LABEL = 14


@dataclass(frozen=True)
class Counts:
    noun: str
    labels: list[str]
    observed: Floats
    expected: Floats
    trials: float

    def limits(self, level: float) -> tuple[Floats, Floats]:
        """A binomial count is below the first, or above the second, with at most half of the remaining chance each."""
        return self._quantile((1 - level) / 2), self._quantile((1 + level) / 2)

    def _quantile(self, share: float) -> Floats:
        from scipy.special import betaincc

        chances = np.clip(self.expected / self.trials, 0, 1)
        low, high = np.full(len(chances), -1.0), np.full(len(chances), self.trials)
        for _ in range(math.ceil(math.log2(self.trials + 1))):
            middle = np.ceil((low + high) / 2)
            reached = (middle >= self.trials) | (betaincc(middle + 1, self.trials - middle, chances) >= share)
            low, high = np.where(reached, low, middle), np.where(reached, middle, high)
        return high


def counts_of(run: RunContents) -> Counts | None:
    if not (kept := run.evidence.get("counts")):
        return None
    labels, observed, expected = (
        [str(each) for each in kept["labels"]],
        floats(kept["observed"]),
        floats(kept["expected"]),
    )
    trials = float(kept.get("trials") or observed.sum())
    if not (len(labels) == len(observed) == len(expected) > 0 and np.isfinite([observed, expected]).all()):
        raise ValueError("the counts do not match their labels")
    return Counts(str(kept.get("noun") or "value"), labels, observed, expected, trials) if trials >= 1 else None


def counts(run: RunContents) -> Iterator[Chart]:
    if not (found := counts_of(run)):
        return
    observed, expected = found.observed, found.expected
    (low, high), inner = found.limits(0.99), found.limits(0.95)
    outside = (observed < low) | (observed > high)
    spread = np.sqrt(np.maximum(expected * (1 - expected / found.trials), 1e-12))
    worst = int(np.argmax(np.where(outside | ~outside.any(), np.abs(observed - expected) / spread, -1)))
    strays, due = int(outside.sum()), numbers.number(float(f"{expected[worst]:.6g}"))
    caption = (
        f"Of {len(observed):,} counts, {strays or 'none'} {'lie' if strays > 1 else 'lies'} outside the 99% band, "
        f"where chance puts up to {numbers.number(len(observed) / 100)} on average. The furthest out is "
        f"{found.labels[worst]}, with {observed[worst]:,.0f} for {due} expected."
    )
    title, x = f"Counts of each {found.noun}", _axis(found)
    at, widest = np.arange(len(observed), dtype=np.float64), float((high - low).max())
    if np.ptp(expected) <= widest:
        least, most = min(low.min(), observed.min()), max(high.max(), observed.max())
        margin = 0.08 * (most - least) or 1.0
        y = Axis("count", max(least - margin, -margin), most + margin, whole=True)
        yield Chart(title, caption, x, y, _around(observed, expected, (low, high), inner, outside), "long")
        return
    layers = [bars("bars", at - 0.3, at + 0.3, observed, "observed"), _band(low, high, "99% band")]
    layers += [steps("target", at - 0.5, at + 0.5, expected, "expected")]
    layers += [points("outside", at[outside], observed[outside], "outside the 99% band")] * bool(outside.any())
    top = 1.08 * float(max(high.max(), observed.max()))
    yield Chart(title, caption, x, Axis("count", 0, top, whole=True), layers, "long")
    if (high - low).min() < 0.03 * top:  # too thin to see

        def scaled(count: Floats) -> Floats:
            return np.clip((count - expected) / spread, -12, 12)

        layers = _around(scaled(observed), 0 * at, (scaled(low), scaled(high)), tuple(map(scaled, inner)), outside)
        reach = 1.1 * float(np.abs([scaled(observed), scaled(low), scaled(high), 0 * at + 3]).max())
        caption = "The same counts less their expectations, each on its own scale, and cut off at 12 standard errors."
        yield Chart("Counts, magnified", caption, x, Axis("standard errors", -reach, reach), layers, "long")


def _around(
    observed: Floats, expected: Floats, outer: tuple[Floats, ...], inner: tuple[Floats, ...], outside: np.ndarray
) -> list[Layer]:
    at = np.arange(len(observed), dtype=np.float64)
    layers = [_band(outer[0], outer[1], "95% and 99% bands"), _band(inner[0], inner[1])]
    layers += [steps("target", at - 0.5, at + 0.5, expected, "expected")]
    layers += [points("markers" if len(at) > 64 else "large", at[~outside], observed[~outside], "observed")]
    return layers + [points("outside", at[outside], observed[outside], "outside the 99% band")] * bool(outside.any())


def _band(low: Floats, high: Floats, legend: str = "") -> Layer:
    edges = (np.arange(len(low))[:, None] + [-0.5, 0.5]).ravel()
    return band(edges, np.repeat(low, 2), np.repeat(high, 2), legend)


def _axis(found: Counts) -> Axis:
    cut = "\N{HORIZONTAL ELLIPSIS}"
    names = [name if len(name) <= _LONGEST_LABEL else name[: _LONGEST_LABEL - 1] + cut for name in found.labels]
    every = math.ceil(len(names) * (max(map(len, names)) + 1) / _LABEL_ROOM)
    return Axis(found.noun, -0.5, len(names) - 0.5, {float(at): names[at] for at in range(0, len(names), every)})
