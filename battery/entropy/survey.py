"""One pass over a capture: the estimates of each stretch, and the lowest stretch kept for a closer look."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from battery.data.options import ReadOptions
from battery.engine.state import Position
from battery.entropy.capture import Capture
from battery.entropy.course import Course
from battery.entropy.estimators.table import Estimates, commonest_only, estimate_all
from battery.entropy.health import HealthTally
from battery.entropy.reduction import Reduced, reduce_samples

# With fewer, some estimator has nothing to count.
FEWEST_SAMPLES, FEWEST_BITS = 5_000, 10_000
_HEAD = 1024


@dataclass(frozen=True)
class Stretch:
    values: np.ndarray
    reduced: Reduced
    estimates: Estimates


@dataclass
class Survey:
    position: Position = field(default_factory=Position)
    head_digest: str = ""
    written_bits: int = 0
    lowest: Stretch | None = None  # None if the samples are too few
    stretches: list[dict[str, Any]] = field(default_factory=list)
    if_iid: float = np.inf
    course: Course = field(default_factory=Course)
    health: HealthTally = field(default_factory=HealthTally)

    def completed(self, stretch: Stretch, pool: Executor) -> Stretch:
        """The lone stretch, with the estimates that were put off."""
        estimates = estimate_all(stretch.reduced.symbols, stretch.reduced.width, pool)
        self.stretches[0]["min_entropy"] = estimates.min_entropy
        return replace(stretch, estimates=estimates)


def survey_capture(
    capture: Capture,
    options: ReadOptions,
    low_bits: int | None,
    iid: bool,
    pool: Executor,
    progress: Callable[[int, int | None], None] | None,
) -> Survey:
    survey = Survey()
    for values in capture.stretches():
        reduced, start = reduce_samples(values, options, low_bits), survey.position.values
        symbols = reduced.symbols
        survey.head_digest = survey.head_digest or Position().after(symbols[:_HEAD]).digest
        survey.position = survey.position.after(symbols)
        survey.written_bits = max(survey.written_bits, reduced.written_bits)
        if len(symbols) < FEWEST_SAMPLES or len(symbols) * reduced.width < FEWEST_BITS:
            break
        tallies = [pool.submit(survey.course.feed, values), pool.submit(survey.health.feed, symbols)]
        # IID samples need few of the estimates. A lone stretch is kept, so the rest can wait until they are needed.
        estimates = estimate_all(symbols, reduced.width, pool, in_full=not (iid and capture.ended and not start))
        for job in tallies:
            job.result()
        survey.stretches.append({"start": start, "samples": len(symbols), "min_entropy": estimates.min_entropy})
        survey.if_iid = min(survey.if_iid, commonest_only(estimates).min_entropy)
        if survey.lowest is None or estimates.min_entropy < survey.lowest.estimates.min_entropy:
            survey.lowest = Stretch(values, reduced, estimates)
        if progress:
            progress(survey.position.values, None)
    return survey
