"""Sets of k items out of n: which are chosen, and which together."""

import itertools
import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.checks.duplicates import check_repeated_rows, row_hashes
from battery.fit.checks.selections import Inclusions, Pairs, check_table
from battery.fit.checks.serial import check_serial
from battery.fit.checks.support import impossible
from battery.fit.draws import as_array
from battery.fit.laws.from_target import is_series
from battery.fit.laws.selection import EvenSelection, WeightedSelection
from battery.fit.laws.tables import checked_weights
from battery.fit.layout import shown
from battery.fit.subjects.subject import BLOCK, Impossible, Subject, Summary, about, first_of
from battery.fit.wording import draws, percent
from battery.outcome import Outcome
from rng_battery_quiet import insulated

_MOST_SETS = 20_000
_MOST_WEIGHTED_WORK = 10**6  # items times k
_MOST_PAIRED = 512
_FAULTS = {"constraints": "a set with a repeated item", "support": "a set with an item that cannot be chosen"}


class Subsets:
    """The target in which k of `items` are chosen without replacement. A number n stands for the items 0 to n - 1.

    Every set is equally likely; or with `weights`, items are taken one after another, each in proportion to its
    weight among those left, as by `rng.choice(n, k, replace=False, p=p)`. The order within a draw is not judged.
    """

    @insulated
    def __init__(self, items: int | Sequence[Any], k: int, weights: Any = None) -> None:
        if isinstance(weights, Mapping) or is_series(weights):
            listed = range(int(items)) if isinstance(items, numbers.Integral) else items
            weights = [weights.get(item, math.nan) for item in listed]  # type: ignore[union-attr]
        self._items: np.ndarray | range
        if isinstance(items, numbers.Integral) or (isinstance(items, range) and items.step == 1):
            self._items, order = items if isinstance(items, range) else range(int(items)), None
        else:
            given = as_array(list(items) if isinstance(items, set | str) else items, "The items have").ravel()
            self._items, order = np.unique(given, return_index=True)
            if len(order) < len(given):
                raise InputError(f"The items of Subsets must be distinct; got {items!r:.60}.")
        if weights is not None:
            weights = checked_weights(weights, "The weights")
            if len(weights) != len(self._items):
                raise InputError(f"There are {len(self._items):,} items. Give as many weights, not {len(weights):,}.")
            weights = weights if order is None else weights[order]
            self._items, weights = np.asarray(self._items)[weights > 0], weights[weights > 0]
        count = len(self._items)
        if isinstance(k, bool) or not isinstance(k, numbers.Integral) or not 0 < k <= count:
            raise InputError(f"k is a whole number from 1 to {count:,}, the items that can be chosen; got {k!r}.")
        even = weights is None or k == count or np.ptp(weights) == 0
        if not even and count * k > _MOST_WEIGHTED_WORK:
            raise InputError(f"With weights, k times the number of items may be up to {_MOST_WEIGHTED_WORK:,}.")
        self._law: EvenSelection | WeightedSelection
        self._law = EvenSelection(count, int(k)) if even else WeightedSelection(weights, int(k))


