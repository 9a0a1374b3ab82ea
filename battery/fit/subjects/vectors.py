"""Vectors and matrices: each marginal in full, then constraints, correlations and the law's own views."""

import dataclasses
import math
from collections import Counter

import numpy as np
from scipy import special

from battery.fit.checks.correlation import check_correlation, check_quadrants
from battery.fit.checks.counts import bounded_binomial
from battery.fit.checks.support import impossible
from battery.fit.joint.elliptical import Vector
from battery.fit.joint.law import Constraint, JointLaw, View
from battery.fit.laws.law import quietly
from battery.fit.layout import Layout, as_rows, shown
from battery.fit.precision import Precision
from battery.fit.subjects.scalars import Scalars
from battery.fit.subjects.subject import (
    BLOCK,
    Impossible,
    Subject,
    Summary,
    about,
    as_symptoms,
    first_of,
    not_finite,
    require_numbers,
)
from battery.fit.wording import draws
from battery.outcome import Insight, Outcome

_LUMPY = 0.02  # a rounding error in a normal score, beyond which the score says too little


class Vectors(Subject):
    def __init__(self, law: JointLaw) -> None:
        self.law, self.target, self.shape = law, law.name, law.shape
        width = len(law.marginals)
        self.default_n = 200_000 if len(law.shape) == 1 else 50_000
        self.block = max(1, min(BLOCK // 4, 4 * BLOCK // width))
        self._marginals = {i: Scalars(each, head=self.block) for i, each in enumerate(law.marginals) if each}
        self._unknown = [i for i in range(width) if i not in self._marginals]
        self._views: list[tuple[View, Scalars]] = []
        self._products = np.zeros((width, width))
        self._rows = self._joined = self._not_finite = 0
        self._broken: Counter[str] = Counter()
        self._constraints: dict[str, tuple[Constraint, str]] = {}  # each with the first draw that broke it

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self.law.draw(rng, size)

    def _as_rows(self, block: np.ndarray) -> np.ndarray:
        rows = as_rows(block)
        fits = rows.shape[1] == len(self.law.marginals)
        if block.dtype.kind == "c":
            require_numbers(rows, (len(self.law.marginals),), "A complex number counts as two coordinates.")
        else:  # SciPy drops axes of length 1
            squeezed = fits and block.shape[1:] == tuple(length for length in self.law.shape if length > 1)
            require_numbers(block, block.shape[1:] if squeezed else self.law.shape)
        return rows

    def add(self, block: np.ndarray) -> None:
        rows = self._as_rows(block)
        for index, marginal in self._marginals.items():
            marginal.begin(self.settings)
            marginal.add(np.ascontiguousarray(rows[:, index]))
        finite = np.isfinite(rows).all(axis=1)
        if not self._rows:
            self._layout = Layout.of(block) if block.dtype.kind == "c" else Layout(self.law.shape)
            self._start(rows[finite])
        self._rows += len(rows)
        self._not_finite += int((~np.isfinite(rows[:, self._unknown])).any(axis=1).sum())
        self._joined += int(finite.sum())
        if finite.any():
            with quietly():
                self._add_jointly(block[finite], rows[finite])

    def _add_jointly(self, block: np.ndarray, rows: np.ndarray) -> None:
        if self._lumpy:
            low = self._codes(rows) <= self._cuts
            self._products += low.T.astype(float) @ low
            return
        standardised, constraints = self._standardise(rows)
        if self.law.correlation is not None:
            self._products += standardised.T @ standardised
        for each in constraints:
            if not self._broken[each.test]:
                self._constraints[each.test] = each, shown(block[each.broken.argmax()])
            self._broken[each.test] += int(each.broken.sum())
        for view, subject in self._views:
            subject.add(view.of(standardised))

    def _standardise(self, rows: np.ndarray) -> tuple[np.ndarray, list[Constraint]]:
        standardised = self.law.standardise(rows, self._rng).clip(-self._furthest, self._furthest)
        standard = abs(standardised).max(axis=1) < self._furthest
        found = self.law.constraints(standardised, self._blur)
        return standardised, [each._replace(broken=each.broken & standard) for each in found]

    def impossible(self, block: np.ndarray) -> Impossible | None:
        rows = self._as_rows(block)
        for index, marginal in self._marginals.items():
            if found := marginal.impossible(rows[:, index]):
                return Impossible(f"{found.draw} in {self._layout.name(index)}", found.fault)
        if self._lumpy or not np.isfinite(rows).all():
            return not_finite(rows[:, self._unknown])
        with quietly():
            binding = [each for each in self._standardise(rows)[1] if each.excused < 2.0**-64]
        return next(filter(None, (first_of(block, each.broken, each.words) for each in binding)), None)

    def _start(self, rows: np.ndarray) -> None:
        self._rng = np.random.default_rng([self.settings.seed or 0, 2])
        self._lumpy = isinstance(self.law, Vector) and not all(map(self._has_scores, self._marginals))
        self._blur = self._measure_blur(rows[: 0 if self._lumpy else 1000])
        if isinstance(self.law, Vector):
            has_atoms = rows.dtype.kind != "f" or any(law.discrete or law.may_jump for law in self.law.marginals)
            self._lumpy |= self._blur.max() > _LUMPY or (has_atoms and not self.law.independent)
        # A uniform of few bits can be exactly 0, and its score would be an outlier in every projection.
        self._furthest = -special.ndtri(0.05 / max(self.settings.n, 1e5)) if type(self.law) is Vector else np.inf
        if self._lumpy:
            grids = [marginal.tally.grid for marginal in self._marginals.values()]
            middles = [grid.quantile_edges(2) for grid in grids]
            pairs = [(g.edges[at].sum(), g.below[at].sum()) for g, at in zip(grids, middles, strict=True)]
            self._cuts, self._shares = np.array(pairs).T
            self._cuts[self._shares == 0] = -np.inf  # a constant coordinate
        elif len(self.law.marginals) > 1:
            for view in self.law.views(self._blur, self._rng, self._layout):
                subject = Scalars(view.law, self.block if view.in_full else 1, shape_only=not view.in_full)
                least = self.settings.min_bits
                least = self._precision(rows).default_bits if least is None and view.in_full else least
                blurred = {"decimals": None, "digits": None, "blur": float(view.blur), "min_bits": least}
                subject.begin(dataclasses.replace(self.settings, **blurred))  # type: ignore[arg-type]
                self._views.append((view, subject))

    def _has_scores(self, index: int) -> bool:
        """Not if its CDF is slow or read in another way, or rounding lumps a tail, as that of beta(0.1, 0.1) at 1."""
        tally, n = self._marginals[index].tally, max(self.settings.n, 1e5)
        grid, law = tally.grid, tally.law
        if law is not self.law.marginals[index] or not law.affords(min(self.settings.n, self.block) / 10):
            return False
        if law.discrete or law.may_jump:
            return True
        tails = np.minimum(grid.below, grid.above)
        return not (grid.masses[[0, -1]].max() * n > 1 or ((grid.slack > 0.1 * tails) & (tails * n > 5)).any())

    def _precision(self, rows: np.ndarray) -> Precision:
        return Precision.of_type(rows.dtype, self.settings.decimals, self.settings.digits)

    def _measure_blur(self, rows: np.ndarray) -> np.ndarray:
        """How far rounding moves each standardised coordinate."""
        if not len(rows) or rows.dtype.kind != "f":
            return np.zeros(rows.shape[1])
        moved = rows.astype(float)
        for index, law in enumerate(self.law.marginals):
            precision = self._marginals[index].tally.precision if law else self._precision(rows)
            if not precision.whole:
                moved[:, index] += precision.gap(moved[:, index]) + precision.blur
        with quietly():
            before, after = (self.law.standardise(x, np.random.default_rng(0)) for x in (rows.astype(float), moved))
            moves = np.nan_to_num(abs(after - before), posinf=0.0)  # an overflow is no error of rounding
        return np.quantile(moves, self.law.blur_quantile, axis=0)

    def _codes(self, rows: np.ndarray) -> np.ndarray:
        columns = zip((marginal.law for marginal in self._marginals.values()), rows.T, strict=True)
        return np.column_stack([law.encode(column)[0] if law.discrete else column for law, column in columns])

    def outcomes(self) -> list[Outcome]:
        outcomes = [self._kept(*each) for each in self._constraints.values()]
        if self._unknown:
            finding = f"Of {self._rows:,}, {draws(self._not_finite)} NaN or infinite in some place."
            outcomes.insert(0, impossible("nan", self._not_finite, self._rows, finding, "nan"))
        for index, marginal in self._marginals.items():
            outcomes += about(marginal.outcomes(), f"x{index}", f"In {self._layout.name(index)}")
        n, correlation = self._joined, self.law.correlation
        if not n or len(self.law.marginals) == 1:
            return outcomes
        for view, subject in self._views:
            found = subject.outcomes()
            found = found if view.telling or view.in_full else as_symptoms(found)
            outcomes += about(found, view.test, view.words)
        if correlation is not None and self._lumpy:
            outcomes.append(check_quadrants(self._products, n, self._shares.clip(1e-300), correlation, self._layout))
        elif correlation is not None:
            outcomes.append(check_correlation(self._products, n, correlation, self._blur, self._layout))
        return outcomes

    def _kept(self, constraint: Constraint, example: str) -> Outcome:
        n, count = self._joined, self._broken[constraint.test]
        log_p = -math.inf if count else 0.0
        log_p = bounded_binomial(count, n, constraint.excused, 0.0).high if constraint.excused else log_p
        finding = f"Of {n:,}, {draws(count)} {constraint.words}. The first is {example}."
        return Outcome(n, count, log_p, finding, {"count": count}, Insight.CAUSE, constraint.test, "constraints")

    def summary(self, level: float) -> Summary:
        if self._marginals:
            summary, words = self._marginals[0].summary(level), self._layout.name(0)
        elif self._joined:
            summary, words = self._views[0][1].summary(level), self._views[0][0].words.removeprefix("In ")
        else:
            return Summary()
        summary.notes.append(f"The power, the resolution and the figures are those of {words}.")
        if self._lumpy:
            summary.notes.append("Coordinates have no exact normal scores, so dependence was checked by quadrants.")
        return summary
