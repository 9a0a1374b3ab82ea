"""The public functions that check a sampler."""

import functools
import itertools
import os
import time
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from battery.apart import apart
from battery.errors import InputError
from battery.fit.arguments import checked_bits, seconds, whole
from battery.fit.digest import maker_versions, request_digest
from battery.fit.draws import Draw, draw_blocks, name_of
from battery.fit.frameworks.arrays import to_numpy
from battery.fit.frameworks.libraries import as_distribution
from battery.fit.guard import attended
from battery.fit.randomness import Driver, make_driver, position_of
from battery.fit.run_record import OWN_GENERATOR, UNREPEATABLE, run_check
from battery.fit.sampler_adapter import Sampler, is_sampler
from battery.fit.stored import Stored, open_stored, read_claimed
from battery.fit.subjects.chains import Chain, Chains
from battery.fit.subjects.from_target import reconsidered, subject_for
from battery.fit.subjects.subject import Settings, Subject
from battery.remarks import Topic, notes_on
from battery.verdicts import DEFAULT_ALPHA, DEFAULT_SEED, check_alpha
from reports.record import Run
from reports.text import printable
from rng_battery_quiet import insulated

_ASSUMED_DRAWS = 2**27  # of a run that only the clock ends; it sets how far into the tails the cells go


@insulated
@apart("draw", "target", "generator")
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
    max_time: float | str | None = None,
) -> Run:
    """Check that a sampler draws independently from its target, rounded to the type of its output.

    >>> check_sampler(lambda rng, size: rng.exponential(0.5, size), scipy.stats.expon(scale=0.5)).verdict
    'pass'

    draw: a function that takes a generator or a seed, a size, both or neither, called as often as needed; an
        iterator; a distribution; a `battery.fit.Chain`; or draws already made, in an array, a tensor or a file.
    target: a SciPy distribution, a CDF, a range, weights in a list or by value in a dict, a reference sampler, a
        baseline sample, a distribution of PyTorch, NumPyro or TensorFlow Probability, or a target of `battery.fit`.
    n: how many draws to make. A million numbers by default, and fewer of anything larger.
    generator: what drives the sampler: a name such as "randu", a NumPy Generator, a RandomState or a random.Random.
        NumPy's default if left out.
    alpha: the chance that a sound sampler does not pass, over all the checks together.
    min_bits: the least effective resolution: 30 for float64 and 20 for narrower types by default; 0 for no limit.
    decimals: how many decimal places the draws were rounded to, if they were.
    max_time: keep drawing for so many seconds, or a time such as "10m", but no more than `n` draws if that is given.

    Raises InputError if the target cannot be used, or the sampler raises or returns the wrong length, shape or type.
    """
    check_alpha(alpha)
    n, seed = whole("n", n, 1, 2**62), whole("seed", seed, 0)
    settings = Settings(n or 0, DEFAULT_SEED if seed is None else seed, checked_bits(min_bits))
    settings = replace(settings, decimals=whole("decimals", decimals, -300, 300), max_time=seconds(max_time, bool(n)))
    target = to_numpy(target)
    if isinstance(draw, os.PathLike):
        draw, target = read_claimed(draw, target)
    subject = subject_for(target)
    if is_sampler(draw) or isinstance(draw, Chain):
        return check_drawn(draw, target, subject, settings, generator, alpha, name=name)
    if not isinstance(draw, Stored | os.PathLike) and not hasattr(draw, "__len__"):
        raise InputError(f"The sampler is a function, an iterator or an array of draws; got {draw!r:.60}.")
    if generator is not None or max_time is not None:
        given = "max_time" if generator is None else "generator"
        raise InputError(f"{given} is for a sampler; draws that are already made need none.")
    with open_stored(draw, "the draws", subject.to_array) as stored:
        stored = stored if n is None else stored.first(n)
        places = stored.decimals if decimals is None else settings.decimals
        first = list(itertools.islice(stored.blocks, 1))
        subject = reconsidered(subject, target, first[0]) if first else subject
        subject.begin(replace(settings, n=stored.n, seed=None, decimals=places, digits=stored.digits))

        def as_read(drawn: int) -> dict[str, Any]:
            reader = stored.samples
            return (
                {} if reader is None else {"notes": notes_on(Topic.READING, reader.notes), "input": dict(reader.info)}
            )

        return run_check(subject, itertools.chain(first, stored.blocks), name or stored.name, alpha, once_spent=as_read)


