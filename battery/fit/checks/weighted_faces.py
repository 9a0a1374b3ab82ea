"""The counts of faces whose chances differ. Nulls: an exact binomial for each face, and the G test on all."""

from typing import ClassVar

import numpy as np

from battery.data.wording import listed, quoted
from battery.fit.checks.counts import worst_count
from battery.fit.checks.equal_counts import times
from battery.fit.checks.faces import FEWEST_DRAWS, FaceCounts, too_even
from battery.fit.checks.support import impossible
from battery.fit.subjects.subject import Summary
from battery.fit.subjects.weights import what_could_be_missed
from battery.fit.wording import draws
from battery.nulls.cells import fit_counts
from battery.nulls.counted import counts_evidence
from battery.outcome import Insight, Outcome
from battery.quantities import about

_ROUNDING = 2.0**-50  # of a chance that was taken from a CDF


class WeightedFaces:
    """`foreign` counts the faces that should never come."""

    families: ClassVar = FaceCounts.families

    def __init__(self, labels: list[str], chances: np.ndarray, counts: np.ndarray, foreign: dict[str, int]) -> None:
        self._labels, self._chances, self._counts, self._foreign = labels, chances, counts, foreign
        self._total = int(counts.sum())

    def outcomes(self) -> list[Outcome]:
        total, strays = self._total, sum(self._foreign.values())
        names = listed(list(map(quoted, self._foreign)))
        finding = f"Of {total + strays:,}, {draws(strays)} of faces that the claim cannot give: {names}."
        outcomes = [impossible("support", strays, total + strays, finding)]
        if not total:
            return outcomes
        face, log_p = worst_count(self._counts, total, self._chances, np.full(len(self._counts), _ROUNDING))
        count = int(self._counts[face])
        finding = (
            f"The faces do not have the chances claimed: in {total:,} draws, {self._labels[face]} "
            f"{f'came up {times(count)}' if count else 'never came up'}, where {about(total * self._chances[face])} "
            "would be expected."
        )
        outcomes.append(Outcome(total, count, log_p, finding, {}, Insight.CAUSE, "faces-each", "faces"))
        if (fit := fit_counts(self._counts, self._chances)) and fit.freedom > 1:
            finding = too_even(fit) if fit.tails.too_low else finding
            log_p = fit.tails.two_sided
            outcomes.append(
                Outcome(total, fit.statistic, log_p, finding, fit.detail(), test="faces-spread", family="faces")
            )
        return outcomes

    def summary(self, level: float) -> Summary:
        evidence = {"counts": counts_evidence(self._labels, self._counts, self._total * self._chances, noun="face")}
        notes = what_could_be_missed(self._labels, self._chances, self._counts, level)
        return Summary(evidence=evidence, notes=notes, conclusive=self._total >= FEWEST_DRAWS)
