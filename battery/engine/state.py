"""All that a run has gathered so far. It pickles, so a run can be resumed from a checkpoint."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import xxhash

from battery.engine.evidence import Evidence
from battery.engine.lanes import Lane
from battery.outcome import Outcome
from battery.verdicts import Judgement, judge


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
    rejections: dict[str, Outcome] = field(default_factory=dict)
    first_failed: dict[str, int] = field(default_factory=dict)
    seconds: float = 0.0
    filling_seconds: float = 0.0
    stopped: str = ""

    def outcomes(self) -> list[Outcome]:
        return [outcome for lane in self.lanes for outcome in lane.outcomes]

    def judge(self, alpha: float, share: float, binding: bool) -> Judgement:
        """Judge the lanes' latest outcomes. A rejection at a `binding` look stands, whatever later data say."""
        outcomes = [self._strongest(outcome) for outcome in self.outcomes()]
        judgement = judge(outcomes, alpha, share)
        for outcome, result in zip(outcomes, judgement.results, strict=True):
            if binding and result.status == "fail":
                self.rejections[outcome.test] = outcome
                result.first_failed_bytes = self.first_failed.setdefault(outcome.test, self.position.bytes)
        self._note_history(judgement)
        return judgement

    def _strongest(self, outcome: Outcome) -> Outcome:
        earlier = self.rejections.get(outcome.test, outcome)
        return min(outcome, earlier, key=lambda each: math.inf if each.log_p is None else each.log_p)

    def _note_history(self, judgement: Judgement) -> None:
        tested = [result for result in judgement.results if result.log10_p is not None]
        self.history = [look for look in self.history if look["bytes"] < self.position.bytes]
        if tested:
            strongest = min(tested, key=lambda result: result.log10_p or 0.0)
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
