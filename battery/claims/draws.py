"""Draws under a claim other than that they are independent and uniform. The claim brings its own tests."""

import itertools
import math
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Protocol

import numpy as np

from battery.claims.rivals import Claimed
from battery.claims.scales.stream import ScaledStream
from battery.data.numbers import Numbers
from battery.data.options import DETECT
from battery.data.samples import ASSUMED_LENGTH, Block, Samples
from battery.engine.plan import Suite
from battery.engine.single_pass import Settings
from battery.engine.state import Position
from battery.errors import InputError
from battery.fit.families import FAMILIES
from battery.outcome import Outcome
from battery.ranges import bit_width
from battery.remarks import Finding, Note, TestedAs, Topic, notes_on
from battery.runs import build_run
from battery.verdicts import Judgement, judge
from reports.record import Run
from reports.summary.numbers import counted

if TYPE_CHECKING:
    from battery.fit.subjects.subject import Subject, Summary

_HEAD_VALUES = 1024


class Tests(Protocol):
    @property
    def families(self) -> dict[str, str]: ...

    def outcomes(self) -> list[Outcome]: ...

    def summary(self, level: float) -> "Summary": ...


class Draws(Claimed):
    """They stand where a stream does, but are judged by `run`. `ends` are those of the values, if they have any."""

    suite_applies = False
    tests: Tests
    if_it_fails: tuple[str, ...] = ()  # advice, where no cause is found

    def __init__(self, numbers: Numbers, claim: TestedAs, ends: tuple[int, int] | None) -> None:
        super().__init__(numbers, *(ends or (0, 2**64 - 1)), claim)
        self._ends, self._position, self._stopped = ends, Position(), "end of input"

    def fill(self, out: np.ndarray) -> int:
        raise InputError(
            f"This needs independent uniform values, but {self.name} holds {self.claim.text}. "
            "To take the numbers one by one, pass --format text."
        )

    def _feed(self, settings: Settings, most_bytes: int | None) -> tuple[int, int]:
        """Gives how many draws the tests then hold, and how many values those have."""
        raise NotImplementedError

    def own_run(self, suite: Suite, settings: Settings) -> Run:
        self.notes.append(Note("This claim has tests of its own, which took the place of the suite's.", Topic.METHOD))
        return self.run(suite.name, settings, suite.max_bytes)

    def run(self, suite: str, settings: Settings, most_bytes: int | None = None) -> Run:
        began = time.perf_counter()
        with self:
            draws, values = self._feed(settings, settings.max_bytes or most_bytes)
        if not draws and self._stopped == "end of input":
            raise InputError(f"{self.name} holds no whole draw.")
        outcomes = self.tests.outcomes() if draws else []
        judgement = judge(outcomes, settings.alpha)
        tested = sum(outcome.log_p is not None for outcome in outcomes)
        summary = self.tests.summary(settings.alpha * min(judgement.shares.values())) if tested else None
        if judgement.verdict in ("pass", "inconclusive"):
            is_enough = summary is not None and summary.conclusive
            doubts = self.doubts(settings.alpha) if is_enough else []
            judgement = replace(judgement, verdict="pass" if is_enough and not doubts else "inconclusive")
            said = f"None of {tested} tests rejects" if is_enough else "Too few to judge:"
            reach = [*summary.notes, *self._reach(judgement, settings.alpha)] if summary else []
            remarks = notes_on(Topic.REACH, [f"{said} {counted(draws, 'draw')}.", *reach])
            remarks += notes_on(Topic.ADVICE, doubts)
        else:
            causes = self._causes(settings.alpha)
            judgement = replace(judgement, findings=[*causes, *judgement.findings])
            remarks = notes_on(Topic.ADVICE, [] if causes else self.if_it_fails)
        families = FAMILIES | self.tests.families
        return build_run(
            self.name,
            suite,
            judgement,
            alpha=settings.alpha,
            values=values,
            seed=self.seed,
            bits=bit_width(self.size) if self._ends else None,
            seconds=time.perf_counter() - began,
            claim=self.claim,
            notes=notes_on(Topic.READING, self.notes) + remarks,
            bytes=self._position.bytes,
            range=list(self._ends) if self._ends else None,
            stopped=self._stopped,
            input=self.info | self._digests(),
            evidence=summary.evidence if summary else {},
            families={outcome.family: families[outcome.family] for outcome in outcomes},
        )

    def _causes(self, alpha: float) -> list[Finding]:
        """What accounts for a rejection."""
        return []

    def _reach(self, judgement: Judgement, alpha: float) -> list[str]:
        """What a pass could have missed, beside what the tests say of that."""
        return []

    def _digests(self) -> dict[str, str]:
        return {"digest": self._position.digest}


