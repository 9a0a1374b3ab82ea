"""Finds a bit that a linear feedback shift register can reproduce, as in the Mersenne Twister and the xorshift family.

Statistic: the length of the shortest such register, by the Berlekamp-Massey algorithm. Null: Rueppel's exact count.
A degree of L shows in a little over 2L bits. From 64 bits.
Reference: Rueppel, Analysis and Design of Stream Ciphers, 1986, chapter 4.
"""

from dataclasses import dataclass
from typing import ClassVar

from battery.empirical.accumulators.prefix import Prefix
from battery.kernels.gf2 import linear_complexity_profile
from battery.nulls.rank import linear_complexity
from battery.outcome import Insight, Kind, Outcome, too_short

_PROFILE_POINTS = 32


@dataclass(frozen=True)
class LinearComplexity:
    family: ClassVar[str] = "linear-complexity"
    kind: ClassVar[Kind] = "structure"
    bits: int

    def start(self, size: int) -> "_Bits":
        return _Bits(self.bits // 64, size)


class _Bits(Prefix):
    def outcomes(self) -> list[Outcome]:
        if not self.count:
            return [too_short(1)]
        length = 64 * self.count
        profile = linear_complexity_profile(self.items(), length, _PROFILE_POINTS).tolist()
        complexity = profile[-1]
        points = [[length * (index + 1) // _PROFILE_POINTS, value] for index, value in enumerate(profile)]
        detail = {"complexity": complexity, "length": length, "profile": points}
        log_p = linear_complexity(complexity, length).two_sided
        insight = Insight.LAW if 64 < complexity < length / 2 else Insight.PATTERN
        return [Outcome(length, complexity, log_p, _finding(complexity, length), detail, insight)]


def _finding(complexity: int, length: int) -> str:
    if complexity > length / 2:
        return f"In {{view}}, {length:,} bits have linear complexity {complexity}: a long linear stretch ends abruptly."
    if complexity <= 1:
        return "In {view}, every bit after the first is the same."
    meaning = (
        "that alone leaves ordinary simulations safe, but rules out secrets and linear algebra on random bits"
        if complexity >= 1000
        else "that alone seldom harms simulations with floats, but those that use the bits themselves need care"
    )
    return (
        f"The sequence of {{view}} obeys a linear recurrence of degree {complexity} over GF(2), so {2 * complexity:,} "
        f"of its bits predict the rest; {meaning}."
    )
