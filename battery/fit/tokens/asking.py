"""Asks a user's function for tokens, and makes the record of the run."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.digest import Digest, maker_versions
from battery.fit.draws import as_array, call, name_of
from battery.fit.frameworks.calling import Caller
from battery.fit.guard import attend
from battery.fit.randomness import GENERATOR, position_of
from battery.fit.run_record import OWN_GENERATOR, UNREPEATABLE, sampler_run
from battery.outcome import Outcome
from battery.remarks import Note, Topic
from battery.verdicts import judge
from reports.record import Run

NOT_INDEPENDENT = Note("The law of the tokens was not tested, since that needs independent draws.", Topic.REACH)
_FAMILIES = {
    "independence": "Rows of a batch, or calls, that share their randomness.",
    "rare-uniforms": "What the sampler returns when one of its uniforms is next to 0 or 1.",
    "cut": "Where top_k, top_p and min_p stop: the last token that they keep, ties there, and any token beyond.",
    "head": "How often each likely token is drawn, beside its exact probability.",
    "tail": "How often the rare tokens are drawn, all together.",
    "sharpness": "Draws that favour the likely tokens too much or too little, as at another temperature.",
    "next-token": "The law of each token given the one before, beside the target's.",
    "memory": "A token that depends on earlier ones than the one before.",
}


class Asking:
    def __init__(self, function: Any, caller: Caller, seed: int, alpha: float) -> None:
        self._function, self._caller, self._seed, self._alpha = function, caller, seed, alpha
        self.rng, self.digest = np.random.default_rng(seed), Digest()
        self._untouched, self._started = position_of(self.rng), time.perf_counter()
        self.drawn = 0

    @property
    def takes_words(self) -> bool:
        """Whether its uniforms come from the check's own generator."""
        return self._caller.way is not None and self._caller.way[0] == GENERATOR and not self._caller.generator

    def _call(self, rng: np.random.Generator, arguments: tuple[Any, ...]) -> Any:
        return self._caller(rng, *arguments)

    def tokens(self, size: int, *arguments: Any, rng: np.random.Generator | None = None) -> np.ndarray:
        """`size` rows of whole numbers. Only draws on the check's own generator count."""
        returned = attend(lambda: call(self._call, rng or self.rng, arguments, size, "The sampler"))
        tokens = as_array([returned] if np.isscalar(returned) else _at_least_1d(returned), "The sampler returned")
        if size == 1 and tokens.ndim == 1:
            tokens = tokens[None]
        if tokens.dtype.kind not in "iuf" or not (np.isfinite(tokens) & (tokens == np.floor(tokens))).all():
            raise InputError(f"The sampler returned {tokens.dtype} values that are no token ids, which are whole.")
        if len(tokens) != size or tokens.ndim > 2 or not tokens.size:
            raise InputError(f"The sampler returned the shape {tokens.shape} when asked for {size:,} rows of tokens.")
        self.drawn += size * (rng is None)
        return tokens.astype(np.int64).reshape(size, -1)

    def log_level(self, tests: int) -> float:
        """The p-value at which one of so many tests fails."""
        return math.log(self._alpha) - math.log(tests)

    def fails(self, outcomes: Sequence[Outcome], tests: int) -> bool:
        """Whether they would fail in a run of so many tests."""
        return any(each.log_p is not None and each.log_p <= self.log_level(tests) for each in outcomes)

    def run(
        self,
        name: str | None,
        suite: str,
        target: str,
        outcomes: Sequence[Outcome],
        tests: int,
        notes: Sequence[Note],
        conclusive: bool = True,
        **contents: Any,
    ) -> Run:
        """`tests` bounds the number of outcomes, and was fixed before the first draw."""
        assert len(outcomes) <= tests
        judgement = judge(outcomes, self._alpha, corrections=[math.log(tests)] * len(outcomes))
        if judgement.verdict == "pass" and not conclusive:
            judgement = replace(judgement, verdict="inconclusive")
        varies = any(outcome.family == "independence" for outcome in outcomes)
        driven = bool(self._caller.generator) or position_of(self.rng) != self._untouched or not varies
        generator = self._caller.generator or ("numpy.random.default_rng" if driven else OWN_GENERATOR)
        return sampler_run(
            name or name_of(self._function),
            suite,
            target,
            self._seed if driven else None,
            self.drawn,
            self._alpha,
            judgement,
            notes=[*notes, *[UNREPEATABLE] * (not driven)],
            sampler={"generator": generator, "digested": self.digest.count, **contents.pop("sampler")},
            families=_FAMILIES,
            input=self.digest.fields(),
            versions=maker_versions(self._function),
            seconds=time.perf_counter() - self._started,
            **contents,
        )


def _at_least_1d(returned: Any) -> Any:
    """`squeeze` leaves no axis to a batch of one."""
    return returned.reshape(1) if getattr(returned, "ndim", 1) == 0 else returned


def prefixed(outcomes: Sequence[Outcome], group: str) -> list[Outcome]:
    return [replace(each, test=f"{group}:{each.test}") for each in outcomes]
