"""Counts over random subsets. Across draws, the count of any one item, pair or kind of set is exactly binomial."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from battery.fit.checks.counts import deviance_test, deviances, worst_count
from battery.fit.checks.equal_counts import times
from battery.fit.laws.selection import EvenSelection, WeightedSelection
from battery.fit.wording import sentence
from battery.nulls import tails
from battery.nulls.cells import fit_counts
from battery.nulls.sums import sum_tails
from battery.outcome import Insight, Outcome
from battery.quantities import about

_MOST_SINGLE_ITEMS = 2**20
_BANDS = (4096, 64, 8)
_LEAST_EXPECTED = 30
_GRAIN = 2.0**-30  # of the uniforms behind the sampler


@dataclass(frozen=True)
class Wording:
    """What the items are called, as a kind and one by one."""

    noun: str
    label: Callable[[int], str]

    def name(self, item: int) -> str:
        return f"{self.noun} {self.label(item)}"

    def drawn(self, item: int, count: int, where: str = "") -> str:
        return f"{self.name(item)} {was_drawn(count, where)}"

    @staticmethod
    def outcome(
        test: str,
        family: str,
        seen: str,
        count: float,
        n: int,
        expected: float,
        log_p: float,
        insight: Insight = Insight.PATTERN,
    ) -> Outcome:
        finding = f"{sentence(seen)} in {n:,} draws, where {about(expected)} would be expected."
        return Outcome(n, count, log_p, finding, {"expected_count": expected}, insight, test, family)


def was_drawn(count: int, where: str = "") -> str:
    return f"was drawn{where} {times(count)}" if count else f"was never drawn{where}"


def summed(total: int, copies: int, masses: np.ndarray) -> tuple[float, float]:
    """The log p-value and the mean of a total, to which each draw adds 0, 1, 2 and so on with these chances."""
    return sum_tails(total, copies, masses).two_sided, copies * float(masses @ np.arange(len(masses)))


def _worst(counts: np.ndarray, n: int, chances: np.ndarray, error: float) -> tuple[int, int, float, float]:
    """The index, its count, what it should be, and the corrected log p-value."""
    index, log_p = worst_count(counts, n, chances.clip(0, 1), np.full(len(counts), error + _GRAIN))
    return index, int(counts[index]), n * float(chances[index]), log_p


def check_table(test: str, counts: np.ndarray, chances: np.ndarray, error: float, name: Callable) -> Iterator[Outcome]:
    """Each draw is of one kind, and `name` words a kind from its index."""
    n = int(counts.sum())
    index, count, expected, log_p = _worst(counts, n, chances, error)
    worst = Wording.outcome(f"worst-{test}", "company", f"{name(index)} {was_drawn(count)}", count, n, expected, log_p)
    yield worst
    if (fit := fit_counts(counts, chances)) is not None:
        finding = f"The kinds of set do not fit: G is {fit.statistic:,.0f} on {fit.freedom:,} degrees of freedom."
        finding = f"{finding} {worst.finding}"
        yield Outcome(n, fit.statistic, fit.tails.high, finding, {"df": fit.freedom}, test=test, family="company")


class Inclusions:
    def __init__(self, law: EvenSelection | WeightedSelection, wording: Wording) -> None:
        self._law, self._wording, self._n = law, wording, 0
        self._width = 1 if law.count <= _MOST_SINGLE_ITEMS else -(-law.count // _BANDS[0])
        self.cells = -(-law.count // self._width)
        self.counts = np.zeros(self.cells, np.int64)

    def add(self, rows: np.ndarray) -> None:
        self._n += len(rows)
        self.counts += np.bincount(rows.ravel() // self._width, minlength=self.cells)

    def outcomes(self) -> Iterator[Outcome]:
        law = self._law
        chances = law.inclusion() if self._width == 1 else None
        if chances is not None:
            item, count, expected, log_p = _worst(self.counts, self._n, chances, law.error)
            seen = self._wording.drawn(item, count)
            yield Wording.outcome("worst-item", "inclusion", seen, count, self._n, expected, log_p, Insight.LAW)
        if isinstance(law, WeightedSelection) and chances is not None:
            yield self._heavy_items(law, chances)
            return
        for bands in dict.fromkeys(min(bands, self.cells) for bands in _BANDS):
            yield from self._evenness(bands)

    def _heavy_items(self, law: WeightedSelection, chances: np.ndarray) -> Outcome:
        """The count in a band of weights is a sum of negatively associated choices, so Chernoff's bound holds."""
        order = np.argsort(-law.weights)
        shares, counts = np.cumsum(chances[order]) / law.k, np.cumsum(self.counts[order])
        ends = np.unique(np.searchsorted(shares, np.arange(1, 8) / 8).clip(0, law.count - 2))
        total = self._n * law.k
        observed, expected = (np.array([part, total - part]) for part in (counts[ends], total * shares[ends]))
        best, log_p = tails.smallest(-deviances(observed, expected, total * law.error + 1).sum(axis=0) / 2)
        finding = (
            f"The heaviest {ends[best] + 1:,} items make {100 * observed[0, best] / total:.2f}% of those chosen, not "
            f"{100 * shares[ends[best]]:.2f}%."
        )
        log_p = tails.bonferroni(log_p, 2)
        return Outcome(self._n, observed[0, best], log_p, finding, {}, Insight.PATTERN, "heavy-items", "inclusion")

    def _evenness(self, bands: int) -> Iterator[Outcome]:
        count, chance = self._law.count, self._law.k / self._law.count
        starts = np.arange(bands) * self.cells // bands
        firsts = np.append(starts * self._width, count)
        chosen, offered = np.add.reduceat(self.counts, starts), self._n * np.diff(firsts).astype(float)
        expected = np.outer([chance, 1 - chance], offered)
        if expected.min() < _LEAST_EXPECTED:
            return
        # Drawing without replacement inflates G by count / (count - 1). Items left out matter only if they are few.
        observed, kept = np.array([chosen, offered - chosen]), 2 if chance > 1e-6 else 1
        shrink = 1 - 1 / count
        statistic, log_p = deviance_test(observed[:kept] * shrink, expected[:kept] * shrink, bands - 1)
        worst, noun = int(deviances(chosen, expected[0]).argmax()), self._wording.noun
        first, last = (self._wording.label(int(each)) for each in (firsts[worst], firsts[worst + 1] - 1))
        figures = f"G is {statistic:,.0f} on {bands - 1:,} degrees of freedom."
        finding = (
            f"The {noun}s are not equally likely: {figures} Worst "
            f"{f'is {noun} {first}' if first == last else f'are {noun}s {first} to {last}'}, at "
            f"{100 * (chosen[worst] / expected[0, worst] - 1):+.3g}%."
        )
        insight = Insight.SYMPTOM
        if bands == count > 5:
            # Counts are whole numbers, so no fit is judged closer than rounding could bring it.
            step = 2 / expected.min()
            both = tails.Tails(tails.chi_square(max(statistic + step, step * bands / 4), bands - 1).low, log_p)
            log_p = both.two_sided
            if both.too_low:
                finding, insight = f"The {noun}s are drawn too evenly to be chance: {figures}", Insight.LAW
        detail, test = {"df": bands - 1}, f"bands-{bands}"
        yield Outcome(self._n, statistic, log_p, finding, detail, insight, test, "inclusion")


class Pairs:
    """Of equally likely sets."""

    def __init__(self, count: int, k: int, wording: Wording) -> None:
        self._chance, self._wording, self._n = k * (k - 1) / (count * (count - 1)), wording, 0
        self._together = np.zeros((count, count), np.int64)

    def add(self, rows: np.ndarray) -> None:
        self._n += len(rows)
        for start in range(0, len(rows), 2**12):
            part = rows[start : start + 2**12]
            members = np.zeros((len(part), len(self._together)), np.float32)
            np.put_along_axis(members, part, 1, axis=1)
            self._together += (members.T @ members).astype(np.int64)

    def outcome(self) -> Outcome:
        i, j = np.triu_indices(len(self._together), 1)
        pair, count, expected, log_p = _worst(self._together[i, j], self._n, np.full(len(i), self._chance), 0.0)
        noun, label = self._wording.noun, self._wording.label
        how_often = f"drawn together {times(count)}" if count else "never drawn together"
        seen = f"{noun}s {label(i[pair])} and {label(j[pair])} were {how_often}"
        return Wording.outcome("worst-pair", "company", seen, count, self._n, expected, log_p)
