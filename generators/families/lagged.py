"""Lagged Fibonacci generators, x[n] = x[n-r] op x[n-s] mod 2^bits.

They, and the other recurrences on earlier outputs, work in a window: the last r words, then room for new ones.
"""

from collections.abc import Sequence

import numpy as np

from generators.base import Generator
from generators.compiled import kernel
from generators.errors import GeneratorError, checked_integer
from generators.families.seeding import LONGEST_LAG, register_words

OPERATIONS = ("+", "-", "*", "xor")
_OTHER_SPELLINGS = {"add": "+", "sub": "-", "mul": "*", "^": "xor"}


def window_after(history: np.ndarray) -> tuple[np.ndarray, int]:
    """A window that starts with `history`, and its room: enough that sliding it costs little."""
    room = max(len(history), 1024)
    return np.concatenate([history, np.zeros(room, history.dtype)]), room


def checked_lags(r: int, s: int) -> tuple[int, int]:
    r, s = checked_integer("r", r, 1, LONGEST_LAG), checked_integer("s", s, 1, LONGEST_LAG)
    if r == s:
        raise GeneratorError(f"The lags r and s are both {r}. They must differ.")
    return r, s


@kernel
def slide(window: np.ndarray, lag: int) -> None:
    """Move the last `lag` words to the front."""
    newest = window[len(window) - lag :]
    for i in range(lag):
        window[i] = newest[i]


class LaggedFibonacci(Generator):
    """`state` gives the earlier values, oldest first; by default SplitMix64 makes them from the seed."""

    def __init__(
        self, seed: int, r: int, s: int, op: str = "+", bits: int = 32, state: Sequence[int] | None = None
    ) -> None:
        r, s = checked_lags(r, s)
        op = _OTHER_SPELLINGS.get(str(op), op)
        if op not in OPERATIONS:
            raise GeneratorError(f"op must be +, -, * or xor, not {op!r}.")
        bits = checked_integer("bits", bits, 3 if op == "*" else 1, 64)
        history = register_words(seed, state, max(r, s), bits)
        if state is None:
            _ensure_longest_period(history, op, bits)
        elif op == "*" and not (history & 1).all():
            raise GeneratorError("Products of even numbers decay to zero. Make every word of the state odd.")
        elif op == "*" and (history == 1).all():
            raise GeneratorError("A state of ones stays ones for ever. Make one word 3 or 5 mod 8.")
        self.start = history
        self._window, room = window_after(history.astype(np.uint32 if bits <= 32 else np.uint64))
        self._dropped_bits = 0
        super().__init__(0, 2**bits - 1, granule=room, r=r, s=s, op=op, bits=bits)

    def _generate(self, out: np.ndarray) -> None:
        r, s, op = (self.parameters[key] for key in ("r", "s", "op"))
        word = self._word.type
        lagged_pairs(self._window, r, s, OPERATIONS.index(op), word(self._dropped_bits), word(self.high), out)


def _ensure_longest_period(history: np.ndarray, op: str, bits: int) -> None:
    if op == "*":
        history |= 1
        if not np.isin(history & 7, (3, 5)).any():
            history[0] ^= 4
    else:
        needed = np.uint64(2**bits - 1 if op == "xor" else 1)  # under xor each bit is a register of its own
        history[0] |= needed & ~np.bitwise_or.reduce(history)


class GlibcRandom(LaggedFibonacci):
    """The C library's TYPE_3: 32-bit sums without their lowest bit. As there, seed 0 means seed 1."""

    def __init__(self, seed: int) -> None:
        words = [seed % 2**32 or 1]
        word = words[0] - 2**32 * (words[0] >> 31)  # the library holds it in a signed integer
        if word % (2**31 - 1) == 0:
            raise GeneratorError(f"Seed {seed} leaves 30 of the 31 words of the state zero. Use another seed.")
        words += [word := 16807 * word % (2**31 - 1) for _ in range(30)]
        words += words[:3]
        for _ in range(310):
            words.append((words[-31] + words[-3]) % 2**32)
        super().__init__(seed, 31, 3, state=words[-31:])
        self.high, self._dropped_bits = 2**31 - 1, 1


@kernel
def lagged_pairs(
    window: np.ndarray, r: int, s: int, operation: int, shift: np.integer, mask: np.integer, out: np.ndarray
) -> None:
    # High bits never reach low ones, so only the output needs the mask.
    lag = max(r, s)
    left, right, new = window[lag - r :], window[lag - s :], window[lag:]
    for start in range(0, len(out), len(new)):
        if operation == 0:
            for i in range(len(new)):
                new[i] = left[i] + right[i]
        elif operation == 1:
            for i in range(len(new)):
                new[i] = left[i] - right[i]
        elif operation == 2:
            for i in range(len(new)):
                new[i] = left[i] * right[i]
        else:
            for i in range(len(new)):
                new[i] = left[i] ^ right[i]
        row = out[start:]
        for i in range(len(new)):
            row[i] = (new[i] >> shift) & mask
        slide(window, lag)
