"""The marks that an earlier order leaves on a deck: rising sequences, neighbours, and items that stay.

Nulls: each count's exact law (Eulerian, of matches, of successions, hypergeometric), summed exactly over the decks.
Beyond 1,024 items the Eulerian law gives way to Bennett's bound, which holds as it is a sum of independent coins.
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from battery.fit.shuffles.decks import View, inverses
from battery.nulls import tails
from battery.nulls.bounds import bennett
from battery.nulls.sums import sum_tails
from battery.outcome import Insight, Outcome
from reports.summary.numbers import counted

FEWEST_ITEMS = 4  # with fewer, the counts of whole orders say all there is
MOST_EXACT = 1024
_RAREST = 1e-200
MARKS = {
    "rising-sequences": "rising sequences",
    "runs": "ascending runs",
    "moved-forward": "items that have moved towards the front",
    "in-place": "items in the same position",
    "kept-neighbours": "pairs of neighbours that are still together",
    "turned-neighbours": "pairs of neighbours that are together the other way round",
    "same-half": "items of the first half that are still in it",
}


def marks_of(decks: np.ndarray, places: np.ndarray | None = None) -> np.ndarray:
    """A row for each of MARKS, and a column for each deck. `places` are the decks' inverses."""
    k = decks.shape[1]
    places = inverses(decks) if places is None else places
    own, rise = np.arange(k, dtype=decks.dtype), np.diff(decks)
    marked = (places[:, 1:] < places[:, :-1], rise < 0, decks > own, decks == own, rise == 1, rise == -1)
    counts = np.array([each.sum(axis=1, dtype=np.int32) for each in (*marked, decks[:, : k // 2] < k // 2)])
    counts[:2] += 1
    return counts


@dataclass(frozen=True)
class Law:
    """Of a count in one deck. `masses` start at `low`, and their ends take in the counts beyond them."""

    mean: float
    variance: float
    low: int = 0
    masses: np.ndarray | None = None

    @classmethod
    def of(cls, masses: np.ndarray, low: int = 0) -> "Law":
        first, last = np.flatnonzero(masses > _RAREST)[[0, -1]]
        kept = np.bincount(np.clip(np.arange(len(masses)), first, last) - first, masses / masses.sum())
        values = low + first + np.arange(len(kept))
        return cls(mean := float(kept @ values), float(kept @ (values - mean) ** 2), int(low + first), kept)

    def log_p(self, histogram: np.ndarray) -> float:
        """Two-sided, for the sum over decks. `histogram` counts the decks with 0, 1, 2 and so on."""
        values = np.arange(len(histogram))
        if self.masses is not None:
            values = np.clip(values, self.low, self.low + len(self.masses) - 1)
        return self.log_p_of_total(int(histogram @ values), int(histogram.sum()))

    def log_p_of_total(self, total: int, decks: int) -> float:
        if self.masses is None:
            return min(0.0, tails.LOG_2 + float(bennett(abs(total - decks * self.mean), decks * self.variance, 1.0)))
        if decks > 1:
            return sum_tails(total - decks * self.low, decks, self.masses).two_sided
        at = min(max(total - self.low, 0), len(self.masses) - 1)
        return min(0.0, math.log(2 * min(self.masses[: at + 1].sum(), self.masses[at:].sum())))


@functools.lru_cache(8)
def eulerian(k: int) -> np.ndarray:
    """The chances of 1 to k rising sequences."""
    masses = np.ones(1)
    for size in range(2, k + 1):
        weighted = masses * np.arange(1, size) / size
        masses = np.append(weighted, 0) + np.append(0, weighted[::-1])
        masses[masses < 1e-300] = 0  # subnormal numbers are slow
    return masses


@functools.lru_cache(8)
def laws_of(k: int) -> tuple[Law, ...]:
    """In the order of MARKS."""
    if k <= MOST_EXACT:
        rising, forward = Law.of(eulerian(k), 1), Law.of(eulerian(k))
    else:
        rising, forward = Law((k + 1) / 2, (k + 1) / 12), Law((k - 1) / 2, (k + 1) / 12)
    logs, count, half = tails.log_factorials(k), np.arange(k + 1), k // 2
    deranged = np.cumsum((-1.0) ** count * np.exp(-logs))  # the share of the orders of 0, 1, 2... items
    deranged[1] = 0
    in_place = Law.of(deranged[::-1] * np.exp(-logs))
    rest = k - count[:-1]
    kept = Law.of((rest * deranged[rest] + deranged[rest - 1]) / k * np.exp(-logs[:-1]))
    stay = count[: half + 1]
    ways = -logs[stay] - 2 * logs[half - stay] - logs[k - 2 * half + stay]
    return rising, rising, forward, in_place, kept, kept, Law.of(np.exp(ways - ways.max()))


@functools.lru_cache(64)
def riffled(k: int, riffles: int) -> Law:
    """The rising sequences after so many riffles (Bayer and Diaconis). For up to MOST_EXACT items."""
    packets = 2**riffles
    count = np.arange(1, min(k, packets))
    with np.errstate(divide="ignore"):
        logs = np.log(eulerian(k)[: len(count) + 1])
    if not np.isfinite(logs).any() or (packets < k / 2 and logs[-1] < -500):  # too few to be told from all there can be
        return Law.of(np.ones(1), packets)
    logs += np.append(0, np.cumsum(np.log((packets - count) / (packets + k - count))))
    return Law.of(np.exp(logs - logs.max()), 1)


class Marks:
    def __init__(self, k: int) -> None:
        self._k = k
        self._histograms = np.zeros((len(MARKS), k + 1), np.int64)
        self._first_with = np.zeros_like(self._histograms)  # the first deck that had each count
        self._count = 0

    def add(self, decks: np.ndarray, places: np.ndarray | None = None) -> "Marks":
        for histogram, first, counts in zip(self._histograms, self._first_with, marks_of(decks, places), strict=True):
            for end in (int(counts.argmin()), int(counts.argmax())):
                if not histogram[counts[end]]:
                    first[counts[end]] = self._count + end
            histogram += np.bincount(counts, minlength=self._k + 1)
        self._count += len(decks)
        return self

    def outcomes(self, view: View) -> Iterator[Outcome]:
        if self._k >= FEWEST_ITEMS:
            for mark, name in enumerate(MARKS):
                yield view.named(self._on_average(mark, view.origin), name, "neighbours")
            yield view.named(self._worst_deck(view), "worst-shuffle", "neighbours")

    def strongest(self, origin: str) -> Outcome:
        """The mark whose mean is furthest out, corrected for the choice."""
        laws, means = laws_of(self._k), self._histograms @ np.arange(self._k + 1) / self._count
        mark = max(range(len(laws)), key=lambda at: (means[at] - laws[at].mean) ** 2 / laws[at].variance)
        return self._on_average(mark, origin, len(laws))

    def look_random(self) -> bool:
        return min(self.strongest("").log_p or 0.0, self._worst_deck(View()).log_p or 0.0) > math.log(1e-5)

    def _on_average(self, mark: int, origin: str, choices: int = 1) -> Outcome:
        law, histogram, name = laws_of(self._k)[mark], self._histograms[mark], list(MARKS)[mark]
        mean = float(histogram @ np.arange(self._k + 1)) / self._count
        places = min(max(1, 1 - math.floor(math.log10(abs(mean - law.mean) or 1))), 9)
        finding = (
            f"Against {origin}, a shuffle has on average {mean:,.{places}f} {MARKS[name]}, where chance gives "
            f"{law.mean:,.{places}f}."
        )
        if name == "rising-sequences" and mean < law.mean and 8 <= self._k <= MOST_EXACT:
            finding += self._in_riffles(mean)
        detail = {"mean": mean, "expected_mean": law.mean}
        log_p = tails.bonferroni(law.log_p(histogram), choices)
        return Outcome(self._count, mean, log_p, finding, detail, Insight.PATTERN)

    def _in_riffles(self, mean: float) -> str:
        """The one number of riffles, if there is one, that leaves so many rising sequences. A cut adds up to one."""
        laws = {riffles: riffled(self._k, riffles) for riffles in range(1, 25)}
        errors = {riffles: 3.5 * math.sqrt(law.variance / self._count) + 1e-3 for riffles, law in laws.items()}
        fit = [riffles for riffles, law in laws.items() if abs(mean - law.mean) <= errors[riffles]]
        if len(fit) == 1:
            return f" That is what {counted(fit[0], 'riffle')} would leave."
        cut = [r for r, law in laws.items() if not fit and 2**r < self._k / 2 and 0 < mean - law.mean <= 1]
        return f" That is about what {counted(cut[0], 'riffle')} and a cut would leave." if cut else ""

    def _worst_deck(self, view: View) -> Outcome:
        laws = laws_of(self._k)
        log_p, mark, count = min(
            (law.log_p_of_total(count, 1), mark, count)
            for mark, law in enumerate(laws)
            for count in np.flatnonzero(self._histograms[mark])[[0, -1]].tolist()
        )
        finding = (
            f"Against {view.origin}, the number of {list(MARKS.values())[mark]} in shuffle "
            f"{view.number(int(self._first_with[mark, count]))} is {count:,}, where chance gives about "
            f"{laws[mark].mean:,.0f}."
        )
        log_p = tails.bonferroni(log_p, self._count * len(laws))
        return Outcome(self._count, count, log_p, finding, {}, Insight.PATTERN)
