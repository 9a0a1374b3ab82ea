"""The figures of a run, in the order in which they are shown."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from reports.contents import RunContents
from reports.figures import counts, mixers, noise, parameters, results, samplers, tuples
from reports.figures.chart import Chart

Maker = Callable[[RunContents], Iterator[Chart]]  # yields nothing if the run has no data for it

UNUSABLE = (ArithmeticError, AttributeError, LookupError, TypeError, ValueError)  # what senseless data raises

ALL_FIGURES: tuple[Maker, ...] = (
    counts.counts,
    *noise.FIGURES,
    parameters.maps,
    samplers.histogram,
    samplers.quantiles,
    samplers.tails,
    tuples.pairs,
    tuples.turned,
    tuples.corner,
    tuples.left_edge,
    tuples.folded,
    mixers.first_failures,
    mixers.avalanche,
    mixers.independence,
    results.spectral_merit,
    results.failed_counts,
    results.bias_by_bit,
    results.complexity_profile,
    results.evidence_growth,
)


@dataclass
class Gallery:
    figures: list[tuple[Chart, str]] = field(default_factory=list)  # each with its SVG
    undrawn: list[str] = field(default_factory=list)  # figures whose data in the record makes no sense


def gallery_of(run: RunContents, draw: Callable[[Chart], str], makers: Sequence[Maker] = ALL_FIGURES) -> Gallery:
    """The schema leaves figures' data free, so one bad figure is named on the page and does not cost the report."""
    gallery = Gallery()
    for maker in makers:
        try:
            with np.errstate(all="ignore"):
                gallery.figures += [(chart, draw(chart)) for chart in maker(run)]
        except UNUSABLE:
            gallery.undrawn.append(maker.__name__.replace("_", " "))
    return gallery
