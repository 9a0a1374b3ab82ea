"""What a pass on shuffles rules out, from the exact laws of two of the tests."""

import bisect
import functools
import math

from scipy.special import betaincinv

from battery.fit.shuffles.marks import MOST_EXACT, laws_of, riffled
from battery.fit.wording import percent
from battery.nulls import tails
from battery.remarks import Note, Topic

_MISSED, _MISSED_Z = 0.01, 2.33
_AIMS = (1.0, 0.1, 0.01, 0.001)  # biases for which the number of shuffles is given


def position_bias(n: int, k: int, cells: int, level: float) -> float | None:
    """The excess in one of so many cells that fails 99 times in 100. None if not even an item that never moves does."""
    limit = math.log(level / cells)
    counts = range(math.ceil(n / k), n + 1)
    at = bisect.bisect(counts, False, key=lambda count: tails.binomial(count, n, 1 / k).two_sided <= limit)
    if at == len(counts):
        return None
    return float(betaincinv(counts[at], n - counts[at] + 1, 1 - _MISSED)) * k - 1


@functools.lru_cache(8)
def shuffles_needed(bias: float, k: int, cells: int, level: float) -> int:
    """To two digits, rounded up."""
    sizes = [digits * 10**power for power in range(15) for digits in range(10, 100)]
    # The normal law gives a start, which saves most of the search.
    guess = (math.sqrt(2 * math.log(2 * cells / level)) + _MISSED_Z) ** 2 * (k - 1) / bias**2
    low, high = bisect.bisect(sizes, guess / 2), min(bisect.bisect(sizes, guess * 3), len(sizes) - 1)
    return sizes[bisect.bisect(sizes, False, low, high, key=lambda n: (position_bias(n, k, cells, level) or k) <= bias)]


@functools.lru_cache(8)
def most_riffles(steps: int, k: int, level: float) -> int:
    """So many riffles between shuffles, or fewer, leave too few rising sequences 99 times in 100."""
    riffles, fair = 0, laws_of(k)[0] if 8 <= k <= MOST_EXACT and steps else None
    while fair:
        law = riffled(k, riffles + 1)
        total = math.ceil(steps * law.mean + _MISSED_Z * math.sqrt(steps * law.variance))
        if total >= steps * fair.mean or fair.log_p_of_total(max(total, steps * fair.low), steps) > math.log(level):
            break
        riffles += 1
    return riffles


def reach(n: int, k: int, positions: int, level: float) -> tuple[dict[str, float], list[Note]]:
    """The figures for the record, and their notes. `positions` are those at which single items were counted."""
    bias = position_bias(n, k, positions * k, level)
    if bias is None:
        enough = math.floor(math.log(2 * positions * k / level) / math.log(k)) + 1
        few = f"Even an item that never moves would go unseen in {n:,} shuffle{'s' * (n != 1)}. That takes {enough}."
        return {}, [Note(few, Topic.REACH)]
    riffles, aim = most_riffles(n - 1, k, level), next((aim for aim in _AIMS if aim < min(bias, k - 1) / 2), bias / 4)
    where = "one position" if positions == k else f"one of the first or last {positions // 2:,} positions"
    excess = f"{percent(bias)} more often than"
    if bias >= 1:
        excess = f"{bias + 1:,.{int(bias < 99)}f} times as often as"
    unseen = (
        f"What could have gone unseen: an item that lands in {where} less than {excess} it should. More would be "
        f"caught 99 times in 100; seeing an excess of {percent(aim)} takes "
        f"{shuffles_needed(aim, k, positions * k, level):,} shuffles."
    )
    if riffles:
        unseen += (
            f" Up to {riffles} riffle{'s' * (riffles > 1)} from each shuffle to the next would be caught as surely."
        )
    notes = [Note(unseen, Topic.REACH)]
    if (bits := math.floor(math.log2(max(math.comb(min(n, 2**21), 2), 1) / -math.log(_MISSED)))) >= 1 and k >= 25:
        seeds = f"Shuffles that are each seeded anew from up to {bits} bits would have repeated; longer seeds may not."
        notes.append(Note(seeds, Topic.REACH))
    return {"position_bias": bias, "riffles": riffles}, notes
