"""How the values themselves are uneven, in words: a face, a few codes, a bell, a lean.

Each shape rests on a set of values whose count is beyond chance, allowing for the search that chose the set.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from battery.counts.bias import occur
from battery.counts.causes import cause_of
from battery.empirical.accumulators.tally import worst_cell
from battery.explaining.sample import Claim, Sample, percent
from battery.nulls import tails
from battery.nulls.cells import fit_counts
from battery.ranges import bit_width, is_power_of_two

_MOST_FACES = 4096
_FEW_CODES, _SOME_CODES = 16, 4096
_BULK = 0.9
_GROSS = 0.2
_FITS = math.log(1e-3)
_TOP_BITS = 6
_MODULI = (3, 5, 7, 11)


@dataclass(frozen=True)
class Shape(Claim):
    steady: bool  # it lasts all through the sample
    gross: bool


def shape_of(sample: Sample, log_level: float) -> Shape | None:
    """None if the values look even, or if naming a bit says it better."""
    describers: list[Callable[[Sample, float], Shape | None]] = [_coin, _known_cause, _one_face]
    if not _is_a_matter_of_bits(sample):
        describers += [_few_codes, _outline, _some_codes, _step, _worst_face, _heavy_value]
    return next((shape for describe in describers if (shape := describe(sample, log_level))), None)


def hidden_shape_of(sample: Sample, log_level: float) -> Shape | None:
    """Unevenness that no histogram of sizes shows: in the values' remainders, bytes or numbers of ones."""
    size, values = sample.size, sample.values.astype(np.uint64)
    features: list[tuple[str, np.ndarray, np.ndarray]] = []
    for m in _MODULI if size >= 4 * max(_MODULI) else ():
        chances = np.roll([(size + m - 1 - rest) // m / size for rest in range(m)], sample.low % m)
        features.append((f"that leave the remainder {{}} modulo {m}", (values % m + sample.low % m) % m, chances))
    if is_power_of_two(size) and not sample.low:
        width = bit_width(size)
        features.append(("with {} of their bits set", np.bitwise_count(values), tails.binomial_masses(width)))
        for shift in range(0, width - 7, 8):
            byte = values >> shift & 255
            features.append((f"whose bits {shift} to {shift + 7} make the byte {{}}", byte, np.full(256, 1 / 256)))
    for words, classes, chances in features:
        counts = np.bincount(classes.astype(np.int64), minlength=len(chances))
        log_p, cell = _worst_cell(counts, chances)
        if log_p + math.log(len(features)) < log_level:
            finding = (
                f"The values are uneven: among {sample.words}, those {words.format(cell)} "
                f"{occur(counts[cell], sample.n * chances[cell])}."
            )
            return _shape(sample, "feature", finding, classes == cell, chances[cell], feature=words.format(cell))
    return None


def _shape(sample: Sample, name: str, finding: str, marks: np.ndarray, chance: float, **figures: Any) -> Shape:
    count = int(marks.sum())
    detail = {"shape": name, "values": sample.n, "count": count, "chance": float(chance), **figures}
    return Shape(finding, detail, sample.steadily_differs(marks, chance), abs(count / sample.n - chance) >= _GROSS)


def _of_span(sample: Sample, name: str, finding: str, first: int, last: int, **figures: Any) -> Shape:
    marks = (sample.values >= first) & (sample.values <= last)
    span = [first + sample.low, last + sample.low]
    return _shape(sample, name, finding, marks, (last - first + 1) / sample.size, span=span, **figures)


def _worst_cell(counts: np.ndarray, chances: np.ndarray) -> tuple[float, int]:
    log_p, cell = worst_cell(counts, chances)
    return tails.bonferroni(log_p, len(counts)), cell


def _coin(sample: Sample, log_level: float) -> Shape | None:
    ones = int(np.count_nonzero(sample.values))
    if sample.size != 2 or tails.binomial(ones, sample.n, 0.5).two_sided > log_level:
        return None
    how = "" if sample.low else f", with too {'many' if 2 * ones > sample.n else 'few'} ones"
    finding = (
        f"The {sample.noun} are biased{how}: {percent(ones / sample.n)} of {sample.words} are {sample.low + 1}, "
        "where half should be."
    )
    return _of_span(sample, "coin", finding, 1, 1)


def _known_cause(sample: Sample, log_level: float) -> Shape | None:
    distinct, codes, counts = sample.tally
    cause = None if sample.floats or sample.coded else cause_of(distinct, counts, sample.size, sample.low, log_level)
    if cause is None:
        return None
    finding = cause.finding if sample.whole else f"{cause.finding} These counts are of {sample.words}."
    return _shape(sample, cause.name, finding, cause.favoured[codes], cause.chance, cause=cause.figures)


def _one_face(sample: Sample, log_level: float) -> Shape | None:
    return _worst_face(sample, log_level, alone=True)


def _worst_face(sample: Sample, log_level: float, alone: bool = False) -> Shape | None:
    """With `alone`, only if the other faces are even."""
    if sample.size > _MOST_FACES:
        return None
    counts = np.bincount(sample.values.astype(np.int64), minlength=sample.size)
    log_p, face = _worst_cell(counts, np.full(sample.size, 1 / sample.size))
    others = fit_counts(np.delete(counts, face), np.full(sample.size - 1, 1 / (sample.size - 1)))
    if log_p > log_level or (alone and others and others.tails.high < _FITS):
        return None
    return _face(sample, face, int(counts[face]))


def _heavy_value(sample: Sample, log_level: float) -> Shape | None:
    """One value of a wide range, if it makes most of the repeats that chance does not."""
    distinct, _, counts = sample.tally
    most, pairs = int(counts.max()), float(counts @ (counts - 1.0)) - sample.n**2 / sample.size
    log_p = tails.bonferroni(tails.binomial(most, sample.n, 1 / sample.size).high, sample.size)
    if most < 3 or log_p > log_level or most * (most - 1) < pairs / 2:
        return None
    return _face(sample, int(distinct[counts.argmax()]), most)


def _face(sample: Sample, value: int, count: int) -> Shape:
    name = sample.spell(value) if sample.floats else value + sample.low
    among = "" if sample.whole else f" among {sample.words}"
    finding = f"Values equal to {name} {occur(count, sample.n / sample.size)}{among}: the values are uneven."
    return _of_span(sample, "face", finding, value, value)


def _is_a_matter_of_bits(sample: Sample) -> bool:
    """Whether stuck bits, one biased bit, or the same bias in every bit accounts for the histogram."""
    width = bit_width(sample.size)
    if not is_power_of_two(sample.size) or width < 3 or sample.low:
        return False
    distinct, _, counts = sample.tally
    shares = np.array([counts[distinct >> bit & 1 == 1].sum() for bit in range(width)]) / sample.n
    noise = 3 / math.sqrt(sample.n)
    live = np.flatnonzero((shares > 0) & (shares < 1))[-_TOP_BITS:]
    biased = shares[live][np.abs(shares[live] - 0.5) > noise]
    alike = len(biased) == len(live) and len(live) > 0 and np.ptp(biased) < 2 * noise
    if (
        (sample.floats and len(biased))
        or not len(live)
        or not (len(biased) <= 1 or alike)
        or np.abs(shares - 0.5).max() <= noise
    ):
        return False
    cells, chances = np.zeros(len(distinct), np.int64), np.ones(1)
    for bit in live:
        cells = 2 * cells + (distinct >> int(bit) & 1).astype(np.int64)
        chances = np.outer(chances, [1 - shares[bit], shares[bit]]).ravel()
    fit = fit_counts(np.bincount(cells, counts, len(chances)), chances)
    return fit is None or fit.tails.high > 3 * _FITS


def _few_codes(sample: Sample, log_level: float) -> Shape | None:
    distinct = sample.tally[0]
    scattered = 2 * len(distinct) < int(distinct[-1] - distinct[0]) and len(distinct) <= 4 * _FEW_CODES
    return _some_codes(sample, log_level, len(distinct) if scattered else _FEW_CODES)


def _some_codes(sample: Sample, log_level: float, most: int = _SOME_CODES) -> Shape | None:
    distinct, codes, counts = sample.tally
    commonest = np.argsort(-counts, kind="stable")[:most]
    number = int(np.searchsorted(np.cumsum(counts[commonest]), _BULK * sample.n)) + 1
    if len(distinct) <= min(most, 2 * number, sample.size // 2):
        number = len(distinct)
    chosen = np.sort(commonest[:number])
    held, chance = int(counts[chosen].sum()), number / sample.size
    if number > most or chance > (0.5 if held == sample.n else 0.25) or sample.n < 4 * number:
        return None
    if tails.binomial(held, sample.n, chance).high + number * math.log(math.e / chance) > log_level:
        return None
    span = f"{sample.spell_span(int(distinct[chosen[0]]), int(distinct[chosen[-1]]))}{sample.scale_words}"
    which = f"are {span}" if number == 1 else f"are among {number:,} codes from {span}"
    finding = (
        f"The values crowd into {'one code' if number == 1 else 'a few codes'} of the {sample.size:,} possible: "
        f"{percent(held / sample.n)} of {sample.words} {which}."
    )
    return _shape(sample, "codes", finding, np.isin(codes, chosen), chance, codes=number)


def _step(sample: Sample, log_level: float) -> Shape | None:
    distinct = sample.tally[0]
    step = int(np.gcd.reduce(distinct - distinct[0]))
    if step < 2 or len(distinct) < 3 or -(sample.n - 4) * math.log(step) > log_level:
        return None
    finding = f"The values are coarser than their range: {sample.words} differ only by multiples of {step:,}"
    finding += f" of its {sample.size:,} steps." if sample.floats else "."
    return _shape(sample, "step", finding, np.ones(sample.n, bool), 1 / step, step=step)


def _outline(sample: Sample, log_level: float) -> Shape | None:
    """Kuiper's statistic finds the interval with the greatest excess, or the greatest want."""
    distinct, _, counts = sample.tally
    places, after = distinct / float(sample.size), np.cumsum(counts) / sample.n
    above, below = after - places - 1 / sample.size, after - counts / sample.n - places
    excess = max(0.0, above.max()) - min(0.0, below.min())
    if -2 * sample.n * excess**2 + math.log(8 * sample.n * excess**2 + 2) > log_level:
        return None
    if counts.max() / sample.n - 1 / sample.size >= 0.7 * excess:
        return _face(sample, int(distinct[counts.argmax()]), int(counts.max()))
    first, last = int(distinct[below.argmin()]), int(distinct[above.argmax()])
    inside = first <= last  # otherwise the values between them are too few
    first, last = (first, last) if inside else (last + 1, first - 1)
    at_low_end, at_high_end = first < 0.05 * sample.size, last + 1 > 0.95 * sample.size
    if not inside and at_low_end != at_high_end and last - first > 0.05 * sample.size:  # say where they are instead
        first, last, inside = (last + 1, sample.size - 1, True) if at_low_end else (0, first - 1, True)
    share = float(np.mean((sample.values >= first) & (sample.values <= last)))
    start, end = first / sample.size, (last + 1) / sample.size
    name, words = _outline_words(sample, inside, start, end, share)
    finding = (
        f"The values {words}: {percent(share)} of {sample.words} are {'from ' * (first < last)}"
        f"{sample.spell_span(first, last)}{sample.scale_words}, which is {percent(end - start)} of the range."
    )
    return _of_span(sample, name, finding, first, last)


def _outline_words(sample: Sample, inside: bool, start: float, end: float, share: float) -> tuple[str, str]:
    if inside and (bell := _bell(sample)):
        return "bell", bell
    if inside and share > 0.99:
        return "part", "crowd into a part of their range"
    if not inside and start < 0.3 and end > 0.7 and share < 0.8 * (end - start):
        return "ends", "crowd at both ends of their range"
    low, high = start < 0.05, end > 0.95
    shift = (sample.values.mean(dtype=float) + 0.5) / sample.size - 0.5
    if inside and low != high and (-shift if low else shift) > (share - (end - start)) / 4:
        return "lean", f"lean to the {'low' if low else 'high'} end of their range"
    return ("heap", "heap up in one part of their range") if inside else ("hollow", "avoid a part of their range")


def _bell(sample: Sample) -> str:
    """One peak, with flanks that fall away on both sides alike."""
    from scipy.special import ndtr

    values = sample.values.astype(float)
    low, middle, high = np.quantile(values, [0.005, 0.5, 0.995])
    body = values[(values >= low) & (values <= high)] - middle
    if high - low < 4:
        return ""
    scores = (body - body.mean()) / body.std()
    # Against the normal law at each value's upper edge, so that a few whole values can still make a bell.
    distinct, _, counts = sample.tally
    edges = (distinct.astype(float) + 0.5 - values.mean()) / values.std()
    distance = np.abs(np.cumsum(counts) / sample.n - ndtr(edges)).max()
    if abs(np.mean(scores**3)) > 0.35 + 6 / math.sqrt(len(body)) or not 2.2 < np.mean(scores**4) < 5 or distance > 0.08:
        return ""
    spread = values.std() / (sample.size if sample.scaled else 1)
    return f"are bell-shaped, with mean {sample.spell(values.mean())} and standard deviation {spread:.4g}"
