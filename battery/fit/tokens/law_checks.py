"""Drawn tokens against the exact law of one convention.

Each test counts the draws in some ranks of each row. Where rows differ, the binomial law at their mean chance bounds
the tails of the total (Hoeffding, 1956). Tests of shape look only at the tokens that are surely kept, given how many
draws fell among them, so they hold wherever the cut is.
"""

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from battery.fit.checks.counts import bounded_binomial, deviance_test, worst_count
from battery.fit.tokens.conventions import Convention, Kept, Row
from battery.fit.wording import amount, versus
from battery.nulls import tails
from battery.nulls.bounds import bennett
from battery.nulls.cells import fit_counts
from battery.nulls.counted import counts_evidence
from battery.outcome import Insight, Outcome

GRAIN = 2.0**-22  # how far float32 uniforms may move any probability
NARROW_TYPES = "Look for a softmax, a running sum or uniforms in too narrow a type, such as bfloat16 or float32."
_ONE_BY_ONE = 256  # ranks; after them, cells grow
_RARE = 10.0 ** -np.array([2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 8, 12])
_DEEPEST_SCORE = 12.0
_LAST = {
    "top_k": "The last of the top_k tokens",
    "top_p": "The token that crosses top_p",
    "min_p": "The last token above min_p",
}
_BEYOND = {"top_k": "outside the top_k", "top_p": "outside the top_p nucleus", "min_p": "below min_p"}


class Shape(NamedTuple):
    """What the draws among a row's sure tokens show."""

    n: int
    head_log_p: float
    head_finding: str
    rare: np.ndarray  # draws below each of _RARE, and then the number expected
    repeats: tuple[float, str]  # the log p-value and the finding, on rare tokens that come again
    score: np.ndarray  # the sum of the gaps below the top, its mean and its variance


