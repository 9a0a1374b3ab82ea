"""Random permutations: each by itself, and against the one before. `battery.fit.shuffles` has the tests."""

import math
import numbers
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.checks.serial import check_serial
from battery.fit.checks.support import impossible
from battery.fit.shuffles import power
from battery.fit.shuffles.company import Company
from battery.fit.shuffles.culprits import find_culprit
from battery.fit.shuffles.decks import View, cycles, inverses, steps, through
from battery.fit.shuffles.marks import FEWEST_ITEMS, Marks
from battery.fit.shuffles.packs import from_usual_start
from battery.fit.shuffles.series import Series
from battery.fit.subjects.subject import BLOCK, Impossible, Subject, Summary, about, first_of
from battery.fit.wording import draws
from battery.nulls import tails
from battery.nulls.counted import counts_evidence
from battery.outcome import Insight, Outcome, Plainness

_PIECE = 2**16  # items at a time, which stay in the processor's cache
_LAGS = (2, 3, 4)
_WORTH_EXPLAINING = math.log(1e-4)


class Permutations:
    """The target in which every order of `items` is equally likely. A number k stands for the items 0 to k - 1.

    List the items as they lie before a shuffle, if you know: what a weak shuffle leaves of that order shows soonest.
    """

    def __init__(self, items: int | Sequence[Any]) -> None:
        self._counted = isinstance(items, numbers.Integral)  # so a file may have its own names for the items
        self._listed = np.arange(int(items)) if isinstance(items, numbers.Integral) else np.ravel(items)
        self._items = np.sort(self._listed)
        if len(self._items) < 2 or (self._items[1:] == self._items[:-1]).any():
            raise InputError(
                f"Permutations takes a number from 2 up, or two or more distinct items; got {items!r:.60}."
            )


