"""Finds bits that are XORs of bits in the last few values, as in the xorshift family, and reports the register's size.

Gaussian elimination on windows of up to 512 bits proposes the relation with the fewest bits.
Statistic: how many later windows, never seen by the search, obey it. Null: exact binomial, since each window's latest
bit is new. For words of 8 bits or more, from about 800 words.
Reference: Marsaglia, Xorshift RNGs, 2003, for the generators that it finds.
"""

from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from battery.empirical.accumulators.prefix import Prefix
from battery.empirical.structure.relations import FEW_TERMS, beats, extent, no_law
from battery.kernels.gf2 import matrix_ranks
from battery.nulls import tails
from battery.outcome import Insight, Kind, Outcome, Plainness, too_short
from battery.ranges import bit_width

_WINDOW_BITS = 512
_FITTED = 576  # windows: enough more than their bits that no relation holds by luck
_FRESH = 128


class ShiftRegister:
    family: ClassVar[str] = "shift-register"
    kind: ClassVar[Kind] = "structure"

    def start(self, size: int) -> "_Search | None":
        return _Search(2**13, size) if size >= 256 and size.bit_count() == 1 else None


class _Search(Prefix):
    def outcomes(self) -> list[Outcome]:
        width = bit_width(self.size)
        words = _WINDOW_BITS // width
        if self.count < (needed := _FITTED + _FRESH + words):
            return [too_short(needed, self.count)]
        bits = (self.items()[:, None] >> np.arange(width, dtype=np.uint8) & 1).astype(np.uint8)
        masks = _relations(bits[-needed:-_FRESH], words)
        across = [mask for mask in masks if _span(mask, width) > 1]
        if not across:
            return [Outcome(self.count, 0, 0.0, "")]
        mask = min(across, key=lambda each: (each.bit_count(), each.bit_length()))
        mask >>= ((mask & -mask).bit_length() - 1) // width * width
        terms = [divmod(place, width) for place in range(mask.bit_length()) if mask >> place & 1]
        checked = self.count - terms[-1][0]
        parities = np.bitwise_xor.reduce([bits[offset : offset + checked, bit] for offset, bit in terms])
        constant = int(parities[-_FRESH - 1])
        hits = int(np.count_nonzero(parities[-_FRESH:] == constant))
        log_p = tails.binomial(hits, _FRESH, 0.5).high
        holds = int(np.count_nonzero(parities == constant))
        draws = np.random.default_rng(checked).integers(0, self.count, (terms[-1][0] + 1, 2048))
        by_chance = np.mean(np.bitwise_xor.reduce([bits[draws[offset], bit] for offset, bit in terms]) == constant)
        nearby = np.mean(parities[:-1] ^ np.diff(_latest(bits, terms, checked)) & 1 == constant)
        if not beats(holds, checked, float(max(by_chance, nearby, 0.5))):
            return [no_law(self.count, hits, log_p)]
        law = {"operation": "bits", "mask": f"{mask:x}", "terms": len(terms), "width": width, "constant": constant}
        detail: dict[str, Any] = {"law": law | {"checked": checked, "share": holds / checked}}
        few = len(terms) <= FEW_TERMS
        relation = f"{_formula(terms, constant)}. It holds for {extent(holds, checked, 'values')}"
        effect = "so few bits can bias a simulation" if few else "simulations that use the bits themselves need care"
        found = Outcome(self.count, hits, log_p, f"In {{view}}, {relation}, and {effect}.", detail, Insight.LAW)
        found = replace(found, harmful=few, plainness=Plainness.FORMULA if few else Plainness.OBSCURE)
        state = _state_bits(masks, bits, words) if holds == checked else None
        if state is None:
            return [found]
        article = "an" if state in (8, 11, 18) or state // 10 == 8 else "a"
        finding = (
            f"{{view}} come from {article} {state}-bit register of shifts and XORs, so {state} bits of output "
            f"give away all the rest. For example, {relation}, and {effect}."
        )
        detail |= {"state_bits": state}
        return [replace(found, finding=finding, detail=detail, plainness=Plainness.GENERATOR, generates=True)]


def _relations(bits: np.ndarray, words: int) -> list[int]:
    """For each bit of a window that follows from earlier ones, a mask of the bits whose XOR is constant."""
    changes = bits[1:] ^ bits[:-1]  # so that a constant cancels
    columns = np.vstack([changes[offset : offset + _FITTED].T for offset in range(words)])
    packed = np.ascontiguousarray(np.packbits(columns, axis=1))
    if matrix_ranks(packed.view(np.uint64)[None])[0] == len(columns):
        return []
    pivots: dict[int, tuple[int, int]] = {}
    masks = []
    for place, row in enumerate(packed):
        column, mask = int.from_bytes(row.tobytes()), 1 << place
        while column and (pivot := pivots.get(column.bit_length())):
            column, mask = column ^ pivot[0], mask ^ pivot[1]
        if column:
            pivots[column.bit_length()] = column, mask
        else:
            masks.append(mask)
    return masks


def _span(mask: int, width: int) -> int:
    """Over how many words the mask reaches."""
    return (mask.bit_length() - 1) // width - ((mask & -mask).bit_length() - 1) // width + 1


def _latest(bits: np.ndarray, terms: list[tuple[int, int]], count: int) -> np.ndarray:
    """The XOR of the terms in the latest word."""
    last = terms[-1][0]
    return np.bitwise_xor.reduce([bits[last : last + count, bit] for offset, bit in terms if offset == last])


def _state_bits(masks: list[int], bits: np.ndarray, words: int) -> int | None:
    """How many bits of a window are free, if they fix the whole of its last word, early in the data as well as late."""
    width = bits.shape[1]
    if sum(mask.bit_length() > (words - 1) * width for mask in masks) < width:
        return None
    return words * width - len(masks) if _relations(bits[: _FITTED + words], words) == masks else None


def _formula(terms: list[tuple[int, int]], constant: int) -> str:
    *earlier, (last, bit) = terms
    if len(terms) > FEW_TERMS:
        return f"bit {bit} of x[n] follows from the XOR of {len(earlier)} bits in x[n-{last}] to x[n]"
    names = [f"bit {each} of x[n{f'-{last - offset}' if offset < last else ''}]" for offset, each in earlier]
    return f"bit {bit} of x[n] = {' xor '.join(names)}{' xor 1' * constant}"