@dataclass(eq=False)
class Drawn:
    """The ranks of the tokens that one row gave, sorted."""

    row: Row
    ranks: np.ndarray

    def __post_init__(self) -> None:
        self._shapes: dict[tuple[int, float], Shape] = {}

    def count(self, start: int, end: int) -> int:
        return int(self.ranks.searchsorted(end) - self.ranks.searchsorted(start))

    def cells(self, sure: int, temperature: float) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Their edges, counts and chances."""
        edges = np.append(np.arange(_ONE_BY_ONE), _ONE_BY_ONE * 2 ** np.arange(0, 20, 0.25)).astype(int)
        edges, totals = np.append(edges[edges < sure], sure), self.row.totals(temperature)
        return edges, np.diff(self.ranks.searchsorted(edges)), np.diff(totals[edges]) / totals[sure]

    def shape(self, sure: int, temperature: float) -> Shape:
        if (sure, temperature) not in self._shapes:
            self._shapes[sure, temperature] = self._shape(sure, temperature)
        return self._shapes[sure, temperature]

    def _shape(self, sure: int, temperature: float) -> Shape:
        n = self.count(0, sure)
        if sure < 2 or not n:
            return Shape(0, 0.0, "", np.zeros((2, len(_RARE))), (0.0, ""), np.zeros(3))
        gaps, totals = self.row.gaps[:sure] / temperature, self.row.totals(temperature)
        starts = gaps.searchsorted(-np.log(_RARE * totals[sure]), "right")
        rare = np.array([n - self.ranks.searchsorted(starts), n * (1 - totals[starts] / totals[sure])])
        chances, scores = np.diff(totals[: sure + 1]) / totals[sure], np.minimum(gaps, _DEEPEST_SCORE)
        mean = chances @ scores
        score = np.array([scores[self.ranks[:n]].sum(), n * mean, n * (chances @ (scores - mean) ** 2)])
        return Shape(n, *self._head(n, sure, temperature), rare, self._repeats(n, starts, chances, temperature), score)

    def _repeats(self, n: int, starts: np.ndarray, chances: np.ndarray, temperature: float) -> tuple[float, str]:
        """A rounded running sum keeps the mass of a tail, but gives it all to a few of its tokens.

        The i-th draw from a band repeats an earlier one with at most i times the chance of its likeliest token.
        """
        tried, error = [(0.0, "")] * len(_RARE), self.row.error(temperature)
        for band, start in enumerate(starts.tolist()):
            ranks = self.ranks[self.ranks.searchsorted(start) : n]
            if (found := int((np.diff(ranks) == 0).sum())) and (
                mass := chances[start:].sum() * (1 - error) - GRAIN
            ) > 0:
                most = len(ranks) * (len(ranks) - 1) / 2 * (chances[start] * (1 + error) + GRAIN) / mass
                finding = (
                    f"Part of the tail is lost: on {self.row.name}, the {len(ranks):,} draws of tokens with a "
                    f"probability below {_RARE[band]:.1g} fall on too few of them, with {found:,} repeats where at "
                    f"most {amount(most)} were expected. {NARROW_TYPES}"
                )
                tried[band] = tails.poisson(found, most).high if found > most + 1 else 0.0, finding
        worst, log_p = tails.smallest(log_p for log_p, _ in tried)
        return log_p, tried[worst][1]

    def _head(self, n: int, sure: int, temperature: float) -> tuple[float, str]:
        (edges, counts, chances), error = self.cells(sure, temperature), self.row.error(temperature)
        cell, log_p = worst_count(counts, n, chances, chances * error + GRAIN)
        if (fit := fit_counts(counts, chances)) is not None and fit.freedom > 1:
            slack = fit.expected * error + n * GRAIN
            log_p = min(log_p, max(fit.tails.high, deviance_test(fit.observed, fit.expected, fit.freedom, slack)[1]))
        start, end = edges[cell : cell + 2]
        worst = f"token {self.row.tokens[start]} (rank {start + 1})"
        worst = worst if end - start == 1 else f"the tokens of rank {start + 1:,} to {end:,}"
        finding = (
            f"On {self.row.name}, the tokens do not follow the softmax. Furthest out: {worst}, with "
            f"{versus(counts[cell], n * chances[cell])}."
        )
        return tails.bonferroni(log_p, 2), finding

    def evidence(self, convention: Convention) -> dict[str, Any]:
        """For the chart of counts."""
        sure = self.row.kept(convention).sure
        if sure < 2 or not self.count(0, sure):
            return {}
        edges, counts, chances = self.cells(sure, convention.temperature)
        labels = [str(start + 1) for start in edges[:-1]]
        return {"counts": counts_evidence(labels, counts, chances * counts.sum(), noun="rank")}


Judged = Sequence[tuple[Drawn, Kept]]


def check_law(judged: Judged, convention: Convention, filters: Sequence[str]) -> list[Outcome]:
    """The same tests under every convention, in the same order."""
    temperature = convention.temperature
    shapes = [drawn.shape(kept.sure, temperature) for drawn, kept in judged]
    error = max(drawn.row.error(temperature) for drawn, _ in judged)
    worst, log_p = tails.smallest(shape.head_log_p for shape in shapes)
    n = sum(shape.n for shape in shapes)
    head = Outcome(n, None, log_p, shapes[worst].head_finding, {}, Insight.SYMPTOM, "head", "head")
    worst, log_p = tails.smallest(shape.repeats[0] for shape in shapes)
    repeats = Outcome(n, None, log_p, shapes[worst].repeats[1], {}, Insight.PATTERN, "tail-repeats", "tail")
    outcomes = [head, repeats, _rare_tokens(shapes, error), _sharpness(shapes, error)]
    if filters:
        outcomes.append(_beyond_the_cut(judged))
    for step in filters:
        outcomes += _at_the_cut([(x, kept) for x, kept in judged if kept.by == step and kept.last], step, temperature)
    return outcomes


def _rare_tokens(shapes: Sequence[Shape], error: float) -> Outcome:
    n, (counts, expected) = sum(shape.n for shape in shapes), np.sum([shape.rare for shape in shapes], axis=0)
    if not n:
        return Outcome(0, None, 0.0, "", test="tail", family="tail")
    band, log_p = worst_count(counts, n, expected / n, expected / n * error + GRAIN)
    few = counts[band] < expected[band]
    finding = (
        f"Rare tokens are drawn too {'seldom' if few else 'often'}: those with a probability below {_RARE[band]:.1g} "
        f"have {versus(counts[band], expected[band])}."
    )
    detail = {"below": float(_RARE[band]), "count": int(counts[band]), "expected_count": float(expected[band])}
    return Outcome(n, counts[band], log_p, finding, detail, Insight.PATTERN, "tail", "tail")


def advised(outcome: Outcome) -> Outcome:
    """With the likely cause of a wrong tail, for when no better explanation is known."""
    if "below" not in outcome.detail:
        return outcome
    few = outcome.detail["count"] < outcome.detail["expected_count"]
    advice = NARROW_TYPES if few else "Look for a uniform that can be exactly 0 or 1, or for too narrow a type."
    return replace(outcome, finding=f"{outcome.finding} {advice}")


def _sharpness(shapes: Sequence[Shape], error: float) -> Outcome:
    n, (found, mean, variance) = sum(shape.n for shape in shapes), np.sum([shape.score for shape in shapes], axis=0)
    if variance < 1e-9:
        return Outcome(n, None, 0.0, "", test="sharpness", family="sharpness")
    excess = abs(found - mean) - 2 * error * mean - n * GRAIN * _DEEPEST_SCORE
    finding = (
        f"The draws are too {'flat' if found > mean else 'sharp'}: after the temperature, their logits lie "
        f"{found / n:.4g} below the top one on average, where the law gives {mean / n:.4g}."
    )
    log_p = tails.bonferroni(float(bennett(excess, variance, _DEEPEST_SCORE)), 2)
    return Outcome(n, (found - mean) / math.sqrt(variance), log_p, finding, test="sharpness", family="sharpness")


def _beyond_the_cut(judged: Judged) -> Outcome:
    n = sum(len(drawn.ranks) for drawn, _ in judged)
    counts = [drawn.count(kept.possible, len(drawn.row.gaps)) for drawn, kept in judged]
    if not any(counts):
        return Outcome(n, 0, 0.0, "", {"count": 0}, Insight.LAW, "beyond-the-cut", "cut")
    drawn, kept = judged[int(np.argmax(counts))]
    rank = int(drawn.ranks[drawn.count(0, len(drawn.row.gaps)) - 1])
    finding = (
        f"Tokens that should be cut are drawn: {sum(counts):,} of {n:,}. On {drawn.row.name}, token "
        f"{drawn.row.tokens[rank]} has rank {rank + 1:,} and is {_BEYOND[kept.by]}, which ends at rank "
        f"{kept.possible:,}."
    )
    return Outcome(n, sum(counts), -math.inf, finding, {"count": sum(counts)}, Insight.LAW, "beyond-the-cut", "cut")


def _at_the_cut(judged: Judged, step: str, temperature: float) -> Iterator[Outcome]:
    """The last token that is kept; and apart from those, the last few where ties or rounding leave a doubt."""
    for plain in (True, False):
        sums = np.zeros((1, 4))
        for drawn, kept in judged:
            if plain == (kept.possible - kept.last == 1):
                totals, error, n = drawn.row.totals(temperature), drawn.row.error(temperature), len(drawn.ranks)
                least, most = (n * (1 - totals[kept.last] / totals[end]) for end in (kept.least, kept.most))
                each = [n, drawn.count(kept.last, kept.possible), least * (1 - error), most * (1 + error)]
                sums = np.vstack([sums[0] + each, sums[1:], each])
        # All rows together, and each by itself, since ties may be out either way.
        tried = [_within(*each) for each in map(tuple, sums[: 1 if plain else None].tolist())]
        worst, log_p = tails.smallest(tried)
        n, count, least, most = sums[worst]
        expected = amount(least) if amount(least) == amount(most) else f"{amount(least)} to {amount(most)}"
        subject = f"{_LAST[step]} is" if plain else f"The tokens that are tied at the cut of {step}, or next to it, are"
        how = "never drawn" if not count else "drawn too seldom" if count < least else "drawn too often"
        finding = f"{subject} {how}: {count:,.0f} of {n:,.0f} draws, where {expected} were expected."
        insight = Insight.LAW if plain and not count else Insight.SYMPTOM
        outcome = Outcome(int(n), count, log_p, finding, {"count": int(count)}, insight, f"{step}-last", "cut")
        yield outcome if plain else replace(outcome, test=f"{step}-ties")


@functools.lru_cache(1024)
def _within(n: float, count: float, least: float, most: float) -> float:
    if not n or least - 1 <= count <= most + 1:
        return 0.0
    return bounded_binomial(int(count), int(n), (least + most) / 2 / n, (most - least) / 2 / n + GRAIN).two_sided
