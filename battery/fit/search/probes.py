"""Checks a sampler at one point of the box after another.

A first look at a point only raises a suspicion. A point fails on fresh draws, and the k-th such trial of the whole
search may spend 1/(k (k + 1)) of alpha, so alpha holds however the points were chosen.
"""

import inspect
import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np

from battery.apart import is_live
from battery.errors import InputError
from battery.fit.draws import SamplerRaised, WrongLength
from battery.fit.guard import Crashed, CutShort, Exited, Guard, OutOfTime, Stuck, is_samplers, patience_of
from battery.fit.search.box import Axis, Point, describe
from battery.fit.search.drawing import Drawing
from battery.fit.signatures import takes
from battery.fit.subjects.chains import Chain
from battery.fit.subjects.subject import Settings, Subject
from generators.isolation.worker import Patience
from reports.record import Run

# The last three: the target does not exist there or cannot be worked out; the sampler says no; it does not return.
Status = Literal["pass", "fail", "no target", "refused", "stuck"]

GROWTH = 4
_DEEPEST = 64  # times the draws of a first look
_ODD = math.log10(0.02)
PLAIN = -30.0  # log10 of a p-value that a fresh sample of the same size will confirm
_FEWEST_DRAWS = 500
_PATIENCE, _FIRST_PATIENCE = 1.0, 10.0  # seconds for a few draws; a first call may have to compile
_SLACK = 20  # times what a look should take
_MOST_WAITING, _WAITING_SHARE = 30.0, 0.2  # seconds, and of the whole search, for which a call may block
# What to call a fault, by the family of checks that names it. Any other is a wrong distribution.
_KINDS = {
    "nan": "NaN values",
    "infinity": "infinite values",
    "support": "impossible values",
    "constraints": "impossible values",
    "overflow": "overflow",
    "underflow": "underflow to 0",
    "duplicates": "duplicates",
    "heaviest-value": "one value too often",
    "parity": "biased parity",
    "residues": "biased residues",
    "bits": "biased bits",
    "repeats": "repeated draws",
    "serial": "dependent draws",
    "correlation": "a wrong correlation",
}


@dataclass(eq=False)
class Probe:
    point: Point
    places: list[float]  # from 0 to 1 along each axis
    status: Status
    depth: int = 1  # times the draws of a first look
    run: Run | None = None  # the last at this point
    log10_p: float = 0.0  # corrected for the checks of that run
    words: str = ""  # what went wrong
    error: Exception | None = None

    @property
    def kind(self) -> str:
        """Of a failure, by the check with the most telling finding."""
        if self.run is None:
            return "an error"
        family = next((each.family for each in self.run.results if each.finding == self.words), "")
        return _KINDS.get(family, "a wrong distribution")

    @property
    def depth_needed(self) -> int:
        """For a failure to show. Evidence grows about as the draws do."""
        depth = self.depth
        while depth > 1 and self.log10_p * depth / GROWTH / self.depth < PLAIN:
            depth //= GROWTH
        return depth


