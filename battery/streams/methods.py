"""The ways in which one source gives many streams: by seeds, or by NumPy's spawn, jumped and advance."""

import copy
import inspect
import itertools
import os
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

import generators
from battery.data.options import ReadOptions
from battery.data.stream import Stream
from battery.errors import InputError
from battery.opening import open_stream
from battery.sources.locating import python_object
from battery.sources.objects import SIZE_NAMES, load_object, users_code
from battery.sources.seeds import Command, command_text, takes_seed
from generators import registry
from generators.errors import power_text
from generators.native.names import is_native

METHODS = ("seeds", "spawn", "jumped", "advance")


@dataclass(frozen=True)
class ProgramSeed:
    """Stands for the output of --command with this seed."""

    seed: int


@dataclass(frozen=True)
class Member:
    """One stream of several. `source` is whatever `open_stream` takes, or a ProgramSeed."""

    label: str
    source: Any

    def open(self, seed: int | None, reading: ReadOptions, length: int | None = None) -> Stream:
        if isinstance(self.source, ProgramSeed):
            return open_stream(None, self.source.seed, reading, length)
        return open_stream(self.source, seed, reading, length)


@dataclass(frozen=True)
class Seeder:
    """`make` takes a seed and the number of values wanted. `fixed` is a generator that was given ready-made."""

    name: str
    make: Callable[[int, int], Any]
    fixed: bool = False


def distinct(labels: list[str]) -> list[str]:
    counts = Counter(labels)
    return [label if counts[label] == 1 else f"worker {index} ({label})" for index, label in enumerate(labels)]


def program_seeder(command: Command) -> Seeder:
    if not takes_seed(command):
        raise InputError("Each stream needs its own seed. Write {seed} where it goes: --command './my_rng {seed}'.")
    return Seeder(command_text(command), lambda seed, _: ProgramSeed(seed))


def find_seeder(source: Any) -> Seeder:
    name = source if isinstance(source, str) else getattr(source, "__qualname__", type(source).__name__)
    if isinstance(source, str) and not os.path.lexists(source) and (named := python_object(source)):
        source = load_object(*named)
    if callable(source):
        source = registry.name_of(source) or source
    if isinstance(source, str) and registry.is_known(source):
        return Seeder(name, lambda seed, _: _create(source, seed))
    if isinstance(source, np.random.Generator | np.random.BitGenerator):
        kind = type(getattr(source, "bit_generator", source)).__name__
        return Seeder(name if ".py:" in name else kind, lambda *_: copy.deepcopy(source), fixed=True)
    if callable(source):
        return Seeder(name, _caller(name, source))
    if isinstance(source, str) and source != "-" and not os.path.exists(source):
        open_stream(source).close()  # explains an unknown name or a missing file
    raise InputError(
        f"{name} is a single stream. Give one for each worker, or a generator's name, or a function that takes a seed."
    )


def by_seeds(seeder: Seeder, seeds: Iterable[int], length: int, refused: list[int] | None = None) -> Iterator[Member]:
    """With `refused`, a seed that a generator turns down as degenerate is put there and passed over."""
    if seeder.fixed:
        raise InputError(f"{seeder.name} is already seeded. Give a function from a seed to it, or use --method spawn.")
    for seed in seeds:
        try:
            yield Member(f"seed {seed}", seeder.make(seed, length))
        except _RefusedSeed:
            if refused is None:
                raise
            refused.append(seed)


def derived(seeder: Seeder, method: str, seed: int, step: int) -> Iterator[Member]:
    """The endless row of generators that a NumPy method makes from one parent."""
    parent = _bit_generator(seeder, method, seed)
    for index in itertools.count():
        with users_code(seeder.name):
            if method == "spawn":
                member = Member(f"child {index}", parent.spawn(1)[0])
            elif method == "jumped":
                member, parent = Member(f"jumped({index})", parent), parent.jumped()
            else:
                label = (
                    f"advance({index} * {power_text(step)})" if index > 1 else f"advance({power_text(index * step)})"
                )
                twin = type(parent)(0)
                twin.state = parent.state
                member = Member(label, twin.advance(index * step))
        yield member


class _RefusedSeed(InputError):
    pass


def _create(spec: str, seed: int) -> generators.Generator:
    try:
        generator = generators.create(spec, seed)
    except generators.GeneratorError as error:
        raise (InputError if error.__cause__ or is_native(spec) else _RefusedSeed)(str(error)) from error.__cause__
    if is_native(spec):
        _check_native(generator)
    if generator.seed != seed and ("state" in spec or "seed" in spec) and not getattr(generator, "ignores_seed", False):
        raise InputError(f"{spec} fixes where it starts, so all its streams are one. Leave out its seed or state.")
    return generator


def _check_native(generator: Any) -> None:
    if generator.shares_state:
        raise InputError(
            f"{generator.name} keeps state outside its own file, or does not repeat under one seed, so its streams "
            "cannot be read side by side. Run it as a program: --command './my_rng {seed}'."
        )
    if generator.seed is None and not generator.ignores_seed:
        raise InputError(f"{generator.name} has only one stream. {generator.notes[0]}")


def _caller(name: str, function: Callable[..., Any]) -> Callable[[int, int], Any]:
    try:
        parameters = list(inspect.signature(function).parameters)
    except ValueError:  # some compiled classes have no signature
        parameters = ["seed"]
    size = next((each for each in parameters if each in SIZE_NAMES), None)
    if not parameters or (parameters[0] == size and "seed" not in parameters):
        raise InputError(f"{name} takes no seed. Give a function from a seed to a generator, with a parameter `seed`.")

    previous = None

    def make(seed: int, length: int) -> Any:
        nonlocal previous
        sized = {size: length} if size else {}
        with users_code(name):
            made = function(seed=seed, **sized) if "seed" in parameters[1:] else function(seed, **sized)
        if made is None or isinstance(made, str | int | float | np.number):
            raise InputError(f"{name} returned {made!r:.60}. It must return a generator, an iterator or an array.")
        state = getattr(made, "bit_generator", made)
        if state is previous and not isinstance(made, bytes | tuple):
            raise InputError(f"{name} returned the same object twice. Each seed needs a generator of its own.")
        previous = state
        return made

    return make


def _bit_generator(seeder: Seeder, method: str, seed: int) -> Any:
    made = seeder.make(seed, 1)
    if isinstance(made, generators.Generator):
        made = made.as_numpy()
    made = getattr(made, "bit_generator", made)
    if not isinstance(made, np.random.BitGenerator) or type(made).__module__.startswith(f"{generators.__name__}."):
        raise InputError(
            f"{method} is a method of NumPy's generators, and {seeder.name} is not one. "
            "Use --method seeds, or a source such as pcg64, pcg64-dxsm or philox."
        )
    if not hasattr(made, method):
        offered = " or ".join(each for each in METHODS if hasattr(made, each) or each == "seeds")
        raise InputError(f"{type(made).__name__} has no method {method}. Use --method {offered}.")
    return made
