"""Checks the registered samplers, each on a chosen generator."""

import difflib
from collections.abc import Sequence
from typing import Any

from battery.errors import InputError
from battery.fit.joint.elliptical import Vector
from battery.fit.laws.mixed import Mixed
from battery.fit.randomness import make_driver
from battery.fit.sampler_check import check_sampler
from battery.fit.subjects.chains import Chain
from battery.fit.subjects.permutations import Permutations
from battery.fit.subjects.processes import Increments
from battery.runs import build_run, stopped_by
from battery.shells import command_line
from battery.verdicts import DEFAULT_ALPHA, DEFAULT_SEED, check_alpha
from generators.samplers.catalogue import Case, cases
from generators.samplers.laws import MixedLaw, VectorLaw
from reports.record import Run

# Enough to fail every known-bad case, and few enough for a table of them all.
_DRAWS = {"scalar": 250_000, "permutation": 100_000, "vector": 50_000, "process": 15_000, "chain": 20_000}


def chosen_samplers(names: Sequence[str]) -> list[str]:
    """The names, checked; all of them if none is given."""
    known = cases()
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, known)
            hint = f"Did you mean {' or '.join(close)}? " if close else ""
            raise InputError(f"No sampler is named {name!r}. {hint}`rng-battery list samplers` shows them all.")
    return list(dict.fromkeys(names or known))


def check_registered(
    name: str, generator: str = "pcg64", seed: int | None = None, alpha: float = DEFAULT_ALPHA, n: int | None = None
) -> Run:
    """A sampler that the generator brings to a halt gets the verdict `error`, so that a table can go on."""
    case = cases()[chosen_samplers([name])[0]]
    seed = DEFAULT_SEED if seed is None else seed
    check_alpha(alpha)
    make_driver(generator, seed)  # a wrong name is the user's to mend, not a result
    try:
        run = check_sampler(
            *draw_and_target(case), n or _DRAWS[case.shape], seed=seed, generator=generator, alpha=alpha, name=name
        )
    except InputError as error:
        if error.__cause__ is None:
            raise
        judgement = stopped_by(f"The sampler could not finish on this generator: {error.__cause__}")
        run = build_run(name, "fit", judgement, alpha=alpha, values=0, seed=seed, subject="sampler")
    run.sampler |= {"name": name, "generator": generator, "description": case.description, "known_bad": case.known_bad}
    if case.acceptance:
        run.sampler["acceptance"] = case.acceptance
    words = ["rng-battery", "samplers", name, "--generator", generator, "--seed", str(seed), "--alpha", repr(alpha)]
    run.command = command_line(words + (["--draws", str(n)] if n else []))
    return run


def draw_and_target(case: Case) -> tuple[Any, Any]:
    """As the checks take them."""
    draw = Chain(case.step, case.start, reversible=case.reversible) if case.shape == "chain" else case.draw
    return draw, _target(case)


def _target(case: Case) -> Any:
    target = case.target
    if isinstance(target, MixedLaw):
        atoms = [(chance, value) for value, chance in target.atoms.items()]
        return Mixed([*atoms, (1 - sum(target.atoms.values()), target.continuous)])
    if isinstance(target, VectorLaw):
        return Vector(target.marginals, target.correlation)
    return {"permutation": Permutations, "process": Increments}.get(case.shape, lambda same: same)(target)
