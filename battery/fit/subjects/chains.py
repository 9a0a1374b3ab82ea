"""Markov chains, by exact tests that autocorrelation cannot fool (Gandy and Scott, "Unit testing for MCMC and other
Monte Carlo methods", arXiv:2001.06465).

Many independent chains start from the target. If a step keeps the target, their last states are an independent
sample of it, however slowly the chain mixes.
"""

import numbers
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass

import numpy as np

from battery.errors import InputError
from battery.fit.draws import Draw, as_draws, call
from battery.fit.floats import BFLOAT16, held_as, rounded, ulp, width
from battery.fit.frameworks.calling import Caller
from battery.fit.signatures import begins_with, takes
from battery.fit.subjects.subject import Impossible, Settings, Subject, Summary, about
from battery.fit.wording import percent
from battery.nulls.cells import fit_counts
from battery.outcome import Outcome

_RANKED_COORDINATES = 4
_MOST_RANKED_STEPS = 10


@dataclass(frozen=True)
class Chain:
    """A Markov chain, to be checked in the place of a sampler.

    `step(rng, states)` makes one transition of many chains, with one state to a row. `start(rng, size)` draws exactly
    from the target; left out, the target itself is sampled. A `reversible` chain also gets the rank test.
    """

    step: Callable[[np.random.Generator, np.ndarray], np.ndarray]
    start: Draw | None = None
    _: KW_ONLY
    steps: int = 10
    reversible: bool = False

    def __post_init__(self) -> None:
        if not callable(self.step) or not begins_with(self.step, 2):
            raise InputError("A chain's step takes (rng, states) and returns the next states.")
        if self.start is not None and not (callable(self.start) and takes(self.start, 2)):
            raise InputError("A chain's start takes (rng, size) and returns exact draws from the target.")
        if not isinstance(self.steps, numbers.Integral) or self.steps < 1:
            raise InputError(f"steps is a whole number from 1 up; got {self.steps!r}.")


def _take(function: Callable, rng: np.random.Generator, argument: object, size: int, who: str) -> np.ndarray:
    return as_draws(call(function, rng, argument, size, who), size, who)


def _moved(start: np.ndarray, end: np.ndarray) -> np.ndarray:
    """Not a state that was only rounded, on the way or at the end."""
    moved = end != start
    if start.dtype.kind == end.dtype.kind == "f":
        for dtype in (end.dtype, np.dtype(np.float32), np.dtype(np.float16), held_as(BFLOAT16)):
            moved &= end != rounded(start, dtype)
        with np.errstate(invalid="ignore"):
            moved &= ~(
                abs(end - start) <= 4 * (width(end.dtype) > 2) * ulp(np.maximum(abs(start), start.std()), end.dtype)
            )
    return moved


class Chains(Subject):
    """Walks the chains in `draw`, and passes their last states to the subject for the target."""

    default_n = 100_000

    def __init__(self, chain: Chain, states: Subject) -> None:
        self._chain, self._states = chain, states
        self.families = states.families  # type: ignore[misc]
        self._step, self._starter = Caller(chain.step, role=1), Caller(chain.start or states.draw, role=2)
        self.target, self.block = states.target, states.block
        self._walked = self._moved = self._ranked = 0
        self._ranks: np.ndarray | None = None

    @property
    def generator(self) -> str:
        return self._step.generator

    def begin(self, settings: Settings) -> None:
        super().begin(settings)
        self._states.begin(settings)

    def draw(self, rng: np.random.Generator, size: int) -> np.ndarray:
        start = self._start(rng, size)
        moved = np.zeros(size, bool)
        for states in self._walk(rng, start, self._chain.steps):
            if len(still := np.flatnonzero(~moved)):
                moved[still] = _moved(start[still], states[still]).reshape(len(still), -1).any(axis=1)
        self._walked, self._moved = self._walked + size, self._moved + int(moved.sum())
        if self._chain.reversible and self._ranked < self.default_n and start.dtype.kind in "biuf":
            ranks = self._rank(rng, self._start(rng, min(size, self.default_n - self._ranked)))
            self._ranks = ranks if self._ranks is None else self._ranks + ranks
            self._ranked += int(ranks[0].sum())
        return states

    def _start(self, rng: np.random.Generator, size: int) -> np.ndarray:
        if self._chain.start is None:
            try:
                return np.asarray(self._states.draw(rng, size))
            except InputError as error:  # the target's, which is not to be blamed on the chain
                raise InputError(str(error)) from error.__cause__
        return _take(self._starter, rng, size, size, "The chain's start")

    def _walk(self, rng: np.random.Generator, start: np.ndarray, steps: int) -> Iterator[np.ndarray]:
        states = start
        for _ in range(steps):
            states = _take(self._step, rng, states, len(start), "The chain's step")
            if states.shape != start.shape:
                raise InputError(f"The chain's step turned states of shape {start.shape} into shape {states.shape}.")
            yield states

    def _rank(self, rng: np.random.Generator, start: np.ndarray) -> np.ndarray:
        """Put the exact draw at a random place in a stretch of chain, run both ways from it, and rank it."""
        chooser = np.random.default_rng([self.settings.seed or 0, 3, self._ranked])
        size, others = len(start), min(self._chain.steps, _MOST_RANKED_STEPS)
        before = chooser.integers(0, others + 1, (size, 1))
        own = start.reshape(size, -1)[:, :_RANKED_COORDINATES]
        lower, tied = np.zeros((2, *own.shape), np.int64)
        for lengths in (before, others - before):
            for taken, states in enumerate(self._walk(rng, start, others)):
                values = states.reshape(size, -1)[:, :_RANKED_COORDINATES]
                lower += (values < rounded(own, values.dtype)) & (taken < lengths)
                tied += (values == rounded(own, values.dtype)) & (taken < lengths)
        ranks = lower + chooser.integers(0, tied + 1)
        return np.array([np.bincount(column, minlength=others + 1) for column in ranks.T])

    def add(self, block: np.ndarray) -> None:
        self._states.add(block)

    def impossible(self, block: np.ndarray) -> Impossible | None:
        return self._states.impossible(block)

    def outcomes(self) -> list[Outcome]:
        words = f"After {self._chain.steps:,} step{'s' * (self._chain.steps > 1)} from the target"
        outcomes = about(self._states.outcomes(), "kept", words)
        for index, counts in enumerate([] if self._ranks is None else self._ranks):
            fit = fit_counts(counts, np.full(len(counts), 1 / len(counts)))
            if fit is not None:
                finding = (
                    "The chain is not reversible with respect to the target: the rank of an exact draw among its "
                    f"neighbours in the chain is not uniform (coordinate {index})."
                )
                test, n = f"rank-x{index}", int(counts.sum())
                outcomes.append(
                    Outcome(n, fit.statistic, fit.tails.high, finding, fit.detail(), test=test, family="ranks")
                )
        return outcomes

    def summary(self, level: float) -> Summary:
        summary = self._states.summary(level)
        moved = summary.sampler["moved"] = self._moved / self._walked
        summary.notes.append(
            f"{percent(moved)} of the chains left their start. This checks that steps keep the target, "
            "not that the chain mixes."
            if moved
            else "No chain moved, and a chain that stands still keeps any target."
        )
        summary.conclusive &= moved > 0
        return summary
