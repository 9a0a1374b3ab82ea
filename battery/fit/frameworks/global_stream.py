"""PyTorch's global generator, on which its distributions and most of its users draw."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from battery.fit.randomness import KEY, TORCH, Form


class GlobalStream:
    """Lends that generator a state of the check's own for each call, and gives the caller's state back afterwards."""

    def __init__(self, rng: np.random.Generator, seed: int = 0, role: int = 0) -> None:
        """`rng` is not advanced. `seed` serves where it has none. Streams of different roles are unrelated."""
        self.used = False
        self._torch = sys.modules.get("torch")  # if the sampler imports it later, its first draws had no seed
        self._state: Any = None
        if self._torch is not None:
            seeds = rng.bit_generator.seed_seq
            words = seeds.generate_state(4).tolist() if isinstance(seeds, np.random.SeedSequence) else []
            start = int(np.random.default_rng([*words, seed, 7 + role]).integers(2**63))
            self._state = self._torch.Generator().manual_seed(start).get_state()

    @contextmanager
    def lent(self) -> Iterator[None]:
        if self._torch is None:
            yield
            return
        generator = self._torch.default_generator
        callers, before = generator.get_state(), self._state
        generator.set_state(before)
        try:
            yield
        finally:
            self._state = generator.get_state()
            self.used = self.used or not self._torch.equal(before, self._state)
            generator.set_state(callers)


def name_of_generator(stream: GlobalStream | None, form: Form | None) -> str:
    """What a sampler drew on, if that is a framework's."""
    if stream is not None and stream.used:
        return "torch.default_generator"
    return form if form in (TORCH, KEY) else ""
