"""What a pass could have missed: the power of the test of the worst face, from its exact binomial law."""

import math
from typing import Any, NamedTuple

from battery.counts.bias import rivals
from battery.nulls import tails
from battery.nulls.roots import crossing

POWER = 0.9
_ROUND_EXCESSES = (10.0, 1.0, 0.5, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001)
_FINER = 2.5  # the smaller bias that is quoted is at least this many times smaller


class Reach(NamedTuple):
    """A face whose chance is 1 + `excess` times its due is caught with chance POWER; `finer` takes `draws_needed`."""

    excess: float
    finer: float | None
    draws_needed: int | None

    def sentence(self, face: str = "one value", noun: str = "values") -> str:
        further = f"; seeing {_too_likely(self.finer)} takes {self.draws_needed:,} {noun}" if self.finer else ""
        return (
            f"A smaller bias could have been missed: {face} {_too_likely(self.excess)} would have been caught "
            f"9 times in 10{further}."
        )

    def figures(self) -> dict[str, Any]:
        return {"power": POWER, **self._asdict()}


def reach_of(
    draws: int, faces: int, level: float, chance: float | None = None, most_draws: int = 2**53
) -> Reach | None:
    """For `worst_face`, where it rejects at a p-value of `level`: alpha times its share.

    `chance` is that of the face in question, if they differ. None if even a face that always came up would pass.
    """
    chance = chance or 1 / faces
    log_tail = math.log(level) - math.log(2 * rivals(faces)) if level else -math.inf
    if draws * math.log(chance) > log_tail:
        return None
    least = critical_count(draws, chance, log_tail)

    def surplus(log_chance: float) -> float:
        return tails.binomial(least, draws, math.exp(log_chance)).high - math.log(POWER)

    caught = math.exp(crossing(surplus, math.log(chance), 0.0, 1e-4 / math.sqrt(least)))
    excess = min(_rounded_up(caught / chance - 1), 1 / chance - 1)
    finer = next((each for each in _ROUND_EXCESSES if each * _FINER <= excess), None)
    needed = round(_rounded_up(_draws_needed(chance, finer, log_tail))) if finer else 0
    return Reach(excess, finer, needed) if draws < needed <= most_draws else Reach(excess, None, None)


def critical_count(draws: int, chance: float, log_tail: float) -> int:
    """The least count whose upper tail is that small."""
    passing, failing = 0, draws
    while failing - passing > 1:
        middle = (passing + failing) // 2
        if tails.binomial(middle, draws, chance).high > log_tail:
            passing = middle
        else:
            failing = middle
    return failing


def _draws_needed(chance: float, excess: float, log_tail: float) -> float:
    """The signed root of a binomial's deviance is all but normal, and grows as the root of the draws."""
    heavy = chance * (1 + excess)
    z_level, z_power = (
        crossing(lambda z, log_p=log_p: log_p - tails.normal(z).high, -9, 40, 1e-4)  # type: ignore[misc]
        for log_p in (log_tail, math.log(1 - POWER))
    )

    def root(share: float, due: float) -> float:
        return math.sqrt(
            max(0.0, 2 * (share * math.log(share / due) + (1 - share) * math.log((1 - share) / (1 - due))))
        )

    share = crossing(lambda at: z_power * root(at, chance) - z_level * root(at, heavy), chance, heavy, chance * 1e-9)
    # Counts are whole, which can cost the critical one a step.
    return (z_power / root(share, heavy)) ** 2 + 2 / (heavy - chance)


def _rounded_up(number: float) -> float:
    """To two figures."""
    unit = 10.0 ** (math.floor(math.log10(number)) - 1)
    return float(f"{math.ceil(number / unit) * unit:.2g}")


def _too_likely(excess: float) -> str:
    if excess < 2:
        return f"{100 * excess:.3g}% too likely"
    return f"{1 + excess:,.{0 if excess >= 10 else 1}f} times as likely as it should be"
