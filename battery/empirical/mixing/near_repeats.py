"""Finds a state that is small or poorly mixed: where some bits of a few words recur, the words around them do too.

A thin sample of windows is kept from a long stream, and windows that agree in a context of 24 to 36 bits are paired.
Statistics: the number of such repeats; and in the XORs and differences of the paired words, each pattern and parity
of each byte, the number of bits that differ, and repeats of whole differences. Null: no window is in two pairs, and the
pairing never saw the other bits, so counts are binomial and repeats are bounded by Poisson's law, with Bonferroni's
correction for all that is tried. From 2^16 words.
Reference: the truncated differentials of Knudsen, Truncated and higher order differentials, 1995.
"""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from battery.empirical.mixing.differences import Clue, Differences
from battery.empirical.mixing.parity_text import listed, word_name
from battery.empirical.mixing.windows import BEFORE, LENGTH, PERIOD, Anchor, Windows
from battery.kernels.sieve import is_shared, mark_cells, new_sieve
from battery.kernels.sorting import sort_rows
from battery.kernels.streaks import every_other
from battery.nulls import tails
from battery.nulls.spacings import expected_repeats
from battery.outcome import Insight, Kind, Outcome, too_short
from battery.quantities import about
from battery.ranges import bit_width
from generators.compiled import kernel_after

# A context is so many bits of each word from the anchor on.
_BY_VALUE = ((32,), (16, 16), (16, 0, 16), (11, 11, 11), (8, 8, 8, 8), (8, 6, 6, 6, 6), (8, 4, 4, 4, 4, 4))
_BY_POSITION = ((16,), (8, 8), (5, 5, 5), (4, 4, 4, 4))
_LEAST_WINDOWS = 256
_INDEX_BITS = 32


@dataclass(frozen=True)
class NearRepeats:
    """Keeps a window for about every 2^`rarity` words, until they fill `memory` bytes. For words of 16 bits or more."""

    family: ClassVar[str] = "near-repeats"
    kind: ClassVar[Kind] = "distribution"
    anchor: Anchor
    rarity: int
    memory: int

    def start(self, size: int) -> "_Sample | None":
        width = bit_width(size)
        return _Sample(Windows(self.anchor, self.rarity, width, self.memory)) if width >= max(16, self.rarity) else None


class _Sample:
    def __init__(self, windows: Windows) -> None:
        self.windows = windows
        self.final: Outcome | None = None

    @property
    def done(self) -> bool:
        return self.windows.full

    def feed(self, items: np.ndarray) -> None:
        self.windows.add(items)

    def outcomes(self) -> list[Outcome]:
        windows = self.windows
        if windows.count < _LEAST_WINDOWS:
            return [too_short(max(_LEAST_WINDOWS << windows.rarity, 2 * windows.words), windows.words)]
        outcome = self.final or self._judge()
        if self.done:  # leave the memory to later tests
            self.final, windows.rows = outcome, windows.rows[:0].copy()
        return [outcome]

    def _judge(self) -> Outcome:
        windows = self.windows
        found = [(clue, context) for context in _contexts(windows) for clue in context.clues()]
        if not found:
            return too_short(2 * windows.words, windows.words)
        clue, context = min(found, key=lambda each: each[0].log_p)
        finding = f"In {{view}}, read as {windows.width}-bit words, where {context.text()}, {clue.claim}."
        if clue.detail["statistic"] != "contexts":
            finding += " So when those bits recur, the bits around them are partly predictable."
        detail = {**context.detail(), **clue.detail}
        log_p = tails.bonferroni(clue.log_p, len(found))
        return Outcome(windows.words, detail["count"], log_p, finding, detail, Insight.PATTERN)


