"""The public function that checks speculative decoding."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from battery.errors import InputError
from battery.fit.arguments import whole
from battery.fit.digest import request_digest
from battery.fit.frameworks.calling import Caller
from battery.fit.signatures import takes
from battery.fit.tokens.asking import NOT_INDEPENDENT, Asking, prefixed
from battery.fit.tokens.independence import check_independence
from battery.fit.tokens.rare_uniforms import check_rare_uniforms
from battery.fit.tokens.toy_models import MISTAKES, VOCABULARY, Models, for_independence, toy_models
from battery.fit.tokens.transitions import Transitions
from battery.outcome import Insight, Outcome
from battery.remarks import Note, Topic
from battery.verdicts import DEFAULT_ALPHA, DEFAULT_SEED, check_alpha
from reports.record import Run
from rng_battery_quiet import insulated

_MOST_TESTS = 32
_CALLS, _ROWS = 64, 64  # for independence
_BLOCK = 2**16
_FITS = math.log(1e-5)
_TARGET = "the target model, whatever the draft"


@insulated
def check_speculative(
    generate: Callable,
    n: int = 40_000,
    *,
    seed: int | None = None,
    alpha: float = DEFAULT_ALPHA,
    name: str | None = None,
) -> Run:
    """Check that speculative decoding keeps the joint law of the target model, whatever the draft model is.

    Parameters
    ----------
    generate : callable
        ``generate(rng, target, draft, size)`` gets two toy language models, each a square array whose row i is the law
        of the token after i. It returns `size` rows of the tokens that follow token 0, all of one length. It may be
        written for NumPy, PyTorch or JAX, and gets that library's generator and arrays.
    n : int
        The rows for each of the two most telling drafts. The other five get fewer, about 3.5 n in all.
    seed, alpha, name
        As for `check_sampler`.

    Returns
    -------
    Run

    Raises
    ------
    InputError
        If `generate` raises, or returns anything but `size` rows of token ids.
    """
    check_alpha(alpha)
    n, seed = whole("n", n, 1, 10**8) or 40_000, whole("seed", DEFAULT_SEED if seed is None else seed, 0) or 0
    if not callable(generate) or not takes(generate, 4):
        raise InputError(f"generate is a function of (rng, target, draft, size); got {generate!r:.60}.")
    asking = Asking(generate, Caller(generate, tensor_type=np.dtype(np.float32)), seed, alpha)
    every = toy_models(np.random.default_rng([seed, 8]))
    about = {"request": request_digest(n, *(model for each in every for model in (each.target, each.draft)))}

    batches = _draw(asking, for_independence(), [_ROWS] * _CALLS)
    outcomes = prefixed(check_independence(batches[:, 0].reshape(_CALLS, _ROWS)), "batches")
    if asking.fails(outcomes, _MOST_TESTS):
        return asking.run(name, "speculative", _TARGET, outcomes, _MOST_TESTS, [NOT_INDEPENDENT], sampler=about)
    drawn = []
    for models in every:
        whole_blocks, rest = divmod(math.ceil(n * models.effort), _BLOCK)
        drawn.append(Transitions(models, _draw(asking, models, [_BLOCK] * whole_blocks + [rest] * bool(rest))))
    on_the_law = [outcome for each in drawn for outcome in prefixed(list(each.outcomes()), each.models.test)]
    outcomes += _explained(on_the_law, drawn, lambda outcome: asking.fails([outcome], _MOST_TESTS))
    if asking.takes_words:
        outcomes += _try_rare_uniforms(asking, next(each for each in every if each.test == "overlapping"), seed)
    length = len(drawn[0].places)
    error = (math.sqrt(-asking.log_level(_MOST_TESTS * 144 * length) / 2) + math.sqrt(math.log(100) / 2)) / math.sqrt(n)
    words = (
        f"Rows have {length} token{'s' * (length > 1)}, in a vocabulary of {VOCABULARY}. What could have gone unseen: "
        f"an error of up to {min(error, 1):.1g} in the probability of a first token, and more in later ones."
    )
    notes = [Note(words, Topic.REACH)]
    return asking.run(name, "speculative", _TARGET, outcomes, _MOST_TESTS, notes, error < 0.5, sampler=about)


def _draw(asking: Asking, models: Models, sizes: Sequence[int]) -> np.ndarray:
    parts = [asking.digest.add(asking.tokens(size, models.target, models.draft, size)) for size in sizes]
    if len({part.shape[1] for part in parts}) > 1:
        raise InputError("The sampler returned rows of different lengths. Go on until each has the same number.")
    return np.concatenate(parts)


def _explained(outcomes: list[Outcome], drawn: list[Transitions], fails: Callable[[Outcome], bool]) -> list[Outcome]:
    """The leading failure, with the known mistake that the tokens fit, or else with where they go wrong."""
    failed = [outcome for outcome in outcomes if fails(outcome)]
    lead = next((each for family in ("next-token", "memory") for each in failed if each.family == family), None)
    if lead is None:
        return outcomes
    telling = drawn[:3]  # every mistake is defined on these

    def fits(place: int, law: Callable[[np.ndarray, np.ndarray], np.ndarray]) -> bool:
        return all(
            x.at(place, law(x.models.target, x.models.draft)).log_p > _FITS for x in telling if place in x.places
        )

    wrong = [place for place in drawn[0].places if not fits(place, lambda p, q: p)]
    mistake = next((words for words, law in MISTAKES.items() if wrong and fits(wrong[0], law)), None)
    if mistake:
        words = f"The tokens in place {wrong[0]} fit this mistake: {mistake}."
    elif wrong and wrong[0] > 1:
        words = f"Those before place {wrong[0]} pass: look for a wrong bonus token, a row of the wrong place, or a "
        words += "uniform that serves several places."
    elif lead.family == "memory":
        words = "Each token passes given only the one before: look for a uniform that serves several places."
    else:
        return outcomes
    explained = replace(lead, finding=f"{lead.finding} {words}", insight=Insight.CAUSE)
    return [explained, *(outcome for outcome in outcomes if outcome is not lead)]


def _try_rare_uniforms(asking: Asking, models: Models, seed: int) -> list[Outcome]:
    def trial(rng: np.random.Generator) -> str:
        tokens = asking.tokens(2, models.target, models.draft, 2, rng=rng)
        if ((tokens < 0) | (tokens >= VOCABULARY)).any():
            return "returns a token outside the vocabulary"
        possible = models.target[np.pad(tokens, ((0, 0), (1, 0)))[:, :-1], tokens].all()
        return "" if possible else "returns a token that the target cannot give"

    return check_rare_uniforms(trial, 0.0, np.random.default_rng([seed, 9]))
