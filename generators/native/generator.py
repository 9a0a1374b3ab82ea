"""A function in C or in a library as a Generator."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from generators.base import Generator
from generators.errors import GeneratorError, checked_integer, power_text
from generators.isolation.keeping import kept
from generators.native.blueprint import Blueprint, blueprint_of
from generators.native.hosting import Host, Place, Trials
from generators.native.names import NativeName
from generators.native.seeding import DEFAULT_SEED

_PARAMETERS = ("bits", "low", "high", "init", "state_words", "seed")
_FLOAT_BITS = {4: 16, 8: 24}  # taken from fractions on an unknown grid, which is then too fine to show


@dataclass(frozen=True)
class _Output:
    """How what the function returns becomes a value of the range."""

    low: int
    high: int
    note: str = ""
    masked: bool = False
    checked: bool = False
    fraction: bool = False


class _Prepared(Host):
    """A host, with what its trials say of the output."""

    def __init__(self, blueprint: Blueprint, state_words: int | None) -> None:
        super().__init__(blueprint, state_words)
        try:
            self.output = _output(blueprint, self.trials.values)
        except GeneratorError:
            self.end()
            raise
        self.notes = [_seeding_note(self.trials), *filter(None, [self.output.note])]


class NativeGenerator(Generator):
    """`notes` say how it was seeded, and then what else was assumed. With `shares_state`, some state is outside the
    file, so two streams cannot be read side by side. `ignores_seed` means that its own seeding function does.
    """

    def __init__(self, name: NativeName, seed: int | None) -> None:
        parameters = {key: value for key, value in name.parameters.items() if key != "seed"}
        self._native, seed = replace(name, parameters=parameters), name.parameters.get("seed", seed)
        start = DEFAULT_SEED if seed is None else checked_integer("The seed", seed, 0)
        host = self._host = _prepare(self._native)
        super().__init__(host.output.low, host.output.high)
        trials, function = host.trials, host.blueprint.function
        takes_seed = trials.varies and trials.repeats
        self.parameters = parameters
        self.name, self.seed = str(self._native), start if takes_seed else None
        self.description = f"{function}, compiled from {name.file}" if function else f"From the library {name.file}"
        self.period = "unknown"
        self.notes, self.shares_state = host.notes, not trials.resumes
        self.ignores_seed = trials.is_seeded_by_user and not takes_seed
        self.most_at_once = trials.most_at_once  # that it makes in a twentieth of a second
        self._place = Place(host, start)

    def __reduce__(self) -> tuple[Any, ...]:
        """Its state may hold addresses, so a copy starts again and skips what was read."""
        return _replayed, (self._native, self._place.seed, self._place.made - len(self._pending))

    def new_block(self, count: int, dtype: np.dtype) -> np.ndarray:
        """An array that is filled without a copy."""
        return self._host.new_block(count, dtype)

    def _generate(self, out: np.ndarray) -> None:
        output = self._host.output
        wide = output.fraction or (output.checked and out.itemsize < 8)
        made = np.empty(len(out), np.uint64) if wide else out
        self._host.fill(self._place, made)
        if output.fraction:
            made = self._scaled(made.view(np.float64))
        elif output.masked:
            made &= made.dtype.type(self.high)
        elif output.checked and not self.low <= made.min() <= made.max() <= self.high:
            stray = made.min() if made.min() < self.low else made.max()
            raise GeneratorError(
                f"{self.name} gave {stray}, outside its range {self.low}..{power_text(self.high)}. "
                "Correct the generator, or state its range with --bits or --range."
            )
        if made is not out:
            out[:] = made

    def _scaled(self, fractions: np.ndarray) -> np.ndarray:
        if not 0 <= fractions.min() <= fractions.max() <= 1:
            stray = fractions[~((fractions >= 0) & (fractions <= 1))][0]
            raise GeneratorError(f"{self.name} gave {stray}. A generator of floats must keep from 0 to 1.")
        return np.minimum(fractions * self.size, self.high)


def _replayed(name: NativeName, seed: int, count: int) -> NativeGenerator:
    generator = NativeGenerator(name, seed)
    for start in range(0, count, 2**20):
        generator.raw(min(2**20, count - start))
    return generator


def _prepare(name: NativeName) -> _Prepared:
    given = name.parameters
    if name.arguments or set(given) - set(_PARAMETERS):
        raise GeneratorError(f"{name.bare} takes only {', '.join(_PARAMETERS)}, as in '{name.bare}(bits=32)'.")
    words = None if given.get("state_words") is None else checked_integer("--state-words", given["state_words"], 1)
    blueprint = blueprint_of(name)
    return kept(blueprint, lambda: _Prepared(blueprint, words))


def _seeding_note(trials: Trials) -> str:
    if not trials.repeats:
        return "The same seed does not give the same values, so this run cannot be repeated."
    if trials.varies:
        return trials.seeding_note
    if trials.is_seeded_by_user:
        return f"{trials.seeding_note} But it gives the same values whatever the seed."
    return "No seed reaches its state, so it starts as the file says. --init names a seeding function."


def _output(blueprint: Blueprint, values: np.ndarray) -> _Output:
    name, returns = blueprint.name, blueprint.function and blueprint.function.returns
    given = name.parameters
    bits = None if given.get("bits") is None else checked_integer("--bits", given["bits"], 1, 64)
    ranged = "low" in given or "high" in given
    if returns and returns.kind == "float":
        if ranged or (bits or 0) > 53:
            raise GeneratorError(f"{name.bare} returns floats. Give at most --bits, up to 53, to take of each.")
        return _fraction_output(values.view(np.float64), bits, returns.size)
    declared, used = 8 * returns.size if returns else 64, int(values.max()).bit_length()
    if ranged:
        low = checked_integer("low", given.get("low", 0), 0, 2**64 - 2)
        return _Output(low, checked_integer("high", given.get("high"), low + 1, 2**64 - 1), checked=True)
    if bits:
        if bits > declared:
            raise GeneratorError(f"--bits is {bits}, but {blueprint.function} returns only {declared}.")
        note = f"Took the lowest {bits} bits of each value." * bool(returns and used > bits)
        return _Output(0, 2**bits - 1, note, masked=bits not in (32, 64))
    seen = f"The first {len(values):,} values have {used} bits"
    if returns and returns.kind == "unsigned" and str(declared) in returns.name and "fast" not in returns.name:
        note = f"{seen}, though {returns.name} has {declared}. If that is meant, give --bits {used}."
        return _Output(0, 2**declared - 1, note * (0 < used < declared))
    # `int`, `unsigned long` and a library's register are often wider than the generator. A counter fills no width.
    fills = used and all(0.25 < (half >> np.uint64(used - 1)).mean() < 0.75 for half in np.split(values, 2))
    width = used if fills else 32 if not returns and used <= 32 else declared
    note = f"{seen}, so {width} were taken as its width. --bits states another." * (width < declared)
    return _Output(0, 2**width - 1, note, checked=width < declared and bool(returns or width != 32))


def _fraction_output(fractions: np.ndarray, bits: int | None, size: int) -> _Output:
    with np.errstate(invalid="ignore"):
        exact = (width for width in range(1, 54 if size == 8 else 25) if not (fractions * 2.0**width % 1).any())
        width = bits or next(exact, _FLOAT_BITS[size])
    return _Output(0, 2**width - 1, f"Took the leading {width} bits of each fraction.", fraction=True)