class Prober:
    """`settings.n` is the number of draws in a first look, or 0; `settings.max_time` is for the whole search."""

    def __init__(
        self, draw: Any, family: Callable, axes: list[Axis], settings: Settings, generator: Any, alpha: float
    ) -> None:
        self.axes, self.probes, self.drawn = axes, list[Probe](), 0
        self.trials: list[tuple[Probe, Run, float]] = []  # each with its share of alpha
        self._drawing, self._alpha = Drawing(draw, _by_name(family, axes), generator), alpha
        self._settings, self._seeds = settings, np.random.default_rng([settings.seed or 0, 5])
        self.guard = Guard(self._drawing, draw, time.monotonic() + (settings.max_time or math.inf))
        self._patience = _FIRST_PATIENCE

    def _arguments(self, point: Point) -> dict[str, Any]:
        return {axis.name: axis.argument(value) for axis, value in zip(self.axes, point, strict=True)}

    def _target(self, point: Point) -> tuple[Any, Subject]:
        with self.guard.here(self._patience_for(0.0)):
            return self._drawing("target", self._arguments(point))

    def _patience_for(self, expected: float) -> Patience:
        waiting = min(max(_WAITING_SHARE * (self._settings.max_time or math.inf), _PATIENCE), _MOST_WAITING)
        return patience_of(self._patience + _SLACK * expected, waiting + _SLACK * expected)

    def has_target(self, point: Point) -> bool:
        try:
            self._target(point)
        except Exited:
            raise
        except Exception:
            return False
        return True

    def rehearse(self, point: Point) -> tuple[float, int | None]:
        """The seconds that a draw takes, and a digest of the first draws unless it raises. Raises Stuck."""
        if isinstance(self._drawing.draw, Chain):
            return 0.0, None
        try:
            return self.guard.call(self._patience_for(0.0), "rehearse", self._arguments(point))
        finally:
            self._patience = _PATIENCE if self.drawn else self._patience / 2 + _PATIENCE

    def examine(self, point: Point, depth: int = 1, suspected: bool = False) -> Probe:
        """Look, and go on looking harder while the draws seem odd.

        If `suspected`, every look is a trial, and the first is short: a plain fault needs no more.
        """
        self.probes.append(
            probe := Probe(point, self.places(point), "no target", 1 if suspected and depth > GROWTH else depth)
        )
        try:
            target = self._target(point)
            seconds, trial = self.rehearse(point)[0], suspected
            while self._look(probe, target, seconds, trial) != "fail":
                odd = probe.log10_p < _ODD and (probe.depth < _DEEPEST or not trial)
                if not odd and probe.depth >= depth:
                    break
                if trial or probe.log10_p > PLAIN:
                    probe.depth = min(probe.depth * GROWTH, _DEEPEST) if odd else depth
                target, trial = self._target(point), True
        except Exited:
            raise
        except CutShort:
            probe.words = probe.words if probe.run else "the time ran out"
        except Crashed as crash:
            probe.run, probe.words = None, f"The sampler {crash}."
            probe.status, probe.log10_p = "fail", -math.inf
        except Stuck as stuck:
            probe.status, probe.words = "stuck", f"the sampler {stuck}"
        except Exception as error:
            probe.run, probe.words, probe.error = None, str(error), error
            probe.status = _status_after(error)
            probe.log10_p = -math.inf if probe.status == "fail" else 0.0
        return probe

    def _look(self, probe: Probe, target: tuple[Any, Subject], seconds: float, trial: bool) -> Status:
        first = self._settings.n or max(target[1].default_n // 50, 2 * _FEWEST_DRAWS)
        n = first * probe.depth
        if self._settings.max_time and seconds:
            affordable = self._settings.max_time / (25 if trial else 100) / seconds
            n = int(min(n, max(affordable, _FEWEST_DRAWS)))
        share = 1 / ((len(self.trials) + 1) * (len(self.trials) + 2))
        settings = replace(self._settings, n=n, seed=int(self._seeds.integers(2**32)), max_time=None)
        run = self._check(self._arguments(probe.point), target, settings, self._alpha * share, n * seconds)
        self.drawn += run.values
        probe.run, probe.log10_p = run, min((each.log10_adjusted_p or 0.0 for each in run.results), default=0.0)
        # A value that cannot occur needs no second look.
        trial |= probe.log10_p < -1e100
        if trial:
            self.trials.append((probe, run, share))
        if trial and run.verdict == "fail":
            probe.status, probe.words = "fail", run.findings[0]
        elif run.verdict == "inconclusive":
            probe.status, probe.words = "no target", "the draws could rule nothing out"
        else:
            probe.status, probe.words = "pass", ""
        return probe.status

    def _check(
        self, parameters: dict[str, Any], target: tuple[Any, Subject], settings: Settings, alpha: float, expected: float
    ) -> Run:
        """A sampler with state of its own draws here, for that state to advance, after its copy has gone first."""
        patience, began = self._patience_for(expected), time.monotonic()
        try:
            if self.guard.may_do_all and not is_live(self._drawing.generator) and not is_live(target[0]):
                return self.guard.call(patience, "check", parameters, settings, alpha)
            if self.guard.has_worker:
                self.guard.call(patience, "run_ahead", parameters, settings)
            with self.guard.here(patience):
                return self._drawing("check", parameters, settings, alpha, target)
        except OutOfTime:
            if time.monotonic() - began < _SLACK * expected:
                raise CutShort from None
            raise

    def places(self, point: Point) -> list[float]:
        return [axis.place(value) for axis, value in zip(self.axes, point, strict=True)]

    def where(self, probe: Probe) -> str:
        return describe(self.axes, probe.point)


def _status_after(error: Exception) -> Status:
    """A sampler may turn the parameters down, as against breaking on them. And the error may be the target's."""
    if not isinstance(error, SamplerRaised | WrongLength) or not is_samplers(error):
        return "no target"
    cause, words = error.__cause__, str(error.__cause__)
    broke = "math domain" in words or "NaN to integer" in words or words.startswith("expected a")
    return "refused" if isinstance(cause, ValueError | NotImplementedError | AssertionError) and not broke else "fail"


def _by_name(family: Any, axes: list[Axis]) -> Callable:
    """The family as a function of the parameters' names."""
    names = [axis.name for axis in axes]
    if not callable(family):
        raise InputError(
            f"The family is a function from the parameters to a target, such as stats.beta; got {family!r:.60}."
        )
    if hasattr(family, "numargs"):
        shapes = (family.shapes or "").replace(",", " ").split()
        if len(shapes) == len(names) == 1 and names[0] not in ("loc", "scale"):
            return lambda **given: family(*given.values())
        fits = set(shapes) <= set(names) <= {*shapes, "loc", "scale"}
        wanted = f"{family.name}({', '.join([*shapes, 'loc', 'scale'])})"
    else:
        fits = takes(family, 0, **dict.fromkeys(names))
        wanted = "" if fits else str(inspect.signature(family))
    if not fits:
        listed = ", ".join(names)
        raise InputError(f"The family takes {wanted}, not {listed}. Give a function: lambda {listed}: ...")
    return family
