"""Vectors and matrices against a `log_prob` of which nothing else is known.

Each draw starts a reversible chain. If it came from the target, the start and the end are exchangeable (Besag and
Clifford, 1989), however badly the chain mixes. So any statistic is as likely to rise as to fall by each amount, and
Hoeffding's bound on a sum of random signs gives its p-value.
"""

import itertools
import math

import numpy as np

from battery.errors import InputError
from battery.fit.checks.duplicates import Ties
from battery.fit.checks.repeats import check_repeats
from battery.fit.checks.serial import check_serial
from battery.fit.checks.support import impossible
from battery.fit.frameworks.distributions import Distribution
from battery.fit.frameworks.libraries import as_distribution
from battery.fit.frameworks.targets import twin_in_scipy, unusable, with_independent_parts
from battery.fit.frameworks.walk import STEPS, Walk
from battery.fit.laws.law import quietly
from battery.fit.layout import Layout, as_rows, shown
from battery.fit.subjects.subject import BLOCK, Subject, Summary, about, require_numbers
from battery.fit.wording import draws, percent
from battery.nulls import tails
from battery.outcome import Insight, Outcome

_PILOT, _LEAST_PILOT = 2000, 20
_MOST_PAIRED = 24
_ROUNDING = 1e-3  # of the changes in a statistic, the share that rounding may tilt
_LEAST_MOVED = 0.5