class _Context:
    def __init__(self, windows: Windows, bits: tuple[int, ...], from_top: bool) -> None:
        self.windows, self.bits, self.from_top = windows, bits, from_top
        self.matched = [0] * BEFORE + list(bits) + [0] * (LENGTH - BEFORE - len(bits))
        self.pairs = 0

    def clues(self) -> list[Clue]:
        windows, fields = self.windows, self._fields()
        cells = 1 << int(fields[:, 2].sum())
        most = max(2**16, windows.limit // 8)
        used = min(windows.count, 2 * most + math.isqrt(2 * most * cells))
        first, second, repeats = _pair(windows.rows[:used], fields)
        self.pairs = min(len(first), most)
        clues = []
        if self.pairs:
            clues = Differences.between(windows, first[:most], second[:most], self.matched, self.from_top).clues()
        if windows.anchor != "position":
            mean = expected_repeats(used, cells)
            claim = f"there are {repeats:,} such repeats among {used:,} places, and {about(mean)} would be expected"
            detail = {"statistic": "contexts", "count": repeats, "expected_count": mean, "windows": used}
            clues.append(Clue(tails.poisson(repeats, mean).two_sided, claim, detail))
        return clues

    def _fields(self) -> np.ndarray:
        """The column, lowest bit and length of each part of the context that the choice of windows left open."""
        windows = self.windows
        fields = [
            [BEFORE + word, windows.width - bits if self.from_top else 0, bits] for word, bits in enumerate(self.bits)
        ]
        if windows.anchor == "position":
            fields.append([LENGTH, 0, max(0, bit_width(PERIOD) - windows.rarity)])
        else:
            fields[0][1] += 0 if self.from_top else windows.rarity
            fields[0][2] -= windows.rarity
        return np.array([field for field in fields if field[2]], np.uint64)

    def text(self) -> str:
        windows, end = self.windows, "top" if self.from_top else "lowest"
        words = [(word_name(word), bits) for word, bits in enumerate(self.bits) if bits]
        lengths = [str(bits) for _, bits in words]
        names = listed([name for name, _ in words])
        subject = f"the {end} {lengths[0] if len(set(lengths)) == 1 else listed(lengths)} bits of {names}"
        if windows.anchor == "position":
            return f"{subject} recur a multiple of {max(PERIOD, 2**windows.rarity):,} words later"
        return f"{subject} recur (and the {end} {windows.rarity} of x[n] are 0)"

    def detail(self) -> dict[str, Any]:
        return {
            "word_bits": self.windows.width,
            "anchor": self.windows.anchor,
            "rarity": self.windows.rarity,
            "context_end": "top" if self.from_top else "low",
            "context_bits": list(self.bits),
            "pairs": self.pairs,
        }


def _contexts(windows: Windows) -> list[_Context]:
    if windows.anchor == "position":
        return [_Context(windows, bits, from_top) for bits in _BY_POSITION for from_top in (False, True)]
    shapes = [(max(bits[0], windows.rarity), *bits[1:]) for bits in _BY_VALUE if bits[0] <= windows.width]
    return [_Context(windows, bits, windows.anchor == "top") for bits in shapes]


def _pair(rows: np.ndarray, fields: np.ndarray) -> tuple[np.ndarray, np.ndarray, int]:
    """Disjoint pairs of rows that agree in the fields, the earlier first; and the rows less the different contexts."""
    keys = np.empty(len(rows), np.uint32)
    _make_keys(rows, fields, keys)
    # Only keys that may occur twice are worth sorting.
    seen = new_sieve(min(int(fields[:, 2].sum()), 3 + len(rows).bit_length()))
    entries = np.empty(len(rows) + 1, np.uint64)
    entries = entries[: _keep_repeated(keys, seen, entries)]
    sort_rows(entries, _INDEX_BITS + int(fields[:, 2].sum()))
    indices, contexts = entries.view(np.uint32).reshape(-1, 2).T
    repeated = np.flatnonzero(contexts[1:] == contexts[:-1])
    firsts = every_other(repeated)
    return indices[firsts], indices[firsts + 1], len(repeated)


def _make_plainly(rows: np.ndarray, fields: np.ndarray, keys: np.ndarray) -> None:
    keys[:] = 0
    for column, shift, bits in fields.tolist():
        keys <<= bits
        keys |= (rows[:, column] >> shift).astype(np.uint32) & 2**bits - 1


@kernel_after(2**24, _make_plainly)
def _make_keys(rows: np.ndarray, fields: np.ndarray, keys: np.ndarray) -> None:
    for first in range(0, len(rows), 512):
        some, their_keys = rows[first : first + 512], keys[first : first + 512]
        for field in range(len(fields)):
            column, shift, bits = fields[field, 0], fields[field, 1], fields[field, 2]
            mask, kept = (np.uint64(1) << bits) - np.uint64(1), np.uint64(0) - np.uint64(field > 0)
            for i in range(len(some)):
                their_keys[i] = (their_keys[i] & kept) << bits | some[i, column] >> shift & mask


def _keep_all(keys: np.ndarray, seen: np.ndarray, entries: np.ndarray) -> int:
    entries[:-1] = keys.astype(np.uint64) << _INDEX_BITS | np.arange(len(keys), dtype=np.uint64)
    return len(keys)


@kernel_after(2**21, _keep_all)
def _keep_repeated(keys: np.ndarray, seen: np.ndarray, entries: np.ndarray) -> int:
    mark_cells(keys, np.uint64(0), seen)
    kept = np.uint64(0)
    for i in range(len(keys)):
        entries[kept] = np.uint64(keys[i]) << np.uint64(_INDEX_BITS) | np.uint64(i)
        kept += is_shared(np.uint64(keys[i]), seen)
    return int(np.int64(kept))
