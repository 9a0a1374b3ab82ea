"""Dependence between draws.

Draws are put in classes by their own quantiles, and each test holds given the numbers in the classes. So none needs
the target, and a wrong distribution is not mistaken for dependence.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy import fft

from battery.fit.checks.counts import deviance_test, deviances
from battery.fit.wording import percent, versus
from battery.nulls import tails
from battery.nulls.hypergeometric import hypergeometric
from battery.outcome import Insight, Outcome

_CLASSES = 32
_LEAST_EXPECTED = 20
_LEAST_DRAWS = 40
_LAGS = 16
_PARTS = 16


def check_serial(values: np.ndarray, ordered: np.ndarray) -> Iterator[Outcome]:
    n = len(values)
    if n < _LEAST_DRAWS:
        yield Outcome(n, None, None, f"Needs {_LEAST_DRAWS} draws.", test="serial-any-lag", family="serial")
        return
    classes, shares = classify(values, ordered)
    if len(shares) < 2:
        return
    outcomes = [
        _correlation(classes, shares),
        check_any_lag(classes, shares),
        _tuples(classes, shares, 2),
        _tuples(classes, shares, 3),
        check_drift(classes, shares),
    ]
    yield from (outcome for outcome in outcomes if outcome is not None)


def classify(values: np.ndarray, ordered: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The class of each value, and the share of the values in each class."""
    n = len(values)
    cuts = np.unique(ordered[np.arange(1, _CLASSES) * n // _CLASSES])
    if len(cuts) < _CLASSES // 2:  # an atom holds most draws, so part it from the rare values below it
        cuts = np.union1d(cuts, ordered[np.maximum(np.searchsorted(ordered, cuts) - 1, 0)])
    cuts = cuts[cuts < ordered[-1]]
    classes = np.zeros(n, np.uint8)
    for start in range(0, n, 2**15):
        for cut in cuts:
            classes[start : start + 2**15] += values[start : start + 2**15] > cut
    return classes, np.diff(np.searchsorted(ordered, cuts, side="right"), prepend=0, append=n) / n


def _coarsen(classes: np.ndarray, shares: np.ndarray, least: float) -> tuple[np.ndarray, np.ndarray]:
    """Merge neighbouring classes until each has this share of the draws."""
    merged, current, held = np.zeros(len(shares), np.uint8), 0, 0.0
    for index, share in enumerate(shares):
        merged[index], held = current, held + share
        if held >= least:
            current, held = current + 1, 0.0
    merged = np.minimum(merged, max(current - 1, 0))
    return classes if current == len(shares) else merged[classes], np.bincount(merged, shares)


def _correlation(classes: np.ndarray, shares: np.ndarray) -> Outcome | None:
    """Rank correlation at short lags, where there are enough draws for its normal law to hold in the tail."""
    n, ranks = len(classes), np.cumsum(shares) - shares / 2 - 0.5
    ranks /= math.sqrt(shares @ ranks**2)
    if n < max(1000 * (shares @ ranks**4) ** 2, 1e5 * (shares @ ranks**3) ** 4):
        return None
    scores = ranks.astype(np.float32)[classes]
    sums = [float(np.einsum("i,i", scores[lag:], scores[:-lag])) for lag in range(1, _LAGS + 1)]
    z = (np.array(sums) + 1) / np.sqrt(n - np.arange(1, _LAGS + 1))
    worst, log_p = tails.smallest(tails.normal(each).two_sided for each in z)
    finding = f"Draws {worst + 1} apart are correlated: their rank correlation is {sums[worst] / n:+.3g}."
    return Outcome(n, z[worst], log_p, finding, {"lag": worst + 1}, Insight.PATTERN, "serial-correlation", "serial")


def check_any_lag(classes: np.ndarray, shares: np.ndarray) -> Outcome:
    """The Fourier transform picks a lag. Fisher's exact test on disjoint pairs, corrected for all lags, judges it."""
    n = len(classes)
    running = np.cumsum(shares)[:-1]
    high = classes > np.argmin(abs(running - 0.5))
    size = fft.next_fast_len(2 * n, real=True)
    spectrum = fft.rfft(high - np.float32(high.mean()), size)
    sums = fft.irfft(spectrum.real**2 + spectrum.imag**2, size)[1 : n - 8]
    lag = 1 + int(np.argmax(sums * sums / np.arange(n - 1, 8, -1, dtype=np.float32)))
    starts = np.tile(np.arange(2 * lag) < lag, n // (2 * lag) + 1)[: n - lag]
    first, second = high[:-lag][starts], high[lag:][starts]
    both, pairs = int(np.count_nonzero(first & second)), len(first)
    marked, drawn = int(np.count_nonzero(first)), int(np.count_nonzero(second))
    log_p = tails.bonferroni(hypergeometric(both, marked, drawn, pairs).two_sided, len(sums))
    by_chance = 1 - (marked + drawn - 2 * marked * drawn / pairs) / pairs
    finding = (
        f"Draws {lag:,} apart are dependent: {percent(float((first == second).mean()))} of such pairs lie on the "
        f"same side of the median, not {percent(by_chance)}."
    )
    return Outcome(n, both, log_p, finding, {"lag": lag}, Insight.PATTERN, "serial-any-lag", "serial")


def _tuples(classes: np.ndarray, shares: np.ndarray, length: int) -> Outcome | None:
    """Independence within disjoint tuples, from each starting place, since samplers make values in pairs."""
    count = len(classes) // length - 1
    classes, shares = _coarsen(classes, shares, (_LEAST_EXPECTED / count) ** (1 / length))
    sides = len(shares)
    if sides < 2:
        return None
    tried = []
    for start in range(length):
        cells = np.zeros(count, np.uint16)
        for place in range(length):
            cells = cells * np.uint16(sides) + classes[start + place :: length][:count]
        observed = np.bincount(cells, minlength=sides**length).reshape((sides,) * length)
        expected = np.full(observed.shape, float(count))
        for axis in range(length):
            expected = expected * observed.sum(tuple(set(range(length)) - {axis}), keepdims=True) / count
        freedom = sides**length - 1 - length * (sides - 1)
        tried.append((*deviance_test(observed, np.maximum(expected, 0.5), freedom), observed, expected))
    best, log_p = tails.smallest(log_p for _, log_p, _, _ in tried)
    statistic, _, observed, expected = tried[best]
    worst = np.argmax(deviances(observed, expected))
    empty = np.count_nonzero(observed == 0)
    name = "pairs" if length == 2 else "triples"
    finding = (
        f"Consecutive draws are dependent: their {name} do not fill {observed.size:,} cells of quantiles evenly. "
        f"The worst has {versus(float(observed.flat[worst]), expected.flat[worst])}."
        + (f" {empty:,} are empty." if empty else "")
    )
    return Outcome(count, statistic, log_p, finding, {"classes": sides}, test=f"serial-{name}", family="serial")


def check_drift(classes: np.ndarray, shares: np.ndarray) -> Outcome | None:
    """Whether the law changes as the draws go on."""
    each = len(classes) // _PARTS
    classes, shares = _coarsen(classes, shares, max(_LEAST_EXPECTED / each, 0.1))
    if len(shares) < 2:
        return None
    observed = np.array([np.bincount(x, minlength=len(shares)) for x in classes[: each * _PARTS].reshape(_PARTS, -1)])
    expected = np.tile(np.maximum(observed.mean(axis=0), 0.5), (_PARTS, 1))
    statistic, log_p = deviance_test(observed, expected, (_PARTS - 1) * (len(shares) - 1))
    part = int(deviances(observed, expected).sum(axis=1).argmax())
    finding = (
        f"The distribution changes along the sample: draws {part * each + 1:,} to {(part + 1) * each:,} differ most "
        "from the rest."
    )
    return Outcome(len(classes), statistic, log_p, finding, {}, Insight.PATTERN, "drift", "drift")
