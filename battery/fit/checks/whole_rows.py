"""Whole vectors or matrices against a reference's: each measure of a row, and every pair of coordinates."""

from collections.abc import Iterator

import numpy as np

from battery.fit.checks.counts import worst_split
from battery.fit.checks.two_sample import Comparison
from battery.fit.floats import format_of, width
from battery.fit.joint.measures import REPEATS, Measure, measures
from battery.fit.last_place import Atoms, Rounding
from battery.fit.laws.law import Pair, quietly
from battery.fit.layout import Layout, shown
from battery.fit.subjects.subject import about, as_symptoms
from battery.fit.wording import percent, sentence
from battery.outcome import Insight, Outcome

_HEAD = 2**16  # rows of each sample that place the cells
_MOST_COORDINATES = 256
# By the size of the type: the error, relative to its terms, that a sum or a determinant may gather in a sampler.
_GATHERED = {8: 2.0**-36, 4: 2.0**-17, 2: 2.0**-8}


class WholeRows:
    """Side 0 is the sample, side 1 the reference. `coarseness` is the relative worth of the last printed digit."""

    def __init__(
        self, heads: Pair, layout: Layout, dtype: np.dtype | None, coarseness: float, rng: np.random.Generator
    ) -> None:
        heads = _bounded(heads[0][:_HEAD]), _bounded(heads[1][:_HEAD])
        pooled, self._layout = np.concatenate(heads), layout
        eps = 0.0 if dtype is None else format_of(dtype).eps
        tolerance = 2.0**-40 if dtype is None else max(_GATHERED[width(dtype)], 4 * eps, 8 * coarseness)
        ties = 0.0 if dtype is None else (16 if width(dtype) > 2 else 1) * eps
        self._measured = [_Measured(each, heads, tolerance, eps) for each in measures(pooled, layout, ties, rng)]
        self._example = shown(
            heads[0][(self._measured[0].values(heads[0]) > 0).argmax()].astype(int if not eps else float)
        )
        ordered = np.sort(pooled[:, :_MOST_COORDINATES], axis=0)
        self._cuts = ordered[[len(ordered) // 4, len(ordered) // 2, 3 * len(ordered) // 4]]
        crossing = [Rounding(dtype).crossing(*each).sum() for each in zip(ordered.T, self._cuts.T, strict=True)]
        self._doubt = np.array(crossing) / min(map(len, heads))
        self._agreements = np.zeros((2, 2, len(crossing), len(crossing)), np.int64)  # by side, then by kind

    def add(self, side: int, rows: np.ndarray) -> None:
        for start in range(0, len(rows), _HEAD):
            part = _bounded(rows[start : start + _HEAD])
            for each in self._measured:
                each.comparison.add(side, each.values(part))
            first, (low, middle, high) = part[:, :_MOST_COORDINATES], self._cuts
            for kind, marked in enumerate((first > middle, (first <= low) | (first > high))):
                signs = np.where(marked, np.float32(1), np.float32(-1))
                self._agreements[side, kind] += ((signs.T @ signs).astype(np.int64) + len(part)) // 2

    def outcomes(self) -> Iterator[Outcome]:
        for each in self._measured:
            yield from self._constant(each.measure, each.comparison)
            found = as_symptoms(each.comparison.check_shape())
            yield from about(found, each.measure.test, f"In {each.measure.words}")
        yield from map(self._pairs, range(2))

    def _constant(self, measure: Measure, comparison: Comparison) -> Iterator[Outcome]:
        if (found := comparison.commonest()) is None:
            return
        value, others, log_p = found
        ours, theirs = others / comparison.sizes
        against = f"against {percent(theirs) if theirs else 'none'} of the reference"
        finding = (
            f"{sentence(measure.words)} differs from {value:.7g} in {percent(ours)} of the draws, {against}. It runs "
            f"from {comparison.heads[0].min():.7g} to {comparison.heads[0].max():.7g}."
        )
        if measure.test == REPEATS and not value:
            example = f", such as {self._example}" if comparison.heads[0].any() else ""
            finding = f"{percent(ours)} of the draws hold a repeated item{example}, {against}."
        insight = Insight.PATTERN if others.all() or measure.test.startswith(("proj", "cent")) else Insight.LAW
        n, test = comparison.sizes[0], f"{measure.test}:constant"
        yield Outcome(n, others[0], log_p, finding, {"value": value}, insight, test, "constraints")

    def _pairs(self, kind: int) -> Outcome:
        comparison = self._measured[0].comparison
        i, j = np.triu_indices(len(self._doubt), 1)
        counts, slack = self._agreements[:, kind, i, j], (self._doubt[i] + self._doubt[j]) * comparison.effective_size
        pair, log_p = worst_split(counts, comparison.sizes, slack)
        ours, theirs = 100 * counts[:, pair] / comparison.sizes
        alike = ("on the same side of their medians", "both inside or both outside their quartiles")[kind]
        finding = (
            f"{sentence(self._layout.pair(i[pair], j[pair]))} are {alike} in {ours:.2f}% of the draws, against "
            f"{theirs:.2f}% of the reference."
        )
        test, detail = ("pair-signs", "pair-magnitudes")[kind], {"pair": [int(i[pair]), int(j[pair])]}
        return Outcome(comparison.sizes[0], ours, log_p, finding, detail, Insight.PATTERN, test, "pairs")


class _Measured:
    """One measure of both samples. Values that only rounding parts from 0, the median or each other are made equal."""

    def __init__(self, measure: Measure, heads: Pair, tolerance: float, eps: float) -> None:
        self.measure, self._tolerance = measure, tolerance
        with quietly():
            values, sizes = map(np.nan_to_num, measure.of(np.concatenate(heads)))
        self._median, size = (float(np.quantile(each, 0.5, method="lower")) for each in (values, sizes))
        values = self._flushed(values, sizes)
        self._atoms = Atoms(values, Rounding.of(values, np.dtype(float), tolerance * size))
        values = self._atoms.snap(values)
        rounding = Rounding.of(values, np.dtype(float), 4 * eps * size)
        self.comparison = Comparison((values[: len(heads[0])], values[len(heads[0]) :]), rounding)

    def values(self, rows: np.ndarray) -> np.ndarray:
        with quietly():
            return self._atoms.snap(self._flushed(*map(np.nan_to_num, self.measure.of(rows))))

    def _flushed(self, values: np.ndarray, sizes: np.ndarray) -> np.ndarray:
        values = np.where(abs(values - self._median) <= self._tolerance * sizes, self._median, values)
        return np.where(abs(values) <= self._tolerance * sizes, 0.0, values)


def _bounded(rows: np.ndarray) -> np.ndarray:
    return np.asfortranarray(rows, float).clip(-1e100, 1e100)
