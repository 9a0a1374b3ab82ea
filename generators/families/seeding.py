"""Turns a seed, or a state given in full, into the words of a register."""

from collections.abc import Sequence

import numpy as np

from generators.errors import GeneratorError, checked_integers

LONGEST_LAG = 2**24


def splitmix64(seed: int, count: int) -> np.ndarray:
    """The first outputs of SplitMix64 (Steele, Lea and Flood 2014). Being nonlinear, it lends the state no lattice."""
    z = np.arange(1, count + 1, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15) + np.uint64(seed % 2**64)
    z = (z ^ (z >> 30)) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> 27)) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> 31)


def register_words(seed: int, state: Sequence[int] | None, count: int, bits: int) -> np.ndarray:
    """`count` words of `bits` bits, oldest first and not all zero: `state` if given, or else made from the seed."""
    if state is None:
        words = splitmix64(seed, count) >> (64 - bits)
        words[0] |= not words.any()
        return words
    words = np.array(checked_integers("state", state, 0, 2**bits - 1, count), np.uint64)
    if not words.any():
        raise GeneratorError("An all-zero register stays zero for ever. Set a bit of the state.")
    return words


def seed_as_register(seed: int, bits: int) -> int:
    if seed % 2**bits == 0:
        raise GeneratorError(
            f"Seed {seed} gives an all-zero register, which stays zero for ever. Use a seed from 1 to 2^{bits} - 1."
        )
    return seed % 2**bits


def lcg_69069(seed: int, count: int) -> list[int]:
    """The words from which GSL seeds its shift registers."""
    word = seed_as_register(seed, 32)
    return [word := 69069 * word % 2**32 for _ in range(count)]
