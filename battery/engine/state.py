"""All that a run has gathered so far. It pickles, so a run can be resumed from a checkpoint."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import xxhash

from battery.engine.evidence import Evidence
from battery.engine.lanes import Lane
from battery.engine.plan import Stage
from battery.outcome import Outcome
from battery.verdicts import Judgement, corrections_of, judge

_NEVER = 1e308  # a correction that no p-value survives


@dataclass(frozen=True)
class Position:
    """How far the stream has been read, and a digest of the values up to there."""

    blocks: int = 0
    values: int = 0
    bytes: int = 0
    digest: str = ""

    def after(self, block: np.ndarray) -> "Position":
        # Chained block by block, because a hash in progress cannot be pickled.
        digest = xxhash.xxh3_128_hexdigest(f"{self.digest}{xxhash.xxh3_128_hexdigest(block.data)}".encode())
        return Position(self.blocks + 1, self.values + len(block), self.bytes + block.nbytes, digest)


@dataclass
class RunState:
    lanes: list[Lane]
    evidence: Evidence
    position: Position = Position()
    history: list[dict[str, Any]] = field(default_factory=list)
    rejections: dict[str, tuple[Outcome, float]] = field(default_factory=dict)  # each with its correction
    first_failed: dict[str, int] = field(default_factory=dict)
    seconds: float = 0.0
    filling_seconds: float = 0.0
    stopped: str = ""
    own_outcomes: Sequence[Outcome] = ()  # of the tests that the stream brings itself

    def outcomes(self) -> list[Outcome]:
        return [*self.own_outcomes, *(self._with_true_needs(each) for lane in self.lanes for each in lane.outcomes)]

    def _with_true_needs(self, outcome: Outcome) -> Outcome:
        """A test that counts events can go short of them in a stream that is long enough."""
        if outcome.detail.get("needs_values", math.inf) > self.position.values:
            return outcome
        detail = {key: value for key, value in outcome.detail.items() if key != "needs_values"}
        return replace(outcome, finding="What it counts occurs too seldom in these values.", detail=detail)

    def judge(self, alpha: float, share: float, stages: Sequence[Stage], binding: bool) -> Judgement:
        """Judge the lanes' latest outcomes on this share of alpha, if any, and the rows of `stages` on theirs too.

        A rejection at a `binding` look stands, whatever later data say.
        """
        outcomes = self.outcomes()
        rows = [None] * len(self.own_outcomes) + [lane.row.name for lane in self.lanes for _ in lane.outcomes]
        corrections = corrections_of(outcomes, share) if share else [_NEVER] * len(outcomes)
        for stage in stages:
            members = [index for index, row in enumerate(rows) if row is None or row in stage.rows]
            of_stage = corrections_of([outcomes[index] for index in members], stage.alpha_share)
            for index, each in zip(members, of_stage, strict=True):
                corrections[index] = min(corrections[index], each)
        standing = [self._strongest(outcome, each) for outcome, each in zip(outcomes, corrections, strict=True)]
        judgement = judge([each[0] for each in standing], alpha, corrections=[each[1] for each in standing])
        for result, evidence in zip(judgement.results, standing, strict=True):
            if binding and result.status == "fail":
                self.rejections[result.test] = evidence
                self.first_failed.setdefault(result.test, self.position.bytes)
        self._note_history(judgement)
        return judgement

    def _strongest(self, outcome: Outcome, log_correction: float) -> tuple[Outcome, float]:
        earlier = self.rejections.get(outcome.test)
        if earlier is None or outcome.log_p is None:
            return earlier or (outcome, log_correction)
        # Where there is one, the later outcome says more; but it must not soften the verdict.
        if (
            earlier[0].harmful > outcome.harmful
            or (earlier[0].log_p or 0.0) + earlier[1] < outcome.log_p + log_correction
        ):
            return earlier
        return outcome, log_correction

    def _note_history(self, judgement: Judgement) -> None:
        tested = [result for result in judgement.results if result.log10_p is not None]
        self.history = [look for look in self.history if look["bytes"] < self.position.bytes]
        if tested:
            strongest = min(tested, key=lambda result: (result.detail["log10_adjusted_p"], result.log10_p))
            self.history.append(
                {
                    "bytes": self.position.bytes,
                    "values": self.position.values,
                    "test": strongest.test,
                    "log10_adjusted_p": strongest.detail["log10_adjusted_p"],
                    "verdict": judgement.verdict,
                    "failed": sum(result.status == "fail" for result in tested),
                }
            )
