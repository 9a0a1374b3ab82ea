"""The choices that an audit's results depend on, as settings for the engine and as a command."""

import numbers
import os
from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, replace
from typing import Any

from battery.data.options import ReadOptions
from battery.engine.single_pass import Settings
from battery.errors import InputError
from battery.quantities import parse_bytes, parse_seconds
from battery.shells import command_line
from battery.verdicts import DEFAULT_ALPHA, check_alpha
from reports.record import Run


@dataclass(frozen=True)
class AuditOptions:
    """Named as the flags of `audit` are."""

    suite: str
    alpha: float = DEFAULT_ALPHA
    tests: str | None = None
    max_bytes: int | None = None
    max_time: float | None = None
    allow_linear: bool = False
    keep_going: bool = False
    reverse_bits: bool = False

    @classmethod
    def checked(
        cls,
        suite: str,
        alpha: float,
        tests: str | Iterable[str] | None = None,
        max_bytes: int | str | None = None,
        max_time: float | str | None = None,
        **switches: bool,
    ) -> "AuditOptions":
        check_alpha(alpha)
        return cls(
            suite,
            alpha,
            tests if tests is None or isinstance(tests, str) else ",".join(tests),
            None if max_bytes is None else parse_bytes(max_bytes),
            None if max_time is None else parse_seconds(max_time),
            **switches,
        )

    def settings(self, threads: int | None, progress: Callable[[int, int | None], None] | None = None) -> Settings:
        if threads is not None and not (isinstance(threads, numbers.Integral) and 1 <= threads <= 1024):
            raise InputError(f"threads is a whole number from 1 to 1024; got {threads!r}.")
        stop_on = () if self.keep_going else ("fail",) if self.allow_linear else ("fail", "linear")
        return Settings(self.alpha, self.max_bytes, self.max_time, threads, stop_on, progress)

    def repeating(self, run: Run) -> "AuditOptions":
        """A run that the clock or Ctrl-C ended is repeated by its length."""
        cut_short = run.bytes and run.stopped in ("time limit", "interrupted")
        return replace(self, max_bytes=run.bytes, max_time=None) if cut_short else self

    def flags(self) -> list[str]:
        usual, words = asdict(AuditOptions(suite="")), []
        for name, value in asdict(self).items():
            if value != usual[name]:
                words += [f"--{name.replace('_', '-')}", *([] if value is True else [str(value)])]
        return words

    def command(self, source: Any, seed: int | None, reading: ReadOptions) -> str:
        """`source` is text, a path, or None with `reading.command`."""
        # A path starts with ./ so that it cannot be taken for a generator's name.
        named = [] if source is None else [source if isinstance(source, str) else os.path.join(".", source)]
        seeded = [] if seed is None else ["--seed", str(seed)]
        return command_line(["rng-battery", "audit", *named, *self.flags(), *reading.flags(), *seeded])
