"""What an engineer would look for in noise: a bias, stuck bits, a lag, a period. Each finding comes with its figure."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from battery.entropy.estimators.table import Estimates
from battery.entropy.reduction import Reduced, near_one
from battery.explaining.sample import Sample, percent

_LAGS = 128
_MOST_BARS = 256
_MOST_FREQUENCIES = 512
_FEWEST_SEGMENTS = 32
_SURE = 6.5  # standard errors, which chance reaches less than once in a million searches of this size
_NEARBY = 12  # frequencies on either side, above which a line must stand
_HIDDEN = (
    "The estimators see only the lowest bits, in which a large signal can look random though it holds no noise. "
    "Trust the figure only if the noise itself fills those bits."
)


@dataclass
class Symptoms:
    findings: list[str] = field(default_factory=list)  # the most basic first
    figures: dict[str, Any] = field(default_factory=dict)
    period: float = 0.0


@dataclass(frozen=True)
class Line:
    """A peak of the spectrum."""

    period: float
    is_sharp: bool
    height: float  # over the frequencies nearby

    @property
    def finding(self) -> str:
        period = f"{float(f'{self.period:.4g}'):g}" if self.is_sharp else f"about {float(f'{self.period:.2g}'):g}"
        height = f"{self.height:,.{int(self.height < 10)}f}"
        return f"There is a period of {period} samples, where the spectrum is {height} times as high as nearby."


def examine(values: np.ndarray, reduced: Reduced, estimates: Estimates) -> Symptoms:
    found = Symptoms(figures={"histogram": _histogram(values)})
    if values.min() == values.max():
        found.findings.append(f"Every sample is {values[0]}.")
        return found
    centred = near_one(values)[0]
    centred -= centred.mean()
    centred = (centred / max(centred.max(), -centred.min(), 1e-300)).astype(np.float32)
    lags = np.arange(1, _LAGS + 1)
    correlations = np.array([centred[:-lag] @ centred[lag:] for lag in lags]) / max(float(centred @ centred), 1e-30)
    power, segments = _spectrum(centred)
    found.figures["autocorrelation"] = {"values": correlations.round(6).tolist(), "samples": len(values)}
    found.figures["spectrum"] = {"power": [float(f"{each:.4g}") for each in power], "segments": segments}
    repeat, is_periodic = _repeat(reduced, estimates)
    line = _line(centred, power, segments) or _slow_line(centred)
    found.period = line.period if line else 0.0
    order = [] if is_periodic else [line.finding] if line else _correlation(centred, correlations)
    span = values.max().item() - values.min().item()
    if order and span >= 4 << reduced.kept_bits[-1] and reduced.written_bits > reduced.width:
        order.append(_HIDDEN)
    if not (order or is_periodic):
        order = _matches(reduced.symbols, estimates)
    found.findings = [*_counter(values), *_width(values), *repeat, *_stuck(reduced), *_bias(values, reduced), *order]
    return found


def _histogram(values: np.ndarray) -> dict[str, Any]:
    low, high = values.min().item(), values.max().item()
    if values.dtype.kind != "f" and high - low < 2**53:
        step = (high - low) // _MOST_BARS + 1
        offsets = values - values.dtype.type(low) if values.dtype.kind == "u" else values.astype(np.int64) - low
        counts = np.bincount((offsets // step if step > 1 else offsets).astype(np.intp, copy=False))
        return {"start": low - 0.5, "step": step, "counts": counts.tolist()}
    scaled, exponent = near_one(values)
    counts, edges = np.histogram(scaled - scaled.min(), _MOST_BARS // 2)
    start, step = (math.ldexp(each, exponent * (low < high)) for each in (edges[0], edges[1] - edges[0]))
    return {"start": low + start, "step": step, "counts": counts.tolist()}


def _spectrum(centred: np.ndarray) -> tuple[np.ndarray, int]:
    """Bartlett's mean of tapered periodograms, from the lowest frequency above 0. White noise has 1 throughout."""
    length = min(2 * _MOST_FREQUENCIES, 2 ** int(math.log2(len(centred) / _FEWEST_SEGMENTS)))
    segments = centred[: len(centred) // length * length].reshape(-1, length) * np.hanning(length).astype(np.float32)
    power = (np.abs(np.fft.rfft(segments)) ** 2).mean(axis=0, dtype=np.float64)[1:]
    return power / max(power.mean(), 1e-300), len(segments)


def _slow_line(centred: np.ndarray) -> Line | None:
    """Among the means of several samples, which brings long periods, such as the mains', within reach."""
    step = len(centred) // (2 * _MOST_FREQUENCIES * _FEWEST_SEGMENTS)
    if step < 2:
        return None
    means = centred[: len(centred) // step * step].reshape(-1, step).mean(axis=1)
    line = _line(means, *_spectrum(means))
    return replace(line, period=line.period * step) if line and line.period > 4 else None


def _line(centred: np.ndarray, power: np.ndarray, segments: int) -> Line | None:
    around = np.lib.stride_tricks.sliding_window_view(np.pad(power, _NEARBY, "reflect"), 2 * _NEARBY + 1)
    floor = np.maximum(np.median(around[:, :_NEARBY], axis=1), np.median(around[:, -_NEARBY:], axis=1))
    is_line = (power == around.max(axis=1)) & (power > floor * max(1.5, math.exp(_SURE / math.sqrt(segments))))
    is_line[:2] = False  # too slow to be told from a drift
    if not is_line.any():
        return None
    # Harmonics may be about as strong as the fundamental.
    at = int((is_line & (power - floor >= (power - floor)[is_line].max() / 3)).argmax())
    count = 2 ** int(math.log2(len(centred)))
    scale = count // (2 * len(power))
    near = np.abs(np.fft.rfft(centred[:count])[at * scale : (at + 2) * scale + 1]) ** 2
    is_sharp = bool(near.max() > 4 * np.sort(near)[-8])  # a resonance has many peaks of like height
    return Line(count / (at * scale + int(near.argmax())), is_sharp, power[at] / max(floor[at], power[at] * 1e-6))


def _correlation(centred: np.ndarray, correlations: np.ndarray) -> list[str]:
    lag = int((np.abs(correlations) >= 0.9 * np.abs(correlations).max()).argmax()) + 1
    products = centred[:-lag] * centred[lag:]
    # Against the products' own spread too, so that two spikes that happen to meet are no correlation.
    strengths = abs(correlations[lag - 1]) * math.sqrt(len(centred)), abs(products.sum()) / np.linalg.norm(products)
    if not min(strengths) > _SURE:
        return []
    who = "Neighbouring samples" if lag == 1 else f"Samples {lag} apart"
    return [f"{who} are correlated: r = {correlations[lag - 1]:+.3g}."]


def _matches(symbols: np.ndarray, estimates: Estimates) -> list[str]:
    """Equal samples at a lag, which a correlation may miss."""
    if "lag" not in estimates.samples:
        return []
    lag, share = (estimates.samples["lag"].seen[key] for key in ("lag", "share"))
    chance = float(((np.bincount(symbols) / len(symbols)) ** 2).sum())
    if (share - chance) * len(symbols) < _SURE * (math.sqrt(chance * (1 - chance) * len(symbols)) + 1):
        return []
    before = "the one before" if lag == 1 else f"the one {lag} before"
    return [f"A sample equals {before} {percent(share)} of the time, where chance gives {percent(chance)}."]


def _repeat(reduced: Reduced, estimates: Estimates) -> tuple[list[str], bool]:
    """A string that recurs and is far longer than any would in a shuffle; and whether it is all there is."""
    if "lrs" not in estimates.samples:
        return [], False
    symbols, seen = reduced.symbols, estimates.samples["lrs"].seen
    length, (first, second) = seen["longest"], seen["places"]
    what = "samples" if reduced.width == reduced.written_bits else "samples' assessed bits"
    if length >= len(symbols) / 2 and length + second - first == len(symbols):
        return [f"The {what} repeat exactly, with a period of {second - first:,}."], True
    shares = np.bincount(symbols) / len(symbols)
    if -length * math.log(shares.max() if second - first == 1 else (shares**2).sum()) < 8 * math.log(len(symbols)):
        return [], False
    if second - first == 1:
        return [f"The {what} are stuck at one value for {length + 1:,} samples, from sample {first + 1:,}."], False
    return [
        f"From sample {second + 1:,}, the {what} repeat those {second - first:,} before, for {length:,} samples."
    ], False


def _stuck(reduced: Reduced) -> list[str]:
    varying = int(np.bitwise_or.reduce(reduced.symbols) ^ np.bitwise_and.reduce(reduced.symbols))
    stuck = [str(bit) for place, bit in enumerate(reduced.kept_bits) if not varying >> place & 1]
    if not stuck:
        return []
    which = f"Bit {stuck[0]} never changes" if len(stuck) == 1 else f"Bits {', '.join(stuck)} never change"
    return [f"{which}, counting from the lowest as 0."]


def _bias(values: np.ndarray, reduced: Reduced) -> list[str]:
    symbols, counts = reduced.symbols, np.bincount(reduced.symbols)
    taken = int(np.count_nonzero(counts))
    commonest, even = int(counts.argmax()), 1 / 2**reduced.width
    if counts[commonest] < len(symbols) * even + _SURE * (math.sqrt(len(symbols) * even * (1 - even)) + 1):
        return _bias_of_bits(reduced)
    marks = symbols == commonest
    if not Sample(symbols, len(counts)).steadily_differs(marks, even):
        return []
    share, marked = counts[commonest] / len(symbols), values[marks]
    value = f"{marked[0]}" if marked.min() == marked.max() else f"one value of the {reduced.width} assessed bits"
    some = f", and only {taken} of {2**reduced.width} values occur" * bool(taken < 2**reduced.width)
    return [
        f"The samples are biased: {value} makes up {percent(share)} of them, against {percent(even)} if all were "
        f"equally likely{some}. That alone leaves at most {abs(math.log2(share)):.3g} bits."
    ]


def _bias_of_bits(reduced: Reduced) -> list[str]:
    """Among packed bits, a bias shows long before any one value stands out."""
    ones = np.bitwise_count(reduced.symbols) / np.float32(reduced.width)
    share, error = float(ones.mean(dtype=np.float64)), 0.5 / math.sqrt(len(ones) * reduced.width)
    if abs(share - 0.5) < _SURE * error or not Sample(ones, 2).steadily_differs(ones, 0.5):
        return []
    return [f"The assessed bits are biased: {percent(share)} of them are 1."]


def _counter(values: np.ndarray) -> list[str]:
    if np.count_nonzero(values[1:] > values[:-1]) < 0.9 * len(values) or (values[1:] < values[:-1]).mean() > 1e-3:
        return []
    return ["The samples nearly always rise, as times or counts do. If they are such, assess their differences."]


def _width(values: np.ndarray) -> list[str]:
    """Bytes that are the halves of wider samples."""
    if values.itemsize > 1 or values.max() < 2:
        return []
    even, odd = (np.bincount(values.view(np.uint8)[start::2], minlength=256) / (len(values) / 2) for start in (0, 1))
    if np.abs(even - odd).sum() < 1:
        return []
    return [
        "Even and odd samples take different values, as two channels or the bytes of wider samples would. "
        "If a sample has two bytes, pass --format u16 or i16."
    ]
