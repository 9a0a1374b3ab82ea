"""The CDF transform: F(X) is uniform, so a continuous sampler can go through the generator battery."""

import math
from typing import Any

import numpy as np

from battery.data.stream import Stream
from battery.errors import InputError
from battery.fit.draws import draw_blocks
from battery.fit.grid import build_grid
from battery.fit.laws.from_target import as_law
from battery.fit.laws.law import Law
from battery.fit.precision import Precision
from battery.fit.randomness import Driver, make_driver
from battery.fit.sampler_adapter import Sampler
from battery.fit.subjects.subject import require_numbers
from battery.verdicts import DEFAULT_SEED
from rng_battery_quiet import insulated

_BLOCK = 2**16
_MOST_BITS = 32
_SPARE_BITS = 8  # so that rounding leaves each integer's chance too even for an audit to notice


@insulated
def as_uniform(
    draw: Any, target: Any, *, bits: int | None = None, seed: int = DEFAULT_SEED, generator: Any = None
) -> Stream:
    """The first `bits` bits of F(x) for each draw x, as a source for `battery.audit`.

    Left out, `bits` is as many as the type of the draws can carry, up to 32. Give fewer for a sampler whose uniforms
    have fewer than 40.
    """
    law = as_law(target)
    if law.discrete:
        raise InputError(f"The CDF transform needs a continuous target; {law.name} is discrete. Use check_sampler.")
    if bits is not None and not (isinstance(bits, int) and 1 <= bits <= 53):
        raise InputError(f"bits is a whole number from 1 to 53; got {bits!r}.")
    return _Transformed(draw, law, bits, seed, make_driver(generator, seed))


class _Transformed(Stream):
    def __init__(self, draw: Any, law: Law, bits: int | None, seed: int, driver: Driver) -> None:
        sampler = Sampler(draw, driver=driver)
        self._blocks = draw_blocks(sampler, driver.rng, 2**62, _BLOCK, "The sampler")
        self._waiting = next(self._blocks, np.zeros(0))
        require_numbers(self._waiting, ())
        self._law = law.for_draws(self._waiting)
        bits = bits or _bits_carried(self._law, self._waiting.dtype)
        super().__init__(f"F({sampler.name})", 0, 2**bits - 1, seed if sampler.driven else None)
        self.notes.append(f"The values are the first {bits} bits of the CDF of {law.name} at each draw.")

    def fill(self, out: np.ndarray) -> int:
        done = 0
        while done < len(out):
            if not len(self._waiting):
                self._waiting = self._law.tidy(next(self._blocks, self._waiting))
                if not len(self._waiting):
                    break
            values, self._waiting = np.split(self._waiting, [len(out) - done])
            uniforms = self._law.split(values)[0]
            if np.isnan(values + uniforms).any():
                raise InputError("The sampler, or the CDF at one of its draws, gave NaN. Run check_sampler first.")
            out[done : done + len(values)] = np.minimum(uniforms * self.size, self.high)
            done += len(values)
        return done


def _bits_carried(law: Law, dtype: np.dtype) -> int:
    grid = build_grid(law, Precision.of(law, dtype), 10**6, 0.0)
    heaviest = np.minimum(grid.heaviest, grid.masses)[1:-1].max(initial=0.0)
    # An outermost cell matters only if it is heavy: then it holds an atom.
    heaviest = max(heaviest, *(mass for mass in grid.masses[[0, -1]] if mass > 1e-6), 2.0**-60)
    bits = min(_MOST_BITS, math.floor(-math.log2(heaviest)) - _SPARE_BITS)
    if bits < 1:
        raise InputError(f"In {dtype}, {law.name} has values too heavy for the CDF transform. Use check_sampler.")
    return bits
