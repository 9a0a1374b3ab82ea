"""The public function that feeds a sampler the rarest words."""

import math
import random
import time
from dataclasses import replace
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.arguments import whole
from battery.fit.edges.hunter import Catch, Hunter
from battery.fit.edges.words import EDGES, Edge
from battery.fit.randomness import make_driver
from battery.fit.run_record import sampler_run
from battery.fit.sampler_adapter import is_sampler
from battery.fit.sampler_check import pair_up, sampler_name
from battery.fit.subjects.chains import Chain
from battery.fit.subjects.from_target import subject_for
from battery.fit.subjects.subject import Settings
from battery.outcome import Insight, Outcome, skipped
from battery.remarks import Finding, Note, TestedAs, Topic
from battery.verdicts import DEFAULT_ALPHA, DEFAULT_SEED, judge
from reports.record import Run
from rng_battery_quiet import insulated

_LARGEST_BATCH = 4096
_WORDS_OF_A_SEED = 8
_ONLY_IMPOSSIBLE = "Only impossible draws were looked for, not a wrong distribution."
_OUT_OF_REACH = (
    "The sampler takes no more than a seed from the generator, so no rare word can reach its arithmetic. Let it draw "
    "from the generator that it is given, as with np.random.RandomState(rng.bit_generator)."
)


@insulated
def check_edges(
    draw: Any,
    target: Any,
    n: int | None = None,
    *,
    seed: int | None = None,
    generator: Any = None,
    decimals: int | None = None,
    name: str | None = None,
) -> Run:
    """Check what a sampler does with a uniform of exactly 0, the last one below 1, and other rare inputs.

    >>> check_edges(lambda rng, size: -np.log(rng.random(size)), scipy.stats.expon()).verdict
    'fail'

    It fails if one such input, among ordinary ones, makes it raise, hang, or return what the target cannot give.
    Each finding is a call that was replayed with the input and without it, so there are no false alarms by chance.

    draw, target, decimals: as for `check_sampler`. The sampler must draw from the generator that it is given.
    n: the draws to make with each of the two main inputs; the others get an eighth. 250,000 numbers by default.
    generator: `random.Random` or `numpy.random.RandomState`, if it must be said which the sampler takes.
    """
    started = time.perf_counter()
    n, seed = whole("n", n, 1, 2**62), whole("seed", DEFAULT_SEED if seed is None else seed, 0)
    if generator not in (None, random.Random, np.random.RandomState):
        raise InputError("check_edges makes its own generator. Give only the class random.Random or RandomState.")
    if not is_sampler(draw) and not isinstance(draw, Chain):
        raise InputError(f"check_edges needs a sampler to drive, not draws that are already made; got {draw!r:.60}.")
    driver, states = make_driver(generator, seed or 0), subject_for(target)
    if isinstance(draw, Chain):  # what the target's own sampler does with a rare word is not the chain's fault
        start = draw.start or (lambda _, size: states.draw(np.random.default_rng(seed), size))
        draw = replace(draw, start=start, reversible=False)
    sampler, subject = pair_up(draw, states, driver, reach=True)
    n = n or subject.default_n // 4
    subject.begin(Settings(subject.default_n, seed, decimals=whole("decimals", decimals, -300, 300)))
    hunter = Hunter(draw, sampler, subject, min(max(n // 32, 256), _LARGEST_BATCH), driver.rng)
    words = hunter.spans[hunter.batch]
    reached = words > _WORDS_OF_A_SEED and (words > hunter.spans[1] or words >= hunter.batch)  # else only seeds
    outcomes, catches = [], list[tuple[Catch, Finding]]()
    with hunter.guard:
        for edge in EDGES:
            before = hunter.drawn
            catch = hunter.hunt(edge, n) if reached and not hunter.ordinary_fault else None
            tried = catch or (reached and not hunter.ordinary_fault)
            reason = "Needs a sampler that is sound on ordinary words." if reached else "Needs to reach the sampler."
            outcome = _outcome(edge, catch, hunter.drawn - before) if tried else skipped(reason)
            outcomes.append(replace(outcome, test=edge.test, family="edges"))
            if catch and not any(earlier.covers(catch) for earlier, _ in catches):
                catches.append((catch, Finding(outcome.finding, test=edge.test)))
    if hunter.ordinary_fault:
        finding = f"Even on ordinary words the sampler {hunter.ordinary_fault}. Mend that first, with check_sampler."
        outcomes.append(Outcome(hunter.batch, 1, -math.inf, finding, {}, Insight.CAUSE, "ordinary", "edges"))
    judgement = judge(outcomes, DEFAULT_ALPHA)
    if not hunter.ordinary_fault:
        likeliest_first = sorted(catches, key=lambda each: -each[0].chance)
        judgement = replace(judgement, findings=[finding for _, finding in likeliest_first])
    return sampler_run(
        name or sampler_name(draw),
        "edges",
        subject.target,
        seed,
        hunter.drawn,
        DEFAULT_ALPHA,
        judgement,
        claim=TestedAs(f"draws that {subject.target} can give, even on the rarest inputs", stated=True),
        notes=[Note(_ONLY_IMPOSSIBLE if reached else _OUT_OF_REACH, Topic.REACH)],
        sampler={"generator": "rare words"},
        seconds=time.perf_counter() - started,
    )


def _outcome(edge: Edge, catch: Catch | None, drawn: int) -> Outcome:
    if catch is None:
        return Outcome(drawn, 0, 0.0, "")
    words = catch.script.words[0].tolist()
    uniform = (words[0] >> 11) / 2**53
    exact = edge.length > 1 or words[0] >> 11 == edge.word >> 11
    given = edge.words if exact else f"the uniform {uniform!r}"
    bits = int(np.bitwise_count(catch.masks).sum())
    rarity = round(-math.log2(catch.chance))
    in_decimal = np.format_float_scientific(2.0**rarity, 0, trim="-", exp_digits=1).replace("+", "")
    shown = [f"0x{word:016x}" for word in words]
    finding = (
        f"Given {given} (the word{'s' * (len(words) > 1)} {' and '.join(shown)}), the sampler {catch.effect}. "
        f"In use that would happen about once in 2^{rarity} ({in_decimal}) draws."
    )
    detail = {"words": shown, "uniform": uniform, "bits": bits, "chance": catch.chance, "effect": catch.effect}
    return Outcome(drawn, 1, -math.inf, finding, detail, Insight.CAUSE)