class Exchanges(Subject):
    default_n = 50_000

    def __init__(self, distribution: Distribution) -> None:
        self._distribution, self.target = distribution, distribution.name
        self.shape = distribution.batch + distribution.event
        self._layout, self.block = Layout(self.shape), max(_PILOT, min(self.default_n, BLOCK // math.prod(self.shape)))
        self._walk: Walk | None = None
        self._sums: dict[str, np.ndarray] = {}  # of the changes, their sizes and their squares
        self._rows = self._broken = self._outside = self._walked = self._moved = self._members = 0
        self._example, self._head = "", np.zeros(0)

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        raise InputError(f"A chain cannot start from {self.target}. Give it `start`, an exact sampler.")

    def add(self, block: np.ndarray) -> None:
        require_numbers(block, self.shape or ())
        finite = np.isfinite(as_rows(block)).all(axis=1)
        self._rows, self._broken = self._rows + len(block), self._broken + int((~finite).sum())
        x = block[finite].astype(float)
        try:
            with quietly():
                if self._walk is None and (held := min(len(x) // 5, _PILOT)) >= _LEAST_PILOT:
                    self._start(x, held)
                    x = x[held:]
                if self._walk is not None and len(x):
                    self._add(self._walk, x)
        except InputError:
            raise
        except Exception as error:
            raise unusable(self._distribution, error) from error

    def _start(self, x: np.ndarray, held: int) -> None:
        self._rng = np.random.default_rng([self.settings.seed or 0, 10])
        self._walk = walk = Walk(self._distribution, x[:held])
        self._count_outside(walk, x[:held])
        self._ordered = np.sort(self._columns(x[:held]), axis=0)
        self._varied = np.flatnonzero(self._ordered[-1, :-1] > self._ordered[0, :-1])
        self._head = as_rows(x) @ self._rng.standard_normal(x[0].size)

    def _columns(self, x: np.ndarray) -> np.ndarray:
        """The coordinates, and last the log-probability."""
        logs = self._distribution.log_prob(x).reshape(len(x), -1)
        return np.column_stack([as_rows(x), np.nan_to_num(logs, posinf=1e30, neginf=-1e30).sum(axis=1)])

    def _scores(self, x: np.ndarray) -> np.ndarray:
        """Ranks among the held-out draws, from -1 to 1."""
        pairs = zip(self._ordered.T, self._columns(x).T, strict=True)
        ranks = [known.searchsorted(new) + known.searchsorted(new, "right") for known, new in pairs]
        return np.array(ranks) / len(self._ordered) - 1

    def _count_outside(self, walk: Walk, x: np.ndarray) -> np.ndarray:
        outside = walk.outside(x)
        self._outside += int(outside.sum())
        self._example = self._example or (shown(x[outside.argmax()]) if outside.any() else "")
        return outside

    def _add(self, walk: Walk, x: np.ndarray) -> None:
        x = x[~self._count_outside(walk, x)]
        if not len(x) or len(walk.pilot) < _LEAST_PILOT // 2:
            return
        start = walk.free(x)
        logs = walk.log_density(start)
        end = walk.walk(start, logs, self._rng)[0]
        moved = np.isfinite(logs) & (end != start).reshape(*logs.shape, -1).any(axis=-1)
        self._members, self._walked = self._members + logs.size, self._walked + int(np.isfinite(logs).sum())
        self._moved += int(moved.sum())
        # Both ends go through the bijection, so that its rounding is the same in each.
        before, after = (self._scores(np.nan_to_num(walk.fixed(y))) for y in (start, end))
        statistics = {"log_prob": after[-1] - before[-1]}
        for index in self._varied:
            name = self._layout.name(int(index))
            statistics[f"the mean of {name}"] = after[index] - before[index]
            statistics[f"the spread of {name}"] = after[index] ** 2 - before[index] ** 2
            statistics[f"the weight of the tails of {name}"] = after[index] ** 32 - before[index] ** 32
        for one, other in itertools.combinations(self._varied[:_MOST_PAIRED], 2):
            change = after[one] * after[other] - before[one] * before[other]
            statistics[f"the mean product of the ranks of {self._layout.pair(one, other)}"] = change
        for name, change in statistics.items():
            self._sums[name] = self._sums.get(name, 0) + np.array([change.sum(), abs(change).sum(), change @ change])

    def outcomes(self) -> list[Outcome]:
        n = self._rows
        finding = f"Of {n:,}, {draws(self._outside)} outside the support of the target, such as {self._example}."
        outcomes = [
            impossible(
                "nan", self._broken, n, f"Of {n:,}, {draws(self._broken)} NaN or infinite in some place.", "nan"
            ),
            impossible("support", self._outside, n, finding),
        ]
        if self._sums:
            names, (total, size, square) = list(self._sums), np.array(list(self._sums.values())).T
            z = np.maximum(abs(total) - _ROUNDING * size, 0) / np.sqrt(np.maximum(square, 1e-300))
            worst = int(z.argmax())
            finding = (
                f"The draws do not follow log_prob: {names[worst]} is too {'low' if total[worst] > 0 else 'high'}. "
                f"Metropolis steps on log_prob, which would keep it, move it by {z[worst]:,.0f} standard errors."
            )
            log_p = tails.bonferroni(-(float(z[worst]) ** 2) / 2, 2 * len(names))
            outcomes.append(Outcome(n, z[worst], log_p, finding, {}, Insight.PATTERN, "balance", "balance"))
        if len(self._head):
            ordered = np.sort(self._head)
            found = [*check_repeats(self._head, Ties.among(ordered)), *check_serial(self._head, ordered)]
            outcomes += about(found, "sum", "In a weighted sum of the coordinates")
        return outcomes

    def summary(self, level: float) -> Summary:
        moved = self._moved / max(self._members, 1)
        notes = [
            f"No exact law is known for its coordinates, so each draw took {STEPS} Metropolis steps on log_prob, and "
            f"{percent(moved)} of them moved. A fault in a rare region, or a constant in log_prob, may go unseen."
        ]
        if self._walked < self._members:
            aside = percent(1 - self._walked / self._members)
            notes.append(f"{aside} of the draws lie too near the edge of the support to walk, and were not judged.")
        return Summary({"moved": moved}, notes=notes, conclusive=moved >= _LEAST_MOVED and self._moved >= 500)


def by_exchanges(target: object) -> Exchanges | None:
    """The subject for a distribution object whose draws have an event shape, and no law with checks of its own."""
    distribution = as_distribution(target)
    if distribution is None:
        return None
    parts = with_independent_parts(distribution)
    return Exchanges(parts) if parts.event and twin_in_scipy(parts) is None else None