class Selections(Subject):
    def __init__(self, target: Subsets) -> None:
        self._items, self._law = target._items, target._law
        count, k = self._law.count, self._law.k
        weighted = isinstance(self._law, WeightedSelection)
        self.target, self.shape = f"{'weighted' if weighted else 'all'} sets of {k:,} of {count:,} items", (k,)
        self.block = max(1, BLOCK // k)
        self.default_n = int(np.clip(8 * BLOCK // k, 1000, 200_000))
        self._inclusions = Inclusions(self._law, self._label)
        self._pairs = Pairs(count, k, self._label) if not weighted and k > 1 and count <= _MOST_PAIRED else None
        self._groups = {"the first half": lambda i: i < count // 2, "the even places": lambda i: i % 2 == 0}
        if isinstance(self._law, WeightedSelection):
            heavy = np.argsort(np.argsort(-self._law.weights))
            self._groups["the heavier half"] = lambda i: heavy[i] < count // 2
            self._groups["the heaviest two"] = lambda i: heavy[i] < 2
        self._counts = np.zeros((len(self._groups) + 1, k + 1), np.int64)  # the last row is for neighbours
        few = k * math.log(count / k) < 20 and math.comb(count, k) <= _MOST_SETS and count <= 256
        self._sets = np.array(list(itertools.combinations(range(count), k))) if few else np.zeros((0, k), np.int64)
        self._set_counts = np.zeros(len(self._sets), np.int64)
        self._rows = self._drawn = 0
        self._broken = dict.fromkeys(_FAULTS, (0, ""))  # how many, and the first
        self._head: list[np.ndarray] = []  # of each row: the sum of its places, and a hash

    def _label(self, place: int) -> str:
        return shown(self._items[place])

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        places = self._law.draw(rng, size)
        return places + self._items.start if isinstance(self._items, range) else self._items[places]

    def to_array(self, given: Any, lead: str) -> np.ndarray:
        if isinstance(given, list):
            given = [list(each) if isinstance(each, set | frozenset) else each for each in given]
        return as_array(given, lead)

    def _places(self, block: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each row's places among the items, in order; which rows hold one twice; and which hold no item."""
        items, k = self._items, self._law.k
        block = block[:, None] if block.ndim == 1 and k == 1 else block
        if block.shape[1:] != (k,):
            raise InputError(f"The draws have shape {block.shape}, but the target needs (size, {k}): a set to a row.")
        if (block.dtype.kind == "U") != isinstance(items[0], str):
            raise InputError(f"The draws have type {block.dtype}, but the target has items such as {self._label(0)}.")
        ordered = np.sort(block, axis=1)
        if isinstance(items, range):
            with np.errstate(invalid="ignore"):
                known = (ordered >= items.start) & (ordered < items.stop) & (ordered % 1 == 0)
                places = ordered.astype(np.int64) - items.start
        else:
            places = np.searchsorted(items, ordered).clip(0, len(items) - 1)
            known = items[places] == ordered
        return places, (ordered[:, 1:] == ordered[:, :-1]).any(axis=1), ~known.all(axis=1)

    def impossible(self, block: np.ndarray) -> Impossible | None:
        found = map(first_of, [block] * 2, self._places(block)[1:], _FAULTS.values())
        return next(filter(None, found), None)

    def add(self, block: np.ndarray) -> None:
        places, *faults = self._places(block)
        for (family, (count, first)), marked in zip(self._broken.items(), faults, strict=True):
            self._broken[family] = count + int(marked.sum()), first if count else shown(block[marked.argmax()])
        rows = places[~(faults[0] | faults[1])]
        self._inclusions.add(rows)
        if self._pairs:
            self._pairs.add(rows)
        marks = [*(member(rows) for member in self._groups.values()), np.diff(rows, axis=1) == 1]
        self._counts += [np.bincount(marked.sum(axis=1), minlength=self._law.k + 1) for marked in marks]
        hashes = row_hashes(rows)
        if len(self._sets):
            keys = row_hashes(self._sets)
            order = np.argsort(keys)
            self._set_counts += np.bincount(order[np.searchsorted(keys[order], hashes)], minlength=len(keys))
        if self._rows < BLOCK:
            self._head.append(np.array([rows.sum(axis=1), hashes]))
        self._rows += len(rows)
        self._drawn += len(block)

    def outcomes(self) -> list[Outcome]:
        outcomes = []
        for family, (count, example) in self._broken.items():
            finding = f"Of {self._drawn:,}, {draws(count)} {_FAULTS[family]}, such as {example}."
            outcomes.append(impossible(family, count, self._drawn, finding, family))
        if self._rows and self._law.k < self._law.count:
            sums, hashes = np.hstack(self._head)
            outcomes += [*self._inclusions.outcomes(), *self._company()]
            outcomes.append(check_repeated_rows(hashes, self._law.likeliest(), "sets"))
            outcomes += about(check_serial(sums, np.sort(sums)), "sum", "In the sum of the chosen places")
        return outcomes

    def _company(self) -> Iterator[Outcome]:
        law = self._law
        if len(self._sets):

            def name(index: int) -> str:
                return f"The set {{{', '.join(map(self._label, self._sets[index]))}}}"

            yield from check_table("sets", self._set_counts, law.of_sets(self._sets), law.error, name)
        if law.k == 1:
            return
        if self._pairs:
            yield self._pairs.outcome()
        for number, (words, member) in enumerate(self._groups.items()):
            if isinstance(law, WeightedSelection):
                chances = law.from_group(member(np.arange(law.count)))
            else:
                chances = law.from_group((law.count + number) // 2)
            text = f"A set with exactly {{}} of its items from {words}"
            yield from check_table(f"group-{number}", self._counts[number], chances, law.error, text.format)
        if isinstance(law, EvenSelection):
            text = "A set in which exactly {} of the items are followed by the next"
            yield from check_table("neighbours", self._counts[-1, :-1], law.neighbours(), 0.0, text.format)

    def summary(self, level: float) -> Summary:
        n, cells = max(self._rows, 1), self._inclusions.cells
        share = min(self._law.k / cells, 1.0)
        bias = (math.sqrt(2 * math.log(2 * cells / level)) + 2.33) / math.sqrt(n * share)
        what = "an item" if cells == self._law.count else f"each of {cells:,} bands of items"
        average = " of average chance" * isinstance(self._law, WeightedSelection)
        note = f"What could have gone unseen: a bias of up to {percent(bias)} in how often {what}{average} is chosen."
        return Summary({"power": {"inclusion_bias": bias}}, notes=[note], conclusive=0.5**n < level / 2)
