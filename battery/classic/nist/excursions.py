"""Finds a walk of the bits that lingers near zero for too long or not long enough.

For each state from -4 to 4, the cycles of the walk are classed by their number of visits to it: 0 to 4, or more.
The counts are multinomial, with geometric chances. SP 800-22, section 2.14.
"""

from dataclasses import dataclass

import numpy as np

from battery.classic.nist.sequences import Reading, SequenceTest, class_flaws, read_classes
from battery.classic.nist.walks import FARTHEST, FEWEST_CYCLES, PRECONDITION, VISIT_CLASSES, Walk, state_label

_STATES = (-4, -3, -2, -1, 1, 2, 3, 4)


@dataclass(frozen=True)
class Excursions(SequenceTest):
    family = "nist-random-excursions"
    title = "RandomExcursions"
    flaws = class_flaws("visits of the bits' walk to {label}")
    precondition = PRECONDITION
    tallies_zero = False

    @property
    def labels(self) -> list[str]:
        return [state_label(state) for state in _STATES]

    def read(self, bits: np.ndarray) -> list[Reading]:
        walk = Walk.of(bits)
        if walk.cycles < FEWEST_CYCLES:
            return [Reading(0.0)] * len(_STATES)
        return [
            read_classes(
                walk.classes[state + FARTHEST],
                _class_chances(0.5 / abs(state), 0.5 / abs(state)),
                _class_chances(*walk.chances(state)),
            )
            for state in _STATES
        ]


def _class_chances(reaching: float, leaving: float) -> np.ndarray:
    at_least = reaching * (1 - leaving) ** np.arange(VISIT_CLASSES - 1)
    return -np.diff([1.0, *at_least, 0.0])
