"""Tells rows that are draws without replacement, and has them tested as such.

Independent values whose rows happen to have no repeat are just such draws, so taking them for these does no harm.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from battery.claims.scales.integers import whole_numbers
from battery.claims.scales.stream import SHORT_HEAD, ScaledStream
from battery.data.numbers import Batch, Numbers, joined
from battery.data.options import ReadOptions
from battery.errors import InputError
from battery.outcome import Outcome
from battery.records.draws import FAMILIES, DrawTests, Pool
from reports.summary.numbers import counted

LARGEST_POOL = 1000
LONGEST_ROW = 200
HEAD = 2**18  # values from which the pools are told
BY_CHANCE = math.log(1e-4)
_NOT_A_LOTTERY = "To test the numbers as independent draws, pass --format text."


def find_pools(rows: np.ndarray, most_extra: int = 3, is_declared: bool = False) -> list[Pool] | None:
    """Neighbouring places that never hold the same ball share a pool. Beside the main one may be a few bonus balls."""
    if rows.ndim != 2 or not rows.size or rows.shape[1] > LONGEST_ROW or rows.min() < 0 or rows.max() > LARGEST_POOL:
        return None
    if width := _set_width(rows):
        rows = np.hstack([np.sort(rows[:, :width]), rows[:, width:]])
    edges = [0]
    for place in range(1, rows.shape[1]):
        if not _shares_pool(rows[:, edges[-1] : place], rows[:, place]):
            edges.append(place)
    pools = [_pool(part, start) for start, part in zip(edges, np.split(rows, edges[1:], axis=1), strict=True)]
    main = max(pools, key=lambda pool: pool.width)
    if rows.shape[1] - main.width > min(most_extra, main.width if most_extra < rows.shape[1] else most_extra):
        return None
    if main.width > main.size or main.size < 2:
        return None
    log_chance = sum(math.log1p(-drawn / main.size) for drawn in range(main.width))
    log_chance -= sum(math.lgamma(run + 1) for run in main.runs)
    return pools if is_declared or (main.width > 2 and len(rows) > 2 and len(rows) * log_chance < BY_CHANCE) else None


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


def lottery_stream(numbers: Numbers, options: ReadOptions, look_ahead: int) -> "LotteryStream | None":
    is_declared = options.format == "lottery"
    if options.format == "text" or (numbers.row < 3 and not is_declared):
        return None
    pools = None
    for count in (SHORT_HEAD, max(min(HEAD, look_ahead), SHORT_HEAD)) if numbers.row > 1 else ():
        values = joined(numbers.head(count))
        if values.dtype.kind == "f" and not ((values == np.rint(values)) & (np.abs(values) < 2**31)).all():
            break
        rows = values[: len(values) // numbers.row * numbers.row].astype(np.int64).reshape(-1, numbers.row)
        if not (pools := find_pools(rows, is_declared=is_declared)):
            break
    if pools and (is_declared or (all(pool.size > 1 for pool in pools) and not _never_put_back(rows))):
        if _set_width(rows):
            numbers.notes.append(
                "The balls stand in the order in which Python prints a set, so each row was taken as sorted."
            )
        return LotteryStream(numbers, pools, options)
    if is_declared:
        raise InputError(
            f"{numbers.name} is no lottery: that has rows of 2 to {LONGEST_ROW} different balls numbered "
            f"up to {LARGEST_POOL:,}, and up to 3 bonus balls. Choose their columns with --column. {_NOT_A_LOTTERY}"
        )
    return None


def _never_put_back(rows: np.ndarray) -> bool:
    """Whether no row shares a value with the next either, as in a counter or one period of a small generator."""
    shared = (rows[1:, :, None] == rows[:-1, None, :]).any() if rows.size * rows.shape[1] < 2**24 else True
    expected = (len(rows) - 1) * rows.shape[1] ** 2 / (np.ptp(rows) + 1)
    return not shared and bool(expected > 14 or (np.diff(rows.ravel()) > 0).all())


class _Lottery:
    families = FAMILIES

    def __init__(self, pools: list[Pool], main: Pool) -> None:
        ordered = sorted(pools, key=lambda pool: pool != main)
        self.tests = [DrawTests(pool, bonus=pool != main) for pool in ordered]

    def outcomes(self) -> list[Outcome]:
        return [outcome for tests in self.tests for outcome in tests.outcomes()]


class LotteryStream(ScaledStream):
    """Its values are the balls, row by row. The suite's tests would reject a fair lottery, and are not run."""

    def __init__(self, numbers: Numbers, pools: list[Pool], options: ReadOptions) -> None:
        main = max(pools, key=lambda pool: pool.width)
        if declared := options.bounds() or (options.bits and (0, 2**options.bits - 1)):
            if not main.width <= declared[1] - declared[0] + 1 <= LARGEST_POOL + 1:
                raise InputError(f"A pool has from {main.width} to {LARGEST_POOL:,} balls here. {_NOT_A_LOTTERY}")
            pools[pools.index(main)] = main = replace(main, low=declared[0], high=declared[1])
        lottery = _Lottery(pools, main)
        numbers.notes += _description(pools, main, bool(declared))
        numbers.info["lottery"] = [f"{pool.width} of {pool.low}..{pool.high}" for pool in pools]
        bounds = min(pool.low for pool in pools), max(pool.high for pool in pools)
        watched = replace(
            numbers, batches=_watched(numbers, lottery.tests), bounds=bounds, own_tests=lottery, _ahead=[]
        )
        super().__init__(watched, replace(options, range=bounds, bits=None, grid=None), SHORT_HEAD)
        self.info["range_from"] = "declared" if declared else "values"
        self.suite_applies = False

    def diagnose(self, head: np.ndarray) -> list[str]:
        return []


