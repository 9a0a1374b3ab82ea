"""Which subject a target calls for."""

import os
from typing import Any

import numpy as np

from battery.fit.joint.from_target import as_joint_law
from battery.fit.laws.from_target import as_law, is_series
from battery.fit.laws.from_text import parse_target
from battery.fit.laws.law import Law
from battery.fit.laws.tables import Table
from battery.fit.signatures import is_plainly_a_sampler
from battery.fit.strings.subject import Strings, Tokens
from battery.fit.subjects.exchanges import by_exchanges
from battery.fit.subjects.permutations import Orders, Permutations
from battery.fit.subjects.processes import Increments, Paths
from battery.fit.subjects.references import Baseline, TwoSamples
from battery.fit.subjects.scalars import Scalars
from battery.fit.subjects.subject import Subject
from battery.fit.subjects.subsets import Selections, Subsets
from battery.fit.subjects.vectors import Vectors
from battery.fit.subjects.weights import Weighted

_SHORTEST_BASELINE = 100


def subject_for(target: Any) -> Subject:
    if isinstance(target, str) and not os.path.isfile(target):
        target = parse_target(target)
    if isinstance(target, Tokens):
        return Strings(target)
    if isinstance(target, Permutations):
        return Orders(target)
    if isinstance(target, Subsets):
        return Selections(target)
    if isinstance(target, Increments):
        return Paths(subject_for(target._steps))
    if is_an_example(target):
        return TwoSamples(target if isinstance(target, Baseline) else Baseline(target))
    if (walked := by_exchanges(target)) is not None:
        return walked
    joint = as_joint_law(target)
    return _of_law(as_law(target)) if joint is None else Vectors(joint)


def _of_law(law: Law) -> Scalars:
    return Weighted(law) if isinstance(law, Table) else Scalars(law)


def reconsidered(subject: Subject, target: Any, first: np.ndarray) -> Subject:
    """Many numbers in a row may be weights or a baseline. The first draws tell which, unless both are whole."""
    numbers = _many_numbers(target)
    if numbers is None or not _could_be_weights(numbers) or first.dtype.kind not in "biuf" or first.ndim > 1:
        return subject
    with np.errstate(invalid="ignore"):
        whole_draws = not (first % 1).any()
    if isinstance(subject, TwoSamples) and whole_draws and (numbers % 1).any():
        return _of_law(as_law(numbers))
    if isinstance(subject, Scalars) and not whole_draws and abs(numbers.sum() - 1) > 0.01:
        return TwoSamples(Baseline(numbers))
    return subject


def _many_numbers(target: Any) -> np.ndarray | None:
    unlabelled = is_series(target) and type(target.index).__name__ == "RangeIndex"
    if not (unlabelled or isinstance(target, list | tuple | np.ndarray)):
        return None
    try:
        numbers = np.asarray(target)
    except ValueError:
        return None
    return numbers if numbers.dtype.kind in "biufc" and numbers.size >= _SHORTEST_BASELINE else None


def _could_be_weights(numbers: np.ndarray) -> bool:
    return numbers.ndim == 1 and numbers.dtype.kind in "iuf" and numbers.min() >= 0


def is_an_example(target: Any) -> bool:
    """A file, a sampler, or many numbers that are no table of probabilities."""
    if isinstance(target, Baseline):
        return True
    if (numbers := _many_numbers(target)) is not None:
        adds_up = numbers.dtype.kind == "f" and abs(numbers.sum() - 1) < 0.01
        return not (_could_be_weights(numbers) and (adds_up or not isinstance(target, np.ndarray)))
    if isinstance(target, os.PathLike | str):
        return not isinstance(target, str) or os.path.isfile(target)
    scipys = hasattr(target, "cdf") or hasattr(target, "rvs") or isinstance(target, type)
    return callable(target) and not scipys and is_plainly_a_sampler(target)