class Sampled(Draws):
    """Draws that are there one by one, for the subject of `target`.

    With a `slip_flag`, one that the claim cannot give is an error, which offers that flag. Else it fails the claim.
    """

    def __init__(
        self,
        numbers: Numbers,
        target: Any,
        subject: "Subject",
        claim: TestedAs,
        ends: tuple[int, int] | None = None,
        slip_flag: str = "",
    ) -> None:
        super().__init__(numbers, claim, ends)
        self.target, self.samples = target, Samples(numbers, subject.shape or ())
        self.tests = self._subject = subject
        self._numbers = numbers
        self._one_by_one: ScaledStream | None = None
        self._head_digest, self._slip_flag = "", slip_flag

    def fill(self, out: np.ndarray) -> int:
        """The numbers one by one, for a use that has no claim."""
        if not self._ends or self.samples.are_labels:
            return super().fill(out)
        self._one_by_one = self._one_by_one or ScaledStream(self._numbers, DETECT, 0, ends=self._ends)
        return self._one_by_one.fill(out)

    def _feed(self, settings: Settings, most_bytes: int | None) -> tuple[int, int]:
        from battery.fit.subjects.subject import Settings as Sampling

        subject, samples, width = self._subject, self.samples, math.prod(self.samples.shape)
        blocks = samples.blocks(subject.block, self._until_stopped(settings, most_bytes))
        first = list(itertools.islice(blocks, 1))
        n = sum(len(draws) for draws, _ in first)
        subject.begin(Sampling(n if n < subject.block else ASSUMED_LENGTH, None, None, *samples.printed))
        for draws, subject.lines in itertools.chain(first, blocks):
            subject.add(draws := self._checked(draws, subject.lines))
            values = np.ascontiguousarray(draws).reshape(-1)
            self._head_digest = self._head_digest or Position().after(values[:_HEAD_VALUES]).digest
            size = self._position.bytes + len(values) * self.dtype.itemsize
            self._position = replace(self._position.after(values), bytes=size)
        return self._position.values // width, self._position.values

    def _until_stopped(self, settings: Settings, most_bytes: int | None) -> Iterator[Block]:
        each, size = math.prod(self.samples.shape) * self.dtype.itemsize, 0
        self.stop.start()
        for draws, lines in self.samples.pieces():
            left = (most_bytes - size) // each if most_bytes else len(draws)
            yield draws[:left], None if lines is None else lines[:left]
            size += each * min(len(draws), left)
            if settings.progress:
                settings.progress(size, most_bytes)
            if len(draws) > left or (self.stop.reason and not self.stop.live):
                self._stopped = "size limit" if len(draws) > left else self.stop.reason
                return
        self._stopped = self.stop.reason if self.stop.cut else self._stopped

    def _checked(self, draws: np.ndarray, lines: np.ndarray | None) -> np.ndarray:
        if self._slip_flag and self._subject.impossible(draws):
            row = next(row for row in range(len(draws)) if self._subject.impossible(draws[row : row + 1]))
            slip = self._subject.impossible(draws[row : row + 1])
            assert slip is not None
            place = (
                f"row {self._position.values // draws[0].size + row + 1:,}" if lines is None else f"line {lines[row]}"
            )
            raise InputError(
                f"{self.name}, {place}: {slip.draw} is {slip.fault}, and cannot come from {self.claim.text}. "
                f"Mend it, or pass {self._slip_flag}."
            )
        return draws

    def _digests(self) -> dict[str, str]:
        return super()._digests() | {"head_digest": self._head_digest}
