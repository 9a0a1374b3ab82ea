"""A claim that was inferred can hide the very flaw that it was inferred from. Its rivals are the more usual claims."""

import math
from dataclasses import dataclass

import numpy as np

from battery.data.numbers import Numbers
from battery.data.stream import Stream
from battery.data.texts import Texts
from battery.nulls import tails
from battery.remarks import Note, TestedAs, Topic

_MOST_TESTS = 1000  # that could share alpha with the one that a rival fails
_USUAL_RANGES = (
    *((1, 6), (1, 12), (1, 20), (1, 52), (0, 51)),
    *(ends for digits in range(1, 7) for ends in ((1, 10**digits), (0, 10**digits - 1))),
    *((0, 2**bits - 1) for bits in (8, 15, 16)),
)
_LESS_USUAL_RANGES = ((1, 8), (0, 36), (1, 49))  # what lacks an end of these is often meant too
_SUSPECT = 1e-3
_DICE_BY_SUMS = {(2, 12): 2, (3, 18): 3}


@dataclass(frozen=True)
class Rival:
    """`why` says what in the data speaks against it, and `log_p` how strongly. If it `insists`, that is no matter."""

    text: str
    why: str
    flag: str
    own_flag: str  # states the claim that was inferred
    log_p: float = -math.inf
    insists: bool = False
    is_hint: bool = False  # it is no more usual than the claim, and so is only mentioned

    def stands(self, alpha: float) -> bool:
        return self.insists or (self.log_p <= math.log(alpha) and not self.is_hint)

    def fate(self, alpha: float) -> str:
        if self.log_p <= math.log(alpha / _MOST_TESTS):
            return "would fail"
        if self.log_p <= math.log(alpha):
            return "may fail"
        return "may be what is meant" if self.insists else "would be suspect"


class Claimed(Stream):
    """Data from a reader, under a claim."""

    def __init__(self, data: Numbers | Texts, low: int, high: int, claim: TestedAs) -> None:
        super().__init__(data.name, low, high)
        self.notes, self.info, self._close = data.notes, data.info, data.close
        self.claim = claim
        self.rivals: list[Rival] = []

    def doubts(self, alpha: float) -> list[str]:
        standing = [rival for rival in self.rivals if rival.stands(alpha)][:1]
        hints = [] if standing else [rival for rival in self.rivals if rival.log_p < math.log(_SUSPECT)][:1]
        self.notes += [Note(f"For {each.text}, pass {each.flag}: {each.why}.", Topic.ADVICE) for each in hints]
        for rival in standing + hints:
            self.claim = TestedAs(f"{self.claim.text}, though {rival.text} {rival.fate(alpha)}", self.claim.stated)
        return [
            f"The verdict hangs on what the values should be: {rival.why}. Pass {rival.flag} for {rival.text}, or "
            f"{rival.own_flag} for the claim that was tested."
            for rival in standing
        ]

    def tested_as(self) -> TestedAs:
        return self.claim

    def close(self) -> None:
        self._close()


def rivals_of_range(low: int, high: int, count: int, width: int = 1) -> list[Rival]:
    """A usual range of which one end never comes, in `count` draws of `width` different values each."""
    if (low, high) in _USUAL_RANGES or (low == 0 and high % 10 == 0):
        return []
    for least, most in (*_USUAL_RANGES, *_LESS_USUAL_RANGES):
        if (low - least, most - high) in ((0, 1), (1, 0)) and (size := most - least + 1) > width:
            log_p = tails.bonferroni(count * math.log1p(-width / size), 2 * size)
            why = f"{most if low == least else least} never comes in {count:,} draws, as after an off-by-one error"
            flags, is_hint = (f"--range {least}:{most}", f"--range {low}:{high}"), (least, most) in _LESS_USUAL_RANGES
            return [Rival(f"{least}..{most}", why, *flags, log_p, is_hint=is_hint)]
    return []


def rivals_of_integers(low: int, high: int, values: np.ndarray) -> list[Rival]:
    """Also a sum of dice, for which one roll over the whole range is a common mistake."""
    if not (dice := _DICE_BY_SUMS.get((low, high))):
        return rivals_of_range(low, high, len(values))
    on_ends = int(np.isin(values, (low, high)).sum())
    log_p = tails.bonferroni(tails.binomial(on_ends, len(values), 2 / 6**dice).two_sided, high - low + 1)
    why = f"{low} and {high} come as often as the others, which no sum of dice does"
    return [Rival(f"the sum of {dice} dice", why, f"--dist {dice}d6", f"--range {low}:{high}", log_p)]
