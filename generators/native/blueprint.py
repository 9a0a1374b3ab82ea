"""What is known of a native generator before any of its code has run."""

import itertools
import re
from dataclasses import dataclass
from difflib import SequenceMatcher

from generators.errors import GeneratorError
from generators.native import wrappers
from generators.native.declarations import Function, Variable, declared_variables
from generators.native.library import SourceFile, built_once, read_built
from generators.native.loading import Image
from generators.native.names import NativeName

NO_SEEDER = "none"
_SEEDER = re.compile(r"seed|init|srand|setup|settable", re.IGNORECASE)
_MOST_OBJECTS = 16  # a library with more has a runtime's variables among them
_FORMS = "uint64_t next(uint64_t *state), with any type of state or integer, or next(void)"


@dataclass(frozen=True, eq=False)
class Blueprint:
    """`function` is None for a built library, whose types are unknown. `seeders` says if each takes a seed."""

    name: NativeName
    image: Image
    function: Function | None
    variables: list[Variable]
    seeders: dict[str, bool]  # the likeliest first


@built_once
def blueprint_of(name: NativeName) -> Blueprint:
    init = None if name.parameters.get("init") is None else str(name.parameters["init"])
    return _of_library(name, init) if name.is_library else _of_source(name, init)


def _of_source(name: NativeName, init: str | None) -> Blueprint:
    source = SourceFile(name)
    function = source.function
    _check_form(name, function)
    if init not in (None, NO_SEEDER, *source.functions):
        raise GeneratorError(f"{name.file} defines no function {init!r} to seed with.")
    functions = list(source.functions.values())
    named = [each for each in functions if (each.name == init if init else _may_seed(each, function, functions))]
    calls = {each: text for each in named if (text := wrappers.seeding_call(each, function, bool(init)))}
    if init and init != NO_SEEDER and not calls:
        state = f"the state that {function.name} takes, and " * bool(function.parameters)
        raise GeneratorError(f"Cannot seed with {source.functions[init]}. It must take {state}only integers.")
    ranked = sorted(calls, key=lambda each: (-_likeness(each.name, function.name), len(each.parameters)))
    image, path = source.build(
        wrappers.fill_loops(function) + "".join(wrappers.seeding_entry(each, calls[each]) for each in ranked)
    )
    variables = [each for each in declared_variables(path) if each.name != "rng_battery_kept"]
    seeders = {each.name: any(given.is_integer for given in each.parameters) for each in ranked}
    return Blueprint(name, image, function, variables, seeders)


def _of_library(name: NativeName, init: str | None) -> Blueprint:
    image = read_built(name)
    exported, objects = image.layout.exported, image.layout.objects
    if init not in (None, NO_SEEDER, *exported):
        raise GeneratorError(f"{name.file} exports no function {init!r} to seed with.")
    # With no types to go by, only the plainest names are called unasked.
    stems = dict.fromkeys((f"{name.function}_", name.function[: name.function.rfind("_") + 1], ""))
    usual = [f"{stem}{verb}" for stem in stems for verb in ("seed", "init")] + [f"s{name.function}"]
    seeders = {each: True for each in ([init] if init else usual) if each in exported and each != NO_SEEDER}
    return Blueprint(name, image, None, objects if len(objects) <= _MOST_OBJECTS else [], seeders)


def _check_form(name: NativeName, function: Function) -> None:
    returns, parameters = function.returns, function.parameters
    gives_number = (returns.is_integer or returns.kind == "float") and returns.size <= 8
    if gives_number and len(parameters) <= 1 and all(each.kind in ("pointer", "reference") for each in parameters):
        return
    is_mixer = returns.is_integer and parameters and all(each.is_integer for each in parameters)
    advice = f"To test it as a mixer: rng-battery mixer {name.bare}" if is_mixer else "Wrap it in such a function."
    raise GeneratorError(f"{name.file} declares {function}, but a generator is {_FORMS}. {advice}")


def _may_seed(seeder: Function, generator: Function, functions: list[Function]) -> bool:
    """By its name. Any generator's seeder fits a pointer to words, so one named for another is left alone."""

    def shared(other: Function) -> int:
        pairs = zip(seeder.name, other.name, strict=False)
        return len(list(itertools.takewhile(lambda pair: pair[0] == pair[1], pairs)))

    rivals = (each for each in functions if each.parameters == generator.parameters and not _SEEDER.search(each.name))
    is_anothers = bool(generator.parameters) and any(shared(each) > max(2, shared(generator)) for each in rivals)
    return seeder is not generator and bool(_SEEDER.search(seeder.name)) and not is_anothers


def _likeness(first: str, second: str) -> int:
    """The length of the longest run of letters that two names share."""
    return SequenceMatcher(None, first.lower(), second.lower()).find_longest_match().size
