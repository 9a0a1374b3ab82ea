"""Finding a suite by name, and choosing tests from it."""

import difflib
import importlib
import inspect
from collections.abc import Iterable, Sequence
from dataclasses import replace
from types import ModuleType
from typing import Any

from battery.engine.plan import Row, Suite
from battery.errors import InputError
from generators.specs import parse_call

SUITES = {
    "quick": "Up to 64 MiB. The default of `compare`.",
    "standard": "Up to 1 GiB. The default of `audit`.",
    "deep": "Doubles the length until a rejection, --max-bytes, --max-time or Ctrl-C.",
    "collisions": "Counts repeats of whole words, to find a 64-bit generator that never repeats. Takes minutes.",
    "textbook": "Chi-square, Kolmogorov-Smirnov, serial, gap, runs and autocorrelation, with a book's figures.",
    "diehard": "Marsaglia's DIEHARD tests and the GCD test, with corrected nulls.",
    "nist": "The 15 tests of NIST SP 800-22, as in 'nist(sequences=100, length=1000000)'.",
}
_TAKEN_BY = {"bins": ["textbook"], "count": ["textbook"], "memory": ["deep", "collisions"]}


def suite_module(name: str) -> ModuleType:
    if name not in SUITES:
        raise InputError(f"There is no suite {name!r}.{_nearest(name, SUITES)} The suites are {', '.join(SUITES)}.")
    return importlib.import_module(f"battery.suites.{name}")


def with_parameters(spec: str | Suite, **parameters: int | None) -> str | Suite:
    """The suite's spec with the values of flags written into it, as in 'textbook(bins=20)'."""
    given = {name: value for name, value in parameters.items() if value is not None}
    if spec == "collisions" and "memory" not in given:  # so that its command repeats the run on another machine
        given["memory"] = suite_module("collisions").default_memory()
    if not given:
        return spec
    name, arguments, keywords = _parsed(spec if isinstance(spec, str) else spec.name)
    for flag in given:
        if isinstance(spec, Suite) or name not in _TAKEN_BY[flag]:
            raise InputError(f"--{flag} applies only to --suite {' or '.join(_TAKEN_BY[flag])}, not to {name}.")
        if arguments or flag in keywords:
            raise InputError(f"Give {flag} either as --{flag} or inside {spec!r}, not both.")
    return f"{name}({', '.join(f'{key}={value!r}' for key, value in (keywords | given).items())})"


def find_suite(spec: str | Suite, tests: str | None = None) -> Suite:
    """The suite that `spec` names, with its parameters, cut down to the tests or families in `tests`: "A,B"."""
    suite = spec if isinstance(spec, Suite) else _build(spec)
    if tests is None:
        return suite
    names = [name.strip() for name in tests.split(",") if name.strip()]
    if not names:
        raise InputError("No test was named. `rng-battery list tests` shows them.")
    for name in names:
        if not any(_matches(row, name) for row in suite.rows):
            known = {each for row in suite.rows for each in (row.name, row.test.family)}
            raise InputError(
                f"The suite {suite.name} has no test {name!r}.{_nearest(name, known)} "
                "`rng-battery list tests` shows them."
            )
    rows = tuple(row for row in suite.rows if any(_matches(row, name) for name in names))
    return replace(suite, rows=rows, is_cut_down=True)


def _matches(row: Row, name: str) -> bool:
    return name in (row.name, row.test.family)


def _parsed(spec: str) -> tuple[str, Sequence[Any], dict[str, Any]]:
    try:
        return parse_call(spec)
    except ValueError as error:
        raise InputError(f"Cannot read the suite {spec!r}: {error}") from None


def _build(spec: str) -> Suite:
    name, arguments, keywords = _parsed(spec)
    build = suite_module(name).build
    signature = inspect.signature(build)
    try:
        signature.bind(*arguments, **keywords)
    except TypeError as error:
        takes = ", ".join(signature.parameters) or "no parameters"
        raise InputError(f"The suite {name} takes {takes}: {error}.") from None
    return build(*arguments, **keywords)


def _nearest(name: str, known: Iterable[str]) -> str:
    close = difflib.get_close_matches(name, sorted(known), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""
