"""The public function that checks a token sampler."""

import numbers
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.arguments import whole
from battery.fit.digest import request_digest
from battery.fit.floats import BFLOAT16, held_as
from battery.fit.frameworks.arrays import library_of
from battery.fit.frameworks.calling import Caller
from battery.fit.signatures import with_source_first
from battery.fit.tokens.asking import Asking
from battery.fit.tokens.conventions import Convention, in_common, ties_of, usual
from battery.fit.tokens.examination import MOST_TESTS, Examination
from battery.fit.tokens.logits import HardLogits, given_rows, plan_for
from battery.remarks import Note, Topic
from battery.verdicts import DEFAULT_ALPHA, DEFAULT_SEED, check_alpha
from reports.record import Run
from rng_battery_quiet import insulated

_TYPES = {name: np.dtype(name) for name in ("float64", "float32", "float16")} | {"bfloat16": held_as(BFLOAT16)}


@insulated
def check_token_sampler(
    sample: Callable,
    temperature: float = 1.0,
    top_k: int | None = None,
    top_p: float | None = None,
    min_p: float | None = None,
    logits: Any = None,
    *,
    order: Sequence[str] | None = None,
    ties: str | Mapping[str, str] | None = None,
    dtype: Any = None,
    effort: float = 1.0,
    seed: int | None = None,
    alpha: float = DEFAULT_ALPHA,
    name: str | None = None,
) -> Run:
    """Check that a sampler draws each row's token independently, from the law that its settings define.

    Parameters
    ----------
    sample : callable
        ``sample(rng, logits)`` gets an array of shape (batch, vocabulary) and returns a token id for each row. It may
        be written for NumPy, PyTorch or JAX, and gets that library's generator and array.
    temperature, top_k, top_p, min_p
        What the sampler is set to. They are not passed to it. A temperature of 0 means greedy.
    logits : array or tensor, optional
        Rows to check it on, with the vocabulary last. Left out, the check makes hard ones of its own.
    order : sequence of str, optional
        Pins the order of the four settings, by name. Left out, any order passes.
    ties : {"keep", "cut"} or dict, optional
        Pins whether top_k and top_p keep every token that is tied with their last. A dict gives one for each.
    dtype : optional
        The type that the logits are rounded to and given in, such as "bfloat16".
    effort : float
        Multiplies the number of draws.
    seed, alpha, name
        As for `check_sampler`.

    Returns
    -------
    Run
        After a pass, ``run.sampler["convention"]`` has an `order` and `ties` that the draws fit.

    Raises
    ------
    InputError
        If a setting is out of range, or the sampler raises or returns anything but a token for each row.

    Examples
    --------
    >>> check_token_sampler(lambda rng, x: (x / 0.7 + rng.gumbel(size=x.shape)).argmax(1), temperature=0.7).verdict
    'pass'
    """
    check_alpha(alpha)
    seed = whole("seed", DEFAULT_SEED if seed is None else seed, 0) or 0
    settings, target = _settings(temperature, top_k, top_p, min_p)
    allowed = usual(settings, order, ties) if temperature else usual(settings)
    effort, narrow = _number("effort", effort, 0.1, 1e4), _type_of(dtype)
    layout, hard, notes = np.random.default_rng([seed, 8]), None, []
    if logits is None:
        plan = (hard := HardLogits(settings, narrow, layout)).plan(effort)
    else:
        rows, given = given_rows(logits, narrow, layout)
        plan, narrow = plan_for(rows, settings.temperature, effort), rows[0].logits.dtype
        target += ", on the given logits"
        if len(rows) < given:
            notes.append(Note(f"Of {given:,} rows of logits, {len(rows):,} were chosen by the seed.", Topic.LEFT_OUT))
    caller = Caller(with_source_first(sample), library_of(logits), np.dtype(np.float32) if narrow is None else narrow)
    asking = Asking(sample, caller, seed, alpha)
    found = Examination(asking, allowed, usual(settings), np.random.default_rng([seed, 9]))
    found.examine(plan, hard, effort)
    asked = [part for batches in plan for part in (batches.calls, batches.size, *(x.logits for x in batches.rows))]
    about: dict[str, Any] = {"request": request_digest(*asked)}
    if found.choice and found.choice.fitting:
        about["convention"] = {"order": list(found.choice.fitting[0].order), "ties": ties_of(found.choice.fitting)}
        if len(allowed) > 1 and temperature:
            notes.append(_on_the_convention(found.choice.fitting))
    contents: dict[str, Any] = {"sampler": about, "evidence": found.evidence}
    return asking.run(name, "tokens", target, found.outcomes, MOST_TESTS, [*notes, *found.notes], **contents)


def _on_the_convention(fitting: list[Convention]) -> Note:
    if facts := in_common(fitting):
        return Note(f"The convention that it meets: {'; '.join(facts)}. order= and ties= pin it.", Topic.METHOD)
    return Note("These draws do not tell in which order the settings apply, nor how ties are broken.", Topic.METHOD)


def _settings(temperature: Any, top_k: Any, top_p: Any, min_p: Any) -> tuple[Convention, str]:
    """And in words. The values that libraries take for "off" are off here too."""
    temperature = 0.0 if isinstance(temperature, numbers.Real) and temperature == 0 else temperature
    temperature = temperature if temperature == 0 else _number("temperature", temperature, 1e-6, 1e3)
    top_k = None if isinstance(top_k, numbers.Real) and top_k in (0, -1) else whole("top_k", top_k, 1, 10**6)
    top_p = None if top_p is None else _number("top_p", top_p, 1e-30, 1)
    min_p = None if min_p is None else _number("min_p", min_p, 0, 1)
    if not temperature:
        return Convention(top_k=1), "the likeliest token"
    settings = Convention(temperature, top_k, None if top_p == 1 else top_p, min_p or None)
    listed = ", ".join(f"{step}={getattr(settings, step):g}" for step in settings.steps)
    return settings, f"the softmax of the logits{f' with {listed}' * bool(listed)}"


def _number(name: str, value: Any, least: float, most: float) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not least <= value <= most:  # type: ignore[operator]
        raise InputError(f"{name} is a number from {least:g} to {most:g}; got {value!r:.40}.")
    return float(value)


def _type_of(dtype: Any) -> np.dtype | None:
    if dtype is None:
        return None
    if (name := str(getattr(dtype, "__name__", dtype)).rpartition(".")[2]) not in _TYPES:
        raise InputError(f"dtype is one of {', '.join(_TYPES)}; got {dtype!r:.40}.")
    return _TYPES[name]
