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
_HARMLESS_DEGREE = 1000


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
        if complexity > length / 2:
            finding = f"In {{view}}, a long linear stretch ends abruptly: {length:,} bits have complexity {complexity}."
            return [Outcome(length, complexity, log_p, finding, detail)]
        if complexity <= 2:  # the cycle test says this more plainly
            return [
                Outcome(
                    length, complexity, log_p, "In {view}, a pattern of three bits at most repeats throughout.", detail
                )
            ]
        finding = (
            f"The sequence of {{view}} obeys a linear recurrence of degree {complexity} over GF(2), so "
            f"{2 * complexity:,} of its bits predict the rest."
        )
        reassurance = (
            "Ordinary simulations are safe; do not use it for secrets, or for linear algebra on random bits."
            if complexity >= _HARMLESS_DEGREE
            else "Simulations that use floats seldom notice; those that use the bits themselves need care."
        )
        return [Outcome(length, complexity, log_p, finding, detail, Insight.LAW, reassurance=reassurance)]
