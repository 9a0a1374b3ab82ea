"""What a sampler returns when one of its uniforms is next to 0 or 1, where float32 rounds it to just that.

One word of the stream is drawn from the first or last 2^-26 of its range. That makes no token more than 2^26 times
as likely, which bounds what a sound sampler can do.
"""

from collections.abc import Callable

import numpy as np

from battery.fit.checks.counts import bounded_binomial
from battery.fit.draws import SamplerRaised
from battery.fit.edges.words import ONES, Script, planted, words_used
from battery.outcome import Insight, Outcome

Trial = Callable[[np.random.Generator], str]  # what went wrong, to follow "the sampler"; or nothing

_BITS = 26
_PLACES, _REPEATS = 48, 16
_ENDS = {
    "u-one": (
        ONES,
        "1",
        "Look for u = 1 after rounding to float32 or a narrower type, or for probabilities that add up to less than u.",
    ),
    "u-zero": (0, "0", "Look for u = 0 in a narrow type: 0/0, the logarithm of 0, or < in the place of <=."),
}


def words_taken(trial: Callable[[np.random.Generator], object]) -> int:
    """From the generator, in one call."""
    trial(rng := Script(0, 0).generator())
    return words_used(rng)


def check_rare_uniforms(trial: Trial, chance: float, rng: np.random.Generator) -> list[Outcome]:
    """`chance` is that of a sound sampler going wrong in one trial, on ordinary words."""

    def fault(script: Script) -> str:
        try:
            return trial(script.generator())
        except SamplerRaised as error:
            return f"raises {type(error.__cause__).__name__}"

    def caused(place: int, word: int) -> str:
        mask = np.array([ONES << 64 - _BITS & ONES], np.uint64)
        script = planted(rng, 0, np.array([place]), np.array([word], np.uint64), mask)
        return words if (words := fault(script)) and not fault(Script(script.seed, 0)) else ""

    try:
        places = rng.permutation(words_taken(trial))[:_PLACES].tolist()
    except SamplerRaised:  # it needs more of a generator than one with planted words has
        return []
    outcomes = []
    for test, (word, end, advice) in _ENDS.items() if places else ():
        found = next((place for place in places if caused(place, word)), None)
        again = [] if found is None else [words for _ in range(_REPEATS) if (words := caused(found, word))]
        log_p = bounded_binomial(len(again), _REPEATS, chance * 2**_BITS, 0.0).high
        finding = (
            f"When a uniform is within 2^-{_BITS} of {end}, as one in {2**_BITS / 1e6:.0f} million is, the sampler "
            f"{again[0] if again else ''}. {advice}"
        )
        outcomes.append(Outcome(len(places), len(again), log_p, finding, {}, Insight.CAUSE, test, "rare-uniforms"))
    return outcomes
