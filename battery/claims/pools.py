"""Tells rows that are shuffles or draws without replacement.

Independent values whose rows happen to have no repeat are just such draws, so taking them for these does no harm.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

LARGEST_POOL = 1000
HEAD = 2**18  # values from which the pools are told
BY_CHANCE = math.log(1e-4)
_MOST_BONUS_BALLS = 3
_LARGEST_POPULATION = 2**16  # from which rows are samples, though they are no lottery
_FEWEST_RANKS = 10  # in a shoe of several decks


@dataclass(frozen=True)
class Pool:
    """Balls from `low` to `high`, of which each row has `width`, from its place `start`.

    `runs` are the lengths of the stretches of a row that were sorted: all 1 if the order of drawing was kept.
    """

    start: int
    runs: tuple[int, ...]
    low: int
    high: int
    was_a_set: bool = False  # and so has an order that is not that of its drawing

    @property
    def width(self) -> int:
        return sum(self.runs)

    @property
    def size(self) -> int:
        return self.high - self.low + 1


def shuffled_items(rows: np.ndarray) -> np.ndarray | None:
    """The items that nearly every row holds, in more rows than chance would allow: once each, or as a shoe does."""
    ordered, width = np.sort(rows), rows.shape[1]
    items = np.sort(ordered, axis=0)[len(rows) // 2] if len(rows) > 1 else None
    if items is None or (ordered == items).all(axis=1).mean() < 0.98:
        return None
    copies = np.unique(items, return_counts=True)[1]
    if copies.max() > 1:
        return items if copies.min() == copies.max() and len(copies) >= _FEWEST_RANKS and len(rows) > 2 else None
    return items if len(rows) * (math.lgamma(width + 1) - width * math.log(width)) < BY_CHANCE else None


def find_pools(rows: np.ndarray, is_stated: bool = False) -> list[Pool] | None:
    """Neighbouring places that never hold the same ball share a pool. Beside the main one may be a few bonus balls."""
    if not rows.size or rows.min() < 0 or rows.max() > _LARGEST_POPULATION:
        return None
    if rows.shape[1] > LARGEST_POOL or rows.max() > LARGEST_POOL:
        return None if is_stated else _population(rows)
    given = rows
    if width := _set_width(rows):
        rows = np.hstack([np.sort(rows[:, :width]), rows[:, width:]])
    edges = [0]
    for place in range(1, rows.shape[1]):
        if not _shares_pool(rows[:, edges[-1] : place], rows[:, place]):
            edges.append(place)
        if len(edges) > _MOST_BONUS_BALLS + 1:
            return None
    pools = [_pool(part, start) for start, part in zip(edges, np.split(rows, edges[1:], axis=1), strict=True)]
    main = max(pools, key=lambda pool: pool.width)
    if rows.shape[1] - main.width > min(_MOST_BONUS_BALLS, main.width if rows.shape[1] > _MOST_BONUS_BALLS else 3):
        return None
    if main.width > main.size or main.size < 2:
        return None
    log_chance = sum(math.log1p(-drawn / main.size) for drawn in range(main.width))
    log_chance -= sum(math.lgamma(run + 1) for run in main.runs)
    is_plain = main.width > 2 and len(rows) > 2 and len(rows) * log_chance < BY_CHANCE
    if not is_stated and not (is_plain and all(pool.size > 1 for pool in pools) and not _never_put_back(given)):
        return None
    return [replace(pool, was_a_set=bool(width)) for pool in pools]


def _population(rows: np.ndarray) -> list[Pool] | None:
    """Only the lack of repeats tells, and the order within a row is not judged."""
    width = rows.shape[1]
    pool = Pool(0, (width,), int(rows.min()), int(rows.max()))
    is_plain = len(rows) > 2 and -len(rows) * math.comb(width, 2) / pool.size < BY_CHANCE
    return [pool] if is_plain and np.diff(np.sort(rows)).all() and not _never_put_back(rows) else None


def _set_width(rows: np.ndarray) -> int:
    """How many of the first places are in the order of a hash table, as Python prints a set; or 0.

    That is by their remainders of a power of two, but for collisions, and starts afresh in each row.
    """
    rows = rows[:2000]
    for width in range(rows.shape[1], max(rows.shape[1] - 4, 2), -1):
        balls = rows[:, :width]
        if not np.diff(np.sort(balls)).all():
            continue
        plain = float(np.mean(np.diff(balls) > 0))
        for slots in (2**power for power in range(3, 10) if width < 2**power <= balls.max()):
            steps = np.diff(balls % slots)
            rises, moves = np.count_nonzero(steps > 0), np.count_nonzero(steps)
            restarts = np.count_nonzero(balls[1:, 0] % slots < balls[:-1, -1] % slots) > 0.7 * (len(balls) - 1)
            if restarts and rises > max(max(0.7, plain) * moves, moves / 2 + 2 * math.sqrt(moves)) and plain < 1:
                return width
    return 0


def _shares_pool(earlier: np.ndarray, balls: np.ndarray) -> bool:
    count, size = len(balls), LARGEST_POOL + 1
    expected = float(np.bincount(earlier.ravel(), minlength=size) @ np.bincount(balls, minlength=size)) / count
    # A slip in typing is let through here, to be refused where it stands.
    if (earlier == balls[:, None]).any(axis=1).sum() > expected / 50 + (expected > 14):
        return False
    if expected > 14 or _order_of(earlier[:, -1], balls):
        return True
    # Too few rows for repeats to tell: a pool of its own shows by its smaller range.
    tops = int(earlier.max()) + 1, int(balls.max()) + 1
    return count * math.log(min(tops) / max(tops)) > math.log(0.01) - expected


def _order_of(before: np.ndarray, after: np.ndarray) -> int:
    """1 if the places were sorted upwards, -1 if downwards, and 0 if not."""
    rising = np.mean(after > before)
    return 1 if rising >= 0.95 else -1 if rising <= 0.05 else 0


def _pool(rows: np.ndarray, start: int) -> Pool:
    runs = [1]
    for place in range(1, rows.shape[1]):
        if _order_of(rows[:, place - 1], rows[:, place]):
            runs[-1] += 1
        else:
            runs.append(1)
    least, most = int(rows.min()), int(rows.max())
    starts_late = least >= 10 and rows.size * least / most > 14
    return Pool(start, tuple(runs), least if starts_late else min(least, 1), most)


def _never_put_back(rows: np.ndarray) -> bool:
    """Whether no row shares a value with the next either, as in a counter or one period of a small generator."""
    shared = not np.diff(np.sort(np.hstack([rows[1:], rows[:-1]]))).all()
    expected = (len(rows) - 1) * rows.shape[1] ** 2 / (np.ptp(rows) + 1)
    return not shared and bool(expected > 14 or (np.diff(rows.ravel()) > 0).all())
