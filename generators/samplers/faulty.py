"""Methods that look right and are not. They are here for a checker to catch: do not simulate with them."""

from collections.abc import Sequence

import numpy as np

from generators.errors import checked_integer
from generators.registry import create
from generators.samplers.chains import Step, leapfrog
from generators.samplers.discrete import integers, swapped
from generators.samplers.normal import normals
from generators.samplers.uniforms import Function, Sampler, uniforms


def modulo_integers(k: int, bits: int) -> Sampler:
    """word mod k + 1. Unless k divides 2^bits, the low values are too common."""
    k, words = checked_integer("k", k, 1), integers(2 ** checked_integer("bits", bits, 1, 53))
    return lambda rng, size: (words(rng, size) - 1) % k + 1


def lcg_integers(k: int, a: int) -> Sampler:
    """The states of x' = a x mod (k + 1). At best they visit 1..k in one fixed order, over and over."""
    seeds = integers(k)
    return lambda rng, size: create("lcg", int(seeds(rng, 1)[0]), m=k + 1, a=a).raw(size).astype(np.int64)


def swap_with_any(k: int) -> Sampler:
    """Each position swaps with any position. The k^k equally likely runs cannot be shared evenly among k! orders."""
    k = checked_integer("k", k, 1)
    return lambda rng, size: swapped(k, np.arange(k), (uniforms(rng, size, k) * k).astype(np.intp))


def simultaneous_gibbs(conditionals: Sequence[Step]) -> Step:
    """Each column is drawn given the old values of the others, which loses their dependence."""
    return lambda rng, states: np.column_stack([conditional(rng, states) for conditional in conditionals])


def uncorrected_hamiltonian(gradient: Function, step_size: float, leaps: int) -> Step:
    """Every path is accepted, so the integrator's error stays in the draws."""
    return lambda rng, states: leapfrog(gradient, states, normals(rng, *states.shape), step_size, leaps)[0]
