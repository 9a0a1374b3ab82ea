"""What drives a sampler: one NumPy generator, in whichever form the sampler takes it."""

import itertools
import random
import sys
from collections.abc import Callable, Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from battery.errors import InputError

Form = Literal[
    "numpy.random.Generator", "numpy.random.RandomState", "random.Random", "seed", "torch.Generator", "jax.random.key"
]
GENERATOR: Form = "numpy.random.Generator"
LEGACY: Form = "numpy.random.RandomState"
STANDARD: Form = "random.Random"
SEED: Form = "seed"
TORCH: Form = "torch.Generator"
KEY: Form = "jax.random.key"

_SEED_MASK = 2**31 - 1  # any library takes so small a seed


class Driver(NamedTuple):
    rng: np.random.Generator
    name: str
    form: Form | None = None  # if the user chose one
    own: Any = None  # the user's object, to be passed as it is
    seeded: bool = True  # whether the seed decides what it gives
    seed: int = 0


def make_driver(generator: Any, seed: int) -> Driver:
    """From the argument `generator` of a check."""
    return _driver(generator, seed)._replace(seed=seed)


def _driver(generator: Any, seed: int) -> Driver:
    if generator is None:
        return Driver(np.random.default_rng(seed), "numpy.random.default_rng")
    if generator is np.random.RandomState or generator is random.Random:
        form = STANDARD if generator is random.Random else LEGACY
        return Driver(np.random.default_rng(seed), form, form)
    if isinstance(generator, np.random.RandomState):
        return Driver(np.random.default_rng(generator), "RandomState", LEGACY, generator, False)
    if isinstance(generator, random.Random):
        return Driver(np.random.default_rng(seed), type(generator).__name__, STANDARD, generator, False)
    if isinstance(generator, np.random.BitGenerator):
        generator = np.random.Generator(generator)
    if isinstance(generator, np.random.Generator):
        return Driver(generator, type(generator.bit_generator).__name__, seeded=False)
    named = isinstance(generator, str)
    if named:
        import generators

        try:
            generator = generators.create(generator, seed=seed)
        except generators.GeneratorError as error:
            raise InputError(str(error)) from None
    if not hasattr(generator, "as_numpy"):
        raise InputError(
            "generator is a name such as 'pcg64', a NumPy Generator, a RandomState or a random.Random; "
            f"got {generator!r:.60}."
        )
    return Driver(generator.as_numpy(), generator.name, seeded=named)


def in_form(rng: np.random.Generator, form: Form) -> Callable[[], Any]:
    """Gives what to pass in each call of a sampler."""
    if form == SEED:
        return _distinct_seeds(rng).__next__
    if form == KEY:
        return map(sys.modules["jax"].random.key, _distinct_seeds(rng)).__next__
    if form == TORCH:
        return itertools.repeat(sys.modules["torch"].Generator().manual_seed(int(rng.integers(2**63)))).__next__
    source = rng if form == GENERATOR else np.random.RandomState(rng.bit_generator) if form == LEGACY else _Random(rng)
    return itertools.repeat(source).__next__


def position_of(rng: np.random.Generator) -> object:
    """It changes when the generator is used."""
    return rng.bit_generator.state, getattr(rng.bit_generator.seed_seq, "n_children_spawned", 0)


def is_about_the_form(error: BaseException | None) -> bool:
    """Whether it may only mean that the function was given the wrong kind of generator, size or array."""
    return isinstance(error, TypeError | AttributeError)


def _distinct_seeds(rng: np.random.Generator) -> Iterator[int]:
    """A scrambled count. Seeds drawn at random would collide, and the sampler would be blamed for repeating."""
    for count in itertools.count(int(rng.integers(_SEED_MASK))):
        seed = count * 0x2C1B3C6D & _SEED_MASK
        seed = (seed ^ seed >> 15) * 0x297A2D39 & _SEED_MASK
        yield seed ^ seed >> 15


class _Random(random.Random):
    """Python's samplers on a NumPy generator's uniforms."""

    def __init__(self, rng: np.random.Generator) -> None:
        super().__init__(0)
        self.random = rng.random  # type: ignore[method-assign]

    def seed(self, *arguments: Any, **options: Any) -> None:
        if "random" in vars(self):
            raise InputError("The sampler seeds the generator that it is given. Leave that to the check.")

    def getrandbits(self, k: int) -> int:
        word = 0
        for start in range(0, k, 32):
            bits = min(k - start, 32)
            word = word << bits | int(self.random() * 2**bits)
        return word
