"""How input is to be read. Every field is optional: what is left out is detected, and the run says what it assumed."""

import contextlib
import math
import numbers
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from battery.errors import InputError
from battery.quantities import parse_whole

RAW_FORMATS = ("u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64", "f32", "f64")
NOTATIONS = ("text", "hex", "octal", "bits", "digits", "base64", "tokens", "words")  # how a field is spelled
FILE_KINDS = ("csv", "tsv", "json", "dump", "dieharder", "xlsx", "npy", "wav")
MEANINGS = ("tally", "lottery", "text")  # what numbers stand for: counts, draws without replacement, or just values
FORMATS = tuple(dict.fromkeys((*RAW_FORMATS, *NOTATIONS, *FILE_KINDS, *MEANINGS)))
COMMAND_TIMEOUT = 60.0


@dataclass(frozen=True)
class ReadOptions:
    format: str | None = None
    bits: int | None = None
    range: str | tuple[float, float] | None = None  # "LO:HI" or (LO, HI), both included
    grid: str | int | None = None  # floats are k / grid
    column: str | int | None = None  # a name, a number from 1, several as "3,4" or "3-8", or "all"
    sheet: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    byte_order: str | None = None
    command: str | Sequence[str] | None = None
    timeout: float | None = None  # seconds without data
    member: str | None = None  # of a zip or tar archive
    skip_other_lines: bool | None = None
    pattern: str | None = None  # a regular expression, whose groups are the fields of each line that it matches
    by: str | int | None = None  # a column whose values part the records into groups
    rows_wanted: int | None = None  # how many fields make one draw of the claim; no flag sets it
    dist: Any = None  # the claim, as text or as a target of `battery.fit`

    def __post_init__(self) -> None:
        _check_choice("--format", self.format, ("auto", *FORMATS))
        _check_choice("--byte-order", self.byte_order, ("little", "big"))
        _check_choice("--decimal", self.decimal, ("point", "comma"))
        if self.format == "auto":
            object.__setattr__(self, "format", None)
        if isinstance(self.column, list | tuple):
            object.__setattr__(self, "column", ",".join(map(str, self.column)))
        object.__setattr__(self, "skip_other_lines", True if self.skip_other_lines else None)
        if self.bits is not None and not (isinstance(self.bits, numbers.Integral) and 1 <= int(self.bits) <= 64):
            raise InputError(f"--bits is a whole number from 1 to 64; got {self.bits!r}.")
        if sum(option is not None for option in (self.bits, self.range, self.grid)) > 1:
            raise InputError("--bits, --range and --grid each say which values may occur: pass only one of them.")
        if self.dist is not None and any(option is not None for option in (self.bits, self.range, self.grid)):
            raise InputError("--dist says which values may occur: leave out --bits, --range and --grid.")
        if self.timeout is not None and not (isinstance(self.timeout, int | float) and 0 < self.timeout <= math.inf):
            raise InputError(f"--timeout is a number of seconds above 0; got {self.timeout!r}.")
        if self.encoding is not None:
            try:
                b"0".decode(self.encoding, "ignore")
            except (LookupError, TypeError, ValueError):
                raise InputError(f"--encoding {self.encoding!r} is unknown; try utf-8, utf-16 or cp1252.") from None
        self.interval()
        self.steps()

    @property
    def notation(self) -> str | None:
        """The format, if it says how a field is spelled."""
        return self.format if self.format in NOTATIONS else None

    def interval(self) -> tuple[float, float] | None:
        """The ends of `range`, which for floats need not be whole."""
        try:
            return self.bounds()
        except InputError:
            with contextlib.suppress(OverflowError, TypeError, ValueError):
                low, high = map(float, self._ends())
                if 0 < high - low < math.inf and (low % 1 or high % 1):
                    return low, high
            raise

    def _ends(self) -> Sequence[Any]:
        ends = self.range.replace("..", ":").split(":") if isinstance(self.range, str) else self.range
        if not isinstance(ends, tuple | list) or len(ends) != 2:
            raise InputError(f"--range is LO:HI with both ends included, such as 1:6; got {self.range!r}.")
        return ends

    def bounds(self) -> tuple[int, int] | None:
        """The lowest and highest integer that `range` allows."""
        if self.range is None:
            return None
        low, high = (parse_whole("Each end of --range", end, -(2**63)) for end in self._ends())
        if not 0 < high - low < 2**64 or high >= 2**64:
            raise InputError(f"--range {low}:{high} must hold from 2 to 2^64 values of 64 bits, the lowest first.")
        return low, high

    def steps(self) -> int | None:
        """The denominator that `grid` gives to floats."""
        if self.grid is None:
            return None
        steps = parse_whole("--grid", self.grid)
        if not 2 <= steps <= 2**53:
            raise InputError(f"--grid is the D of floats made as k/D, from 2 to 2^53; got {self.grid!r}.")
        return steps

    def unapplied(self, info: dict[str, Any]) -> list[str]:
        """A note on the flags that had no bearing on an input that was read as `info` says."""
        needs = {
            "sheet": ("sheet" in info, "a workbook"),
            "member": ("member" in info, "a zip or tar archive"),
            "byte_order": ("byte_order" in info, "raw words"),
            "decimal": ("decimal" in info, "decimal numbers in text"),
            "encoding": ("encoding" in info, "text"),
            "skip_other_lines": ("other_lines" in info, "text with a record to a line"),
            "format": (info.get("format") not in ("array", "object") or self.format in MEANINGS, "files and bytes"),
        }
        return [
            f"--{name.replace('_', '-')} is for {wanted}, and had no bearing on this input."
            for name, (is_applied, wanted) in needs.items()
            if getattr(self, name) is not None and not is_applied
        ]

    def flags(self) -> list[str]:
        """The words of a command line that asks for the same."""
        from battery.shells import command_line

        words = []
        for name, value in vars(self).items():
            if name == "dist" and not isinstance(value, str | os.PathLike | None):
                value = repr(value)
            elif isinstance(value, tuple | list):
                value = ":".join(map(str, value)) if name == "range" else command_line(map(str, value))
            if value is not None and name != "rows_wanted":
                words += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
        return words


def _check_choice(flag: str, value: object, choices: tuple[str, ...]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{flag} is one of {', '.join(choices)}; got {value!r}.")


DETECT = ReadOptions()
