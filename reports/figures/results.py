"""What the tests saw: bias by bit, counts, linear complexity, spectral merit and the growth of the evidence."""

import math
from collections.abc import Iterator

import numpy as np

from reports.contents import Result, RunContents
from reports.figures.chart import Axis, Chart, band, bars, floats, has_list, line, points, steps
from reports.summary import numbers
from reports.summary.entries import strongest_first

_USUAL_Z = 3.0
_EVIDENCE_TICKS = {0: "0", 10: "10", 100: "100", 10**3: "1k", 10**4: "10k", 10**6: "1M", 10**9: "1G+"}


def bias_by_bit(run: RunContents) -> Iterator[Chart]:
    for result in _holding(run, "z_by_bit")[:1]:
        z = floats(result.detail["z_by_bit"])
        bit = np.arange(len(z), dtype=np.float64)
        worst = int(np.nanargmax(np.abs(z)))
        reach = max(5.0, 1.1 * abs(z[worst]))
        caption = (
            f"How far each bit's count of ones is from even. The furthest is bit {worst}, "
            f"at {numbers.number(round(z[worst], 1))} standard errors"
        )
        if "share_of_ones" in result.detail:
            caption += f": it is 1 in {100 * result.detail['share_of_ones'][worst]:.6g}% of values"
        layers = [
            band([-1, len(z)], -_USUAL_Z, _USUAL_Z, "usual range"),
            bars("flagged" if result.status == "fail" else "bars", bit - 0.38, bit + 0.38, z),
        ]
        x = Axis("bit (0 is the lowest)", -0.9, len(z) - 0.1, whole=True)
        yield Chart("Bias by bit", caption + ".", x, Axis("standard errors", -reach, reach), layers)


def failed_counts(run: RunContents) -> Iterator[Chart]:
    """The strongest failure, preferring one whose expected counts have a shape to see."""
    failed = [result for result in _holding(run, "observed", "expected") if result.status == "fail"]
    if run.evidence.get("counts"):  # which has the same counts, under the user's names for them
        failed = [result for result in failed if result.family != "equidistribution"]
    for result in sorted(failed, key=lambda each: ("follows_from_values" in each.detail, _is_lopsided(each)))[:1]:
        observed, expected = floats(result.detail["observed"]), floats(result.detail["expected"])
        cell = np.arange(len(observed), dtype=np.float64)
        names = [str(name) for name in result.detail.get("cells", range(len(cell)))]
        names = [name if len(name) <= 12 else name[:11] + "\N{HORIZONTAL ELLIPSIS}" for name in names]
        every = math.ceil(len(cell) * (max(map(len, names)) + 2) / 34)
        x = Axis("cell", -0.7, len(cell) - 0.3, {float(at): names[at] for at in range(0, len(cell), every)})
        title = f"Counts of {result.test}"
        if np.nanmax(np.abs(observed - expected)) > 0.1 * np.nanmax(expected) or not np.all(expected > 0):
            layers = [
                bars("bars", cell - 0.4, cell + 0.4, observed, "observed"),
                steps("target", cell - 0.5, cell + 0.5, expected, "expected"),
            ]
            y = Axis("count", 0, 1.08 * float(np.nanmax([observed, expected])))
            yield Chart(title, result.finding or "What this failed test counted.", x, y, layers)
        else:
            z = (observed - expected) / np.sqrt(expected)
            reach = max(5.0, 1.1 * float(np.nanmax(np.abs(z))))
            layers = [
                band([x.low, x.high], -_USUAL_Z, _USUAL_Z, "usual range"),
                bars("bars", cell - 0.4, cell + 0.4, z, "observed less expected"),
            ]
            caption = (
                "The counts of this failed test are too near the expected ones to draw side by side, so this is the "
                "difference. Chance would scatter it over the usual range: neither beyond it, nor flat."
            )
            yield Chart(title, caption, x, Axis("standard errors", -reach, reach), layers)


def complexity_profile(run: RunContents) -> Iterator[Chart]:
    for result in _holding(run, "profile")[:1]:
        length, complexity = np.array(result.detail["profile"], dtype=np.float64).T
        end = float(length.max())
        caption = (
            f"The shortest recurrence that yields the bits so far: {complexity[-1]:,.0f} after {end:,.0f} "
            f"({result.test}). Once it levels off, the rest can be predicted."
        )
        layers = [line("line", length, complexity, "observed"), line("target", [0, end], [0, end / 2], "random bits")]
        y = Axis("complexity", 0, 1.05 * max(end / 2, float(complexity.max())))
        yield Chart("Linear complexity", caption, Axis("bits read", 0, end), y, layers)


def spectral_merit(run: RunContents) -> Iterator[Chart]:
    rows = [row for row in run.theory.get("spectral", []) if row.get("merit") is not None]
    if rows:
        dimension, merit = floats([row["dim"] for row in rows]), floats([row["merit"] for row in rows])
        worst = int(merit.argmin())
        caption = (
            "From the generator's parameters: how evenly its tuples fill each dimension, where 1 is the best "
            f"possible. The worst is {merit[worst]:.2g}, in {dimension[worst]:.0f} dimensions."
        )
        x = Axis("dimension", dimension.min() - 0.7, dimension.max() + 0.7, whole=True)
        layers = [bars("bars", dimension - 0.35, dimension + 0.35, merit)]
        yield Chart("Spectral merit", caption, x, Axis("merit", 0, max(1.0, float(merit.max()))), layers)


def evidence_growth(run: RunContents) -> Iterator[Chart]:
    looks = [look for look in run.history if look.get("bytes") and look.get("log10_adjusted_p") is not None]
    if len(looks) < 2:
        return
    doublings = np.log2(floats([look["bytes"] for look in looks]))
    height = _height(floats([look["log10_adjusted_p"] for look in looks]))
    limit = float(_height(np.log10(run.alpha)))
    top = 1.06 * max(float(height.max()), limit * 1.3, 1.1)
    marked = range(math.ceil(doublings.min()), math.floor(doublings.max()) + 1)
    sizes = {float(power): numbers.byte_size(2**power) for power in marked[:: math.ceil(len(marked) / 4) or 1]}
    x = Axis("data read", doublings.min() - 0.5, doublings.max() + 0.5, sizes)
    levels = {float(_height(-zeros)): label for zeros, label in _EVIDENCE_TICKS.items()}
    crossed = [look for look, level in zip(looks, height, strict=True) if level >= limit]
    caption = "The strongest result as the stream is read: 6 means an adjusted p of 1e-6. " + (
        f"It is over the line by {numbers.byte_size(crossed[0]['bytes'])}."
        if crossed
        else "A real flaw would climb over the line."
    )
    layers = [
        line("limit", [x.low, x.high], limit, "rejects above"),
        line("line", doublings, height, "strongest result"),
        points("markers", doublings, height),
    ]
    yield Chart("Evidence against length", caption, x, Axis("-log10 p", -0.04 * top, top, levels), layers)


def _is_lopsided(result: Result) -> bool:
    expected = floats(result.detail["expected"])
    return bool(expected.max() > expected.sum() / 3)


def _height(log10_p: object) -> np.ndarray:
    """A double logarithm, so that 0.01 and 1e-1000000 fit in one frame. An impossible outcome is drawn at the top."""
    return np.log10(1 - np.clip(np.asarray(log10_p), -1e9, 0))


def _holding(run: RunContents, *keys: str) -> list[Result]:
    """The results that have lists under these keys, the strongest first."""
    return strongest_first(result for result in run.results if all(has_list(result, key) for key in keys))
