"""Tests tokens place by place, and for repeats.

Nulls: exact binomials for each character in each place, for each step from one token to the next and for each pair
of places; the G test for each place and for all together; the birthday bound for repeats. A step is a difference
modulo the alphabet's size, and the steps between independent uniform characters are independent and uniform too.
"""

import math
from collections import defaultdict
from dataclasses import replace
from typing import ClassVar

import numpy as np

from battery.fit.checks.equal_counts import most_unlikely, times
from battery.fit.checks.repeated_draws import MOST_REMEMBERED, Seen
from battery.fit.strings.form import Form
from battery.nulls import tails
from battery.nulls.cells import fit_counts, fit_expected
from battery.outcome import Insight, Outcome
from battery.quantities import about

MOST_COUNTED = 2**24  # characters
MOST_COMPARED = 2**24  # pairs of characters within tokens
MAY_BE_PREDICTABLE = (
    "Tokens that pass may still be predictable: those of a seeded generator or the hash of a clock pass too. "
    "`rng-battery identify` tries to predict them."
)


class TokenTests:
    families: ClassVar = {
        "token-repeats": "Finds a token that occurs twice, or short codes that repeat too often or too seldom.",
        "token-places": "Finds a place in the tokens that favours some characters, or follows another place or token.",
    }

    def __init__(self, form: Form) -> None:
        places, alphabets = [place + 1 for place in form.varying], [form.places[place] for place in form.varying]
        self._places, self._alphabets = places, alphabets
        self._sizes = np.array(list(map(len, alphabets)))
        self._seen = Seen()
        self._counted = self._compared = 0
        self._counts, self._steps = np.zeros((2, len(places), self._sizes.max()), np.int64)
        self._last = np.empty((0, len(places)), np.uint8)
        self._groups: dict[str, list[int]] = defaultdict(list)
        for index, alphabet in enumerate(alphabets):
            self._groups[alphabet].append(index)
        self._alike = max(self._groups.values(), key=len)[:256]
        self._equal = np.zeros((len(self._alike), len(self._alike)), np.int64)

    @property
    def count(self) -> int:
        return self._seen.count

    @property
    def has_enough(self) -> bool:
        return self._seen.count == MOST_REMEMBERED

    def feed(self, symbols: np.ndarray, lines: np.ndarray | None) -> None:
        """A row for each token, with each character's number in its alphabet."""
        if not len(symbols):
            return
        self._seen.feed(symbols, lines)
        counted = symbols[: MOST_COUNTED // len(self._places) - self._counted]
        joined = np.concatenate([self._last, counted])
        self._counts += self._by_place(counted)
        self._steps += self._by_place(np.diff(joined.astype(np.int16), axis=0) % self._sizes.astype(np.int16))
        self._last = joined[-1:]
        self._counted += len(counted)
        compared = np.ascontiguousarray(symbols[: MOST_COMPARED // self._equal.size - self._compared, self._alike].T)
        for index, column in enumerate(compared if compared.size else ()):
            self._equal[index] += (compared == column).sum(axis=1)
        self._compared += compared.shape[1]

    def _by_place(self, symbols: np.ndarray) -> np.ndarray:
        cells = symbols + np.arange(0, self._counts.size, self._counts.shape[1])
        return np.bincount(cells.ravel(), minlength=self._counts.size).reshape(self._counts.shape)

    def outcomes(self) -> list[Outcome]:
        if self.count < 2:
            return []
        tests = {"place": self._place, "spread": self._spread, "characters": self._characters}
        tests |= {"steps": self._step, "pairs": self._pairs}
        found = {name: outcome for name, test in tests.items() if (outcome := test())}
        named = [replace(each, test=f"token-{name}", family="token-places") for name, each in found.items()]
        repeats = self._seen.outcome("token", math.prod(self._sizes.tolist()), "token-repeats", Insight.CAUSE)
        return [repeats, *sorted(named, key=lambda outcome: outcome.log_p or 0.0)]

    def _worst(self, counts: np.ndarray, trials: int) -> tuple[float, int, int]:
        """The corrected log p-value, the place's index and the character's number."""
        worst = []
        for alphabet, indices in self._groups.items():
            at, log_p = most_unlikely(counts[indices, : len(alphabet)], trials, 1 / len(alphabet))
            log_p = tails.bonferroni(log_p, len(self._groups))
            worst.append((log_p, indices[at // len(alphabet)], at % len(alphabet)))
        return min(worst)

    def _uneven(self, subject: str, alphabet: str, counts: np.ndarray, symbol: int) -> str:
        counts, total = counts[: len(alphabet)], int(counts.sum())
        missing = "".join(character for character, count in zip(alphabet, counts, strict=True) if not count)
        expected = about(total / len(alphabet))
        if missing and total > 20 * len(alphabet):
            held = "".join(character for character in alphabet if character not in missing)
            which = f"only {held!r}" if len(held) <= len(missing) else f"none of {missing!r}"
            which = f"no {missing!r}" if len(missing) == 1 < len(held) else which
            return f"{subject} {which}, where each of {len(alphabet)} characters would be expected {expected} times."
        return (
            f"{subject} {alphabet[symbol]!r} {times(counts[symbol])} in {total:,}, where {expected} would be expected."
        )

    def _of_place(self, index: int, symbol: int, statistic: float, log_p: float) -> Outcome:
        place = self._places[index]
        finding = self._uneven(
            f"Place {place} of the tokens holds", self._alphabets[index], self._counts[index], symbol
        )
        return Outcome(self._counted, statistic, log_p, finding, {"place": place}, Insight.CAUSE)

    def _place(self) -> Outcome:
        log_p, index, symbol = self._worst(self._counts, self._counted)
        return self._of_place(index, symbol, int(self._counts[index, symbol]), log_p)

    def _spread(self) -> Outcome | None:
        if self._counted < 20 * self._sizes.max() or self._sizes.max() == 2:
            return None
        fits = [
            fit_counts(row[:size], np.full(size, 1 / size)) for row, size in zip(self._counts, self._sizes, strict=True)
        ]
        log_p, index, fit = min((fit.tails.high, index, fit) for index, fit in enumerate(fits) if fit)
        return self._of_place(index, int(fit.first_cell[fit.worst]), fit.statistic, tails.bonferroni(log_p, len(fits)))

    def _characters(self) -> Outcome | None:
        alphabet, indices = max(self._groups.items(), key=lambda group: len(group[1]))
        counts = self._counts[indices, : len(alphabet)].sum(axis=0)
        if counts.sum() < 20 * len(alphabet) or not (
            fit := fit_counts(counts, np.full(len(alphabet), 1 / len(alphabet)))
        ):
            return None
        finding = self._uneven(
            "Over all their places, the tokens hold", alphabet, counts, int(fit.first_cell[fit.worst])
        )
        finding += _modulo_bias(alphabet, counts)
        return Outcome(int(counts.sum()), fit.statistic, fit.tails.high, finding, fit.detail(), Insight.CAUSE)

    def _step(self) -> Outcome:
        trials = self._counted - 1
        log_p, index, step = self._worst(self._steps, trials)
        count, size = int(self._steps[index, step]), int(self._sizes[index])
        relation = "the same as" if not step else f"{step} further on in the alphabet than"
        hint = ", as in a counter or a clock" if step < 2 and count > max(0.8, 1.5 / size) * trials else ""
        finding = (
            f"Place {self._places[index]} of a token is {relation} in the token before {times(count)} in {trials:,}, "
            f"where {about(trials / size)} would be expected{hint}."
        )
        return Outcome(
            trials, count, log_p, finding, {"place": self._places[index], "step": step}, self._insight(index)
        )

    def _pairs(self) -> Outcome | None:
        if len(self._alike) < 2:
            return None
        firsts, seconds = np.triu_indices(len(self._alike), 1)
        size = int(self._sizes[self._alike[0]])
        at, log_p = most_unlikely(self._equal[firsts, seconds], self._compared, 1 / size)
        count, indices = int(self._equal[firsts[at], seconds[at]]), (self._alike[firsts[at]], self._alike[seconds[at]])
        places = [self._places[index] for index in indices]
        finding = (
            f"Places {places[0]} and {places[1]} hold the same character in {count:,} of {self._compared:,} tokens, "
            f"where {about(self._compared / size)} would be expected."
        )
        return Outcome(self._compared, count, log_p, finding, {"places": places}, min(map(self._insight, indices)))

    def _insight(self, index: int) -> Insight:
        """A place that favours some characters is bound to match others more often."""
        size = int(self._sizes[index])
        is_even = most_unlikely(self._counts[index, :size], self._counted, 1 / size)[1] > -7
        return Insight.CAUSE if is_even else Insight.SYMPTOM


def _modulo_bias(alphabet: str, counts: np.ndarray) -> str:
    """A sentence, if the counts fall into the two levels that reducing a byte to the alphabet gives."""
    whole, spare = divmod(256, len(alphabet))
    order = np.argsort(-counts)
    expected = counts.sum() * (whole + (np.arange(len(alphabet)) < spare)) / 256
    fit = fit_expected(counts[order], expected)
    if (
        not spare
        or fit is None
        or fit.tails.high < math.log(0.01)
        or expected[0] - expected[-1] < 3 * expected[0] ** 0.5
    ):
        return ""
    favoured = "".join(alphabet[each] for each in np.sort(order[:spare]))
    return f" The commonest are {favoured!r}, by as much as when a byte is reduced modulo {len(alphabet)}."
