"""Finds a linear congruential generator that outputs its whole state, and recovers a, c and m.

The modulus divides d[n] d[n+2] - d[n+1]^2 for the differences d, so a greatest common divisor proposes it.
Statistic: how many later values the recovered rule predicts. Null: each is right with chance 1/size at most; exact
binomial. For ranges from 16, from 7 values of 31 bits or 13 of 8.
Reference: Boyar, Inferring sequences produced by pseudo-random number generators, 1989.
"""

import itertools
import math
from dataclasses import replace
from typing import ClassVar

from battery.empirical.accumulators.prefix import Prefix
from battery.empirical.structure.formulas import modulus_text
from battery.empirical.structure.relations import Law, Relation, establish, no_law
from battery.nulls import tails
from battery.outcome import Insight, Kind, Outcome, Plainness, too_short

_FEWEST_FITTED, _MOST_FITTED = 5, 16
_CONFIRMING_BITS, _MOST_CONFIRMING = 60, 8
_FEW = 24  # values: too few to try a law in other orders
_SPARE_FACTORS = 4096
_MOST_ALTERNATIVES = 1024


class Congruence:
    family: ClassVar[str] = "lcg-recovery"
    kind: ClassVar[Kind] = "structure"

    def start(self, size: int) -> "_Recovery | None":
        return _Recovery(1024, size) if size >= 16 else None


class _Recovery(Prefix):
    def outcomes(self) -> list[Outcome]:
        confirming = min(_MOST_CONFIRMING, math.ceil(_CONFIRMING_BITS / math.log2(self.size)))
        fitted = min(_MOST_FITTED, self.count - confirming)
        if fitted < _FEWEST_FITTED:
            return [too_short(_FEWEST_FITTED + confirming, self.count)]
        values = [value + self.origin for value in self.items()[-256:].tolist()]
        rule = _recover(values[:fitted], self.size + max(0, self.origin))
        if rule is None:
            return [Outcome(self.count, 0, 0.0, "")]
        a, c, m = rule
        fresh = values[fitted - 1 :]
        hits = sum((a * before + c) % m == after for before, after in itertools.pairwise(fresh))
        log_p = tails.binomial(hits, len(fresh) - 1, 1 / self.size).high
        relation = Relation(((-a, 0), (1, 1)), m)
        always = all((a * before + c) % m == after for before, after in itertools.pairwise(values))
        if self.count < _FEW and always and len(set(values)) == self.count:
            law: Law | None = Law(relation, (c + (a - 1) * self.origin) % m, 0, self.count - 1, self.count - 1, 0.0)
        else:
            law = establish(relation, self.items(), 0)
        if law is None or law.constant_from(self.origin) != c:
            return [no_law(self.count, hits, log_p)]
        origin, shift = self.origin, ""
        if origin and not (origin + int(self.items().min()) >= 0 and origin + int(self.items().max()) < m):
            origin, c, shift = (
                0,
                law.constant,
                f", where x is the value {'less' if origin > 0 else 'plus'} {abs(origin)}",
            )
        whole = law.share == 1
        finding = (
            f"{{view}} {'come from' if whole else 'partly follow'} the linear congruential generator "
            f"x[n+1] = ({a} x[n] + {c}) mod {modulus_text(m)} (a = {a}, c = {c}, m = {m}){shift}. It holds for "
            f"{law.extent()}, so one value gives away {'all the rest' if whole else 'the next'}."
        )
        detail = {"a": a, "c": c, "m": m, "law": law.detail(origin)}
        found = Outcome(self.count, hits, log_p, finding, detail, Insight.LAW, harmful=True, generates=law.mostly)
        return [replace(found, plainness=Plainness.GENERATOR)]


def _recover(values: list[int], top: int) -> tuple[int, int, int] | None:
    """a, c and m. `top` is about where the range ends."""
    differences = [after - before for before, after in itertools.pairwise(values)]
    common = math.gcd(*differences)
    if not common:
        return None
    steps = [difference // common for difference in differences]
    reduced = math.gcd(*(x * z - y * y for x, y, z in zip(steps, steps[1:], steps[2:], strict=False)))
    if len(values) < _MOST_FITTED and reduced * common > 2 * top:  # so few products may share a factor by chance
        parts = [reduced // each for each in range(1, _SPARE_FACTORS) if reduced % each == 0]
        reduced = min(
            (each for each in parts if each * common > max(values)), key=lambda each: abs(each * common - top)
        )
    m = reduced * common
    usable = [(x, y) for x, y in itertools.pairwise(steps) if math.gcd(x, reduced) == 1]
    if m <= max(values) or reduced < 2 or not usable:
        return None
    least = usable[0][1] * pow(usable[0][0], -1, reduced) % reduced
    # These multipliers all give the same stream; one that needs no increment is the likeliest original.
    multipliers = range(least, m, reduced)[:_MOST_ALTERNATIVES]
    c, a = min(((values[1] - a * values[0]) % m, a) for a in multipliers)
    return a, c, m
