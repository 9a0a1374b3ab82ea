"""Processes, through their increments."""

import dataclasses
import math
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.checks.serial import check_drift, classify
from battery.fit.laws.tables import Table
from battery.fit.subjects.scalars import Scalars
from battery.fit.subjects.subject import BLOCK, Impossible, Subject, Summary, about, not_finite, require_numbers
from battery.outcome import Outcome
from rng_battery_quiet import insulated


class Increments:
    """The target for paths whose steps are independent, each with the law `steps`.

    A draw is a path, so the sampler returns shape (size, points); or it returns one path of `size` points. Where
    the steps differ in law, `steps` is a Vector with one coordinate for each.
    """

    @insulated
    def __init__(self, steps: Any) -> None:
        self._steps = steps


class Paths(Subject):
    default_n = 20_000
    block = 2**11

    def __init__(self, steps: Subject) -> None:
        self._steps, self.target = steps, f"paths with increments from {steps.target}"
        self.families = steps.families  # type: ignore[misc]
        self._waiting: list[np.ndarray] = []
        self._first: np.ndarray | None = None
        self._size = 0.0

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        raise InputError("A chain of paths cannot be started from the target. Give it `start`, an exact sampler.")

    def add(self, block: np.ndarray) -> None:
        require_numbers(block, block.shape[1:2], "A path is a row of points.")
        if block.ndim == 2 and block.shape[1] < 2:
            raise InputError(f"The draws have shape {block.shape}, but a path needs at least two points.")
        floats = block.dtype.kind == "f"
        self._waiting.append(_increments(block))
        self._per_draw = 1 if block.ndim == 1 else block.shape[1] - 1
        if floats:
            largest = abs(block[np.isfinite(block)]).max(initial=0)
            self._size = max(self._size, 2 * float(np.spacing(largest / 2)))  # the largest float has no spacing
        if sum(part.size for part in self._waiting) >= BLOCK:
            self._flush()

    def _flush(self) -> None:
        steps, self._waiting = np.concatenate(self._waiting), []
        if self._first is None:
            self._first = steps
            n = self.settings.n * (self._per_draw if isinstance(self._steps, Scalars) else 1)
            # A step is rounded like the points on either side of it, which may be far larger.
            self._steps.begin(dataclasses.replace(self.settings, n=n, blur=2 * self._size))
        if steps.size:
            self._steps.add(self._as_steps(steps))

    def _as_steps(self, steps: np.ndarray) -> np.ndarray:
        law = getattr(self._steps, "law", None)
        if isinstance(law, Table) and law.numeric and steps.dtype.kind == "f":
            closest = law.decode(law.encode(steps)[0]).astype(steps.dtype)
            steps = np.where(abs(steps - closest) <= 2 * self._size, closest, steps)
        return steps.ravel() if isinstance(self._steps, Scalars) else steps

    def impossible(self, block: np.ndarray) -> Impossible | None:
        if self._waiting:
            self._flush()
        steps = self._as_steps(_increments(block))
        found = self._steps.impossible(steps) if steps.size else None
        return not_finite(block) or (found and Impossible(f"a path with the step {found.draw}", found.fault))

    def outcomes(self) -> list[Outcome]:
        if self._waiting:
            self._flush()
        assert self._first is not None
        if not self._first.size:
            return []
        outcomes = about(self._steps.outcomes(), "increments", "In the increments")
        if self._first.ndim == 2 and isinstance(self._steps, Scalars):
            by_step = self._first.T.ravel()
            # Rounding is coarser late in a path, so atoms and values within a rounding error are classed together.
            unit = 2.0 ** math.ceil(math.log2(max(self._size, 1e-300))) * 2**12
            by_step = np.floor(by_step / unit + 1 / math.e) if self._size > 1e-290 else by_step
            drift = check_drift(*classify(by_step, np.sort(by_step)))
            if drift is not None:
                finding = "The increments change their distribution along the paths."
                outcomes.append(dataclasses.replace(drift, test="stationarity", finding=finding))
        return outcomes

    def summary(self, level: float) -> Summary:
        if self._first is None or not self._first.size:
            return Summary(conclusive=False)
        return self._steps.summary(level)


def _increments(paths: np.ndarray) -> np.ndarray:
    with np.errstate(invalid="ignore", over="ignore"):
        return np.diff(paths if paths.dtype.kind == "f" else paths.astype(np.int64))