class Orders(Subject):
    def __init__(self, target: Permutations, labels: Sequence[Any] | None = None) -> None:
        """`labels` are the user's names for the target's items, where the rows hold only their numbers."""
        self._items = target._items
        k = self._length = len(self._items)
        self._labels = np.asarray(target._listed if labels is None else labels, object).tolist()
        self._labels = [label.item() if isinstance(label, np.generic) else label for label in self._labels]
        self._numbers = np.argsort(target._listed).astype(np.int16 if k < 2**15 else np.int32)
        self.shape = (k,)
        self.target = f"all orders of {k:,} items"
        self.block = max(1, BLOCK // k)
        self.default_n = int(np.clip(8 * BLOCK // k, 1000, 500_000))
        self._shuffles, self._steps, self._company = Series(k, View(self._labels)), Series(k, View()), Company(k)
        self._broken = self._deranged = 0
        self._example = ""
        self._last = np.empty((0, k), self._numbers.dtype), np.empty(0, np.int64)  # the last deck's inverse and sign
        self._ends: list[np.ndarray] = []  # of each deck: its first two items, and its last two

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
        whole = self._are_orders(block)
        if not whole.all():
            self._broken += int((~whole).sum())
            self._example = self._example or f"{self._as_labelled(block[~whole][0])!s:.80}"
            block = block[whole]
        rows = max(_PIECE // self._length, 1)
        for start in range(0, len(block), rows):
            self._add(self._numbers[self._ranks(block[start : start + rows])])

    def _ranks(self, rows: np.ndarray) -> np.ndarray:
        consecutive = rows.dtype.kind == self._items.dtype.kind == "i" and self._items[-1] == self._length - 1
        return rows if consecutive and self._items[0] == 0 else np.searchsorted(self._items, rows)

    def _as_labelled(self, row: np.ndarray) -> list[Any]:
        names = dict(zip(self._items.tolist(), (self._labels[number] for number in self._numbers), strict=True))
        return [names.get(item, item) for item in row.tolist()]

    def _add(self, decks: np.ndarray) -> None:
        k, places = self._length, inverses(decks)
        odd = (k - cycles(decks)) % 2
        if (room := BLOCK - self._shuffles.count) > 0:
            self._ends.append(decks[:room, [0, -1]].astype(np.int64) * k + decks[:room, [1, -2]])
        self._shuffles.add(decks, odd, places)
        self._company.add(decks, places)
        self._deranged += int((decks != np.arange(k, dtype=decks.dtype)).all(axis=1).sum())
        before, signs = np.vstack([self._last[0], places[:-1]]), np.append(self._last[1], odd)
        if len(before):
            self._steps.add(through(before, decks[-len(before) :]), signs[1:] ^ signs[:-1])
        self._last = places[-1:], odd[-1:]

    def outcomes(self) -> list[Outcome]:
        total = self._shuffles.count + self._broken
        finding = f"Of {total:,}, {draws(self._broken)} no permutation of the items, such as {self._example}."
        support = impossible("support", self._broken, total, finding)
        if not self._shuffles.count:
            return [support]
        found = [*self._shuffles.outcomes(), *self._company.outcomes(self._shuffles.view), *self._no_fixed_point()]
        found += [*self._steps.outcomes(), *self._further_back(), *self._serial()]
        usual, renumbered = from_usual_start(self._shuffles.opening, self._labels) or (None, None)
        return [support, *self._explained([*found, *filter(None, [usual])], renumbered)]

    def _no_fixed_point(self) -> Iterator[Outcome]:
        n, count, k = self._shuffles.count, self._deranged, self._length
        chance = sum((-1) ** i / math.factorial(i) for i in range(min(k, 20) + 1))
        finding = (
            f"{100 * count / n:.2f}% of the permutations leave no item in its place, not {100 * chance:.2f}%, against "
            f"{self._shuffles.view.origin}."
        )
        log_p = tails.binomial(count, n, chance).two_sided
        yield Outcome(n, count, log_p, finding, {}, Insight.SYMPTOM, "fixed-points", "patterns")

    def _further_back(self) -> Iterator[Outcome]:
        """As when several tables take turns, or a row gives the position of each item."""
        decks = self._shuffles.opening
        if self._length < FEWEST_ITEMS or len(decks) < 2:
            return
        views = {f"the one {lag} before": steps(decks, lag) for lag in _LAGS if lag < len(decks)}
        views["the one before, if a row is read as the position of each item"] = steps(inverses(decks))
        tried = [Marks(self._length).add(rows).strongest(origin) for origin, rows in views.items()]
        best, log_p = tails.smallest(outcome.log_p or 0.0 for outcome in tried)
        yield replace(tried[best], log_p=log_p, test="step-further", family="succession")

    def _serial(self) -> Iterator[Outcome]:
        ends = np.vstack(self._ends).T
        for test, end, values in (("pattern", "first", ends[0]), ("last", "last", ends[1]))[: 1 + (self._length > 3)]:
            for outcome in about(check_serial(values, np.sort(values)), test, f"In the {end} items"):
                yield replace(outcome, insight=Insight.SYMPTOM)

    def _explained(self, outcomes: list[Outcome], renumbered: np.ndarray | None) -> list[Outcome]:
        """The law with the most evidence goes first, and before it a wrong shuffle that fits."""

        def strongest(chosen: Iterator[int]) -> int | None:
            at = min(chosen, key=lambda at: outcomes[at].log_p or 0.0, default=None)
            return at if at is not None and (outcomes[at].log_p or 0.0) < _WORTH_EXPLAINING else None

        law = strongest(at for at, each in enumerate(outcomes) if each.insight == Insight.LAW)
        if law is not None:
            outcomes[law] = replace(outcomes[law], plainness=Plainness.GLARING)
            if not outcomes[law].test.startswith("step-"):  # the steps between such shuffles have laws too
                outcomes = [
                    replace(each, insight=Insight.SYMPTOM) if each.test.startswith("step-") else each
                    for each in outcomes
                ]
        at = strongest(iter(range(len(outcomes))))
        if at is None or (outcomes[at].detail.get("share") == 1 and outcomes[at].detail["form"] != "cycle"):
            return outcomes
        if culprit := find_culprit(self._shuffles, self._steps, renumbered):
            finding, detail = f"{culprit.finding} {outcomes[at].finding}", outcomes[at].detail | {"fits": culprit.name}
            outcomes[at] = replace(outcomes[at], finding=finding, detail=detail, insight=Insight.CAUSE)
        return outcomes

    def summary(self, level: float) -> Summary:
        n, k, places = self._shuffles.count, self._length, self._shuffles.places
        if not n:
            return Summary(conclusive=False)
        figures, notes = power.reach(n, k, len(places.watched), level)
        worst = places.worst(self._shuffles.view)
        position = worst.detail["position"] if (worst.log_p or 0.0) <= math.log(level) else 1
        counts = places.table[np.searchsorted(places.watched, position - 1)]
        evidence = {"counts": counts_evidence(self._labels, counts, n / k, noun=f"item in position {position:,}")}
        # A dozen short decks cannot show a stuck item, but can show an order that never changes.
        enough = bool(figures) or (n >= 12 and (n - 1) * math.lgamma(k + 1) > -math.log(level))
        return Summary({"power": figures}, evidence, [*notes], conclusive=enough)
