"""Sets of k items out of n: which are chosen, and which together."""

import itertools
import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import numpy as np

from battery.counts.power import reach_of
from battery.errors import InputError
from battery.fit.checks.duplicates import check_repeated_rows, row_hashes
from battery.fit.checks.equal_counts import times
from battery.fit.checks.repeated_draws import Seen
from battery.fit.checks.selections import Inclusions, Pairs, Wording, check_table, summed
from battery.fit.checks.serial import check_serial
from battery.fit.checks.successive_sets import Places, Succession
from battery.fit.checks.support import impossible
from battery.fit.draws import as_array
from battery.fit.laws.from_target import is_series
from battery.fit.laws.selection import EvenSelection, WeightedSelection
from battery.fit.laws.tables import checked_weights
from battery.fit.layout import shown
from battery.fit.subjects.subject import BLOCK, Impossible, Subject, Summary, about, first_of
from battery.fit.wording import draws, percent
from battery.nulls.counted import counts_evidence
from battery.outcome import Insight, Outcome
from rng_battery_quiet import insulated

_MOST_SETS = 20_000
_MOST_WEIGHTED_WORK = 10**6  # items times k
_MOST_PAIRED = 1024
_FEWEST_ITEMS_DRAWN = 20
_MOST_CHARTED = 1024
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
        self._counted = isinstance(items, numbers.Integral)  # so a file may number or name them as it likes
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
    """With `runs`, as `Places` has them, the order within a draw is judged too. It begins at `first_place` of a row."""

    families: ClassVar = {
        "succession": "Items that come again in the next draw too often or too seldom.",
        "absence": "An item that stays away too long, as when the balls of a game were changed.",
        "places": "Which items are drawn in which place, where the order of drawing was kept.",
    }

    def __init__(self, target: Subsets, noun: str = "item", runs: tuple[int, ...] = (), first_place: int = 0) -> None:
        self._items, self._law = target._items, target._law
        law, count, k = self._law, self._law.count, self._law.k
        self._wording = wording = Wording(noun, self._label)
        weighted = isinstance(law, WeightedSelection)
        self.target, self.shape = f"{'weighted' if weighted else 'all'} sets of {k:,} of {count:,} items", (k,)
        self.block = max(1, BLOCK // k)
        self.default_n = int(np.clip(8 * BLOCK // k, 1000, 200_000))
        self._inclusions = Inclusions(law, wording)
        self._pairs = Pairs(count, k, wording) if not weighted and k > 1 and count <= _MOST_PAIRED else None
        self._succession = Succession(law, wording) if isinstance(law, EvenSelection) and k < count else None
        self._within = Places(law, wording, runs, first_place) if isinstance(law, EvenSelection) and runs[1:] else None
        self._seen = Seen()
        self._groups = {"the first half": lambda i: i < count // 2, "the even places": lambda i: i % 2 == 0}
        if isinstance(law, WeightedSelection):
            heavy = np.argsort(np.argsort(-law.weights))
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
        is_set = ~(faults[0] | faults[1])
        rows = places[is_set]
        self._inclusions.add(rows)
        if self._pairs:
            self._pairs.add(rows)
        if self._succession:
            self._succession.add(rows)
        if self._within:
            ranks = np.argsort(np.argsort(block[is_set], axis=1), axis=1)
            self._within.add(np.take_along_axis(rows, ranks, axis=1))
        self._seen.feed(rows, None if self.lines is None else self.lines[is_set])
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
            if isinstance(self._law, WeightedSelection):
                outcomes.append(check_repeated_rows(hashes, self._law.likeliest(), "sets"))
            elif self._rows > 1:
                outcomes.append(self._seen.outcome("draw", self._law.sets_or_fewer(), "duplicates", Insight.PATTERN))
            outcomes += [each for part in (self._succession, self._within) if part for each in part.outcomes()]
            outcomes += about(
                check_serial(sums, np.sort(sums)),
                "sum",
                f"In how high the {self._wording.noun}s of a draw are together",
            )
        return sorted(outcomes, key=lambda outcome: outcome.log_p or 0.0) if self._rows else outcomes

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
                yield self._total(f"total-{number}", "inclusion", self._group_name(number), number, chances)
            text = f"A set with exactly {{}} of its items from {words}"
            yield from check_table(f"group-{number}", self._counts[number], chances, law.error, text.format)
        if isinstance(law, EvenSelection):
            text = "A set in which exactly {} of the items are followed by the next"
            yield from check_table("neighbours", self._counts[-1, :-1], law.neighbours(), 0.0, text.format)
            yield self._total("consecutive", "company", f"consecutive {self._wording.noun}s", -1, law.neighbours())

    def _group_name(self, number: int) -> str:
        noun = self._wording.noun
        if not number:
            return f"the {noun}s from {self._label(0)} to {self._label(self._law.count // 2 - 1)}"
        if isinstance(self._items, range):
            return f"{'odd' if self._items.start % 2 else 'even'} {noun}s"
        return f"the {noun}s {self._label(0)}, {self._label(min(2, self._law.count - 1))} and so on by twos"

    def _total(self, test: str, family: str, name: str, row: int, chances: np.ndarray) -> Outcome:
        """Summed over the draws, a slight lean shows sooner than in their kinds."""
        total = int(self._counts[row] @ np.arange(self._law.k + 1))
        log_p, expected = summed(total, self._rows, chances)
        is_of_items = family == "inclusion"
        seen = f"{name} were drawn {'' if is_of_items else 'together '}{times(total)}"
        insight = Insight.LAW if is_of_items else Insight.PATTERN
        return Wording.outcome(test, family, seen, total, self._rows, expected, log_p, insight)

    def summary(self, level: float) -> Summary:
        n, cells = max(self._rows, 1), self._inclusions.cells
        share = min(self._law.k / cells, 1.0)
        bias = (math.sqrt(2 * math.log(2 * cells / level)) + 2.33) / math.sqrt(n * share)
        law, noun = self._law, self._wording.noun
        what = f"any one {noun}" if cells == law.count else f"each of {cells:,} bands of {noun}s"
        average = " of average chance" * isinstance(law, WeightedSelection)
        note = f"What could have gone unseen: a bias of up to {percent(bias)} in how often {what}{average} is chosen."
        if cells == law.count > law.k and not average and (reach := reach_of(n, max(cells, 3), level, share)):
            bias, note = reach.excess, reach.sentence(f"one {noun}", "draws")
        # With fewer, not even the same set every time would fail.
        conclusive = n * law.k >= _FEWEST_ITEMS_DRAWN and (law.k == law.count or law.likeliest() ** (n - 1) < level)
        summary = Summary({"power": {"inclusion_bias": bias}}, notes=[note], conclusive=conclusive)
        if law.count <= _MOST_CHARTED and isinstance(law, EvenSelection):
            labels, expected = [self._label(item) for item in range(law.count)], n * law.inclusion()
            summary.evidence["counts"] = counts_evidence(labels, self._inclusions.counts, expected, n, noun)
        return summary
