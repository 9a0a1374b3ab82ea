"""Vectors: each marginal in full, then correlations, random projections and constraints."""

import dataclasses

import numpy as np
from scipy import special

from battery.fit.checks.correlation import check_correlation, check_quadrants
from battery.fit.checks.support import impossible
from battery.fit.laws.law import quietly
from battery.fit.subjects.joint_laws import JointLaw, Vector, View
from battery.fit.subjects.scalars import Scalars
from battery.fit.subjects.subject import BLOCK, Subject, Summary, about, require_numbers
from battery.fit.wording import draws
from battery.outcome import Outcome

_LUMPY = 0.02  # a rounding error in a normal score, beyond which the score says too little


class Vectors(Subject):
    default_n = 200_000

    def __init__(self, law: JointLaw) -> None:
        self.law, self.target = law, law.name
        width = len(law.marginals)
        self.block = max(1, min(BLOCK // 4, 4 * BLOCK // width))
        self._marginals = [Scalars(marginal, head=self.block) for marginal in law.marginals]
        self._views: list[tuple[View, Scalars]] = []
        self._products = np.zeros((width, width))
        self._rows = self._joined = self._off = 0
        self._off_words = ""

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        return self.law.draw(rng, size)

    def add(self, block: np.ndarray) -> None:
        require_numbers(block, (len(self._marginals),))
        for marginal, column in zip(self._marginals, np.ascontiguousarray(block.T), strict=True):
            marginal.begin(self.settings)
            marginal.add(column)
        if not self._rows:
            self._start(block)
        self._rows += len(block)
        rows = block[np.isfinite(block).all(axis=1)]
        self._joined += len(rows)
        with quietly():
            if self._lumpy:
                low = self._codes(rows) <= self._cuts
                self._products += low.T.astype(float) @ low
                return
            standardised = self.law.standardise(rows, self._rng).clip(-self._furthest, self._furthest)
            self._products += standardised.T @ standardised
            standard = abs(standardised).max(axis=1) < self._furthest
            off, self._off_words = self.law.off_support(standardised[standard], self._blur)
            self._off += int(off.sum())
            for view, subject in self._views:
                subject.add(view.of(standardised))

    def _start(self, block: np.ndarray) -> None:
        self._rng = np.random.default_rng([self.settings.seed or 0, 2])
        self._blur = self._measure_blur(block[np.isfinite(block).all(axis=1)][:1000])
        laws = self.law.marginals
        has_atoms = block.dtype.kind != "f" or any(law.discrete or law.may_jump for law in laws)
        rounded = self._blur.max() > _LUMPY or any(map(self._rounds_a_tail, self._marginals))
        self._lumpy = isinstance(self.law, Vector) and (rounded or (has_atoms and not self.law.independent))
        # A uniform of few bits can be exactly 0, and its score would be an outlier in every projection.
        self._furthest = -special.ndtri(0.05 / max(self.settings.n, 1e5)) if type(self.law) is Vector else np.inf
        if self._lumpy:
            grids = [marginal.tally.grid for marginal in self._marginals]
            middles = [grid.quantile_edges(2) for grid in grids]
            pairs = [(g.edges[at].sum(), g.below[at].sum()) for g, at in zip(grids, middles, strict=True)]
            self._cuts, self._shares = np.array(pairs).T
            self._cuts[self._shares == 0] = -np.inf  # a constant coordinate
        elif len(laws) > 1:
            for view in self.law.views(self._blur, self._rng):
                subject = Scalars(view.law, head=1, shape_only=True)
                subject.begin(dataclasses.replace(self.settings, decimals=None, digits=None, blur=float(view.blur)))
                self._views.append((view, subject))

    def _rounds_a_tail(self, marginal: Scalars) -> bool:
        """Whether rounding lumps a tail together, as it does that of beta(0.1, 0.1) at 1."""
        grid, n = marginal.tally.grid, max(self.settings.n, 1e5)
        if marginal.law.discrete or marginal.law.may_jump:
            return False
        tails = np.minimum(grid.below, grid.above)
        return bool(grid.masses[[0, -1]].max() * n > 1 or ((grid.slack > 0.1 * tails) & (tails * n > 5)).any())

    def _measure_blur(self, rows: np.ndarray) -> np.ndarray:
        """How far rounding moves each standardised coordinate, in all but one row in a hundred."""
        if not len(rows) or rows.dtype.kind != "f":
            return np.zeros(rows.shape[1])
        moved = rows.astype(float)
        for index, marginal in enumerate(self._marginals):
            precision = marginal.tally.precision
            if not marginal.law.discrete:
                moved[:, index] += precision.gap(moved[:, index]) + precision.blur
        with quietly():
            before, after = (self.law.standardise(x, np.random.default_rng(0)) for x in (rows.astype(float), moved))
        return np.quantile(abs(after - before), 0.99, axis=0)

    def _codes(self, rows: np.ndarray) -> np.ndarray:
        columns = zip(self.law.marginals, rows.T, strict=True)
        return np.column_stack([law.encode(column)[0] if law.discrete else column for law, column in columns])

    def outcomes(self) -> list[Outcome]:
        outcomes = []
        for index, marginal in enumerate(self._marginals):
            outcomes += about(marginal.outcomes(), f"x{index}", f"In coordinate {index}")
        n, correlation = self._joined, self.law.correlation
        if not n or len(self._marginals) == 1:
            return outcomes
        for view, subject in self._views:
            outcomes += about(subject.outcomes(), view.test, view.words)
        if correlation is not None and self._lumpy:
            return [*outcomes, check_quadrants(self._products, n, self._shares.clip(1e-300), correlation)]
        if correlation is not None:
            outcomes.append(check_correlation(self._products, n, correlation, self._blur))
        return [*outcomes, impossible("constraint", self._off, n, f"Of {n:,}, {draws(self._off)} {self._off_words}.")]

    def summary(self, level: float) -> Summary:
        summary = self._marginals[0].summary(level)
        summary.notes.append("The power, the resolution and the figures are those of coordinate 0.")
        if self._lumpy:
            summary.notes.append("Coordinates have atoms, so their dependence was checked by quadrants alone.")
        return summary
