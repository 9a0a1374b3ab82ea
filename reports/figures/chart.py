"""What a figure shows, apart from how it is drawn."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from reports.contents import Result

Floats = NDArray[np.float64]
# A role is a class in the page's style sheet, which is how a figure follows dark mode and print.
Role = Literal[
    "dots",
    "markers",
    "large",
    "outside",
    "line",
    "bars",
    "flagged",
    "band",
    "target",
    "limit",
    "outline",
    "calm",
    "warm",
    "hot",
    "hottest",
]


@dataclass(frozen=True)
class Layer:
    """Points joined in order. NaN lifts the pen."""

    role: Role
    x: Floats
    y: Floats
    legend: str = ""


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    ticks: dict[float, str] | None = None  # None: round numbers
    whole: bool = False  # ticks only at integers


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    x: Axis
    y: Axis
    layers: Sequence[Layer] = field(default_factory=list)
    frame: Literal["wide", "long", "square", "bare"] = "wide"


def floats(values: Any) -> Floats:
    """A list of numbers from a record. Null, which stands for a value that was not finite, becomes NaN."""
    array = np.array(values, dtype=np.float64)
    if array.ndim != 1:
        raise ValueError("expected a list of numbers")
    return array


def has_list(result: Result, key: str) -> bool:
    value = result.detail.get(key)
    return isinstance(value, list | tuple | np.ndarray) and len(value) > 0


def line(role: Role, x: Any, y: Any, legend: str = "") -> Layer:
    x, y = np.broadcast_arrays(floats(x), np.asarray(y, dtype=np.float64))
    return Layer(role, x, y, legend)


def points(role: Role, x: Any, y: Any, legend: str = "") -> Layer:
    """Each point is a stroke of no length: one path in the SVG, where markers would be an element each."""
    x, y = floats(x), floats(y)
    return _strokes(role, [x, x], [y, y], legend)


def bars(role: Role, left: Floats, right: Floats, top: Floats, legend: str = "") -> Layer:
    base = np.zeros_like(top)
    return _strokes(role, [left, left, right, right], [base, top, top, base], legend)


def steps(role: Role, left: Floats, right: Floats, level: Floats, legend: str = "") -> Layer:
    return line(role, np.column_stack([left, right]).ravel(), np.repeat(level, 2), legend)


def band(x: Any, low: Any, high: Any, legend: str = "") -> Layer:
    x, low, high = np.broadcast_arrays(floats(x), low, high)
    return line("band", np.concatenate([x, x[::-1]]), np.concatenate([low, high[::-1]]), legend)


def chance_range(expected: Floats) -> tuple[Floats, Floats]:
    """Counts within about three standard errors: the root of a Poisson count has a standard error near 1/2."""
    root = np.sqrt(expected)
    return np.maximum(root - 1.5, 0) ** 2, (root + 1.5) ** 2


def _strokes(role: Role, x: list[Floats], y: list[Floats], legend: str) -> Layer:
    lift = np.full_like(x[0], np.nan)
    return line(role, np.column_stack([*x, lift]).ravel(), np.column_stack([*y, lift]).ravel(), legend)
