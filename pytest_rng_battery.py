"""The pytest plugin. pytest loads it in every project of the environment, so it must leave them as they are.

It stands outside `battery` and imports none of our packages until they are needed, since a project may have modules
of those names, and it takes a short option such as `--rng-seed` only if the project has not.
"""

from __future__ import annotations

import argparse
import contextlib
import importlib
from collections.abc import Generator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pytest

if TYPE_CHECKING:
    from battery.fit.plugin import Checker

_FIXTURE = "rng_battery"
_ID = pytest.StashKey[Any]()  # not a dict by item: in older pytests, its hash changes with its id
_UNDECLARED = 0.1  # of the budget, for tests that ask for the fixture only while they run
_OPTIONS: dict[str, dict[str, Any]] = {
    "seed": {"type": int, "default": 0, "metavar": "N", "help": "Vary the seed of every test. Default: 0."},
    "alpha": {
        "type": float,
        "default": 1e-6,
        "metavar": "P",
        "help": "The chance of any false alarm in the whole test run. Default: 1e-6.",
    },
    "report": {"metavar": "DIR", "help": "Write index.html, results.csv and run.json of every check."},
}


def pytest_addoption(parser: pytest.Parser, pluginmanager: pytest.PytestPluginManager) -> None:
    group = parser.getgroup("rng-battery", "checking samplers with the rng_battery fixture")
    for name, settings in _OPTIONS.items():
        group.addoption(f"--rng-battery-{name}", **settings)
    pluginmanager.register(_Session(), "rng-battery-session")


@pytest.fixture(name=_FIXTURE)
def checker(request: pytest.FixtureRequest) -> Checker:
    """Checks samplers, with a stable seed for this test and one false-alarm budget for the whole run."""
    session: Any = request.config.pluginmanager.get_plugin("rng-battery-session")
    return session.checker(request.node)


class _Session:
    def __init__(self) -> None:
        self._taken: set[str] = set()  # short options that are the project's own
        self._shared_seed: str | None = None  # what was given to the project's own --rng-seed
        self._checkers: dict[pytest.Item, Checker] = {}
        self._users = self._others = 0  # collected tests that name the fixture, and that do not

    @pytest.hookimpl(hookwrapper=True)  # the older form, which pytest 7 knows too
    def pytest_load_initial_conftests(self, early_config: pytest.Config, parser: Any, args: list[str]) -> Generator:
        """Add the short options last, and only those in use: a conftest.py in a subfolder is loaded later still."""
        given, early = _short_options(args), early_config.known_args_namespace
        for value in given.values():
            if value in early.file_or_dir and ".py" not in value and not any(Path(value).glob("**/*.py")):
                early.file_or_dir.remove(value)  # taken for a path, it would hide the conftest.py of `testpaths`
        yield
        flags = {flag for group in (*parser._groups, parser._anonymous) for o in group.options for flag in o.names()}
        self._taken = {name for name in _OPTIONS if f"--rng-{name}" in flags}
        self._shared_seed = given.get("seed") if "seed" in self._taken else None
        for name, settings in _OPTIONS.items():
            if name not in self._taken and (name in given or getattr(early, "help", False)):
                alias = settings | {"dest": f"rng_battery_{name}", "help": f"Short for --rng-battery-{name}."}
                parser.getgroup("rng-battery").addoption(f"--rng-{name}", **alias)

    def pytest_configure(self, config: pytest.Config) -> None:
        if not 0 < config.option.rng_battery_alpha < 1:
            raise pytest.UsageError("--rng-alpha is a probability strictly between 0 and 1, such as 1e-6.")
        if config.option.rng_battery_report and not hasattr(config, "workerinput"):
            folder = config.invocation_params.dir / config.option.rng_battery_report
            config.pluginmanager.register(_checking().Reporter(folder), "rng-battery-report")

    def pytest_itemcollected(self, item: pytest.Item) -> None:
        item.stash[_ID] = item.nodeid  # before pytest-xdist's loadgroup appends a group's name

    def pytest_collection_finish(self, session: pytest.Session) -> None:
        # Each worker of pytest-xdist collects every test, so all arrive at the same shares.
        self._users = sum(map(_names_fixture, session.items))
        self._others = len(session.items) - self._users

    def checker(self, item: pytest.Item) -> Checker:
        option = item.config.option
        test: Any = item.stash.get(_ID, item.nodeid)
        share, sharers = (1 - _UNDECLARED, self._users) if _names_fixture(item) else (_UNDECLARED, self._others)
        budget = option.rng_battery_alpha / max(sharers, 1)
        words = ["pytest", str(item.config.cwd_relative_nodeid(test))]
        seed = option.rng_battery_seed
        if self._shared_seed:
            words.append(f"--rng-seed={self._shared_seed}")
        if seed or not self._shared_seed:
            words.append(f"{self._flag('seed')}={seed}")
        words.append(f"{self._flag('alpha')}={budget:g}")
        checking = _checking()
        from battery.shells import command_line

        self._checkers[item] = checking.Checker(
            test, seed or self._shared_seed or 0, budget * share, command_line(words)
        )
        _checking().suit_hypothesis(item, _FIXTURE)
        return self._checkers[item]

    def _flag(self, name: str) -> str:
        return f"--rng-battery-{name}" if name in self._taken else f"--rng-{name}"

    @pytest.hookimpl(hookwrapper=True)
    def pytest_runtest_makereport(self, item: pytest.Item, call: Any) -> Generator[None, Any, None]:
        outcome = yield
        used = self._checkers.pop(item, None) if call.when == "teardown" else None
        if used and item.config.option.rng_battery_report:
            # On the report, as plain data, they reach the main process of pytest-xdist too.
            vars(outcome.get_result())["rng_battery_runs"] = [run.to_dict() for run in used._runs]


def _short_options(args: list[str]) -> dict[str, str]:
    """Those on the command line, with their values, whoever they turn out to belong to."""
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False, argument_default=argparse.SUPPRESS)
    for name in _OPTIONS:
        parser.add_argument(f"--rng-{name}", dest=name, nargs="?", const="")
    words = []
    for word in map(str, args):
        words.append(word)
        if word.startswith("@"):  # a file of arguments
            with contextlib.suppress(OSError, ValueError):
                words += Path(word[1:]).read_text().splitlines()
    return vars(parser.parse_known_args(words)[0])


def _names_fixture(item: pytest.Item) -> bool:
    return _FIXTURE in getattr(item, "fixturenames", ())


def _checking() -> Any:
    try:
        importlib.import_module("battery.namesakes").keep_ours()
        return importlib.import_module("battery.fit.plugin")
    except ModuleNotFoundError as error:
        if not str(error.name).startswith("battery."):
            raise
        place = getattr(importlib.import_module("battery"), "__file__", "battery")
        raise pytest.UsageError(f"{place} hides rng-battery's package 'battery'. Rename it to use both.") from None
