"""A stream of numbers that were written in any way but as plain words."""

from typing import Any, Protocol

import numpy as np

from battery.claims.rivals import Claimed
from battery.claims.scales.floats import FloatScale
from battery.claims.scales.integers import IntegerScale, integer_scale
from battery.claims.scales.misreads import diagnose_values
from battery.data.numbers import Batch, Numbers, joined
from battery.data.options import ReadOptions
from battery.outcome import Outcome
from battery.remarks import TestedAs

HEAD = 2**20  # values from which a range or grid is inferred: the same for a file and a pipe, so that results are too
SHORT_HEAD = 2**12  # enough to tell integers from floats, and signed from unsigned


class OwnTests(Protocol):
    """Tests of records, such as tokens, which the values alone would not show. They are fed as the values are read."""

    @property
    def families(self) -> dict[str, str]: ...

    def outcomes(self) -> list[Outcome]: ...


class ScaledStream(Claimed):
    """Independent and uniform, on a range or between `ends` that were stated, or else inferred."""

    def __init__(
        self,
        numbers: Numbers,
        options: ReadOptions,
        look_ahead: int,
        own_tests: OwnTests | None = None,
        ends: tuple[Any, ...] | None = None,
    ) -> None:
        self.numbers, self._own_tests = numbers, own_tests
        self._scale = scale = _scale(numbers, options, look_ahead, ends)
        is_stated = bool(ends or options.range or options.bits or options.grid or (numbers.bounds and options.format))
        super().__init__(numbers, scale.low, scale.high, TestedAs(scale.claim, is_stated))
        self.rivals = list(scale.rivals)
        self.causes: list[str] = []  # findings that lead if records with their own tests are rejected
        self.families = own_tests.families if own_tests else {}
        self._batches = iter(numbers)
        self._ready = np.empty(0, np.uint64)

    def keep_floats(self) -> list[np.ndarray] | None:
        """Call before the first `fill`: a list that gets each batch as read, in [0, 1]. None for integers."""
        if not isinstance(self._scale, FloatScale):
            return None
        self._scale.kept = []
        return self._scale.kept

    def fill(self, out: np.ndarray) -> int:
        filled = 0
        while filled < len(out):
            if not len(self._ready):
                if (batch := next(self._batches, None)) is None:
                    break
                self._ready = self._scale.convert(batch)
            count = min(len(out) - filled, len(self._ready))
            out[filled : filled + count] = self._ready[:count]
            self._ready, filled = self._ready[count:], filled + count
        return filled

    def outcomes(self) -> list[Outcome]:
        return self._own_tests.outcomes() if self._own_tests else []

    def diagnose(self, head: np.ndarray) -> list[str]:
        if self.families:  # tokens and words were not read as numbers
            return self.causes
        return self._scale.diagnose() + diagnose_values(head, self.low, self.size, self.info, self.numbers.row)


def _scale(
    numbers: Numbers, options: ReadOptions, look_ahead: int, ends: tuple[Any, ...] | None
) -> IntegerScale | FloatScale:
    if ends and isinstance(ends[0], int):
        return IntegerScale(numbers, *ends)
    head = numbers.head(SHORT_HEAD)
    are_integers = not ends and _are_integers(head)
    complete = False
    if not are_integers or not (numbers.bounds or options.bits or options.range or options.grid):
        look_ahead = min(max(look_ahead, SHORT_HEAD), HEAD)
        head = numbers.head(look_ahead + 1)
        complete = sum(len(batch.values) for batch in head) <= look_ahead
    if are_integers:
        return integer_scale(numbers, head, complete, options)
    return FloatScale(numbers, head, complete, options, ends or options.interval())


def _are_integers(head: list[Batch]) -> bool:
    """Also if a few are not, for the error should name those few."""
    values = joined(head)
    if values.dtype.kind != "f":
        return True
    values = values[np.isfinite(values)]
    return len(values) > 0 and bool(np.mean(values == np.rint(values)) > 0.9)
