"""The public functions that check a sampler."""

import math
import numbers
import os
from collections.abc import Iterator
from typing import Any

import numpy as np

from battery.errors import InputError
from battery.fit.drawing import draw_blocks, make_rng, name_of
from battery.fit.running import run_check
from battery.fit.stored import Stored, open_stored
from battery.fit.subjects.chains import Chain, Chains
from battery.fit.subjects.choosing import subject_for
from battery.fit.subjects.subject import Settings, Subject
from battery.verdicts import DEFAULT_ALPHA, DEFAULT_SEED, check_alpha
from reports.record import Run
from reports.text import printable


def check_sampler(
    draw: Any,
    target: Any,
    n: int | None = None,
    *,
    seed: int | None = None,
    generator: Any = None,
    alpha: float = DEFAULT_ALPHA,
    min_bits: float | None = None,
    decimals: int | None = None,
    name: str | None = None,
) -> Run:
    """Check that a sampler draws independently from its target, rounded to the type of its output.

    >>> check_sampler(lambda rng, size: rng.exponential(0.5, size), scipy.stats.expon(scale=0.5)).verdict
    'pass'

    draw: a function (rng, size) -> `size` draws, called as often as needed; a `battery.fit.Chain`; or draws already
        made, in an array or a file.
    target: a SciPy distribution, a CDF, a range, probabilities in a list or by value in a dict, a reference sampler,
        a baseline sample, or one of `battery.fit`'s Density, Mixed, Vector, Permutations and Increments.
    n: how many draws to make. A million numbers by default, and fewer of anything larger.
    generator: what drives the sampler: a name such as "randu", or a NumPy Generator. NumPy's default if left out.
    alpha: the chance that a sound sampler does not pass, over all the checks together.
    min_bits: the least effective resolution: 30 for float64 and 20 for narrower types by default; 0 for no limit.
    decimals: how many decimal places the draws were rounded to, if they were.

    Raises InputError if the target cannot be used, or the sampler raises or returns the wrong length, shape or type.
    """
    check_alpha(alpha)
    n = _whole("n", n, 1, 2**62)
    seed = _whole("seed", seed, 0, math.inf)
    decimals = _whole("decimals", decimals, -300, 300)
    if min_bits is not None and not (isinstance(min_bits, numbers.Real) and 0 <= float(min_bits) <= 64):
        raise InputError(f"min_bits is a number from 0 to 64; got {min_bits!r}.")
    subject = subject_for(target)
    if not callable(draw) and not isinstance(draw, Chain):
        if not isinstance(draw, Stored | os.PathLike) and not hasattr(draw, "__len__"):
            raise InputError(f"The sampler is a function (rng, size), or an array of draws; got {draw!r:.60}.")
        if generator is not None:
            raise InputError("generator drives a sampler; draws that are already made need none.")
        with open_stored(draw, "the draws") as stored:
            return _check_stored(stored, subject, n, alpha, min_bits, decimals, name)
    name = name or name_of(draw.step if isinstance(draw, Chain) else draw)
    seed = DEFAULT_SEED if seed is None else seed
    rng, generator_name = make_rng(generator, seed)
    n = n or (Chains if isinstance(draw, Chain) else subject).default_n
    blocks: Iterator[np.ndarray]
    if isinstance(draw, Chain):
        subject = Chains(draw, subject)
        blocks = (subject.draw(rng, min(subject.block, n - start)) for start in range(0, n, subject.block))
    else:
        blocks = draw_blocks(draw, rng, n, subject.block, "The sampler")
    subject.begin(Settings(n, seed, min_bits, decimals))
    run = run_check(subject, blocks, name, alpha)
    run.sampler["generator"] = generator_name
    if not (generator is None or isinstance(generator, str)):
        run.seed = getattr(generator, "seed", None)
    return run


def assert_distribution(draw: Any, target: Any, n: int | None = None, **options: Any) -> Run:
    """`check_sampler`, raising AssertionError with the findings unless the sampler passes."""
    __tracebackhide__ = True
    run = check_sampler(draw, target, n, **options)
    if run.verdict != "pass":
        again = "" if run.seed is None else f"\nRepeat it with n={run.values}, seed={run.seed}, alpha={run.alpha:g}."
        raise AssertionError(explain(run) + again)
    return run


def explain(run: Run) -> str:
    """Why a run did not pass."""
    name, target = run.sampler["name"], run.sampler["target"]
    if run.verdict == "inconclusive":
        lines = [f"The check of {name} against {target} is inconclusive after {run.values:,} draws.", *run.notes]
    else:
        lines = [f"{name} does not draw from {target} ({run.values:,} draws):", *(f"- {x}" for x in run.findings)]
    return "\n".join(map(printable, lines))


def _check_stored(
    stored: Stored,
    subject: Subject,
    n: int | None,
    alpha: float,
    min_bits: float | None,
    decimals: int | None,
    name: str | None,
) -> Run:
    stored = stored if n is None else stored.first(n)
    subject.begin(Settings(stored.n, None, min_bits, stored.decimals if decimals is None else decimals, stored.digits))
    run = run_check(subject, stored.blocks, name or stored.name, alpha)
    if stored.samples is not None:
        run.notes, run.input = [*stored.samples.notes, *run.notes], dict(stored.samples.info)
    return run


def _whole(name: str, value: Any, least: float, most: float) -> int | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not least <= float(value) <= most or value % 1:
        raise InputError(f"{name} is a whole number from {least} up; got {value!r}.")
    return int(value)  # type: ignore[call-overload]
