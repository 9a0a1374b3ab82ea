"""Uniform floats, turned back into the integers that they were made from, or else into equally likely cells."""

import math
from dataclasses import dataclass, replace

import numpy as np

from battery.claims.rivals import Rival
from battery.claims.scales.denominators import find_grid, find_offset, find_ripple, residuals
from battery.data.numbers import BATCH, Batch, Numbers, joined
from battery.data.options import ReadOptions
from battery.data.precision import SAMPLE, Precision, precision_of
from battery.data.ranges import BEYOND_CHANCE, unseen_allowance
from battery.data.wording import compact
from battery.errors import InputError
from reports.summary.numbers import counted

# Values on no grid are cut well above their last bits, which arithmetic and ties-to-even leave uneven.
SAFE_BITS = {True: 20, False: 40}
MOST_DECIMAL_CELLS = 10**11
CELLS_ABOVE_32_BITS = 10**8  # with 9 to 11 decimals, an unknown 32-bit modulus could neither be found nor ruled out
LONG_STREAM = 2**28
FEWEST_STEPS = 255  # of floats that are made from bytes; fewer are not what is meant by uniform floats


@dataclass(frozen=True)
class Grid:
    """Values stand for the nearest offset + k/denominator; if `error` is set, they must lie that close to it."""

    denominator: int
    origin: str  # in words
    offset: float = 0.0
    error: float | None = None
    merged: int = 1  # neighbouring cells that count as one
    single: bool = False
    sixteen_digits: bool = False

    def steps(self, values: np.ndarray) -> np.ndarray:
        if self.single:
            values = values.astype(np.float32).astype(np.float64)
        if self.sixteen_digits:
            values = _before_sixteen_digits(values)
        return np.rint((values - self.offset) * self.denominator if self.offset else values * self.denominator)