def check_drawn(
    draw: Any,
    target: Any,
    subject: Subject,
    settings: Settings,
    generator: Any,
    alpha: float,
    parameters: Mapping[str, Any] | None = None,
    name: str | None = None,
) -> Run:
    """`check_sampler` on checked arguments. `settings.n` is 0 for the default."""
    started = time.perf_counter()
    driver = make_driver(generator, settings.seed or 0)
    sampler, subject = pair_up(draw, subject, driver, parameters)
    n = settings.n or (2**62 if settings.max_time else subject.default_n)
    subject.begin(settings := replace(settings, n=settings.n or min(n, _ASSUMED_DRAWS)))
    untouched = position_of(driver.rng) if generator is None else None
    timely = attended(sampler, settings.max_time)
    blocks: Iterator[np.ndarray] = draw_blocks(timely, driver.rng, n, subject.block, "The sampler", settings.max_time)
    if (first := next(blocks, None)) is not None:
        subject, blocks = reconsidered(subject, target, first), itertools.chain([first], blocks)
        subject.begin(replace(settings, n=len(first)) if len(first) < subject.block else settings)

    def as_drawn(drawn: int) -> dict[str, Any]:
        driven = getattr(sampler, "driven", True) and (untouched is None or untouched != position_of(driver.rng))
        foreign = getattr(subject if isinstance(subject, Chains) else sampler, "generator", "")
        request = request_digest(settings.seed, min(n, subject.block), bool(settings.max_time), parameters)
        about = {"generator": foreign or (driver.name if driven else OWN_GENERATOR), "request": request}
        contents: dict[str, Any] = {"sampler": about, "versions": maker_versions(draw)}
        if not (driven or foreign):
            contents |= {"seed": None, "notes": [UNREPEATABLE]}
        elif not driver.seeded:
            contents["seed"] = given if isinstance(given := getattr(generator, "seed", None), int) else None
        if drawn < n:
            timed_out = settings.max_time and not getattr(sampler, "ended", False)
            contents["stopped"] = "time limit" if timed_out else "end of input"
        return contents | {"seconds": time.perf_counter() - started}

    return run_check(subject, blocks, name or sampler_name(draw), alpha, once_spent=as_drawn)


def pair_up(
    draw: Any, subject: Subject, driver: Driver, parameters: Mapping[str, Any] | None = None, reach: bool = False
) -> tuple[Draw, Subject]:
    """The sampler as a function of (rng, size), and the subject for its draws."""
    if isinstance(draw, Chain):
        chains = Chains(replace(draw, step=functools.partial(draw.step, **parameters)) if parameters else draw, subject)
        return chains.draw, chains
    return Sampler(draw, subject, driver=driver, parameters=parameters, reach=reach), subject


def sampler_name(draw: Any) -> str:
    if hasattr(family := getattr(draw, "dist", draw), "numargs"):  # one of SciPy's
        return f"{family.name}.rvs"
    if as_distribution(draw):
        return f"{type(draw).__name__}.sample"
    return name_of(draw.step if isinstance(draw, Chain) else draw)


@insulated
def assert_distribution(draw: Any, target: Any, n: int | None = None, **options: Any) -> Run:
    """`check_sampler`, raising AssertionError with the findings unless the sampler passes."""
    __tracebackhide__ = True
    run = check_sampler(draw, target, n, **options)
    if run.verdict != "pass":
        timed = ", max_time=math.inf" * bool(options.get("max_time"))  # under a time limit, calls are smaller
        again = f"\nRepeat it with n={run.values}, seed={run.seed}, alpha={run.alpha:g}{timed}."
        raise AssertionError(explain(run) + ("" if run.seed is None else again))
    return run


def explain(run: Run) -> str:
    """Why a run did not pass."""
    name, target = run.sampler["name"], run.sampler["target"]
    if run.verdict == "inconclusive":
        lines = [f"The check of {name} against {target} is inconclusive after {run.values:,} draws.", *run.notes]
    else:
        lines = [f"{name} does not draw from {target} ({run.values:,} draws):", *(f"- {x}" for x in run.findings)]
        lines += [UNREPEATABLE] * (run.sampler.get("generator") == OWN_GENERATOR)
    return "\n".join(map(printable, lines))