def _description(pools: list[Pool], main: Pool, is_declared: bool) -> list[str]:
    order = {1: "is sorted and has", main.width: "has"}.get(len(main.runs), "is partly sorted and has")
    where = f" in {main.places}" if len(pools) > 1 else ""
    notes = [
        f"Each row {order} no repeat{where}, as when balls are not put back: tested as a lottery of {main.width} from "
        f"{main.low}..{main.high}, by tests of its own and not the suite's. "
        f"{'' if is_declared else 'If the balls run further, pass --range. '}{_NOT_A_LOTTERY}"
    ]
    return notes + [
        f"Took {pool.places} for {counted(pool.width, 'bonus ball')} from a pool of {pool.low}..{pool.high}."
        for pool in pools
        if pool != main
    ]


def _watched(numbers: Numbers, tests: list[DrawTests]) -> Iterator[Batch]:
    """Whole rows, each checked and given to the tests."""
    width, first = numbers.row, 0
    values = lines = np.empty(0, np.int64)
    are_lines = None
    for batch in numbers:
        values = np.concatenate([values, whole_numbers(numbers, batch).astype(np.int64)])
        lines = np.concatenate([lines, np.zeros(len(batch.values), np.int64) if batch.lines is None else batch.lines])
        if not (whole := len(values) // width * width):
            continue
        rows, row_lines = values[:whole].reshape(-1, width), lines[:whole].reshape(-1, width)
        checked = Batch(values[:whole], first, None if batch.lines is None else lines[:whole])
        straddles = row_lines[:, 0] != row_lines[:, -1]
        if are_lines is None:
            are_lines = not straddles[:2].any() and len(rows) > 1 and row_lines[0, 0] != row_lines[1, 0]
        if are_lines and straddles.any():
            line = row_lines[straddles.argmax(), 0]
            raise InputError(
                f"{numbers.name}, line {line}: this row or the last lacks the {width} balls of the others."
            )
        for each in tests:
            each.feed(_balls(numbers, checked, each.pool), row_lines[:, 0])
        yield checked
        values, lines, first = values[whole:], lines[whole:], first + whole
    if len(values):
        numbers.notes.append(f"The last row has only {counted(len(values), 'ball')}, and was not tested.")


def _balls(numbers: Numbers, batch: Batch, pool: Pool) -> np.ndarray:
    """The pool's part of each row, less its lowest ball."""
    rows = batch.values.reshape(-1, numbers.row)
    part = np.s_[:, pool.start : pool.start + pool.width]
    balls, wrong = rows[part], np.zeros(rows.shape, bool)
    wrong[part] = (balls < pool.low) | (balls > pool.high)
    if wrong.any():
        numbers.refuse(batch, wrong.ravel(), f"is outside {pool.low}..{pool.high}. Mend it, or state the true --range.")
    ordered = np.sort(balls)
    if (twice := ordered[:, 1:] == ordered[:, :-1]).any():
        row, place = divmod(int(twice.argmax()), pool.width - 1)
        wrong[part][row] = balls[row] == ordered[row, place]
        numbers.refuse(batch, wrong.ravel(), f"is drawn twice, in a row of a lottery. Mend it. {_NOT_A_LOTTERY}")
    return balls - pool.low
