"""Finds a bit position that is stuck, or is 1 more or less than half of the time.

Statistics: the number of ones in the most lopsided position, and in all. Null: exact binomial, with Sidak's correction
for the positions, which are independent. From 16 words.
Reference: the monobit test of NIST SP 800-22, section 2.1, taken for each position.
"""

import math
from typing import ClassVar

import numpy as np

from battery.nulls import tails
from battery.outcome import Insight, Kind, Outcome, too_short
from battery.ranges import bit_width
from generators.compiled import kernel_after

_LEAST = 16
_CLEARLY_BIASED = 6.0  # standard errors
_LOW_BIT_OF_EACH_BYTE = np.uint64(0x0101010101010101)
_STRETCH = 224  # words whose counts fit in a byte


class BitFrequency:
    family: ClassVar[str] = "bit-frequency"
    kind: ClassVar[Kind] = "distribution"

    def start(self, size: int) -> "_Ones":
        return _Ones(bit_width(size))


class _Ones:
    done = False

    def __init__(self, width: int) -> None:
        self.width = width
        self.n = 0
        self.ones = np.zeros(64, np.int64)

    def feed(self, items: np.ndarray) -> None:
        self.n += len(items)
        if items.nbytes % 8:
            items = np.append(items, np.uint32(0))
        _count_ones(items.view(np.uint64), self.ones)

    def outcomes(self) -> list[Outcome]:
        n = self.n
        if n < _LEAST:
            return [too_short(_LEAST, n)]
        ones = (self.ones if self.width > 32 else self.ones[:32] + self.ones[32:])[: self.width]
        z = (2 * ones - n) / math.sqrt(n)
        worst = int(np.argmax(np.abs(z)))
        log_p = tails.sidak(tails.binomial(int(ones[worst]), n, 0.5).two_sided, self.width)
        detail = {"bit": worst, "z_by_bit": z.round(3).tolist(), "share_of_ones": (ones / n).round(8).tolist()}
        stuck = (ones == 0) | (ones == n)
        biased = np.flatnonzero((np.abs(z) > _CLEARLY_BIASED) & ~stuck)
        if stuck.any():
            # Unused top bits are a wrong width only if the bits in use look sound.
            used = int(np.flatnonzero(ones)[-1]) + 1 if not stuck.all() and not len(biased) else self.width
            used = used if not stuck[3:used].any() else self.width
            advice = f": if this is a {used}-bit generator, pass --bits {used}" if used < self.width else ""
            finding, insight = f"{_stuck_bits(ones, n)}{advice}.", Insight.CAUSE if advice else Insight.LAW
        else:
            finding, insight = _biased_bits(ones / n, n, worst, z[worst], biased), Insight.PATTERN
        by_position = Outcome(n, z[worst], log_p, finding, detail, insight, ignores_order=True)
        return [by_position, _all_bits(int(ones.sum()), n * self.width, z)] if self.width > 1 else [by_position]


def _all_bits(ones: int, bits: int, z_by_bit: np.ndarray) -> Outcome:
    """A faint bias that all positions share would otherwise show first in tests of order."""
    z = (2 * ones - bits) / math.sqrt(bits)
    alike = np.abs(z_by_bit - z_by_bit.mean()).max() < _CLEARLY_BIASED - 2
    finding = (
        f"{'The bits are all biased alike' if alike else 'Taken together, the bits are biased'}: "
        f"{ones / bits:.4%} of {bits:,} are 1, {abs(z):.1f} standard errors from half."
    )
    log_p, insight = tails.binomial(ones, bits, 0.5).two_sided, Insight.PATTERN if alike else Insight.SYMPTOM
    return Outcome(bits, z, log_p, finding, {"bit": None}, insight, "all", ignores_order=True)


def _biased_bits(shares: np.ndarray, n: int, worst: int, z: float, biased: np.ndarray) -> str:
    worst_bit = f"{worst} is 1 in {shares[worst]:.4%} of {n:,} values, {abs(z):.1f} standard errors from half."
    if len(biased) < 2:
        return f"Bit {worst_bit}"
    return f"{_name_bits(biased).capitalize()} biased: bit {worst_bit}"


def _stuck_bits(ones: np.ndarray, n: int) -> str:
    clauses = [
        f"{_name_bits(np.flatnonzero(ones == count))} always {value}"
        for value, count in ((0, 0), (1, n))
        if (ones == count).any()
    ]
    return " and ".join(clauses).capitalize()


def _name_bits(bits: np.ndarray) -> str:
    runs = np.split(bits, np.flatnonzero(np.diff(bits) > 1) + 1)
    names = ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else f"{run[0]}" for run in runs)
    return f"bit {names} is" if len(bits) == 1 else f"bits {names} are"


def _count_plainly(words: np.ndarray, ones: np.ndarray) -> None:
    ones += np.unpackbits(words.view(np.uint8), bitorder="little").reshape(-1, 64).sum(axis=0, dtype=np.uint32)


@kernel_after(2**18, _count_plainly)
def _count_ones(words: np.ndarray, ones: np.ndarray) -> None:
    for first in range(0, len(words), _STRETCH):
        stretch = words[first : first + _STRETCH]
        for bit in range(8):
            sums = np.uint64(0)
            for i in range(len(stretch)):
                sums += (stretch[i] >> np.uint64(bit)) & _LOW_BIT_OF_EACH_BYTE
            for byte in range(8):
                ones[8 * byte + bit] += np.int64((sums >> np.uint64(8 * byte)) & np.uint64(255))