class FloatScale:
    """k = D counts as 0 unless both ends are whole steps. That joins the two half cells that rounding leaves."""

    def __init__(
        self, numbers: Numbers, head: list[Batch], complete: bool, options: ReadOptions, ends: tuple[float, ...] | None
    ) -> None:
        self._numbers = numbers
        self.kept: list[np.ndarray] | None = None
        low, high = (
            int(end) if end % 1 == 0 and abs(end) <= 2**64 else end for end in ends or numbers.bounds or (0, 1)
        )
        self._ends = low, high
        values = np.concatenate([self._unit(batch) for batch in head])
        self._seen = len(values)
        self._least, self._most = float(values.min()), float(values.max())
        self._grid = grid = _choose_grid(numbers.name, values, _first(head), complete, options, self._ends)
        whole_ends = _whole_ends(grid, values)
        self._wraps = whole_ends == 1
        self.low = int(whole_ends == 0)
        self.high = grid.denominator // grid.merged - (whole_ends < 2)
        cells = f"{compact(self.high - self.low + 1)} equally likely values"
        joins = f", with {self._ends[1]} counted as {self._ends[0]}" if self._wraps and self._most == 1 else ""
        numbers.notes.append(f"The floats are {grid.origin}: tested as {cells}{joins}.")
        numbers.info |= {"grid": grid.denominator // grid.merged, "on_grid": grid.error is not None}
        self.claim, self.rivals = f"independent floats, uniform on [{low}, {high})", []
        steps = grid.denominator // grid.merged
        is_rounding = str(steps / (high - low)).rstrip("0.") == "1" and steps > 2 and steps > high - low
        if is_rounding and steps < FEWEST_STEPS:
            self.claim += f", rounded to {steps} steps"
        if steps < FEWEST_STEPS and not is_rounding and not (options.grid or options.bits):
            self.claim = f"independent floats k/{steps} of [{low}, {high}], all equally likely"
            why = f"the floats take only {self.high - self.low + 1} values"
            flag, log_p = f"--dist 'uniform({low}, {high - low})'", -len(values) / 8
            self.rivals = [Rival("uniform floats", why, flag, f"--grid {steps}", log_p, insists=True)]

    def _unit(self, batch: Batch) -> np.ndarray:
        with np.errstate(invalid="ignore"):  # raw bytes may be signalling NaNs
            values, (low, high) = batch.values.astype(np.float64, copy=False), self._ends
        if not (values.min() >= low and values.max() <= high):
            wrong = ~((values >= low) & (values <= high))
            remedy = "If they are uniform on another interval, pass --range LO:HI; for any other law, pass --dist."
            if not np.isfinite(values[wrong.argmax()]):
                remedy = "Find what made it: a sound generator never does."
            self._numbers.refuse(batch, wrong, f"is not in [{low}, {high}), as uniform floats must be. {remedy}")
        return values if self._ends == (0, 1) else (values - low) / (high - low)

    def convert(self, batch: Batch) -> np.ndarray:
        grid, values = self._grid, self._unit(batch)
        if self.kept is not None:
            self.kept.append(values.copy())
        if grid.error is not None and grid.error * grid.denominator < 0.5:
            wrong = residuals(values, grid.denominator, grid.offset) > grid.error * grid.denominator
            if wrong.any():
                complaint = (
                    f"is not k/{compact(grid.denominator)}, as the values before it are. Mend it, or pass --grid."
                )
                self._numbers.refuse(batch, wrong, complaint)
        steps = grid.steps(values).astype(np.int64)
        if self._wraps and steps.max() >= grid.denominator:
            # Rounding may give 1, but not among so few values of so fine a grid.
            if values.max() == 1 and max(self._seen, batch.first) < 1e-7 * grid.denominator:
                self._numbers.refuse(batch, values == 1, f"is not in [{self._ends[0]}, {self._ends[1]}). Mend it.")
            steps[steps >= grid.denominator] = 0
        if grid.merged > 1:
            steps //= grid.merged
        if self.low and (wrong := (steps < self.low) | (steps > self.high)).any():
            self._numbers.refuse(
                batch, wrong, f"is an end that none of the first {self._seen:,} values reach. Mend it."
            )
        return (steps - self.low if self.low else steps).view(np.uint64)

    def diagnose(self) -> list[str]:
        low, high = self._ends
        least, most = (low + end * (high - low) for end in (self._least, self._most))
        if least == most:
            return [f"Each of the first {self._seen:,} floats is {least}."]
        if (self._most - self._least) * self._grid.denominator < 1e-6:
            return [
                f"The floats reach only from {least} to {most}: so little of {low} to {high} that they count as one "
                "value. If that is their interval, pass --range LO:HI."
            ]
        reached = self._most - self._least + 2 / self._grid.denominator
        if reached > 0.9 or self._seen * math.log(reached) > -BEYOND_CHANCE:
            return []
        return [
            f"The floats reach only from {least:.4g} to {most:.4g}, not from {low} to {high}: "
            "if they were made from integers, check the number that those were divided by."
        ]


def _first(head: list[Batch]) -> np.ndarray:
    """Enough values to find a grid by. The others are checked against it as they are read."""
    return joined([batch for batch in head if batch.first < BATCH])[:BATCH]


def _whole_ends(grid: Grid, values: np.ndarray) -> int:
    """How many whole steps' worth of the values fall on k = 0 and k = D together: 0, 1 or 2."""
    denominator = grid.denominator
    if grid.merged > 1 or grid.offset * denominator > 0.4:
        return 1
    usual = 2 if denominator & (denominator + 1) == 0 else 1  # as in rand() / RAND_MAX
    if denominator > LONG_STREAM:  # too fine for the ends to tell anything, or to matter
        return usual
    steps = grid.steps(values)
    on_ends = int(np.count_nonzero((steps == 0) | (steps == denominator)))

    def support(ends: int) -> float:
        if (ends == 0 and (on_ends or denominator < 3)) or (ends == 2 != usual and not (steps == denominator).any()):
            return -math.inf
        likelihood = on_ends * math.log(ends or 1) - len(steps) * math.log1p((ends - 1) / denominator)
        return likelihood + unseen_allowance(len(steps)) * (ends == usual)

    return max((0, 1, 2), key=support)


def _choose_grid(
    name: str, head: np.ndarray, written: np.ndarray, complete: bool, options: ReadOptions, ends: tuple[float, float]
) -> Grid:
    """`head` is scaled to [0, 1], and `written` is the start of it as it came."""
    values = head[: len(written)]
    precision = precision_of(written)
    low, high = ends
    print_error = precision.print_error / (high - low)
    error = print_error + precision.arithmetic_error * (max(-low, high) / (high - low))
    declared = options.steps() or (2 ** min(options.bits, 53) if options.bits else None)

    if declared and 2 * print_error * declared < 0.999:
        offset = find_offset(values, declared, error, print_error)
        if offset is not None:
            return Grid(declared, f"k/{compact(declared)}, as stated", offset, error)
        if options.bits and declared * (error - print_error) < 2**-10 and declared * print_error < 2**-10:
            return _top_bits(options.bits, f"cut to their top {counted(options.bits, 'bit')}, as asked", False)
        worst = written[residuals(values, declared, 0).argmax()]
        raise InputError(f"{name}: {worst} is not k/{compact(declared)}. Leave out --grid and --bits to have it found.")
    if not declared and (found := find_grid(values, error, print_error)):
        denominator, offset = found
        return Grid(denominator, f"{'(k + 1/2)' if offset > 0 else 'k'}/{compact(denominator)}", offset, error)
    if (low, high) == (0, 1) and (grid := _finest_binary_grid(values, precision)):
        return grid
    scaled = [end * 10 ** (precision.decimals or 0) for end in ends]
    are_whole = precision.decimals and all(abs(end) < math.inf and abs(end - round(end)) < 1e-6 for end in scaled)
    cells = round(scaled[1]) - round(scaled[0]) if are_whole else None
    if cells and cells <= (10**6 if precision.single else MOST_DECIMAL_CELLS):
        return _decimal_cells(head, cells, precision, declared, len(head) if complete else LONG_STREAM)
    bits = max(SAFE_BITS[precision.single] - int(max(-low, high) // (high - low)).bit_length() + 1, 1)
    kind = "single-precision and " if precision.single else ""
    rounded = f"rounded to {precision.decimals} digits and " if precision.decimals and not precision.single else kind
    return _top_bits(
        bits, f"{rounded}on no grid that can be told, so their top {bits} bits were taken", precision.single
    )


def _top_bits(bits: int, origin: str, single: bool) -> Grid:
    # Each cell starts a hair early, so that values on its edge are no ties.
    return Grid(2**bits, origin, (0.5 - 2.0**-12) / 2**bits, single=single)


def _finest_binary_grid(values: np.ndarray, precision: Precision) -> Grid | None:
    """A power of two so near the type's own limit that only an exact fit tells."""
    if precision.decimals is not None and not (precision.single and precision.decimals > 7):
        return None
    bits = 24 if precision.single else 53
    error = 2 * precision.print_error if precision.single else 0.0
    exact = values.astype(np.float32).astype(np.float64) if precision.single else values
    sixteen_digits = False
    if residuals(exact, 2**bits, 0).max() > error * 2**bits:
        exact, sixteen_digits = _before_sixteen_digits(values), True
        pairs = zip(exact[:SAMPLE].tolist(), values[:SAMPLE].tolist(), strict=True)
        if precision.single or any(float(f"{before:.16g}") != printed for before, printed in pairs):
            return None
    steps = np.rint(exact * 2**bits).astype(np.uint64)
    used = int(np.bitwise_or.reduce(steps)) | 2 ** (bits - 1)
    # A few values may share their last bits by chance.
    denominator = 2**bits // (used & -used) if len(values) >= 30 else 2**bits
    allowed = error + precision.arithmetic_error
    grid = Grid(denominator, f"k/{compact(denominator)}", 0.0, allowed, 1, precision.single, sixteen_digits)
    if denominator == 2**bits and len(values) >= 30 and (steps & 1).all():
        return replace(grid, denominator=denominator // 2, origin=f"(k + 1/2)/2^{bits - 1}", offset=2.0**-bits)
    return grid


def _before_sixteen_digits(values: np.ndarray) -> np.ndarray:
    """The k/2^53 that each value was before it was printed with 16 digits, as openpyxl and others write doubles.

    One that lands halfway between two such came from the side on which the printed decimal lies.
    """
    halves = values * 2.0**54
    whole = halves.astype(np.uint64)
    decimal_is_above = (whole * np.uint64(5**16) >> np.uint64(37)) & np.uint64(1)
    halfway = (halves == whole) & (whole & np.uint64(1) == 1)
    return np.where(halfway, (whole >> np.uint64(1)) + decimal_is_above, np.rint(halves / 2)) / 2.0**53


def _decimal_cells(values: np.ndarray, cells: int, precision: Precision, finer: int | None, length: int) -> Grid:
    """Cells of the last decimal, merged by tens where a finer grid would fill them unevenly."""
    # Digits beyond the last, as %g gives small values, round up from 5 and never to even.
    grid = Grid(cells, f"rounded to {counted(precision.decimals or 0, 'decimal')}", -1e-3 / cells)
    if finer == cells:
        return grid
    merged = 1
    while cells // merged > CELLS_ABOVE_32_BITS and cells // merged % 10 == 0:
        merged *= 10
    cause = "a 32-bit source"
    if finer := finer or (find_ripple(grid.steps(values), cells) if merged == 1 else None):
        cause = f"k/{compact(finer)}"
        # The cells' shares differ by up to (cells / finer) / 2, which a chi-square test on all of them must not see.
        while (left := cells // merged) % 10 == 0 and left > 10 and finer % left:
            if length * (left / finer) ** 2 / 4 < math.sqrt(2 * left) / 2:
                break
            merged *= 10
    if merged == 1:
        return grid
    dropped = counted(round(math.log10(merged)), "digit")
    return replace(grid, merged=merged, origin=f"{grid.origin}, less the last {dropped}, which {cause} fills unevenly")
