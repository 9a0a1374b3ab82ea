"""Keeps the last values from every search, and accepts a candidate that predicts them.

A sound source gives those values independently of all that a search saw. So a candidate matches them with their own
chance, however it was found. The j-th candidate to be tried may spend 1 / (j (j + 1)) of alpha, and these sum to 1.
"""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from battery.identifying.family import Seed
from battery.identifying.readings.reading import Value

_SPARE_BITS = 16  # held back beyond alpha's own, which pays for some 250 candidates
_ANY_CANDIDATE_BITS = 64  # more candidates than any search could try
_MOST_FLOAT_BITS = 32
_SAMPLE = 4096


@dataclass(frozen=True)
class Candidate:
    generator: str
    form: str
    reading: str
    method: str
    languages: tuple[str, ...]
    values: Callable[[], Iterator[Value]]  # from value `start` on
    used: int  # the values, from the first of all, that went into it
    start: int = 0
    seed: Seed | None = None
    caveat: str = ""
    audit_verdict: str | None = "fail"


@dataclass(frozen=True)
class Match:
    candidate: Candidate
    end: int  # it gives the values before this one
    log_p: float
    is_whole: bool = True  # whether that is the end of the values

    @property
    def confirmed(self) -> int:
        return self.end - self.candidate.used


def bits_each(values: Sequence[Value]) -> float:
    """At least so many bits are in a value that is uniform on a range, a grid or an alphabet which holds these."""
    sample: Sequence = values[:_SAMPLE]
    if isinstance(sample[0], str):
        return sum(math.log2(len(set(column))) for column in zip(*sample, strict=False))
    if isinstance(sample[0], int):
        return _grid_bits(sample)
    grids = map(Fraction, sample[:256]), (Fraction(Decimal(repr(value))) for value in sample[:256])
    return min(_MOST_FLOAT_BITS, *(_grid_bits(list(grid)) for grid in grids))


def _grid_bits(numbers: Sequence[int | Fraction]) -> float:
    scale, least = math.lcm(*(number.denominator for number in numbers)), min(numbers)
    steps = [int((number - least) * scale) for number in numbers]
    return math.log2(max(steps) // (math.gcd(*steps) or 1) + 1)


def period_of(values: Sequence[Value]) -> int:
    """With which they repeat, at least twice over and for eight values; or 0."""
    head = list(values[:_SAMPLE])
    periods = (p for p in range(1, len(head) // 2 + 1) if head[p] == head[0] and head[p + 1 : p + 9] == head[1:9])
    found = next((period for period in periods if head[period:] == head[:-period]), 0)
    return found or int(len(head) > 1 and len(set(head)) == 1)


class Referee:
    def __init__(self, values: Sequence[Value], alpha: float) -> None:
        self._values, self._log_alpha = values, math.log(alpha)
        self._counts = Counter(values[-_SAMPLE:])
        self._bits = bits_each(values)
        self.count = len(values)
        self.held = self._to_hold(values[: (len(values) + 1) // 2])
        self.seen = values[: self.count - self.held]
        self.unconfirmed: Candidate | None = None  # it gives every value, but chance could have done that
        self.partial: Match | None = None  # it gives many values that it never saw, and then stops
        self._tried: set[tuple[Value, ...]] = set()

    def _to_hold(self, half: Sequence[Value]) -> int:
        """From the first half alone, so that the choice tells a search nothing of what is held."""
        counts, bits = Counter(half[:_SAMPLE]), bits_each(half)
        usual = sum(n * self._surprise(n, counts.total(), bits) for n in counts.values()) / counts.total()
        wanted = _SPARE_BITS - self._log_alpha / math.log(2)
        return min(self.count - len(half), math.ceil(wanted / max(usual, 1e-9)))

    @staticmethod
    def _surprise(times: int, among: int, bits: float) -> float:
        """In bits. A value that keeps coming back is as likely as it has shown itself to be."""
        return min(bits, math.log2(among / (times - 1))) if times > 1 else bits

    def information(self, first: int = 0, end: int | None = None) -> float:
        """The bits in some of the values, or in enough of them."""
        some, among = self._values[first:end][-_SAMPLE:], self._counts.total()
        counts = self._counts | Counter(some)
        return sum(self._surprise(counts[value], among, self._bits) for value in some)

    @property
    def can_confirm(self) -> bool:
        return self.information(len(self.seen)) * math.log(2) >= math.log(2) - self._log_alpha

    def reach(self, candidate: Candidate) -> int:
        """The first value that it does not give."""
        pairs = zip(candidate.values(), itertools.islice(self._values, candidate.start, None), strict=False)
        return candidate.start + sum(1 for _ in itertools.takewhile(lambda pair: pair[0] == pair[1], pairs))

    def judge(self, candidate: Candidate) -> Match | None:
        made, end = candidate.values(), candidate.start
        while end < len(self.seen) and next(made) == self.seen[end]:
            end += 1
        if end == len(self.seen):
            predicted = tuple(itertools.islice(made, self.held))
            if match := self.trial(candidate, predicted, predicted == tuple(self._values[end:])):
                return match
        log_p = (_ANY_CANDIDATE_BITS - self.information(candidate.used, end)) * math.log(2)
        if end > max(candidate.used, self.partial.end if self.partial else 0) and log_p < self._log_alpha:
            self.partial = Match(candidate, end := self.reach(candidate), log_p, end == self.count)
        return None

    def judge_among(self, candidate: Candidate, allowed: set[Value]) -> Match | None:
        """For a candidate that predicts only that each value is one of these."""
        fits = allowed.issuperset(self._values[len(self.seen) :])
        return self.trial(candidate, (candidate.form, len(self._tried)), fits, self.held * math.log(len(allowed)))

    def trial(self, candidate: Candidate, key: tuple[Value, ...], fits: bool, log_ways: float = 0.0) -> Match | None:
        """Candidates that predict alike are one trial."""
        if key in self._tried:
            return None
        self._tried.add(key)
        turn = len(self._tried)
        log_p = math.log(turn * (turn + 1)) + log_ways - self.information(len(self.seen)) * math.log(2)
        if fits and log_p > self._log_alpha:
            self.unconfirmed = self.unconfirmed or candidate
        return Match(candidate, self.count, log_p) if fits and log_p <= self._log_alpha else None

    @property
    def last(self) -> Value:
        """For a candidate that has been accepted."""
        return self._values[-1]
