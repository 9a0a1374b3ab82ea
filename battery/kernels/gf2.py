"""Linear algebra over GF(2) on bits packed in uint64 words, earliest bit lowest."""

import numpy as np

from generators.compiled import kernel_after, trailing_zeros

_STRIP = 8
_SIDE_BY_SIDE = 64
_ONE = np.uint64(1)


def matrix_ranks(matrices: np.ndarray) -> np.ndarray:
    """The rank of each matrix in a uint64 array of shape (matrices, rows, words in a row)."""
    count, rows, words = matrices.shape
    ranks = np.zeros(count, np.int64)
    if words == 1:
        _narrow_ranks(np.ascontiguousarray(matrices[:, :, 0]), np.zeros((rows, _SIDE_BY_SIDE), np.uint64), ranks)
    else:
        table = np.zeros((1 << _STRIP) * words, np.uint64)
        for index in range(count):
            ranks[index] = _wide_rank(matrices[index].flatten(), np.uint64(words), table, np.zeros(_STRIP, np.uint64))
    return ranks


def _narrow_ranks_plainly(matrices: np.ndarray, work: np.ndarray, ranks: np.ndarray) -> None:
    rows = matrices.T.copy()
    for index, upper in enumerate(rows):
        below = rows[index + 1 :]
        below ^= upper * (below & (upper & -upper) != 0)
    ranks += np.count_nonzero(rows, axis=0)


@kernel_after(2**18, _narrow_ranks_plainly)
def _narrow_ranks(matrices: np.ndarray, work: np.ndarray, ranks: np.ndarray) -> None:
    """Eliminate in many matrices side by side, without branches, so that the inner loop is vector code."""
    count, rows = matrices.shape
    for first in range(0, count, _SIDE_BY_SIDE):
        lanes = min(_SIDE_BY_SIDE, count - first)
        for lane in range(lanes):
            for row in range(rows):
                work[row, lane] = matrices[first + lane, row]
        for row in range(rows):
            upper = work[row]
            for below in range(row + 1, rows):
                lower = work[below]
                for lane in range(len(lower)):
                    pivot = upper[lane] & (~upper[lane] + _ONE)
                    lower[lane] ^= upper[lane] if lower[lane] & pivot else np.uint64(0)
            for lane in range(lanes):
                ranks[first + lane] += upper[lane] != 0


def _wide_rank_plainly(cells: np.ndarray, words: np.uint64, table: np.ndarray, pivots: np.ndarray) -> int:
    by_length: dict[int, int] = {}
    for row in map(int.from_bytes, cells.reshape(-1, int(words))):
        while row and (other := by_length.get(row.bit_length())):
            row ^= other
        by_length[row.bit_length()] = row
    return len(by_length.keys() - {0})


@kernel_after(2**11 - 1, _wide_rank_plainly)
def _wide_rank(cells: np.ndarray, words: np.uint64, table: np.ndarray, pivots: np.ndarray) -> int:
    """The method of the Four Russians: one look-up in a table of sums clears eight pivots from a row."""
    rank = 0
    found = np.uint64(0)
    first_word = words
    rows = np.uint64(len(cells)) // words
    for row in range(rows):
        start = np.uint64(row) * words
        # A full strip is cleared from all the rows left; one that is still growing, from this row alone.
        for below in range(row, rows if found == _STRIP else row + _ONE):
            begin, entry = below * words, np.uint64(0)
            for index in range(found):
                pivot = pivots[index]
                entry |= (cells[begin + (pivot >> np.uint64(6))] >> (pivot & np.uint64(63)) & _ONE) << index
            for column in range(first_word, words):
                cells[begin + column] ^= table[entry * words + column]
        if found == _STRIP:
            found, first_word = np.uint64(0), words
        word = np.uint64(0)
        while word < words and cells[start + word] == 0:
            word += _ONE
        if word == words:
            continue
        rank += 1
        bit = trailing_zeros(cells[start + word])
        first_word = word if word < first_word else first_word
        # Entry e stays the one sum of the strip's rows whose bits at the pivots spell e.
        half = (_ONE << found) * words
        for earlier in range(_ONE << found):
            old = np.uint64(earlier) * words
            has_pivot = np.uint64(0) - ((table[old + word] >> bit) & _ONE)
            for column in range(words):
                i = np.uint64(column)
                table[old + i] ^= cells[start + i] & has_pivot
                table[half + old + i] = table[old + i] ^ cells[start + i]
        pivots[found] = word * np.uint64(64) + bit
        found += _ONE
    return rank


def linear_complexity_profile(words: np.ndarray, length: int, points: int = 1) -> np.ndarray:
    """The linear complexity of the first length * k // points bits, for k from 1 to `points`."""
    profile = np.empty(points, np.int64)
    berlekamp_massey(words, length, np.empty(3 * (length // 64 + 2), np.uint64), profile)
    return profile


def _complexity_plainly(words: np.ndarray, length: int, work: np.ndarray, profile: np.ndarray) -> np.int64:
    current = int.from_bytes(words.tobytes(), "little")
    previous, complexity, history = current << 1 | 1, 0, [0]
    for position in range(length):
        if current & 1:
            current, before = current ^ previous, current
            if 2 * complexity <= position:
                complexity, previous = position + 1 - complexity, before
        current >>= 1
        history.append(complexity)
    profile[:] = [history[length * (point + 1) // len(profile)] for point in range(len(profile))]
    return np.int64(complexity)


@kernel_after(2**9, _complexity_plainly)
def berlekamp_massey(words: np.ndarray, length: int, work: np.ndarray, profile: np.ndarray) -> np.int64:
    """The linear complexity of `length` bits. `work` holds 3 * (length // 64 + 2) words; `profile` may be empty.

    Only the discrepancies that the current and the previous register would make from here on are kept, never the
    registers, so a step is one shifted XOR and runs of correct predictions are skipped whole.
    """
    span = np.uint64(length // 64 + 2)
    current, previous, spare = np.uint64(0), span, span + span
    carry = _ONE
    for index in range(length // 64 + 2):
        word = words[index] if index < len(words) else np.uint64(0)
        work[index] = word
        work[previous + np.uint64(index)] = word << _ONE | carry
        carry = word >> np.uint64(63)
    position = complexity = np.int64(0)
    marked = 0
    while position < length:
        wrong = work[current] & _ONE
        mask = np.uint64(0) - wrong
        skip = trailing_zeros((work[current] ^ (work[previous] & mask)) | _ONE << np.uint64(63))
        for index in range((length - position + 63) // 64):
            i = np.uint64(index)
            near = work[current + i] ^ (work[previous + i] & mask)
            far = work[current + i + _ONE] ^ (work[previous + i + _ONE] & mask)
            work[spare + i] = near >> skip | far << (np.uint64(64) - skip)
        if wrong and 2 * complexity <= position:
            complexity = position + 1 - complexity
            current, previous, spare = spare, current, previous
        else:
            current, spare = spare, current
        position += np.int64(skip)
        while marked < len(profile) and length * (marked + 1) // len(profile) <= position:
            profile[marked] = complexity
            marked += 1
    return complexity
