"""Finds where, in the first words of many seeds, some draws begin. One kernel serves every generator and form."""

import math
from dataclasses import dataclass

import numpy as np

from battery.identifying.evidence import Evidence
from battery.identifying.forms import Clue, Rejecting
from generators.compiled import kernel

_BITS = 30  # a pattern passes one wrong place in 2^30, and the referee sees to that one
_FEWEST_BITS = 16
_SIEVED_BITS = 10  # of them, tested for all places at once with vector instructions
_QUEUED = 8  # draws whose lowest four bits fill a word
_BLOCK = 2048
_ALL = 2**32 - 1


@dataclass(frozen=True)
class Pattern:
    """Tests on 32-bit pieces t = word >> shift & mask.

    A range and a remainder are one test: rotate((t - low) * multiplier) <= width. With a `limit`, the pieces that
    reach it are passed over, and the others must equal the lows.
    """

    rows: int  # words that it reads
    stride: int  # words to a draw
    narrowing: tuple[int, int, int]  # a shift, a mask and a modulus, which bring wide words down to 32 bits
    header: tuple[int, int, int, int, int, int]  # shift, mask, limit, multiplier, rotation, tests in the sieve
    tests: tuple[tuple[int, int, int], ...]  # word, low, width


def pattern_of(evidence: Evidence) -> Pattern | None:
    """From the most telling word of each draw."""
    told = [sum(c.information() for c in evidence.sample[i :: evidence.stride] if c) for i in range(evidence.stride)]
    lead = told.index(max(told))
    if isinstance(evidence.form, Rejecting) and evidence.form.slip > 2**-20 and evidence.stride == 1:
        return _with_rejection(evidence)
    clues, wanted = [], float(_BITS)
    for word in range(lead, evidence.words, evidence.stride):
        if (clue := evidence.clue(word)) and not clue.holes:
            clues.append((word, clue))
            if (wanted := wanted - min(clue.information(), 32)) <= 0:
                break
    if _BITS - wanted < _FEWEST_BITS:
        return None
    (shift, size, origin), modulus = clues[0][1].piece, clues[0][1].modulus
    sieved = min(len(clues), math.ceil(_SIEVED_BITS / max(clues[0][1].information(), 1)))
    surplus = max(0, (size - 1).bit_length() - 32)
    mask = size - 1 >> surplus if size.bit_count() == 1 else _ALL
    narrowing, multiplier, rotation = (shift + surplus, _ALL, 0), 1, 0
    if modulus and surplus:
        narrowing, tests = (shift, size - 1, modulus), [(word, clue.low & _ALL, 0) for word, clue in clues]
    elif modulus:
        rotation = (modulus & -modulus).bit_length() - 1
        multiplier = pow(modulus >> rotation, -1, 2**32)
        tests = [(word, clue.low, (_ALL - clue.low) // modulus) for word, clue in clues]
    else:
        tests = [(word, c.low + origin >> surplus, (c.high >> surplus) - (c.low >> surplus)) for word, c in clues]
    return Pattern(
        clues[-1][0] + 1,
        evidence.stride,
        narrowing,
        (narrowing[0], mask, 0, multiplier, rotation, sieved),
        tuple(tests),
    )


def _with_rejection(evidence: Evidence) -> Pattern | None:
    form = evidence.form
    passing = form.slip + 1 / form.number.size  # the chance that a wrong word is rejected or fits
    rows = math.ceil(_BITS / -math.log2(passing))
    clues: list[Clue] = []
    for _, clue in evidence.clues():
        if (
            clue.holes
            or len(clues) == rows
            or (len(clues) >= _QUEUED and len(clues) * math.log2(form.size) > _BITS + 8)
        ):
            break
        clues.append(clue)
    shift, size, _ = form.number.pieces[0]
    if len(clues) * math.log2(form.size) < _FEWEST_BITS or size > 2**32:
        return None
    header = shift, size - 1, form.size, 1, 0, min(_QUEUED, len(clues))
    return Pattern(rows, 1, (shift, _ALL, 0), header, tuple((0, clue.low, 0) for clue in clues))


def places(pattern: Pattern, words: np.ndarray, depth: int, narrowed: dict) -> list[tuple[int, int]]:
    """The rows and columns, in the first `depth` rows, at which it fits. `narrowed` keeps work for other patterns."""
    header = np.array(pattern.header, np.uint32)
    if words.dtype != np.uint32:
        if pattern.narrowing not in narrowed:
            shift, mask, modulus = map(np.uint64, pattern.narrowing)
            narrowed[pattern.narrowing] = ((words >> shift & mask) % modulus if modulus else words >> shift).astype(
                "u4"
            )
        words, header[0] = narrowed[pattern.narrowing], 0
    lanes = words.shape[1]
    hits, scratch = np.empty(depth * lanes, np.int32), np.empty(2 * _BLOCK, np.uint32)
    tests = np.array(pattern.tests, np.uint32).ravel()
    found = _scan(words.ravel(), lanes, pattern.rows, header, tests, scratch, hits)
    return [divmod(hit, lanes) for hit in hits[:found].tolist()]


@kernel
def _scan(
    words: np.ndarray,
    lanes: int,
    rows: int,
    header: np.ndarray,
    tests: np.ndarray,
    scratch: np.ndarray,
    hits: np.ndarray,
) -> int:
    u32 = np.uint32
    shift, mask, limit, multiplier, rotation = header[0] & u32(31), header[1], header[2], header[3], header[4] & u32(31)
    back, sieved, count = u32(32 - rotation) & u32(31), np.int64(header[5]), len(tests) // 3
    missed, queue = scratch[:_BLOCK], scratch[_BLOCK:]
    awaited, found = u32(0), 0  # four bits of each of the first draws
    for k in range(min(count, _QUEUED)):
        awaited = u32(awaited | (tests[3 * k + 1] & 15) << 4 * k)
    for first in range(0, len(hits), _BLOCK):
        length = min(_BLOCK, len(hits) - first)
        for i in range(length):
            missed[i], queue[i] = 0, awaited
        for k in range(sieved):
            if limit:
                row = words[first + k * lanes :]
                for i in range(length):
                    t = u32(u32(row[i] >> shift) & mask)
                    missed[i] |= u32(t ^ queue[i]) & u32(15) if t < limit else u32(0)
                    queue[i] = u32(queue[i] >> u32(4)) if t < limit else queue[i]
            else:
                row, low, width = words[first + np.int64(tests[3 * k]) * lanes :], tests[3 * k + 1], tests[3 * k + 2]
                for i in range(length):
                    t = u32(u32(u32(u32(row[i] >> shift) & mask) - low) * multiplier)
                    missed[i] |= u32(u32(u32(t >> rotation) | u32(t << back)) > width)
        for i in range(length):
            if missed[i]:
                continue
            k, word, fits = 0, 0, True
            while fits and k < count and word < rows:
                at = word if limit else np.int64(tests[3 * k])
                t = u32(words[first + i + at * lanes] >> shift & mask)
                word += 1
                if not limit or t < limit:
                    t = u32(u32(t - tests[3 * k + 1]) * multiplier)
                    fits = u32(u32(t >> rotation) | u32(t << back)) <= tests[3 * k + 2]
                    k += 1
            if fits:
                hits[found] = first + i
                found += 1
    return found
