"""Random permutations: which item lands in which position, and whole patterns."""

import dataclasses
import math
import numbers
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.checks.counts import deviance_test, worst_count
from battery.fit.checks.duplicates import check_repeated_rows, row_hashes
from battery.fit.checks.serial import check_serial
from battery.fit.checks.support import impossible
from battery.fit.subjects.subject import BLOCK, Impossible, Subject, Summary, about, first_of
from battery.fit.wording import amount, draws, percent, versus
from battery.nulls import tails
from battery.nulls.cells import fit_counts
from battery.outcome import Insight, Outcome

_MOST_BANDS = 512  # longer permutations are counted in bands of neighbouring items and positions
_LONGEST_PATTERN = 8
_LEAST_EXPECTED = 50


class Permutations:
    """The target in which every order of `items` is equally likely. A number k stands for the items 0 to k - 1."""

    def __init__(self, items: int | Sequence[Any]) -> None:
        self._items = np.arange(int(items)) if isinstance(items, numbers.Integral) else np.sort(np.ravel(items))
        if len(self._items) < 2 or (self._items[1:] == self._items[:-1]).any():
            raise InputError(
                f"Permutations takes a number from 2 up, or two or more distinct items; got {items!r:.60}."
            )


class Orders(Subject):
    def __init__(self, target: Permutations, labels: Sequence[Any] | None = None) -> None:
        """`labels` are the user's names for the target's items, where the rows hold only their numbers."""
        self._items = target._items
        self._labels = self._items.tolist() if labels is None else list(labels)
        k = self._length = len(self._items)
        self.shape = (k,)
        self.target = f"all orders of {k:,} items"
        self.block = max(1, BLOCK // k)
        self.default_n = int(np.clip(8 * BLOCK // k, 1000, 500_000))
        self._band = np.arange(k) * min(k, _MOST_BANDS) // k
        self._table = np.zeros((self._band[-1] + 1,) * 2, np.int64)
        self._rows = self._broken = self._odd = self._deranged = 0
        self._example = ""
        self._head: list[np.ndarray] = []  # of each row: its first and last patterns, and a hash

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return rng.permuted(np.tile(self._items, (size, 1)), axis=1)

    def _are_orders(self, block: np.ndarray) -> np.ndarray:
        k = self._length
        if block.shape[1:] != (k,):
            raise InputError(
                f"The draws have shape {block.shape}, but the target needs (size, {k}): an order to a row."
            )
        if (block.dtype.kind == "U") != (self._items.dtype.kind == "U"):
            raise InputError(f"The draws have type {block.dtype}, but the target's items have {self._items.dtype}.")
        return (np.sort(block, axis=1) == self._items).all(axis=1)

    def impossible(self, block: np.ndarray) -> Impossible | None:
        return first_of(block, ~self._are_orders(block), "no permutation of the items")

    def add(self, block: np.ndarray) -> None:
        k, bands, whole = self._length, len(self._table), self._are_orders(block)
        if not whole.all():
            self._broken += int((~whole).sum())
            self._example = self._example or f"{block[~whole][0].tolist()!s:.80}"
        rows = np.searchsorted(self._items, block[whole])
        self._table += np.bincount((self._band[rows] * bands + self._band).ravel(), minlength=bands**2).reshape(
            bands, -1
        )
        self._deranged += int((rows != np.arange(k)).all(axis=1).sum())
        self._odd += int(((k - _cycles(rows)) % 2).sum())
        if self._rows < BLOCK:
            self._head.append(self._describe(rows))
        self._rows += len(rows)

    @property
    def _pattern_length(self) -> int:
        fitting = [m for m in range(3, _LONGEST_PATTERN + 1) if math.factorial(m) * 20 <= min(self.settings.n, BLOCK)]
        return min(self._length, max(fitting, default=2))

    def _describe(self, rows: np.ndarray) -> np.ndarray:
        length = self._pattern_length
        return np.array([_pattern(rows[:, :length]), _pattern(rows[:, -length:]), row_hashes(rows)])

    def outcomes(self) -> list[Outcome]:
        n, total = self._rows, self._rows + self._broken
        finding = f"Of {total:,}, {draws(self._broken)} no permutation of the items, such as {self._example}."
        outcomes = [impossible("support", self._broken, total, finding)]
        if n:
            first, last, hashes = np.hstack(self._head)
            outcomes += [*self._positions(), *self._patterns(first, last), *self._whole(hashes)]
            outcomes += about(check_serial(first, np.sort(first)), "pattern", "In the order of the first items")
        return outcomes

    def _positions(self) -> Iterator[Outcome]:
        n, k = self._rows, self._length
        if k <= _MOST_BANDS:
            cell, log_p = worst_count(self._table.ravel(), n, np.full(k * k, 1 / k), np.zeros(k * k))
            item, position = divmod(cell, k)
            count = self._table[item, position]
            finding = (
                f"Item {self._labels[item]!r} lands in position {position} too "
                f"{'often' if count > n / k else 'seldom'}: {versus(count, n / k)}."
            )
            yield Outcome(n, count, log_p, finding, {}, Insight.PATTERN, "worst-position", "positions")
        for name, bands in (("positions", len(self._table)), ("positions-coarse", 8))[: 1 + (k > 16)]:
            starts = np.arange(bands) * len(self._table) // bands
            table = np.add.reduceat(np.add.reduceat(self._table, starts, axis=0), starts, axis=1)
            expected = np.outer(table.sum(axis=1), table.sum(axis=0) / table.sum())
            if k > 2 and expected.min() >= _LEAST_EXPECTED:
                freedom = (bands - 1) ** 2
                # Each permutation fills every row and column once, which inflates chi-square by k / (k - 1).
                statistic, log_p = deviance_test(table * (1 - 1 / k), expected * (1 - 1 / k), freedom)
                finding = (
                    f"Items do not land evenly in the positions: G is {statistic:,.0f} on {freedom:,} degrees "
                    "of freedom. A shuffle must swap position i with one of the positions 0 to i, i included."
                )
                yield Outcome(n, statistic, log_p, finding, {"df": freedom}, test=name, family="positions")

    def _patterns(self, first: np.ndarray, last: np.ndarray) -> Iterator[Outcome]:
        length, orders = self._pattern_length, math.factorial(self._pattern_length)
        ends = [("first", first), ("last", last)] if length < self._length else [("all", first)]
        for end, patterns in ends:
            fit = fit_counts(np.bincount(patterns, minlength=orders), np.full(orders, 1 / orders))
            if fit is None:
                continue
            which = "the items" if end == "all" else f"the {end} {length} positions"
            fault = "too even for independent draws" if fit.tails.too_low else "not equally likely"
            finding = (
                f"The {orders:,} orders of {which} are {fault}: their counts run from {fit.observed.min():,.0f} to "
                f"{fit.observed.max():,.0f}, with {amount(fit.expected[0])} expected."
            )
            outcome = Outcome(len(patterns), fit.statistic, fit.tails.two_sided, finding, fit.detail())
            yield dataclasses.replace(outcome, test=f"patterns-{end}", family="patterns")

    def _whole(self, hashes: np.ndarray) -> Iterator[Outcome]:
        n, k = self._rows, self._length
        deranged = sum((-1) ** i / math.factorial(i) for i in range(min(k, 20) + 1))
        for test, count, chance, what in (
            ("sign", self._odd, 0.5, "are odd (an odd number of swaps)"),
            ("fixed-points", self._deranged, deranged, "leave no item in its place"),
        ):
            finding = f"{100 * count / n:.2f}% of the permutations {what}, not {100 * chance:.2f}%."
            insight = Insight.LAW if count in (0, n) else Insight.SYMPTOM
            yield Outcome(n, count, tails.binomial(count, n, chance).two_sided, finding, {}, insight, test, "patterns")
        yield check_repeated_rows(hashes, 1 / math.factorial(min(k, 20)), "permutations")

    def summary(self, level: float) -> Summary:
        n, k = max(self._rows, 1), min(self._length, _MOST_BANDS)
        bias = (math.sqrt(2 * math.log(2 * k * k / level)) + 2.33) * math.sqrt((k - 1) / n)
        note = f"What could have gone unseen: a bias of up to {percent(bias)} in how often an item lands in a position."
        return Summary({"power": {"position_bias": bias}}, notes=[note], conclusive=0.5**n < level / 2)


def _pattern(rows: np.ndarray) -> np.ndarray:
    """The number of each row's relative order (its Lehmer code)."""
    code = np.zeros(len(rows), np.int64)
    for place in range(rows.shape[1]):
        code = code * (rows.shape[1] - place) + (rows[:, place + 1 :] < rows[:, place, None]).sum(axis=1)
    return code


def _cycles(rows: np.ndarray) -> np.ndarray:
    """How many cycles each row has. Pointer doubling finds the least member of every cycle."""
    own = np.arange(rows.size)
    successor, least = (rows + own[:: rows.shape[1], None]).ravel(), own
    for _ in range((rows.shape[1] - 1).bit_length()):
        least, successor = np.minimum(least, least[successor]), successor[successor]
    return (least == own).reshape(rows.shape).sum(axis=1)
