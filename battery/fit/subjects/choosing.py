"""Which subject a target calls for."""

import os
from typing import Any

import numpy as np

from battery.fit.drawing import takes
from battery.fit.laws.resolving import as_law
from battery.fit.subjects.joint_laws import as_joint_law
from battery.fit.subjects.permutations import Orders, Permutations
from battery.fit.subjects.processes import Increments, Paths
from battery.fit.subjects.references import Baseline, TwoSamples
from battery.fit.subjects.scalars import Scalars
from battery.fit.subjects.subject import Subject
from battery.fit.subjects.vectors import Vectors

_SHORTEST_BASELINE = 100


def subject_for(target: Any) -> Subject:
    if isinstance(target, Permutations):
        return Orders(target)
    if isinstance(target, Increments):
        return Paths(subject_for(target._steps))
    if isinstance(target, Baseline):
        return TwoSamples(target)
    joint = as_joint_law(target)
    if joint is not None:
        return Vectors(joint)
    return TwoSamples(Baseline(target)) if _is_an_example(target) else Scalars(as_law(target))


def _is_an_example(target: Any) -> bool:
    """A file, a sampler, or a long array that is no table of probabilities."""
    if isinstance(target, np.ndarray):
        if target.dtype.kind not in "biuf" or target.size < _SHORTEST_BASELINE:
            return False
        return not (
            target.ndim == 1 and target.dtype.kind == "f" and target.min() >= 0 and abs(target.sum() - 1) < 0.01
        )
    if isinstance(target, os.PathLike | str):
        return not isinstance(target, str) or os.path.isfile(target)
    return callable(target) and not hasattr(target, "cdf") and takes(target, 2) and not takes(target, 1)
